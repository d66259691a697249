"""The Python interface: files in, a result out."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from sleepangle.analysis.detection.imported_scoring import standing_scoring
from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.learning.model import Model
from sleepangle.analysis.learning.verdicts import typed, typed_scoring
from sleepangle.analysis.model.settings.presets import needs_analysis
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.analysis.therapy import comparison as therapy
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.wording import before_after, tables
from sleepangle.errors import InputError
from sleepangle.gui import headless
from sleepangle.io.exports import frames
from sleepangle.io.exports.registry import protect_inputs
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.hints import Questions
from sleepangle.io.importing.defaults import ImportDefaults
from sleepangle.io.importing.saved_mappings import with_codes
from sleepangle.io.library.case import Case, different_patients
from sleepangle.io.library.exchange import is_night_file, read_night_file
from sleepangle.io.library.signing import case_of
from sleepangle.io.loading import read_night
from sleepangle.io.night_folders import night_title, several_nights
from sleepangle.io.result import comparison_dict

PathLike = str | os.PathLike[str]
_NO_LIBRARY = ImportDefaults()


class Result:
    """The analysis of one night, as `analyze` returns it. Changing one of its tables changes nothing else."""

    def __init__(self, case: Case) -> None:
        self._case = case

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row an event. Only those that are `counted` enter an index."""
        return frames.events_frame(self._tabulated)

    @cached_property
    def angles(self) -> pd.DataFrame:
        """A row a degree of sleep angle, with `deg` from −180 to 179. Empty if the night has no angle."""
        return frames.angles_frame(self._tabulated)

    @cached_property
    def positions(self) -> pd.DataFrame:
        """A row a position, indexed by its name. Empty if the night has no position."""
        return frames.positions_frame(self._tabulated)

    @cached_property
    def _tabulated(self) -> dict[str, Any]:
        return self.to_dict()

    def to_dict(self) -> dict[str, Any]:
        """What `sleepangle analyze --json` writes."""
        return case_dict(self._case)

    def report(self, path: PathLike, *, anonymous: bool = False) -> None:
        """Write the PDF report; of a signed night, the one that was signed. It needs no display.

        `anonymous` leaves out names, dates and typed text. Raises InputError if `path` cannot be written.
        """
        _warn(headless.write_night_report(self._case, _output(path, [self._case]), anonymous=anonymous))

    def __repr__(self) -> str:
        summary = self._case.summary
        figures = (tables.figure(summary, key) for key in tables.HEADLINE if summary.measures[key].value is not None)
        listed = ", ".join(f"{figure.name} {figure.text}" for figure in figures)
        marks = " (SIMULATED)" * summary.study.night.simulated + " (signed)" * bool(self._case.signature)
        # By its file and not its patient, since a notebook is passed on with its output.
        return f"<Result {night_title(list(self._case.inputs))!r}{marks}: {listed}{_counted(summary.warnings)}>"


class Comparison:
    """A patient's nights before and after a treatment, as `compare` returns them."""

    def __init__(self, before: Sequence[Case], after: Sequence[Case]) -> None:
        self._cases = _each_its_own([*before, *after])
        nights = [case.summary for case in self._cases]
        treatments = {case.summary: case.treatment for case in self._cases if case.treatment is not None}
        self._comparison = therapy.Comparison(Pool(nights[: len(before)]), Pool(nights[len(before) :]), treatments)

    def to_dict(self) -> dict[str, Any]:
        """What `sleepangle compare --json` writes."""
        return comparison_dict(self._comparison)

    def report(self, path: PathLike, *, anonymous: bool = False) -> None:
        """Write the PDF report. It needs no display.

        `anonymous` leaves out names and dates. Raises InputError if `path` cannot be written.
        """
        target = _output(path, self._cases)
        _warn(headless.write_comparison_report(self._comparison, self._cases, target, anonymous=anonymous))

    def __repr__(self) -> str:
        before, after = self._comparison.before, self._comparison.after
        mark = " (SIMULATED)" * (before.simulated or after.simulated)
        sentence = before_after.opening(self._comparison).removesuffix(".")
        nights = f"{len(before.nights)} + {len(after.nights)} nights"
        return f"<Comparison of {nights}{mark}: {sentence}{_counted(self._comparison.warnings)}>"


Nights = Result | PathLike | Iterable[Result | PathLike]


def analyze(paths: PathLike | Iterable[PathLike], settings: Mapping[str, object] | None = None) -> Result:
    """Read the files, folders or zips of one night and score it.

    `settings` maps keys such as "oximetry.drop_pct" to values. Raises InputError for a file or setting that
    cannot be used.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    case = open_case([_absolute(path) for path in given], settings or {})
    for note in several_nights(case.summary.study.night):
        _warn(f"{case.title}: {note} Export one with `sleepangle analyze PATH --night N --export night.h5`.")
    return Result(case)


def compare(before: Nights, after: Nights) -> Comparison:
    """Compare a patient's nights before and after a treatment. Several nights on a side are pooled.

    Each side is one night or a list of nights. A night is a result of `analyze`, or the path of one folder, zip or
    file. Raises InputError for a side with no night, or a file that cannot be used.
    """
    sides = _listed(before, "before"), _listed(after, "after")
    first, second = ([(one if isinstance(one, Result) else analyze(one))._case for one in side] for side in sides)
    _warn(different_patients([*first, *second]))
    return Comparison(first, second)


def _listed(nights: Nights, side: str) -> list[Result | PathLike]:
    listed = [nights] if isinstance(nights, Result | str | os.PathLike) else list(nights)
    if not listed:
        raise InputError(f"The side `{side}`", "it has no night", "Give a result or a path, or a list of them")
    return listed


def _each_its_own(cases: Iterable[Case]) -> list[Case]:
    """A result that is given twice counts as its path given twice would. Sharing a study means a split night."""
    distinct: list[Case] = []
    for case in cases:
        if any(case.summary is other.summary for other in distinct):
            night = case.summary
            case = replace(case, summary=summarize(replace(night.study), night.scoring, signed=night.signed))
        distinct.append(case)
    return distinct


def _absolute(path: PathLike) -> Path:
    """A notebook has no shell to expand `~`, and may change its folder between two cells."""
    return Path(os.path.expanduser(path)).absolute()  # noqa: PTH111  # Path.expanduser raises for a file named ~x


def _output(path: PathLike, cases: Iterable[Case]) -> Path:
    target = _absolute(path)
    for case in cases:
        protect_inputs(case, target)
    return target


def _warn(text: str) -> None:
    if text:
        warnings.warn(text, stacklevel=3)


def _counted(sentences: Sequence[str]) -> str:
    return f"; {len(sentences)} warning{'s' * (len(sentences) > 1)}" if sentences else ""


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
