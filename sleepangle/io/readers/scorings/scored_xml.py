"""Profusion's XML, and the form of it that the National Sleep Research Resource publishes.

Both count seconds from the start of the EDF that they belong to.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from sleepangle.analysis.model.events import Kind
from sleepangle.errors import InputError
from sleepangle.io.parsing.dates import EPOCH
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import COUNTED_FROM_EDF, Candidate, Reader, Recording, Start
from sleepangle.io.parsing.tables import number
from sleepangle.io.parsing.text import plain
from sleepangle.io.readers.scorings import times
from sleepangle.io.readers.scorings.lines import text_of
from sleepangle.io.readers.scorings.marks import Mark, epochs, labelled, scoring_of
from sleepangle.io.readers.scorings.vocabulary import meaning_of

_ROOTS = dict(zip(COUNTED_FROM_EDF, ("CMPStudyConfig", "PSGAnnotation"), strict=True))
_STAGES = {"0": "Wake", "1": "N1", "2": "N2", "3": "N3", "4": "N4", "5": "REM", "6": "Movement time"}
_USUAL_EPOCH_S = "30"
_REMEDY = "Export the scoring again"
Fields = Mapping[str, str]


def _recognizes(root: str, candidate: Candidate) -> bool:
    head = candidate.head_text.lstrip()
    return head.startswith("<") and bool(re.search(rf"<(\w+:|!DOCTYPE\s+)?{root}\b", head, re.IGNORECASE))


def _read(format: str, candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    root = _parse(file, report)
    marks, start = _stages(file, root), Start()
    for count, element in enumerate(_all(root, "scoredevent"), 1):
        fields = {_tag(child): _text(child) for child in element}
        if squeezed(_label(fields)) == "recordingstarttime":
            start = _start(fields.get("clocktime", ""))
        else:
            marks.append(_mark(file, count, fields))
    if not marks:
        raise InputError(file.name, "it lists no events", "Score the night, and export it again")
    return Recording(file.name, format, start, {}, warnings=warnings, scorings=[scoring_of(file.name, marks, warnings)])


def _parse(file: File, report: Report) -> Element:
    try:
        # As text, because an editor that changes the encoding leaves the old one in the declaration.
        text = re.sub(r"\A<\?xml[^>]*>", "", text_of(file, report).lstrip("\ufeff \t\n"), flags=re.IGNORECASE)
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException as error:
        entity = f" (“{name:.40}”)" if (name := getattr(error, "name", None)) else ""
        raise InputError(file.name, f"it declares an XML entity{entity}, and entities are refused", _REMEDY) from error
    except ParseError as error:
        raise InputError(file.name, f"its XML is cut off or damaged in line {error.position[0]}", _REMEDY) from error
    return root


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2].casefold()


def _text(element: Element) -> str:
    return plain(element.text or "").strip()


def _all(root: Element, tag: str) -> Iterator[Element]:
    return (element for element in root.iter() if _tag(element) == tag)


def _label(fields: Fields) -> str:
    """NSRR writes its own term, a bar, and the scorer's."""
    term, _, own = (fields.get("eventconcept") or fields.get("name", "")).partition("|")
    if squeezed(fields.get("eventtype", "")).startswith("stages"):
        return _STAGES.get(own.strip(), term)
    return own if meaning_of(own) and not meaning_of(term) else term.strip()


def _mark(file: File, count: int, fields: Fields) -> Mark:
    start_s, length_s = number(fields.get("start", "")), number(fields.get("duration") or "0")
    for key, usable in (("start", math.isfinite(start_s)), ("duration", 0 <= length_s < math.inf)):
        if not usable:
            cause = f"the {key} of event {count}, “{fields.get(key, ''):.30}”, is not a number of seconds"
            raise InputError(file.name, cause, _REMEDY)
    mark = labelled(_label(fields), start_s, start_s + length_s)
    return replace(mark, depth_pct=_depth_pct(fields)) if mark.what is Kind.DESATURATION else mark


def _depth_pct(fields: Fields) -> float | None:
    stated, baseline, nadir = (number(fields.get(key, "")) for key in ("desaturation", "spo2baseline", "spo2nadir"))
    return next((round(depth, 3) for depth in (stated, baseline - nadir) if 0 <= depth < 100), None)


def _stages(file: File, root: Element) -> list[Mark]:
    """Profusion lists a code for each epoch. NSRR's stages are events."""
    codes = [_text(element) for element in _all(root, "sleepstage")]
    epoch_s = number(next(map(_text, _all(root, "epochlength")), _USUAL_EPOCH_S))
    if codes and not 0 < epoch_s < math.inf:
        raise InputError(file.name, "its EpochLength is not a number of seconds", _REMEDY)
    return epochs([(_STAGES.get(code, "Unscored"), at * epoch_s, epoch_s) for at, code in enumerate(codes)])


def _start(clock_time: str) -> Start:
    """From `01.01.85 22.00.00`. NSRR replaces every date, so only the time of day is used."""
    seconds = float(times.clock_s(clock_time.split()[1:2] or [clock_time])[0])
    return Start((EPOCH + timedelta(seconds=seconds),), dated=False) if seconds > 0 else Start()


READERS = tuple(Reader(format, partial(_recognizes, root), partial(_read, format)) for format, root in _ROOTS.items())
