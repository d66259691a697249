"""The rows of patients, nights, the log and preferences. Each function works inside its caller's transaction."""

import json
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from sqlite3 import Connection, Row
from typing import TypeVar

from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.io.library.codec import as_text, decode, dumps, loads
from sleepangle.io.library.failures import gone
from sleepangle.io.library.fingerprints import SourceFile
from sleepangle.io.library.records import LogEntry, NightRecord, Patient, Status

T = TypeVar("T")
COMPARISON_DRAFT = "comparison.draft."
"""Before a patient's id, the key of the preference that holds their unsigned interpretation."""
DELETED_SCORING = "scoring.deleted."
"""Before a night's id, how the key of each preference begins that holds one of its deleted scorings."""

_NIGHTS = """
    SELECT nights.*, patients.content AS person, scorings.figures, scorings.turn, scorings.signature FROM nights
    LEFT JOIN patients ON patients.id = nights.patient LEFT JOIN scorings ON scorings.id = nights.standing
"""


@dataclass(frozen=True)
class Extent:
    """What one analysis of a night covers. A clock fix or an added file makes it differ from the first one's."""

    analysis: int
    start: datetime | None
    duration_s: float
    signals: tuple[str, ...]
    adds_signals: bool = False
    """Its file holds recorded signals that the files of later analyses leave out."""

    @classmethod
    def of(cls, analysis: int, night: Night, adds_signals: bool = False) -> "Extent":
        start = night.start and night.start.replace(tzinfo=None)
        return cls(analysis, start, night.duration_s, tuple(map(str, night.signals)), adds_signals)


@dataclass(frozen=True)
class Facts:
    """A night as it was imported, kept here so that listing nights opens no night file."""

    start: datetime | None
    duration_s: float
    signals: tuple[str, ...]
    simulated: bool
    imported_at: datetime
    files: tuple[SourceFile, ...] = ()
    """With those that were added later."""
    later: tuple[Extent, ...] = ()
    """Only those that differ from the night as it was imported."""

    def extent(self, analysis: int) -> Extent:
        as_imported = Extent(analysis, self.start, self.duration_s, self.signals)
        return next((one for one in self.later if one.analysis == analysis), as_imported)


def new_id() -> str:
    """32 random hexadecimal digits, to identify a patient, a night or a scoring."""
    return uuid.uuid4().hex


def now() -> datetime:
    """The local time, with its offset from UTC."""
    return datetime.now().astimezone()


def patients(db: Connection) -> list[Patient]:
    """Those not in the bin, by name."""
    found = [loads(Patient, row["content"]) for row in db.execute("SELECT content FROM patients WHERE NOT deleted")]
    return sorted(found, key=lambda patient: (patient.name.casefold(), patient.identifier, patient.id))


def save_patient(db: Connection, patient: Patient) -> Patient:
    """Insert or update by id, and return the patient with an id, which is new if they had none."""
    patient = replace(patient, id=patient.id or new_id())
    db.execute(
        "INSERT INTO patients (id, content) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET content = excluded.content",
        (patient.id, dumps(patient)),
    )
    return patient


def revive_patient(db: Connection, patient_id: str) -> bool:
    """Take them out of the bin, and say whether the library has them at all."""
    return db.execute("UPDATE patients SET deleted = 0 WHERE id = ?", (patient_id,)).rowcount > 0


def nights(db: Connection, deleted: bool) -> list[NightRecord]:
    """Those in the bin or those outside it, newest first. An undated night counts from its import."""
    found = [_night(db, row) for row in db.execute(_NIGHTS + "WHERE nights.deleted = ?", (deleted,))]
    found.sort(key=lambda one: (one.start or one.imported_at.replace(tzinfo=None), one.imported_at), reverse=True)
    return found


def night(db: Connection, night_id: str) -> NightRecord:
    """The record of one night, in the bin or not. Raises InputError if there is none."""
    return _night(db, _night_row(db, night_id))


def facts(db: Connection, night_id: str) -> Facts:
    """What was noted of a night at its import. Raises InputError if there is no such night."""
    return loads(Facts, _night_row(db, night_id)["facts"])


def _night_row(db: Connection, night_id: str) -> Row:
    row: Row | None = db.execute(_NIGHTS + "WHERE nights.id = ?", (night_id,)).fetchone()
    if row is None:
        raise gone("This night")
    return row


def _analysis_of(db: Connection, scoring_id: str) -> int:
    """0 for a damaged scoring, which must not keep the other nights from being listed."""
    query = "SELECT json_extract(content, '$.analysis') FROM scorings WHERE id = ? AND json_valid(content)"
    row = db.execute(query, (scoring_id,)).fetchone()
    return (row and row[0]) or 0


def _night(db: Connection, row: Row) -> NightRecord:
    known = loads(Facts, row["facts"])
    extent = known.extent(_analysis_of(db, row["standing"]) if known.later else 0)
    return NightRecord(
        id=row["id"],
        patient=loads(Patient, row["person"]),
        start=extent.start,
        duration_s=extent.duration_s,
        signals=extent.signals,
        therapy=decode(Treatment, row["therapy"]),
        simulated=known.simulated,
        status=Status.SIGNED if row["signature"] else Status.IN_REVIEW if row["turn"] else Status.NEW,
        scoring_id=row["standing"],
        figures=json.loads(row["figures"]),
        imported_at=known.imported_at,
    )


def insert_night(
    db: Connection, night_id: str, patient: Patient, therapy: Treatment, known: Facts, fingerprints: Iterable[str]
) -> None:
    """Add a night's row and fingerprints, and its patient if they are new. The caller adds its file and scorings."""
    # A stored patient is left alone, since another window may have edited them during the import.
    if not revive_patient(db, patient.id):
        patient = save_patient(db, patient)
    db.execute(
        "INSERT INTO nights (id, patient, therapy, facts) VALUES (?, ?, ?, ?)",
        (night_id, patient.id, therapy, dumps(known)),
    )
    add_fingerprints(db, night_id, fingerprints)


def add_fingerprints(db: Connection, night_id: str, fingerprints: Iterable[str]) -> None:
    db.executemany("INSERT OR IGNORE INTO fingerprints VALUES (?, ?)", [(found, night_id) for found in fingerprints])


def add_extent(db: Connection, night_id: str, extent: Extent, files: Iterable[SourceFile] = ()) -> None:
    """Note what a later analysis covers, and the files that came with it."""
    known = facts(db, night_id)
    if extent != known.extent(extent.analysis):
        known = replace(known, files=tuple(dict.fromkeys((*known.files, *files))), later=(*known.later, extent))
        db.execute("UPDATE nights SET facts = ? WHERE id = ?", (dumps(known), night_id))


def with_fingerprint(db: Connection, fingerprints: Iterable[str], besides: str = "") -> NightRecord | None:
    """A night outside the bin, other than `besides`, that has any of these fingerprints, or None."""
    query = "SELECT night FROM fingerprints JOIN nights ON nights.id = night WHERE sha256 = ? AND NOT deleted"
    for fingerprint in fingerprints:
        if row := db.execute(query + " AND night != ?", (fingerprint, besides)).fetchone():
            return night(db, row["night"])
    return None


def analyses(db: Connection, night_id: str) -> list[Row]:
    """A row for each of a night's analyses, oldest first, with its file and checksum. Raises InputError if none."""
    if rows := db.execute("SELECT * FROM analyses WHERE night = ? ORDER BY number", (night_id,)).fetchall():
        return rows
    raise gone("This night")


def signal_files(db: Connection, night_id: str) -> dict[str, str]:
    """The checksum, by name, of each file that holds a night's recorded signals: its first, and any that added some."""
    rows, known = analyses(db, night_id), facts(db, night_id)
    holding = (row for row in rows if row["number"] == 0 or known.extent(row["number"]).adds_signals)
    return {row["file"]: row["checksum"] for row in holding}


def claim_file(db: Connection, night_id: str, file: str, checksum: str, parts: int = 1) -> int:
    """Make the analyses in a file the night's next ones, and return the number of the first."""
    if not db.execute("DELETE FROM loose_files WHERE file = ?", (file,)).rowcount:
        raise gone("The night's file")
    first: int = db.execute("SELECT count(*) FROM analyses WHERE night = ?", (night_id,)).fetchone()[0]
    rows = [(night_id, first + part, file, part, checksum) for part in range(parts)]
    db.executemany("INSERT INTO analyses VALUES (?, ?, ?, ?, ?)", rows)
    return first


def set_deleted(db: Connection, night_id: str, deleted: bool, who: str) -> None:
    """Move a night into the bin or out of it, and log that. Its patient comes out with it."""
    row = _night_row(db, night_id)
    if bool(row["deleted"]) != deleted:
        db.execute("UPDATE nights SET deleted = ? WHERE id = ?", (deleted, night_id))
        note(db, night_id, who, "Move to the bin" if deleted else "Restore from the bin")
    if not deleted:
        revive_patient(db, row["patient"])


def empty_bin(db: Connection) -> None:
    """Delete the nights and patients in the bin for good, and list their files as loose, to be swept away."""
    db.execute("INSERT OR IGNORE INTO loose_files SELECT file FROM analyses JOIN nights ON id = night WHERE deleted")
    db.execute(
        "DELETE FROM preferences WHERE EXISTS (SELECT 1 FROM nights WHERE deleted AND instr(key, ? || id) = 1)",
        (DELETED_SCORING,),
    )
    db.execute("DELETE FROM nights WHERE deleted")
    db.execute("DELETE FROM preferences WHERE key IN (SELECT ? || id FROM patients WHERE deleted)", (COMPARISON_DRAFT,))
    db.execute("DELETE FROM patients WHERE deleted")


def note(db: Connection, night_id: str, who: str, what: str, detail: str = "", scoring: str = "") -> None:
    """Add an entry with the present time to a night's log."""
    append(db, night_id, LogEntry(now(), who, scoring, what, detail))


def append(db: Connection, night_id: str, entry: LogEntry) -> None:
    """Add an entry to a night's log with the time that it has, as when it comes from another library."""
    db.execute("INSERT INTO log (night, content) VALUES (?, ?)", (night_id, dumps(entry)))


def log(db: Connection, night_id: str) -> list[LogEntry]:
    """A night's entries, oldest first."""
    rows = db.execute("SELECT content FROM log WHERE night = ? ORDER BY id", (night_id,))
    return [loads(LogEntry, row["content"]) for row in rows]


def preference(db: Connection, key: str, default: T) -> T:
    """The JSON value stored under `key`, or `default`. Its type is not checked."""
    row = db.execute("SELECT value FROM preferences WHERE key = ?", (key,)).fetchone()
    value: T = json.loads(row["value"]) if row else default
    return value


def set_preference(db: Connection, key: str, value: object) -> None:
    """Store `value` as JSON under `key`, in place of any other."""
    db.execute("INSERT OR REPLACE INTO preferences VALUES (?, ?)", (key, as_text(value)))
