"""Profusion's XML, and the form of it that the National Sleep Research Resource publishes.

Both count seconds from the start of the EDF that they belong to.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from xml.etree.ElementTree import Element

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing.dates import EPOCH
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import COUNTED_FROM_EDF, Candidate, Reader, Recording, Start
from sleepangle.io.parsing.tables import number
from sleepangle.io.readers.scorings import elements, times
from sleepangle.io.readers.scorings.elements import REMEDY, Fields, content_of, find_all
from sleepangle.io.readers.scorings.marks import Mark, epochs, labelled, scoring_of
from sleepangle.io.readers.scorings.vocabulary import meaning_of

_ROOTS = dict(zip(COUNTED_FROM_EDF, ("CMPStudyConfig", "PSGAnnotation"), strict=True))
_STAGES = {"0": "Wake", "1": "N1", "2": "N2", "3": "N3", "4": "N4", "5": "REM", "6": "Movement time"}
_USUAL_EPOCH_S = "30"


def _read(format: str, candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    root = elements.parse(file, report)
    marks, start, recorded_s = _stages(file, root), Start(), math.nan
    for count, element in enumerate(find_all(root, "scoredevent"), 1):
        fields = elements.fields_of(element)
        if squeezed(_label(fields)) == "recordingstarttime":
            start, recorded_s = _start(fields.get("clocktime", "")), number(fields.get("duration", ""))
        else:
            marks.append(_mark(file, count, fields))
    if not marks:
        raise InputError(file.name, "it lists no events", "Score the night, and export it again")
    scoring = scoring_of(file.name, marks, warnings)
    if scoring.end_s <= recorded_s <= limits.MAX_NIGHT_S:
        scoring = replace(scoring, span=Intervals([0], [recorded_s]))
    return Recording(file.name, format, start, {}, warnings=warnings, scorings=[scoring])


def _label(fields: Fields) -> str:
    """NSRR writes its own term, a bar, and the scorer's."""
    term, _, own = (fields.get("eventconcept") or fields.get("name", "")).partition("|")
    if squeezed(fields.get("eventtype", "")).startswith("stages"):
        return _STAGES.get(own.strip(), term)
    return own if meaning_of(own) and not meaning_of(term) else term.strip()


def _mark(file: File, count: int, fields: Fields) -> Mark:
    mark = labelled(_label(fields), *elements.start_and_end_s(file, f"event {count}", fields))
    return replace(mark, depth_pct=_depth_pct(fields)) if mark.what is Kind.DESATURATION else mark


def _depth_pct(fields: Fields) -> float | None:
    stated, baseline, nadir = (number(fields.get(key, "")) for key in ("desaturation", "spo2baseline", "spo2nadir"))
    return next((round(depth, 3) for depth in (stated, baseline - nadir) if 0 <= depth < 100), None)


def _stages(file: File, root: Element) -> list[Mark]:
    """Profusion lists a code for each epoch. NSRR's stages are events."""
    codes = [content_of(element) for element in find_all(root, "sleepstage")]
    epoch_s = number(next(map(content_of, find_all(root, "epochlength")), _USUAL_EPOCH_S))
    if codes and not 0 < epoch_s < math.inf:
        raise InputError(file.name, "its EpochLength is not a number of seconds", REMEDY)
    return epochs([(_STAGES.get(code, "Unscored"), at * epoch_s, epoch_s) for at, code in enumerate(codes)])


def _start(clock_time: str) -> Start:
    """From `01.01.85 22.00.00`. NSRR replaces every date, so only the time of day is used."""
    seconds = float(times.clock_s(clock_time.split()[1:2] or [clock_time])[0])
    return Start((EPOCH + timedelta(seconds=seconds),), dated=False) if seconds > 0 else Start()


READERS = tuple(
    Reader(format, partial(elements.has_root, root), partial(_read, format)) for format, root in _ROOTS.items()
)
