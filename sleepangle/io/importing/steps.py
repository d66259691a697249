"""The slow steps of an import, as plain functions. No Qt."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.learning.verdicts import typed
from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.splitting import cut, nights_in
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces, build_traces
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.io.hints import Hints, Questions
from sleepangle.io.importing import saved_mappings
from sleepangle.io.importing.arrangement import Arrangement
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.library import models
from sleepangle.io.library.exchange import import_night_file, read_night_file
from sleepangle.io.library.fingerprints import SourceFile, fingerprint
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient
from sleepangle.io.loading import read_night
from sleepangle.io.night_folders import ScoringAlone


@dataclass(frozen=True)
class Reading:
    """The files of one night, and what the library has to say about them."""

    paths: Sequence[Path]
    arrangement: Arrangement
    files: Sequence[SourceFile]
    duplicate: NightRecord | None
    settings: Settings
    patient_choice: PatientChoice
    hints: Hints
    questions: Questions


@dataclass(frozen=True)
class Unread:
    """Files that make no night, unless an answer changes that."""

    paths: Sequence[Path]
    problem: InputError
    hints: Hints
    questions: Questions


@dataclass(frozen=True)
class Choices:
    arrangement: Arrangement
    settings: Settings
    patient: Patient
    therapy: bool = False
    split: bool = False


@dataclass(frozen=True)
class Packed:
    """A night file, looked into."""

    path: Path
    study: Study
    traces: Traces
    patient: Patient | None
    duplicate: NightRecord | None
    patient_choice: PatientChoice


@dataclass(frozen=True)
class Unsaved:
    """A night that the library could not take. It can still be looked at."""

    title: str
    study: Study
    traces: Traces
    problem: InputError


def read_files(library: Library, paths: Sequence[Path], hints: Hints, progress: Progress = silent) -> Reading | Unread:
    settings, questions = library.settings(), Questions()
    try:
        night = read_night(paths, part_of(progress, 0, 0.8), hints, questions)
    except InputError as problem:
        return Unread(paths, problem.with_traceback(None), hints, questions)
    if not night.has_signals:
        remedy = "Choose it together with the night’s recordings. `sleepangle analyze` lists its events without them"
        alone = ScoringAlone(night.scorings[0].name, "it holds a scoring but no signals", remedy)
        return Unread(paths, alone, hints, questions)
    if questions.codes and (codes := hints.codes.get(questions.codes.signature)):
        settings = changed(settings, {"position.codes": codes})
    files = fingerprint(paths, night, part_of(progress, 0.8, 0.95))
    progress(0.95, "Looking for this night in the library")
    duplicate = library.find_duplicate(night, files)
    reading = Reading(
        paths, Arrangement.of(night), files, duplicate, settings, PatientChoice.of(library), hints, questions
    )
    progress(1.0, "Looking for this night in the library")
    return reading


def remember(library: Library, reading: Reading, choices: Choices) -> None:
    hints, seen = reading.hints, reading.questions.codes
    if seen:
        hints = replace(hints, codes={seen.signature: choices.settings.position.codes})
    with suppress(InputError):  # a library that cannot be written says so when the night is stored
        saved_mappings.remember(library, hints, reading.questions)


def nights_of(choices: Choices, progress: Progress = silent) -> list[Night]:
    progress(0.0, "Arranging the files")
    night = choices.arrangement.arranged()
    nights = [cut(night, span) for span in nights_in(night)] if choices.split else [night]
    progress(1.0, "Arranging the files")
    return nights


def analyse_and_store(
    library: Library, reading: Reading, choices: Choices, night: Night, who: str, progress: Progress = silent
) -> NightRecord | Unsaved:
    model = models.in_use(library)
    study = typed(detect(night, choices.settings, part_of(progress, 0, 0.75)), model)
    traces = build_traces(study, part_of(progress, 0.75, 0.85))
    gone = choices.arrangement.names_left_out()
    files, storing = [file for file in reading.files if file.name not in gone], part_of(progress, 0.85, 1)
    try:
        return library.add_night(
            study, traces, choices.patient, therapy=choices.therapy, files=files, who=who, progress=storing
        )
    except InputError as problem:
        return Unsaved(choices.patient.name, study, traces, problem)


def read_packed(library: Library, path: Path, progress: Progress = silent) -> Packed:
    progress(0.0, "Reading the night file")
    content = read_night_file(path, part_of(progress, 0, 0.7))
    progress(0.7, "Looking for this night in the library")
    duplicate = library.find_duplicate(content.study.night, [])
    progress(1.0, "Looking for this night in the library")
    return Packed(path, content.study, content.traces, content.patient, duplicate, PatientChoice.of(library))


def store_packed(
    library: Library, packed: Packed, patient: Patient | None, who: str, progress: Progress = silent
) -> NightRecord | Unsaved:
    """Under `patient`, or without one under the patient whom the file names."""
    try:
        return import_night_file(library, packed.path, who=who, patient=patient, progress=progress)
    except InputError as problem:
        named = patient or packed.patient
        return Unsaved(named.name if named else packed.path.name, packed.study, packed.traces, problem)
