"""Fit UpNEA's Gaussian SVM, and test it on patients that it has not seen. Only this module needs scikit-learn.

Departures from the paper: it tests on events of the patients it trained on, and we never do; its narrow kernel follows
a selection of features, whereas ours keeps them all under a kernel as wide as their spread; and classes are balanced
by weight, so that no event of the rarer one is wasted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.svm import SVC

from sleepangle.analysis.learning.examples import Examples
from sleepangle.analysis.learning.features import COUNT
from sleepangle.analysis.learning.model import CHANCE_PCT, Accuracy, Machine, Question
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask
from sleepangle.analysis.numerics.progress import Progress, silent

LEAST_EVENTS, LEAST_PATIENTS = 30, 5
"""Of each class."""

_MOST_EVENTS = 1500  # of each class in one fit, whose time grows with their square
_FOLDS = 10
_RESAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Outcome:
    machine: Machine | None = None
    accuracy: Accuracy | None = None
    declined: str = ""
    """Why there is no machine."""


def train(question: Question, nights: Sequence[Examples], progress: Progress = silent) -> Outcome:
    """A machine fitted on all examples, with its accuracy on patients left out; or the reason why it is declined."""
    features = np.concatenate([np.empty((0, COUNT)), *(night.features for night in nights)])
    labels = np.concatenate([np.empty(0, bool), *(night.labels for night in nights)])
    names = [night.patient for night in nights for _ in night.labels]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    patients = np.array([numbers[name] for name in names], int)
    if lack := _lack(question, labels, patients):
        return Outcome(declined=lack)
    folds, guesses = _folds(labels, patients), np.zeros_like(labels)
    for fold in np.unique(folds):
        progress(fold / (folds.max() + 1), f"{question.heading}: testing on patients left out")
        out = folds == fold
        if len(np.unique(labels[~out])) < 2:
            return Outcome(declined="one class comes from too few patients to be tested")
        guesses[out] = fit(features[~out], labels[~out]).decision(features[out]) > 0
    accuracy = _accuracy(labels, guesses, patients)
    if accuracy.low_pct <= CHANCE_PCT:
        return Outcome(None, accuracy, "it does not clearly beat chance")
    return Outcome(fit(features, labels), accuracy)


def fit(features: Floats, labels: Mask) -> Machine:
    random = np.random.default_rng(0)
    rows = np.sort(np.concatenate([random.permutation(np.flatnonzero(of))[:_MOST_EVENTS] for of in (labels, ~labels)]))
    centre, spread, gamma = features[rows].mean(axis=0), features[rows].std(axis=0), 1 / features.shape[1]
    scale = np.where(spread > 1e-9, spread, 1)
    svm = SVC(gamma=gamma, class_weight="balanced").fit((features[rows] - centre) / scale, labels[rows])
    return Machine(centre, scale, svm.support_vectors_, svm.dual_coef_[0], float(svm.intercept_[0]), gamma)


def _lack(question: Question, labels: Mask, patients: Ints) -> str:
    counts = [(int(of.sum()), len(np.unique(patients[of]))) for of in (labels, ~labels)]
    if all(events >= LEAST_EVENTS and people >= LEAST_PATIENTS for events, people in counts):
        return ""
    found = (f"{name} {events} from {people}" for name, (events, people) in zip(question.classes, counts, strict=True))
    return f"each class needs {LEAST_EVENTS} events from {LEAST_PATIENTS} patients, and there are {', '.join(found)}"


def _folds(labels: Mask, patients: Ints) -> Ints:
    """Patients are dealt out in order of their events of the rarer class, so that every fold has its share."""
    rare = np.bincount(patients, labels if labels.mean() < 0.5 else ~labels)
    return np.asarray(np.argsort(np.argsort(-rare, kind="stable"))[patients] % _FOLDS)


def _accuracy(labels: Mask, guesses: Mask, patients: Ints) -> Accuracy:
    """The interval resamples patients, because one patient's events are alike."""
    events = np.array([np.bincount(patients, of) for of in (labels, ~labels)])
    right = np.array([np.bincount(patients, of & (guesses == labels)) for of in (labels, ~labels)])
    count = events.shape[1]
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES).T
    draws = draws[:, (events @ draws > 0).all(axis=0)]
    low, high = np.percentile(100 * ((right @ draws) / (events @ draws)).mean(axis=0), [2.5, 97.5]).tolist()
    first, second = (100 * right.sum(axis=1) / events.sum(axis=1)).tolist()
    return Accuracy(count, (int(labels.sum()), int((~labels).sum())), (first, second), low, high)
