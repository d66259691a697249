"""A model types the events that sound and effort could not."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sleepangle.analysis.detection import imported_scoring
from sleepangle.analysis.learning.features import features
from sleepangle.analysis.learning.model import Model, Question
from sleepangle.analysis.model import classifier_marks
from sleepangle.analysis.model.events import Event, Kind, Origin, Review
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.study import Study


def typed(study: Study, model: Model | None) -> Study:
    """The study with the model's verdicts in its automatic scoring; without a model, the study as it is."""
    return replace(study, automatic=typed_scoring(study, study.automatic, model)) if model else study


def typed_scoring(study: Study, scoring: Scoring, model: Model) -> Scoring:
    """Whatever a person has drawn, changed or accepted stays. Another model's unreviewed verdicts are replaced."""
    wanting = [
        event for event in map(classifier_marks.unmarked, filter(_unreviewed, scoring.events)) if _lacks_type(event)
    ]
    rows = features(study, np.array([event.end_s for event in wanting]))
    decisions = {question: machine.decision(rows) for question, machine in model.machines.items()}
    fresh = {event.id: event for event in wanting}
    for row in np.flatnonzero(np.isfinite(rows).all(axis=1)):
        answers = {question: bool(values[row] > 0) for question, values in decisions.items()}
        fresh[wanting[row].id] = _with_verdict(wanting[row], answers, model, scoring.settings.effort.absent_pct)
    return replace(scoring, events=tuple(fresh.get(event.id, event) for event in scoring.events))


def _unreviewed(event: Event) -> bool:
    return event.review is Review.AUTOMATIC and not event.source.startswith(imported_scoring.SOURCE)


def _lacks_type(event: Event) -> bool:
    return event.kind is Kind.RESPIRATORY or (event.kind is Kind.APNEA and event.origin is None)


def _with_verdict(event: Event, answers: Mapping[Question, bool], model: Model, absent_pct: float) -> Event:
    """An answer that the chest contradicts is dropped: it stands still in a central apnea, and only then."""
    still = float(event.evidence["effort_pct"]) < absent_pct if "effort_pct" in event.evidence else None
    kind, origin, given = event.kind, None, dict[str, float | str | bool]()
    if kind is Kind.RESPIRATORY and (apnea := answers.get(Question.KIND)) is not None and (apnea or not still):
        kind = Kind.APNEA if apnea else Kind.HYPOPNEA
        given[classifier_marks.KIND] = str(kind)
    if kind is Kind.APNEA and (central := answers.get(Question.ORIGIN)) is not None and still in (None, central):
        origin = Origin.CENTRAL if central else Origin.OBSTRUCTIVE
        given[classifier_marks.ORIGIN] = str(origin)
    if not given:
        return event
    given |= {classifier_marks.NAME: model.name, **({classifier_marks.SIMULATED: True} if model.simulated else {})}
    return replace(event, kind=kind, origin=origin, evidence={**event.evidence, **given})
