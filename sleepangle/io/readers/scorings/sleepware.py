"""Sleepware's RML: events, stages and positions, in seconds from the start of the recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import pairwise
from xml.etree.ElementTree import Element

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.parsing.tables import number
from sleepangle.io.readers.scorings import elements
from sleepangle.io.readers.scorings.elements import REMEDY, Fields, fields_of, find_all, start_and_end_s, tag_of
from sleepangle.io.readers.scorings.marks import Mark, labelled, scoring_of
from sleepangle.io.readers.scorings.vocabulary import Other, meaning_of

_FORMAT = "Sleepware RML"
_NO_FINDINGS = {"gain", "channelfail"}
_LIGHTS = {"lightsoff": Other.LIGHTS_OFF, "lightson": Other.LIGHTS_ON}
_YEARS = range(1900, 2200)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    root = elements.parse(file, report)
    session = _session(file, root)
    start, duration_s = _start(file, session), number(session.get("duration", ""))
    if not duration_s > 0:
        raise InputError(file.name, "the Duration of its recording is not a number of seconds", REMEDY)
    limits.check_duration(file.name, duration_s)
    marks = [
        *_events(file, root),
        *_until_next(file, "stage", "type", _staging(file, root, warnings), duration_s),
        *_until_next(file, "position", "position", find_all(root, "bodypositionitem"), duration_s),
    ]
    if not marks:
        raise InputError(file.name, "it lists no events", "Score the night, and export it again")
    lights = ((what, number(session.get(key, ""))) for key, what in _LIGHTS.items())
    marks += [Mark(what, time_s, time_s) for what, time_s in lights if 0 <= time_s <= duration_s]
    scoring = replace(scoring_of(file.name, marks, warnings), span=Intervals([0], [duration_s]))
    return Recording(file.name, _FORMAT, start, {}, warnings=warnings, scorings=[scoring])


def _session(file: File, root: Element) -> Fields:
    """Of several, the file does not say whether its seconds run on through the breaks."""
    sessions = [fields for element in root.iter() if "recordingstart" in (fields := fields_of(element))]
    if len(sessions) != 1:
        cause = f"it holds {len(sessions)} recordings, and only a study of one is read"
        remedy = "Export the study as EDF+ with its annotations"
        raise InputError(file.name, cause if sessions else "it has no RecordingStart", remedy)
    return sessions[0]


def _start(file: File, session: Fields) -> Start:
    stamp = session["recordingstart"]
    wrong = InputError(file.name, f"its RecordingStart, “{stamp:.40}”, is not written as 2026-03-09T23:10:00", REMEDY)
    try:
        moment = datetime.fromisoformat(stamp.upper())
    except ValueError as error:
        raise wrong from error
    if ":" not in stamp or moment.year not in _YEARS:
        raise wrong
    return Start((moment,))


def _events(file: File, root: Element) -> list[Mark]:
    marks = []
    for count, fields in enumerate(map(fields_of, find_all(root, "event")), 1):
        if squeezed(label := fields.get("type", "")) not in _NO_FINDINGS:
            mark = labelled(label, *start_and_end_s(file, f"event {count}", fields))
            depth_pct = round(number(fields.get("o2before", "")) - number(fields.get("o2min", "")), 3)
            stated = mark.what is Kind.DESATURATION and 0 < depth_pct < 100
            marks.append(replace(mark, depth_pct=depth_pct) if stated else mark)
    return marks


def _staging(file: File, root: Element, warnings: list[str]) -> list[Element]:
    """The scorer's stages, else the program's. Of several sets of rules, the one that was on display."""
    shown = next((fields_of(one).get("stagingdisplay", "") for one in find_all(root, "stagingdata")), "")
    for author in ("userstaging", "machinestaging"):
        stagings = [staging for parent in find_all(root, author) for staging in (*parent, parent)]
        for staging in sorted(stagings, key=lambda one: tag_of(one) != f"{shown.casefold()}staging"):
            stages = [child for child in staging if tag_of(child) == "stage"]
            if any(meaning_of(fields_of(stage).get("type", "")) for stage in stages):
                if author == "machinestaging":
                    warnings.append(f"{file.name} has no stages by a scorer, so Sleepware's automatic ones were used.")
                return stages
    return []


def _until_next(file: File, noun: str, key: str, items: Iterable[Element], duration_s: float) -> list[Mark]:
    """Each lasts until the next, so that one which is not scored or not known still ends the one before."""
    changes = [
        (start_and_end_s(file, f"{noun} {count}", fields)[0], fields.get(key, ""))
        for count, fields in enumerate(map(fields_of, items), 1)
    ]
    changes.sort(key=lambda change: change[0])
    return [
        labelled("Upright" if squeezed(label) == "up" else label, start_s, end_s)
        for (start_s, label), (end_s, _) in pairwise([*changes, (duration_s, "")])
        if start_s < end_s and squeezed(label) != "notscored"
    ]


READER = Reader(_FORMAT, partial(elements.has_root, "PatientStudy"), _read)
