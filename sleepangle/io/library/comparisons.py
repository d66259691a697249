"""A patient's signed comparisons, which never change, and the interpretation that is not signed yet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from sqlite3 import Connection

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.errors import InputError
from sleepangle.io.library.codec import compressed, decompressed, dumps, loads
from sleepangle.io.library.database import catalog
from sleepangle.io.library.failures import gone
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Amendment, Signature, amendment_text

SIGN = "Sign a comparison"


@dataclass(frozen=True)
class ComparedNight:
    """A night as it stood when it was compared. The library may no longer hold it."""

    id: str
    name: str
    scoring_id: str
    scoring_name: str
    signed: bool
    figures: Mapping[str, float | str | bool | None]
    """As in `NightRecord`."""
    side: str
    """One of "Before", "After", "Split night", and "Left out" for a night that is only in the trend."""
    split_s: float | None = None
    treatment: Treatment | None = None
    """Its tag at the time, where the record kept it."""


@dataclass(frozen=True)
class ComparisonRecord:
    """What a list shows of a signed comparison."""

    patient_id: str
    signature: Signature
    nights: tuple[ComparedNight, ...]
    dates: str
    simulated: bool
    interpretation: str
    amendment: Amendment | None = None
    replaces: int | None = None
    """The id of the comparison that `amendment` speaks of."""
    id: int = 0
    """0 until the library has stored it."""

    @property
    def title(self) -> str:
        """The patient's name and number, as signed."""
        return self.signature.patient.title if self.signature.patient else ""

    @property
    def version(self) -> int:
        return self.amendment.version if self.amendment else 1


@dataclass(frozen=True)
class SignedComparison:
    """All that was signed: the figures, the words that they were put in, and the report."""

    result: str
    """`comparison_dict`, as JSON."""
    opening: str
    verdict: str
    warnings: tuple[str, ...]
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    """Of the table of changes: a name, and a text for each heading."""
    footnote: str
    pdf: bytes
    anonymous_pdf: bytes


def sign(library: Library, record: ComparisonRecord, signed_content: SignedComparison) -> ComparisonRecord:
    """Store it for good, log it with each of its nights, and drop the draft. Returns the record with its id.

    InputError if another window has meanwhile renamed the patient, taken a night away or replaced the same version.
    """
    stored, stale = compressed(signed_content), "Open Compare again, and check it"
    detail = " ".join([record.dates, *([amendment_text(record.amendment)] if record.amendment else [])])
    with library.files.database.write() as db:
        theirs = {night.id: night for night in catalog.nights(db, False) if night.patient.id == record.patient_id}
        if any(
            night.id not in theirs or record.signature.names_another(theirs[night.id].patient)
            for night in record.nights
        ):
            raise InputError("Comparison", "its patient was renamed, or one of its nights moved or deleted", stale)
        if record.replaces and any(other.replaces == record.replaces for other in _signed(db, record.patient_id)):
            raise InputError("Comparison", "the version that it would replace has been replaced already", stale)
        query = "INSERT INTO signed_comparisons (patient, record, content) VALUES (?, ?, ?)"
        number = db.execute(query, (record.patient_id, dumps(record), stored)).lastrowid
        for night in record.nights:
            catalog.note(db, night.id, record.signature.name, SIGN, detail, night.scoring_name)
        db.execute("DELETE FROM preferences WHERE key = ?", (catalog.COMPARISON_DRAFT + record.patient_id,))
    return replace(record, id=number or 0)


def signed(library: Library, patient_id: str | None) -> list[ComparisonRecord]:
    """Those of one patient, or with None of all who are not in the bin. Newest first."""
    with library.files.database.read() as db:
        return _signed(db, patient_id)


def _signed(db: Connection, patient_id: str | None) -> list[ComparisonRecord]:
    query = """SELECT signed_comparisons.id, record FROM signed_comparisons JOIN patients ON patients.id = patient
        WHERE NOT deleted AND patient = coalesce(?, patient) ORDER BY 1 DESC"""
    return [replace(loads(ComparisonRecord, row["record"]), id=row["id"]) for row in db.execute(query, (patient_id,))]


def content(library: Library, comparison_id: int) -> SignedComparison:
    """What was signed under that id. InputError if it is gone or damaged."""
    with library.files.database.read() as db:
        if row := db.execute("SELECT content FROM signed_comparisons WHERE id = ?", (comparison_id,)).fetchone():
            return decompressed(SignedComparison, row["content"])
    raise gone("This comparison")


def draft(library: Library, patient_id: str) -> str:
    """The interpretation that was typed for this patient's comparison and not signed, or nothing."""
    return library.preference(catalog.COMPARISON_DRAFT + patient_id, "")


def keep_draft(library: Library, patient_id: str, interpretation: str) -> None:
    """In place of any other, until a comparison of this patient is signed."""
    library.set_preference(catalog.COMPARISON_DRAFT + patient_id, interpretation)
