"""A trained model as plain arrays. Using one needs only NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats

FORMAT = 1
CHANCE_PCT = 50


class Question(StrEnum):
    """A choice between two classes of event, for which a model holds one machine."""

    KIND = "kind"
    ORIGIN = "origin"
    """Asked of apneas only."""

    @property
    def classes(self) -> tuple[str, str]:
        """A positive decision is for the first."""
        return ("apnea", "hypopnea") if self is Question.KIND else ("central", "obstructive")

    @property
    def heading(self) -> str:
        return " or ".join(self.classes).capitalize()


@dataclass(frozen=True)
class Accuracy:
    """On patients who were left out of training. Pairs are in the order of the question's classes."""

    patients: int
    events: tuple[int, int]
    sensitivity_pct: tuple[float, float]
    low_pct: float
    high_pct: float
    """The 95% interval of the balanced accuracy."""

    @property
    def balanced_pct(self) -> float:
        return sum(self.sensitivity_pct) / 2

    def sentence(self, question: Question) -> str:
        classes = zip(question.classes, self.sensitivity_pct, self.events, strict=True)
        return (
            f"{question.heading}: balanced accuracy {self.balanced_pct:.0f}% (95% interval {self.low_pct:.0f} to "
            f"{self.high_pct:.0f}; chance {CHANCE_PCT}%) on {self.patients} patients, each left out of training. "
            f"Sensitivity: {', '.join(f'{name} {pct:.0f}% of {count}' for name, pct, count in classes)}."
        )


@dataclass(frozen=True, eq=False)
class Machine:
    """A support vector machine with a Gaussian kernel, on standardized features."""

    centre: Floats
    scale: Floats
    vectors: Floats
    weights: Floats
    bias: float
    gamma: float

    def decision(self, features: Floats) -> Floats:
        points = (features - self.centre) / self.scale
        squares = (points**2).sum(axis=1)[:, None] + (self.vectors**2).sum(axis=1) - 2 * points @ self.vectors.T
        return np.asarray(np.exp(-self.gamma * np.maximum(squares, 0)) @ self.weights + self.bias)


@dataclass(frozen=True, eq=False)
class Model:
    """A clinic's named classifier: a machine for each question that it learnt, and the accuracy in testing."""

    name: str
    machines: Mapping[Question, Machine]
    """Only for the questions that it could learn."""
    accuracies: Mapping[Question, Accuracy]
    simulated: bool
    """Simulated nights were among those it learnt from."""

    def description(self) -> list[str]:
        lines = [
            self.accuracies[question].sentence(question)
            if question in self.machines
            else f"{question.heading}: not learnt."
            for question in Question
        ]
        return lines + ["It was trained on SIMULATED nights: do not use it for patients."] * self.simulated
