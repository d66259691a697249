"""Domino's text exports of events, stages and positions. Each is a file, and `assembly.scorings` joins them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import dropwhile

from sleepangle.io.parsing.dates import DAY_S
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.parsing.tables import number
from sleepangle.io.readers.scorings import times
from sleepangle.io.readers.scorings.lines import Line, bad_line, lines_in, stated, text_of, whole_lines
from sleepangle.io.readers.scorings.marks import Mark, epochs, labelled, scoring_of

_FORMAT = "Domino scoring"
_EVENTS, _EPOCHS = "impuls", "discret"
_KEY = re.compile(r"[^\W\d][^\d:]*:")
_RANGE = re.compile(r"(.*?\d:\d\d:\d\d(?:[.,]\d+)?(?: ?[ap]m)?) *- *(.*\d:\d\d.*)", re.IGNORECASE)
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d\d")
_EPOCH_LABELS = {"a": "Artifact", "movement": "Movement time"}


def _recognizes(candidate: Candidate) -> bool:
    return squeezed(stated(candidate.head_text, "signaltype")).startswith((_EVENTS, _EPOCHS))


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    text = text_of(file, report)
    rows = whole_lines(file, text, _rows(text), warnings)
    ranges = [_range(row.cells[0]) for row in rows]
    stamps = [start for start, _ in ranges]
    timeline, clock = times.starts(file, rows, stamps, warnings), times.clock_s(stamps)
    kept = [at for at, start_s in enumerate(timeline.seconds) if not math.isnan(start_s)]
    lead_s = _lead_s(text, float(clock[min(kept, key=lambda at: timeline.seconds[at])]))
    seconds = (timeline.seconds + lead_s).round(3).tolist()
    if squeezed(stated(text, "signaltype")).startswith(_EVENTS):
        by_clock = (times.clock_s([end for _, end in ranges]) - clock).tolist()
        in_seconds = squeezed(stated(text, "unit")) == "s"
        marks = [_event(file, rows[at], seconds[at], by_clock[at], in_seconds) for at in kept]
    else:
        rate_s = number(stated(text, "rate"))
        marks = epochs([(_epoch_label(rows[at]), seconds[at], rate_s if rate_s > 0 else 0.0) for at in kept])
    start, scorings = _start(timeline.start, stamps[0], lead_s), [scoring_of(file.name, marks, warnings)]
    return Recording(file.name, _FORMAT, start, {}, {}, timeline.zone, warnings, scorings=scorings)


def _rows(text: str) -> list[Line]:
    """All but the title, the `Key: value` lines and remarks."""
    titled = dropwhile(lambda line: not squeezed(line.cells[0]).startswith("signal"), lines_in(text))
    lines = (line for line in titled if not _KEY.match(line.cells[0]))
    return [line for line in lines if line.cells[0][:1].isdigit() or re.search(r"\d:\d\d:\d", line.cells[0])]


def _range(cell: str) -> tuple[str, str]:
    return (match[1], match[2]) if (match := _RANGE.fullmatch(cell[:100])) else (cell, "")


def _lead_s(text: str, first_clock_s: float) -> float:
    """From the recording's start to the first row. The header's date is not used: its order is the computer's."""
    lead_s = (first_clock_s - float(times.clock_s([stated(text, "starttime")])[0])) % DAY_S
    return lead_s if lead_s < DAY_S / 2 else 0.0


def _start(first: Start, stamp: str, lead_s: float) -> Start:
    moments = first.moments
    if _DOTTED_DATE.match(stamp):  # as Domino writes its rows, which is always day first
        moments = moments[:1]
    return replace(first, moments=tuple(moment - timedelta(seconds=round(lead_s, 3)) for moment in moments))


def _event(file: File, row: Line, start_s: float, by_clock_s: float, in_seconds: bool) -> Mark:
    if not row.cell(2):
        raise bad_line(file, row, "the event has no name")
    if math.isnan(by_clock_s):
        raise bad_line(file, row, f"“{row.cell(0):.60}” has no end time")
    # The second cell is in the header's unit, which need not be seconds.
    length_s = times.length_s(file, row, by_clock_s, row.cell(1) if in_seconds else "")
    return labelled(row.cell(2), start_s, start_s + length_s)


def _epoch_label(row: Line) -> str:
    return _EPOCH_LABELS.get(squeezed(row.cell(1)), row.cell(1))


READER = Reader(_FORMAT, _recognizes, _read)
