"""A logistic model that a script fitted once, and that ships as a JSON file."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats


@dataclass(frozen=True)
class Logistic:
    """Fitted weights that turn rows of features into probabilities, with where they came from."""

    features: tuple[str, ...]
    means: tuple[float, ...]
    scales: tuple[float, ...]
    weights: tuple[float, ...]
    """For standardized features."""
    intercept: float
    script: str
    """The script that fitted it, and that fits it again."""
    credit: str
    """Whose data it was fitted on."""

    def probability(self, rows: Floats) -> Floats:
        """For each row of features. One that holds NaN gives NaN."""
        standardized = (rows - np.array(self.means)) / np.array(self.scales)
        log_odds = (standardized * np.array(self.weights)).sum(axis=-1) + self.intercept
        return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))  # unlike exp, tanh cannot overflow

    def to_json(self) -> str:
        return json.dumps(vars(self), indent=1, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str) -> "Logistic":
        stored = json.loads(text)
        stored.update({key: tuple(value) for key, value in stored.items() if isinstance(value, list)})
        return cls(**stored)


def shipped(name: str, features: Sequence[str]) -> Logistic:
    """The model in `resources/models/<name>.json`, which must have been fitted on `features`, in that order."""
    model = _read(name)
    if model.features != tuple(features):
        raise ValueError(f"the {name} model was fitted on other features: run {model.script}")
    return model


@cache
def _read(name: str) -> Logistic:
    path = resources.files("sleepangle") / "resources" / "models" / f"{name}.json"
    return Logistic.from_json(path.read_text(encoding="utf-8"))
