"""The Python interface: files in, a result out."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sleepangle.analysis.detection.imported_scoring import standing_scoring
from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.learning.model import Model
from sleepangle.analysis.learning.verdicts import typed, typed_scoring
from sleepangle.analysis.model.settings.presets import needs_analysis
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.errors import InputError
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.hints import Questions
from sleepangle.io.importing.defaults import ImportDefaults
from sleepangle.io.importing.saved_mappings import with_codes
from sleepangle.io.library.case import Case
from sleepangle.io.library.exchange import is_night_file, read_night_file
from sleepangle.io.library.signing import case_of
from sleepangle.io.loading import read_night

PathLike = str | os.PathLike[str]
_NO_LIBRARY = ImportDefaults()


class Result:
    """The analysis of one night."""

    def __init__(self, case: Case) -> None:
        self._case = case

    def to_dict(self) -> dict[str, Any]:
        """What `sleepangle analyze --json` writes."""
        return case_dict(self._case)


def analyze(paths: PathLike | Iterable[PathLike], settings: Mapping[str, object] | None = None) -> Result:
    """Read the files, folders or zips of one night and score it.

    `settings` maps keys such as "oximetry.drop_pct" to values. Raises InputError for a file or setting that
    cannot be used.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    return Result(open_case([Path(path) for path in given], settings or {}))


def open_case(
    paths: list[Path],
    changes: Mapping[str, object],
    progress: Progress = silent,
    *,
    number: int | None = None,
    model: Model | None = None,
    defaults: ImportDefaults = _NO_LIBRARY,
) -> Case:
    """From recordings, with any scoring that they hold, or from a night file.

    `changes` are to the settings. `number` picks one night, counted from 1, out of recordings of several days.
    `changes` and `model` override `defaults`, which a night file does not take: it has a scoring of its own.
    """
    changed(defaults.settings, changes)  # a bad setting is refused before the slow reading
    if len(paths) != 1 or not is_night_file(paths[0]):
        questions = Questions()
        night = read_night(paths, part_of(progress, 0, 0.5), defaults.hints, questions, number=number)
        settings = changed(with_codes(defaults.settings, defaults.hints, questions), changes)
        study = detect(night, settings, part_of(progress, 0.5, 1))
        study = typed(study, model or defaults.model)
        return Case(night_title(paths), summarize(study, standing_scoring(study)), inputs=tuple(paths))
    if number not in (None, 1):
        raise InputError(paths[0].name, "a night file is not split into nights", "Leave out --night")
    file = read_night_file(paths[0], part_of(progress, 0, 0.3))
    study, scoring = file.study, replace(file.scoring, settings=changed(file.scoring.settings, changes))
    if needs_analysis(file.scoring.settings, scoring.settings):
        study, scoring = reanalysed(study, scoring, scoring.settings, scoring.clocks, part_of(progress, 0.3, 1))
    if model:
        scoring = typed_scoring(study, scoring, model)
    if scoring == file.scoring:
        case = case_of(file.history.standing, study, file.patient)
    else:  # what is shown is not what was signed
        case = Case.of(summarize(study, scoring), file.patient, None, None, b"")
    return replace(case, title=case.title or night_title(paths), inputs=tuple(paths), treatment=file.therapy)


def night_title(paths: list[Path]) -> str:
    """What to call a night that belongs to no patient: its file, or the folder of its files."""
    first = paths[0].resolve()
    return first.name if len(paths) == 1 else first.parent.name or first.name
