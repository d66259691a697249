"""Naming, deleting and restoring scorings. Each function works inside its caller's transaction.

A deleted scoring is kept whole among the library's preferences, under a name of its own, for as long as its night.
"""

from collections.abc import Sequence
from itertools import count
from sqlite3 import Connection

from sleepangle.errors import InputError
from sleepangle.io.library.codec import decode, encode
from sleepangle.io.library.database import catalog, scorings
from sleepangle.io.library.failures import gone
from sleepangle.io.library.records import ScoringRecord
from sleepangle.io.library.scorers import DELETE, RENAME, RESTORE, new_name_detail


def why_not_renamed(record: ScoringRecord) -> str:
    """The cause, or nothing where it may be renamed."""
    if record.signature:
        return "it is signed"
    if record.amendment:
        return "it amends a signed scoring"
    return "it is the automatic scoring" if record.automatic else ""


def why_not_deleted(record: ScoringRecord, of_night: Sequence[ScoringRecord]) -> str:
    """The cause, or nothing where it may be deleted. `of_night` are all the scorings of its night."""
    is_last = all(other.automatic or other.id == record.id for other in of_night)
    return why_not_renamed(record) or ("it is the last one besides the automatic" if is_last else "")


def free_name(db: Connection, night_id: str, name: str, own_id: str = "") -> str:
    """`name` as it is stored. Raises InputError if it is empty, or another scoring of the night has it."""
    if not (name := name.strip().encode(errors="replace").decode()):
        raise InputError("Scoring", "it has no name", "Give it one")
    if name.casefold() in _taken(db, night_id, own_id):
        raise InputError(f"Scoring {name}", "this night has one of that name already", "Choose another name")
    return name


def rename(db: Connection, scoring_id: str, name: str, who: str) -> ScoringRecord:
    """Log and give it another name. The scoring that stands for the night stays the same."""
    old = scorings.record(scorings.row_of(db, scoring_id))
    if cause := why_not_renamed(old):
        raise InputError(f"Scoring {scorings.title(old)}", cause, "Make a copy of it under the new name")
    if (name := free_name(db, old.night_id, name, old.id)) != old.name:
        db.execute("UPDATE scorings SET name = ? WHERE id = ?", (name, scoring_id))
        catalog.note(db, old.night_id, who, RENAME, new_name_detail(RENAME, name), old.name)
    return scorings.record(scorings.row_of(db, scoring_id))


def delete(db: Connection, scoring_id: str, who: str) -> None:
    """Take it out of its night's scorings, log that, and keep it for `restore`."""
    row = scorings.row_of(db, scoring_id)
    old = scorings.record(row)
    if cause := why_not_deleted(old, [scorings.record(one) for one in scorings.rows_of(db, old.night_id)]):
        raise InputError(f"Scoring {scorings.title(old)}", cause, "Such a scoring stays with its night")
    taken = _taken(db, old.night_id)
    names = (f"{old.name} (deleted{f' {number}' * (number > 1)})" for number in count(1))
    kept_as = next(name for name in names if name.casefold() not in taken)
    catalog.set_preference(db, _key(old.night_id, kept_as), encode(scorings.load_saved(db, row)))
    db.execute("DELETE FROM scorings WHERE id = ?", (scoring_id,))
    scorings.choose_standing(db, old.night_id)
    catalog.note(db, old.night_id, who, DELETE, new_name_detail(DELETE, kept_as), old.name)


def deleted(db: Connection, night_id: str) -> list[str]:
    """The names under which a night's deleted scorings are kept."""
    prefix = _key(night_id, "")
    rows = db.execute("SELECT key FROM preferences WHERE substr(key, 1, ?) = ? ORDER BY key", (len(prefix), prefix))
    return [row["key"].removeprefix(prefix) for row in rows]


def restore(db: Connection, night_id: str, kept_as: str, who: str) -> ScoringRecord:
    """Bring a deleted scoring back as it was. If its name has been taken meanwhile, a number is added."""
    if not (stored := catalog.preference(db, _key(night_id, kept_as), dict[str, object]())):
        raise gone("This deleted scoring")
    db.execute("DELETE FROM preferences WHERE key = ?", (_key(night_id, kept_as),))
    taken = _taken(db, night_id)
    names = (f"{stored['name']}{f' ({number})' * (number > 1)}" for number in count(1))
    name = next(name for name in names if name.casefold() not in taken)
    catalog.note(db, night_id, who, RESTORE, new_name_detail(RESTORE, name), kept_as)
    return scorings.insert(db, night_id, decode(scorings.SavedScoring, stored | {"name": name}))


def _key(night_id: str, kept_as: str) -> str:
    return f"{catalog.DELETED_SCORING}{night_id}.{kept_as}"


def _taken(db: Connection, night_id: str, besides_id: str = "") -> set[str]:
    names = [row["name"] for row in scorings.rows_of(db, night_id) if row["id"] != besides_id]
    return {name.casefold() for name in (*names, *deleted(db, night_id))}
