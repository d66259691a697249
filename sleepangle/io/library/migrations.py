"""From each older format to the next, for the database and for night files.

They work on stored JSON and never on today's classes, so that each keeps doing what it did.
"""

import json
from collections.abc import Callable, Sequence
from sqlite3 import Connection
from typing import Any

from sleepangle.io.library.codec import Json, as_text
from sleepangle.io.library.database import schema


def _scorings_from_1(scorings: Sequence[dict[str, Any]], patient: Json) -> None:
    """Format 1 kept no name with a signature and no reason for an amendment. The patient's name of today is fixed."""
    signatures = {(one["name"], one["version"]): one["signature"] for one in scorings}
    for one in scorings:
        if replaced := signatures.get((one["name"], one["version"] - 1)):
            one["amendment"] = {"version": one["version"], "reason": "", "replaces": replaced}
        if one["signature"] and patient:
            one["signature"] = {**one["signature"], "patient": {**patient, "id": ""}}


def _database_from_1(db: Connection) -> None:
    for statement in schema.SINCE_FORMAT_2:
        db.execute(statement)
    (guard,) = db.execute("SELECT sql FROM sqlite_master WHERE name = 'sealed_is_fixed'").fetchone()
    db.execute("DROP TRIGGER sealed_is_fixed")
    for night, patient in db.execute(
        "SELECT nights.id, patients.content FROM nights JOIN patients ON patients.id = patient"
    ).fetchall():
        rows = db.execute("SELECT key, name, version, signature FROM scorings WHERE night = ?", (night,))
        scorings = [{**row, "signature": row["signature"] and json.loads(row["signature"])} for row in rows]
        _scorings_from_1(scorings, json.loads(patient))
        for one in scorings:
            texts = [as_text(one[name]) if one.get(name) else None for name in ("signature", "amendment")]
            db.execute("UPDATE scorings SET signature = ?, amendment = ? WHERE key = ?", (*texts, one["key"]))
    db.execute(guard)


def _night_file_from_1(content: Json) -> Json:
    if history := content["dossier"]:
        _scorings_from_1(history["sheets"], history["patient"])
    return content


DATABASE: dict[int, Callable[[Connection], None]] = {1: _database_from_1}
"""They run in one transaction, after the database has been copied."""
NIGHT_FILE: dict[int, Callable[[Json], Json]] = {1: _night_file_from_1}
"""They run in memory: a night file is never rewritten."""
