"""A night file of one scoring. A library exports its nights with all their scorings and their log."""

from dataclasses import replace
from pathlib import Path

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, part_of
from sleepangle.io.library.anonymous import anonymous_analyses, anonymous_history
from sleepangle.io.library.case import Case
from sleepangle.io.library.codec import encode
from sleepangle.io.library.database.scorings import AUTOMATIC, REVIEW, SavedScoring
from sleepangle.io.library.history import NightHistory
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.library.night_file.studies import Analysis, write_analyses
from sleepangle.io.library.open_scoring import figures_of
from sleepangle.io.library.signing import signed_result


def write_night_file(path: Path, case: Case, identity: bool, progress: Progress) -> None:
    summary = case.summary
    study = replace(summary.study, automatic=replace(summary.study.automatic, analysis=0))
    saved_scorings = (
        SavedScoring(AUTOMATIC, study.automatic, figures_of(summarize(study, study.automatic)), automatic=True),
        _review(case),
    )
    analyses = [Analysis.of(study, build_traces(study, part_of(progress, 0, 0.3)))]
    history = NightHistory(
        saved_scorings, case.patient and replace(case.patient, id=""), case.treatment or Treatment.NONE
    )
    if not identity:
        analyses, history = anonymous_analyses(analyses), anonymous_history(history, analyses)
    write_analyses(path, analyses, part_of(progress, 0.3, 0.8), history=encode(history))
    Container(path).verify(part_of(progress, 0.8, 1))


def _review(case: Case) -> SavedScoring:
    summary, amendment = case.summary, case.amendment
    scoring = replace(summary.scoring, analysis=0)
    if summary.signed is None:
        return SavedScoring(REVIEW, scoring, figures_of(summary))
    return SavedScoring(
        REVIEW,
        scoring,
        summary.signed.summary,
        version=amendment.version if amendment else 1,
        signature=case.signature,
        amendment=amendment,
        result=signed_result(summary, case.pdf),
    )
