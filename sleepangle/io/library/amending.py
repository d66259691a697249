"""New versions of signed scorings. Each function works inside its caller's transaction."""

from dataclasses import replace
from sqlite3 import Connection

from sleepangle.errors import InputError
from sleepangle.io.library.database import catalog, scorings
from sleepangle.io.library.records import Amendment, Patient, ScoringRecord

AMEND, DISCARD = "Amend", "Discard the amendment"


def amend(db: Connection, scoring_id: str, who: str, reason: str) -> ScoringRecord:
    """The next version of a signed scoring. Where one has been begun and not signed, that one."""
    chosen = scorings.record(scorings.row_of(db, scoring_id))
    if not chosen.signature:
        raise InputError(f"Scoring {chosen.name}", "it is not signed", "Edit it, or a copy of it, instead")
    versions = (scorings.record(row) for row in scorings.rows_of(db, chosen.night_id) if row["name"] == chosen.name)
    latest = max(versions, key=lambda record: record.version)
    if not latest.signature:
        return latest
    if not (reason := reason.strip()):
        raise InputError(f"Scoring {chosen.name}", "it is signed, and an amendment needs a reason", "Give one")
    draft = replace(
        scorings.load_saved(db, scorings.row_of(db, scoring_id)),
        version=latest.version + 1,
        signature=None,
        result=b"",
        amendment=Amendment(latest.version + 1, reason, latest.signature),
        turn=scorings.next_turn(db, chosen.night_id),
    )
    record = scorings.insert(db, chosen.night_id, draft)
    catalog.note(db, chosen.night_id, who, AMEND, f"From version {chosen.version}: {reason}", scorings.title(record))
    return record


def discard(db: Connection, scoring_id: str, who: str) -> None:
    """Drop an amendment that is not signed, so that the signed version stands again."""
    record = scorings.record(scorings.row_of(db, scoring_id))
    subject = f"Scoring {scorings.title(record)}"
    if record.signature or not record.amendment:
        raise InputError(subject, "it is not an unsigned amendment", "Only such a one can be discarded")
    signed_for, patient = record.amendment.replaces.patient, catalog.night(db, record.night_id).patient
    if signed_for and signed_for.contradicts(patient):
        cause = f"the version before it was signed for {signed_for.identity}, not for {patient.identity}"
        raise InputError(subject, cause, "Sign the amendment, or first undo the move or the change to the patient")
    db.execute("DELETE FROM scorings WHERE id = ?", (scoring_id,))
    scorings.choose_standing(db, record.night_id)
    catalog.note(db, record.night_id, who, DISCARD, scoring=scorings.title(record))


def follow_patient(db: Connection, night_id: str, what: str, old: Patient, who: str, reason: str) -> None:
    """Log that a night went from `old` to its present patient, and amend it if it stood signed for another."""
    night = catalog.night(db, night_id)
    catalog.note(db, night_id, who, what, f"From {old.identity} to {night.patient.identity}")
    if signed_for_another(db, night_id):
        amend(db, night.scoring_id, who, reason)


def signed_for_another(db: Connection, night_id: str) -> bool:
    """Whether the scoring that stands for a night was signed under another name, number or date of birth."""
    night = catalog.night(db, night_id)
    signature = scorings.record(scorings.row_of(db, night.scoring_id)).signature
    return bool(signature and signature.names_another(night.patient))
