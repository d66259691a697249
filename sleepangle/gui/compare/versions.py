"""How signed comparisons relate to each other, and to the library as it is now."""

from collections.abc import Iterable, Sequence

from sleepangle.gui.compare.sides import Side
from sleepangle.io.library import comparisons
from sleepangle.io.library.comparisons import ComparedNight, ComparisonRecord
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import signature_text


def version_name(record: ComparisonRecord) -> str:
    return signature_text(record.signature) + f", version {record.version}" * (record.version > 1)


def standing(records: Sequence[ComparisonRecord]) -> list[ComparisonRecord]:
    """Those that no other has replaced."""
    replaced = {record.replaces for record in records}
    return [record for record in records if record.id not in replaced]


def with_sides(records: Sequence[ComparisonRecord], nights: Iterable[ComparedNight]) -> ComparisonRecord | None:
    """The standing one that set the same nights against each other, if any."""

    def sides(some: Iterable[ComparedNight]) -> set[tuple[str, str, float | None]]:
        return {(night.id, night.side, night.split_s) for night in some if night.side != Side.NEITHER}

    wanted = sides(nights)
    return next((record for record in standing(records) if sides(record.nights) == wanted), None)


def changes_since(library: Library, record: ComparisonRecord) -> list[str]:
    """A sentence for each thing that has happened since the signing to it, its patient and the compared nights."""
    notes = [
        f"It has been replaced by the one {signature_text(later.signature).replace('Signed', 'signed', 1)}."
        for later in comparisons.signed(library, record.patient_id)
        if later.replaces == record.id
    ]
    notes += [
        f"The patient is now named {patient.title}."
        if patient.title != record.title
        else f"The patient is now {patient.identity}."
        for patient in library.patients()
        if patient.id == record.patient_id and record.signature.names_another(patient)
    ]
    theirs = {night.id: night for night in library.nights() if night.patient.id == record.patient_id}
    for night in (night for night in record.nights if night.side != Side.NEITHER):
        if (present := theirs.get(night.id)) is None:
            notes.append(f"The night of {night.name} is no longer among this patient's.")
        elif (present.scoring_id, present.figures) != (night.scoring_id, night.figures):
            notes.append(f"The night of {night.name} has been edited or amended since.")
        if present and night.treatment not in (None, present.therapy):
            notes.append(f"The night of {night.name} has been tagged as {present.therapy.text} since.")
    return notes
