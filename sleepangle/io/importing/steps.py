"""The slow steps of an import, as plain functions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.learning.verdicts import typed
from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.splitting import cut, nights_in
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces, build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.io.hints import Hints, Questions
from sleepangle.io.importing import saved_mappings
from sleepangle.io.importing.arrangement import Arrangement
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.library import models
from sleepangle.io.library.exchange import NightFile, read_night_file, store_night_file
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
    """What the user decided about a night before it is analysed. `split` makes several nights of a long recording."""

    arrangement: Arrangement
    settings: Settings
    patient: Patient
    therapy: Treatment = Treatment.NONE
    split: bool = False


@dataclass(frozen=True)
class NightFileReading:
    """A night file that has been read and checked, and what the library has to say about it."""

    file: NightFile
    duplicate: NightRecord | None
    patient_choice: PatientChoice

    @property
    def study(self) -> Study:
        return self.file.study

    @property
    def patient(self) -> Patient | None:
        return self.file.patient


@dataclass(frozen=True)
class Unsaved:
    """A night that the library could not take. It can still be looked at."""

    title: str
    study: Study
    traces: Traces
    problem: InputError


def read_files(library: Library, paths: Sequence[Path], hints: Hints, progress: Progress = silent) -> Reading | Unread:
    """Read one night's recordings and look for it in the library. Files that make no night give an `Unread`."""
    settings, questions = library.settings(), Questions()
    try:
        night = read_night(paths, part_of(progress, 0, 0.8), hints, questions)
    except InputError as problem:
        return Unread(paths, problem.with_traceback(None), hints, questions)
    if not night.has_signals:
        remedy = "Choose it together with the night’s recordings. `sleepangle analyze` lists its events without them"
        alone = ScoringAlone(night.scorings[0].name, "it holds a scoring but no signals", remedy)
        return Unread(paths, alone, hints, questions)
    settings = saved_mappings.with_codes(settings, hints, questions)
    files = fingerprint(paths, night, part_of(progress, 0.8, 0.95))
    progress(0.95, "Looking for this night in the library")
    duplicate = library.find_duplicate(night, files)
    reading = Reading(
        paths, Arrangement.of(night), files, duplicate, settings, PatientChoice.of(library), hints, questions
    )
    progress(1.0, "Looking for this night in the library")
    return reading


def remember(library: Library, reading: Reading, choices: Choices) -> None:
    """Keep this import's columns, channels and position codes in the library, for the next files of their kind."""
    hints, seen = reading.hints, reading.questions.codes
    if seen:
        hints = replace(hints, codes={seen.signature: choices.settings.position.codes})
    with suppress(InputError):  # a library that cannot be written says so when the night is stored
        saved_mappings.remember(library, hints, reading.questions)


def nights_of(choices: Choices, progress: Progress = silent) -> list[Night]:
    """The night as the user arranged it, or each of its nights if it is to be split."""
    progress(0.0, "Arranging the files")
    night = choices.arrangement.arranged()
    nights = [cut(night, span) for span in nights_in(night)] if choices.split else [night]
    progress(1.0, "Arranging the files")
    return nights


def analyse_and_store(
    library: Library, reading: Reading, choices: Choices, night: Night, who: str, progress: Progress = silent
) -> NightRecord | Unsaved:
    """Run the detectors and any model in use on `night`, and store it. `Unsaved` if the library cannot take it."""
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


def open_night_file(library: Library, path: Path, progress: Progress = silent) -> NightFileReading:
    """Read and check a night file, and look for its night in the library. Raises InputError if it is damaged."""
    progress(0.0, "Reading the night file")
    file = read_night_file(path, part_of(progress, 0, 0.7))
    progress(0.7, "Looking for this night in the library")
    duplicate = library.find_duplicate(file.study.night, [])
    progress(1.0, "Looking for this night in the library")
    return NightFileReading(file, duplicate, PatientChoice.of(library))


def store_opened(
    library: Library, found: NightFileReading, patient: Patient | None, who: str, progress: Progress = silent
) -> NightRecord | Unsaved:
    """Under `patient`, or without one under the patient whom the file names."""
    file = found.file
    try:
        return store_night_file(library, file, who=who, patient=patient, progress=progress)
    except InputError as problem:
        named = patient or file.patient
        return Unsaved(named.name if named else file.path.name, file.study, file.traces, problem)
