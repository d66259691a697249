"""RemLogic's event export: a few lines about the recording, then a table whose times have no date."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

from sleepangle.analysis.model.events import Position, Stage
from sleepangle.errors import InputError
from sleepangle.io.parsing.dates import EPOCH, day_in, parse_stamps
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.readers.scorings import times
from sleepangle.io.readers.scorings.lines import Header, stated, text_of
from sleepangle.io.readers.scorings.marks import Mark, epochs, labelled, scoring_of
from sleepangle.io.readers.scorings.vocabulary import Other

_FORMAT = "RemLogic events"
_NAMES = {
    "start": "time heure zeit hora",
    "event": "event evenement ereignis evento",
    "duration": "duration duree dauer duracion durata",
    "position": "position",
}
_NEEDED = {"start", "event", "duration"}


def _recognizes(candidate: Candidate) -> bool:
    head = candidate.head_text
    if any(squeezed(line) == "remlogiceventexport" for line in head[:1000].splitlines()):
        return True
    header = Header.find(head, _NAMES, _NEEDED)
    return header is not None and squeezed(header.cell(header.line, "start")).endswith("hhmmss")


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    text = text_of(file, report)
    if (header := Header.find(text, _NAMES, _NEEDED)) is None:
        cause = "it has no table with the columns Time, Event and Duration"
        raise InputError(file.name, cause, "Export the events again with these columns")
    rows, unit_s = header.rows(file, text, warnings)
    timeline = times.starts(file, rows, [header.cell(row, "start") for row in rows], warnings)
    marks, positions = [], []
    lengths_s = times.stated_lengths_s(file, rows, [header.cell(row, "duration") for row in rows], unit_s)
    for row, start_s, length_s in zip(rows, timeline.seconds.tolist(), lengths_s, strict=True):
        if not math.isnan(start_s):
            marks.append(mark := labelled(header.cell(row, "event"), start_s, start_s + length_s))
            if mark.what in (Other.STAGE_WAKE, *Stage):
                positions.append((header.cell(row, "position"), start_s, length_s))
    start = timeline.start
    if not start.moments or not start.dated:
        start = _dated(start, stated(text, "recordingdate"), stated(text, "scoringtime"), file.name)
    scorings = [scoring_of(file.name, marks + _from_column(positions, marks), warnings)]
    return Recording(file.name, _FORMAT, start, {}, {}, timeline.zone, warnings, scorings=scorings)


def _from_column(positions: Sequence[tuple[str, float, float]], marks: Sequence[Mark]) -> list[Mark]:
    """The position of each epoch, where positions were not exported as events."""
    if any(isinstance(mark.what, Position) for mark in marks):
        return []
    return [mark for mark in epochs(positions) if isinstance(mark.what, Position)]


def _dated(first: Start, date: str, scored: str, name: str) -> Start:
    """The date is that of the recording's start, so a first event in the morning may be on the next day."""
    clock = (first.moments[0] if first.moments else EPOCH).time()
    stamps = parse_stamps([date, scored.partition(" - ")[0]])
    orders = [order.tolist() for order in (stamps.day_first, stamps.month_first) if not math.isnan(order[0])]
    # The date of the scoring is written in the same order, and may have a part above 12.
    orders = [order for order in orders if not math.isnan(order[1])] or orders
    days = [EPOCH + timedelta(days=order[0]) for order in orders]
    days = [day for day in days if day == day_in(name)] or days
    later = (1, 0) if clock.hour < 12 else (0,)
    moments = (datetime.combine(day + timedelta(days=more), clock) for day in days for more in later)
    return Start(tuple(dict.fromkeys(moments))) if days else Start((datetime.combine(EPOCH, clock),), dated=False)


READER = Reader(_FORMAT, _recognizes, _read)
