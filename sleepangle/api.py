"""The Python interface: files in, a result out."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sleepangle.analysis.detection.imported_scoring import standing_scoring
from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.learning.model import Model
from sleepangle.analysis.learning.verdicts import typed, typed_scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.presets import needs_analysis
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.splitting import nth_night
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.errors import InputError
from sleepangle.io.library.exchange import is_night_file, read_night_file
from sleepangle.io.library.records import Patient, Signature
from sleepangle.io.loading import read_night
from sleepangle.io.result import result_dict

PathLike = str | os.PathLike[str]


class Result:
    """The analysis of one night."""

    def __init__(self, summary: Summary) -> None:
        self._summary = summary

    def to_dict(self) -> dict[str, Any]:
        """What `sleepangle analyze --json` writes."""
        return result_dict(self._summary)


def analyze(paths: PathLike | Iterable[PathLike], settings: Mapping[str, object] | None = None) -> Result:
    """Read the files, folders or zips of one night and score it.

    `settings` maps keys such as "oximetry.drop_pct" to values. Raises InputError for a file or setting that
    cannot be used.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    return Result(open_case([Path(path) for path in given], settings or {}).summary)


@dataclass(frozen=True, eq=False)
class Case:
    """A scored night with what is known of whose it is."""

    title: str
    summary: Summary
    patient: Patient | None = None
    signature: Signature | None = None
    inputs: tuple[Path, ...] = ()
    """What it was opened from, which no export may replace."""


def open_case(
    paths: list[Path],
    changes: Mapping[str, object],
    progress: Progress = silent,
    *,
    number: int | None = None,
    model: Model | None = None,
) -> Case:
    """From recordings, with any scoring that they hold, or from a night file.

    `changes` are to the settings. `number` picks one night, counted from 1, out of recordings of several days.
    """
    settings = changed(Settings(), changes)
    if len(paths) != 1 or not is_night_file(paths[0]):
        night = read_night(paths, part_of(progress, 0, 0.5))
        study = detect(night if number is None else nth_night(night, number), settings, part_of(progress, 0.5, 1))
        study = typed(study, model)
        return Case(night_title(paths), summarize(study, standing_scoring(study)), inputs=tuple(paths))
    if number not in (None, 1):
        raise InputError(paths[0].name, "a night file is not split into nights", "Leave out --night")
    file = read_night_file(paths[0], part_of(progress, 0, 0.3))
    study, scoring = file.study, replace(file.scoring, settings=changed(file.scoring.settings, changes))
    if needs_analysis(file.scoring.settings, scoring.settings):
        study, scoring = reanalysed(study, scoring, scoring.settings, scoring.clocks, part_of(progress, 0.3, 1))
    if model:
        scoring = typed_scoring(study, scoring, model)
    signature = file.signature if scoring == file.scoring else None  # what was signed is not what is shown otherwise
    title = file.patient.title if file.patient else night_title(paths)
    return Case(title, summarize(study, scoring), file.patient, signature, tuple(paths))


def night_title(paths: list[Path]) -> str:
    """What to call a night that belongs to no patient: its file, or the folder of its files."""
    first = paths[0].resolve()
    return first.name if len(paths) == 1 else first.parent.name or first.name
