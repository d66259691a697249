"""RemLogic's event export in XML: the labels of its text export, each with a start and a stop."""

import math
from collections.abc import Sequence
from datetime import datetime
from functools import partial

from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.readers.scorings import elements, times
from sleepangle.io.readers.scorings.lines import Line, bad_line
from sleepangle.io.readers.scorings.marks import labelled, scoring_of

_FORMAT = "RemLogic XML"
_LABEL, _START, _STOP = range(3)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    events = map(elements.fields_of, elements.find_all(elements.parse(file, report), "event"))
    rows = [
        Line(count, tuple(fields.get(key, "") for key in ("type", "starttime", "stoptime")), "event")
        for count, fields in enumerate(events, 1)
    ]
    starts = [_moment(file, row, _START) for row in rows]
    timeline = times.starts(file, rows, [start.isoformat(" ", "milliseconds") for start in starts], warnings)
    seconds = timeline.seconds.tolist()
    marks = []
    for at, row in enumerate(rows):
        if math.isnan(seconds[at]):
            continue
        length_s = _apart_s(starts[at], _moment(file, row, _STOP)) if row.cell(_STOP) else 0.0
        if at + 1 < len(rows):  # the clocks may have changed during it
            change_s = seconds[at + 1] - seconds[at] - _apart_s(starts[at], starts[at + 1])
            length_s += round(change_s) if 0 <= length_s + change_s < abs(length_s) else 0
        if length_s < 0:
            raise bad_line(file, row, "the StopTime comes before the StartTime")
        marks.append(labelled(row.cell(_LABEL), seconds[at], round(seconds[at] + length_s, 3)))
    scorings = [scoring_of(file.name, marks, warnings)]
    return Recording(file.name, _FORMAT, timeline.start, {}, {}, timeline.zone, warnings, scorings=scorings)


def _moment(file: File, row: Line, column: int) -> datetime:
    stamp = row.cell(column)
    wrong = bad_line(file, row, f"the time “{stamp:.40}” is not written as 2026-03-09T23:10:00")
    if stamp.count(":") < 2:
        raise wrong
    try:
        return datetime.fromisoformat(stamp.upper())
    except ValueError as error:
        raise wrong from error


def _apart_s(first: datetime, second: datetime) -> float:
    if not (first.tzinfo and second.tzinfo):
        first, second = first.replace(tzinfo=None), second.replace(tzinfo=None)
    return (second - first).total_seconds()


READER = Reader(_FORMAT, partial(elements.has_root, "EventExport"), _read)
