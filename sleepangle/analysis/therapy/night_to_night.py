"""The interval of a change between two sets of nights, with how the patient varies from night to night.

Two or three nights say little about that, so their scatter is averaged with an assumed one, which fades as nights are
added. A side with a single night is taken to vary as the other side does.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Blocks
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.therapy.bootstrap import interval, pooled, replicates

ASSUMED_INDEX_CV = 0.3
_ASSUMED_ODDS_CV = 0.7  # a share of time near 50% then has an SD of 17 points
_ASSUMED_DEGREES = 3


@dataclass(frozen=True)
class ChangeIntervals:
    """Of 95%: that of after less before, and that of the figure after."""

    change: Span
    after: Span


@dataclass(frozen=True)
class _Variation:
    """Between nights, beyond chance within them: the squared coefficient of variation, and its degrees of freedom."""

    cv_squared: float
    degrees: float


def change_intervals(before: Sequence[Blocks], after: Sequence[Blocks], *, share: bool) -> ChangeIntervals:
    """From each night's blocks. `share` is for a figure in percent. One night a side gives chance within them only."""
    sides = [[night for night in side if night.below.any()] for side in (before, after)]
    draws = [replicates(side, seed) for seed, side in enumerate(sides)]
    if any(len(side) > 1 for side in sides):
        for place, (side, other) in enumerate(zip(sides, sides[::-1], strict=True)):
            variation = _variation(side, share) if len(side) > 1 else _variation(other, share, lent=True)
            draws[place] = _varied(draws[place], side, variation, share, seed=place)
    first, second = map(pooled, sides)
    limit = 100 if share else np.inf
    return ChangeIntervals(
        interval(draws[1] - draws[0], second - first, (-limit, limit)),
        interval(draws[1], second, (0, limit)),
    )


def _variation(nights: Sequence[Blocks], share: bool, *, lent: bool = False) -> _Variation:
    """What is `lent` to the other side counts for less where these nights hold too few events to show it."""
    assumed = (_ASSUMED_ODDS_CV if share else ASSUMED_INDEX_CV) ** 2
    level, weights = pooled(nights), _weights(nights)
    scale = level * (1 - level / 100) if share else level
    if scale < 1e-9:
        return _Variation(assumed, _ASSUMED_DEGREES)
    values = np.array([pooled([night]) for night in nights])
    scatter = float(weights @ (values - level) ** 2 / (1 - weights @ weights)) / scale**2
    chance = float(weights @ np.array([_chance_variance(night) for night in nights])) / scale**2
    seen = 1 / float(weights @ weights) - 1
    if lent:
        seen *= (assumed / (assumed + chance)) ** 2
    degrees = _ASSUMED_DEGREES + seen
    return _Variation((_ASSUMED_DEGREES * assumed + seen * max(scatter - chance, 0)) / degrees, degrees)


def _varied(draws: Floats, nights: Sequence[Blocks], variation: _Variation, share: bool, seed: int) -> Floats:
    """Each draw times a log-t factor: an index varies in proportion to its size, and so do the odds of a share."""
    weights = _weights(nights)
    spread = np.sqrt(np.log1p(variation.cv_squared * (weights @ weights)))
    scores = np.random.default_rng([seed, len(nights)]).standard_t(variation.degrees, len(draws))
    factors = np.exp(spread * scores.clip(-20, 20))
    return np.asarray(draws * factors / (1 + (factors - 1) * draws / 100 if share else 1))


def _weights(nights: Sequence[Blocks]) -> Floats:
    hours = np.array([night.below.sum() for night in nights])
    return np.asarray(hours / hours.sum())


def _chance_variance(night: Blocks) -> float:
    """Of a night's figure, from the scatter of its blocks."""
    return float(((night.above - pooled([night]) * night.below) ** 2).sum() / night.below.sum() ** 2)
