"""The events of a scoring that a model may learn from."""

from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.learning.features import features
from sleepangle.analysis.learning.model import Question
from sleepangle.analysis.model import classifier_marks
from sleepangle.analysis.model.events import Event, Kind, Review
from sleepangle.analysis.numerics.arrays import Floats, Mask

# The events that a model has to type are mostly timed from the SpO2 dip, whose lag differs by several seconds from
# patient to patient. One that learnt from exact ends fails on them, and its test would not show that.
_TIMING_ERROR_S = 10.0


@dataclass(frozen=True, eq=False)
class Examples:
    """Of one night, for one question."""

    patient: str
    features: Floats
    labels: Mask
    """True for the question's first class."""


def examples(summary: Summary, patient: str) -> dict[Question, Examples]:
    """For each question, the features and answers of a night's counted events, less a model's unreviewed answers."""
    counts = summary.counts
    events = [counts.events[row] for row in np.flatnonzero(counts.counted_of([Kind.APNEA, Kind.HYPOPNEA]))]
    errors_s = np.random.default_rng(len(events)).uniform(-_TIMING_ERROR_S, _TIMING_ERROR_S, len(events))
    rows, found = features(summary.study, errors_s + [event.end_s for event in events]), {}
    for question in Question:
        answers = np.array([_answer(event, question) for event in events], str)
        usable = np.isin(answers, question.classes) & np.isfinite(rows).all(axis=1)
        found[question] = Examples(patient, rows[usable], answers[usable] == question.classes[0])
    return found


def _answer(event: Event, question: Question) -> str:
    """Empty where it is a model's own and nobody has looked at it."""
    unreviewed = event.evidence if event.review is Review.AUTOMATIC or event.in_bulk else {}
    if question is Question.KIND:
        return "" if classifier_marks.KIND in unreviewed else event.kind
    return "" if classifier_marks.NAME in unreviewed or event.kind is not Kind.APNEA else event.origin or ""
