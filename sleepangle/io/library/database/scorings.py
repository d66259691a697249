"""The rows of scorings. Each event is a row, so that an edit writes only the events it touched."""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from sqlite3 import Connection, Row
from typing import Any, TypeAlias, get_type_hints

import numpy as np

from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.io.library.codec import as_text, decode, dumps, encode, loads
from sleepangle.io.library.database.catalog import new_id
from sleepangle.io.library.failures import damaged, gone
from sleepangle.io.library.records import Amendment, ScoringRecord, Signature

Figures: TypeAlias = Mapping[str, float | str | bool | None]
AUTOMATIC, REVIEW = "Automatic", "Review"
BLIND_TURN = -1
"""The turn of a blank scoring until it is signed. It comes before all others, so that half a scoring does not stand."""
EVENT_LISTS = tuple(name for name, hint in get_type_hints(Scoring).items() if hint == tuple[Event, ...])


@dataclass(frozen=True)
class SavedScoring:
    """A scoring with all that the library knows of it, apart from any library."""

    name: str
    scoring: Scoring
    figures: Figures
    automatic: bool = False
    version: int = 1
    signature: Signature | None = None
    turn: int = 0
    amendment: Amendment | None = None
    result: bytes = b""
    """What `signing.signed_result` gave when it was signed. Format 1 has none."""


@dataclass(frozen=True)
class Stored:
    """What the database held at one revision."""

    key: int
    revision: int = 0
    scoring: Scoring = field(default_factory=Scoring)
    numbers: Mapping[int, int] = field(default_factory=dict)
    """The row of each event, by the identity of its object, which `scoring` keeps alive."""


def row_of(db: Connection, scoring_id: str) -> Row:
    """A scoring's row, without its events. Raises InputError if there is none."""
    row: Row | None = db.execute("SELECT * FROM scorings WHERE id = ?", (scoring_id,)).fetchone()
    if row is None:
        raise gone("This scoring")
    return row


def rows_of(db: Connection, night_id: str) -> list[Row]:
    """The rows of a night's scorings, oldest first."""
    return db.execute("SELECT * FROM scorings WHERE night = ? ORDER BY key", (night_id,)).fetchall()


def record(row: Row) -> ScoringRecord:
    """What a list shows of the scoring in this row. No event is read."""
    signature = loads(Signature, row["signature"]) if row["signature"] else None
    amendment = loads(Amendment, row["amendment"]) if row["amendment"] else None
    automatic, blind = bool(row["automatic"]), row["turn"] == BLIND_TURN
    return ScoringRecord(row["id"], row["night"], row["name"], automatic, row["version"], signature, amendment, blind)


def title(scoring: ScoringRecord) -> str:
    """Its name, followed by its version from the second on."""
    return scoring.name if scoring.version == 1 else f"{scoring.name}, version {scoring.version}"


def load_saved(db: Connection, row: Row) -> SavedScoring:
    """The scoring in this row with its events, figures and signature, ready to be copied or exported."""
    return saved_as(db, row, load(db, row).scoring)


def saved_as(db: Connection, row: Row, scoring: Scoring) -> SavedScoring:
    """As `load_saved`, for a scoring that has been loaded already."""
    known = record(row)
    result = db.execute("SELECT content FROM signed_results WHERE scoring = ?", (row["key"],)).fetchone()
    if known.signature and known.signature.program and not result:
        raise damaged(f"Scoring {known.name}", "its signed result is missing")
    return SavedScoring(
        known.name,
        scoring,
        json.loads(row["figures"]),
        known.automatic,
        known.version,
        known.signature,
        row["turn"],
        known.amendment,
        result["content"] if result else b"",
    )


def _checksum(text: str) -> int:
    """SQLite checks its own structure, but would not notice a changed digit."""
    return zlib.crc32(text.encode())


def checked_texts(db: Connection, row: Row) -> tuple[Any, dict[int, str]]:
    """The scoring's content, and its events by row."""
    rows = db.execute("SELECT number, checksum, content FROM events WHERE scoring = ?", (row["key"],))
    texts = {number: text for number, checksum, text in rows if _checksum(text) == checksum}
    if _checksum(row["figures"] + row["content"]) == row["checksum"]:
        content = json.loads(row["content"])
        if all(number in texts for name in EVENT_LISTS for number in _expanded(content.get(name, ()))):
            return content, texts
    raise damaged(f"Scoring {row['name']}", "it fails its checksum")


def load(db: Connection, row: Row) -> Stored:
    """The scoring in this row with its events, as `write` needs it. Raises InputError if a checksum fails."""
    content, texts = checked_texts(db, row)
    parsed = json.loads(f"[{','.join(texts.values())}]")
    events = {number: decode(Event, stored) for number, stored in zip(texts, parsed, strict=True)}
    lists: dict[str, Any] = {name: tuple(map(events.get, _expanded(content.pop(name, ())))) for name in EVENT_LISTS}
    scoring = replace(decode(Scoring, content), **lists)
    used = set(map(id, _events(scoring)))
    numbers = {id(event): number for number, event in events.items() if id(event) in used}
    return Stored(row["key"], row["revision"], scoring, numbers)


def _events(scoring: Scoring) -> Iterable[Event]:
    return chain.from_iterable(getattr(scoring, name) for name in EVENT_LISTS)


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    """Rows in their order as [first, after] runs, of which an edit adds two at most."""
    rows = np.fromiter(numbers, int)
    firsts = np.flatnonzero(np.diff(rows, prepend=-1) != 1)
    lengths = np.diff(firsts, append=len(rows))
    runs: list[list[int]] = np.column_stack([rows[firsts], rows[firsts] + lengths]).tolist()
    return runs


def _expanded(runs: Iterable[list[int]]) -> Iterable[int]:
    return chain.from_iterable(range(*run) for run in runs)


def write(db: Connection, old: Stored, scoring: Scoring, figures: Figures, turn: int) -> Stored:
    """Store `scoring` as the revision after `old`, writing only the events that differ, and return that revision."""
    if not db.execute(
        "SELECT 1 FROM analyses JOIN scorings USING (night) WHERE key = ? AND number = ?", (old.key, scoring.analysis)
    ).fetchone():
        raise gone("The analysis of this scoring")
    numbers = _write_events(db, old, scoring)
    emptied: dict[str, Any] = dict.fromkeys(EVENT_LISTS, ())
    orders = {name: _runs(map(numbers.__getitem__, map(id, getattr(scoring, name)))) for name in EVENT_LISTS}
    content, summary = as_text(encode(replace(scoring, **emptied)) | orders), as_text(figures)
    db.execute(
        "UPDATE scorings SET revision = ?, turn = ?, checksum = ?, figures = ?, content = ? WHERE key = ?",
        (old.revision + 1, turn, _checksum(summary + content), summary, content, old.key),
    )
    return Stored(old.key, old.revision + 1, scoring, numbers)


def _write_events(db: Connection, old: Stored, scoring: Scoring) -> dict[int, int]:
    numbers, last = dict(old.numbers), db.execute("SELECT max(number) FROM events WHERE scoring = ?", (old.key,))
    first = (last.fetchone()[0] or 0) + 1
    present = dict(zip(map(id, _events(scoring)), _events(scoring), strict=True))
    dropped = [(old.key, numbers.pop(key)) for key in numbers.keys() - present.keys()]
    db.executemany("DELETE FROM events WHERE scoring = ? AND number = ?", dropped)
    added = {key: dumps(event) for key, event in present.items() if key not in numbers}
    rows = [(old.key, number, _checksum(text), text) for number, text in enumerate(added.values(), first)]
    db.executemany("INSERT INTO events VALUES (?, ?, ?, ?)", rows)
    return numbers | {key: number for number, key in enumerate(added, first)}


def insert(db: Connection, night_id: str, new: SavedScoring) -> ScoringRecord:
    """Add a scoring to a night under a new id, choose again which one stands, and return its record."""
    scoring_id = new_id()
    db.execute(
        "INSERT INTO scorings (id, night, name, version, turn, amendment) VALUES (?, ?, ?, ?, ?, ?)",
        (scoring_id, night_id, new.name, new.version, new.turn, new.amendment and dumps(new.amendment)),
    )
    key = row_of(db, scoring_id)["key"]
    write(db, Stored(key), new.scoring, new.figures, new.turn)
    seal(db, key, new.signature, new.result, new.automatic)
    choose_standing(db, night_id)
    return record(row_of(db, scoring_id))


def seal(db: Connection, key: int, signature: Signature | None, result: bytes, automatic: bool = False) -> None:
    """Set a scoring's signature and whether it is the automatic one. Either makes it read-only."""
    if result:
        db.execute("INSERT INTO signed_results VALUES (?, ?)", (key, result))
    signed = dumps(signature) if signature else None
    db.execute("UPDATE scorings SET signature = ?, automatic = ? WHERE key = ?", (signed, automatic, key))


def next_turn(db: Connection, night_id: str) -> int:
    """The number that marks a scoring as the one of this night that was edited last."""
    return int(db.execute("SELECT max(turn) + 1 FROM scorings WHERE night = ?", (night_id,)).fetchone()[0])


def standing(scorings: Iterable[tuple[str, int, bool, bool, int]]) -> int:
    """Which stands for the night, of scorings given as (name, version, automatic, signed, turn)."""
    names, versions, automatic, signed, turns = zip(*scorings, strict=True)
    latest = max(range(len(names)), key=lambda at: (signed[at], not automatic[at], turns[at]))
    return max((at for at, name in enumerate(names) if name == names[latest]), key=lambda at: versions[at])


def choose_standing(db: Connection, night_id: str) -> None:
    """Point the night's row at the scoring that `standing` picks from those it has now."""
    query = (
        "SELECT name, version, automatic, signature IS NOT NULL, turn, id FROM scorings WHERE night = ? ORDER BY key"
    )
    rows = db.execute(query, (night_id,)).fetchall()
    db.execute("UPDATE nights SET standing = ? WHERE id = ?", (rows[standing(row[:5] for row in rows)]["id"], night_id))
