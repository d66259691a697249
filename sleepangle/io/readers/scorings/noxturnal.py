"""Noxturnal's table of events, in the language that the program was set to."""

import math
from collections.abc import Sequence

from sleepangle.errors import InputError
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.readers.scorings import times
from sleepangle.io.readers.scorings.lines import Header, text_of
from sleepangle.io.readers.scorings.marks import labelled, scoring_of

_FORMAT = "Noxturnal events"
_NAMES = {
    "start": "starttime heurededebut startzeit anfangszeit horadeinicio oradiinizio",
    "end": "endtime heuredefin endzeit horadefin horadefinalizacion oradifine",
    "event": "event evenement ereignis evento",
    "duration": "duration duree dauer duracion durata",
}
_NEEDED = {"start", "end", "event"}


def _recognizes(candidate: Candidate) -> bool:
    return Header.find(candidate.head_text, _NAMES, _NEEDED) is not None


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    text = text_of(file, report)
    if (header := Header.find(text, _NAMES, _NEEDED)) is None:
        raise InputError(file.name, "its header is damaged", "Export it again")
    rows, unit_s = header.rows(file, text, warnings)
    starts, ends = ([header.cell(row, role) for row in rows] for role in ("start", "end"))
    timeline = times.starts(file, rows, starts, warnings)
    by_clock = (times.clock_s(ends) - times.clock_s(starts)).tolist()
    marks = []
    for row, start_s, by_clock_s in zip(rows, timeline.seconds.tolist(), by_clock, strict=True):
        if not math.isnan(start_s):
            length_s = times.length_s(file, row, by_clock_s, header.cell(row, "duration"), unit_s)
            marks.append(labelled(header.cell(row, "event"), start_s, start_s + length_s))
    scorings = [scoring_of(file.name, marks, warnings)]
    return Recording(file.name, _FORMAT, timeline.start, {}, {}, timeline.zone, warnings, scorings=scorings)


READER = Reader(_FORMAT, _recognizes, _read)
