"""Statistics of angles in degrees, for which −180 and 180 are the same place."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sleepangle.analysis.numerics.arrays import Floats, Ints


def wrap(degrees: ArrayLike) -> Floats:
    """Into −180 ≤ angle < 180."""
    angles = np.asarray(degrees, float)
    return np.asarray(angles - 360 * np.floor((angles + 180) / 360))


def mean_and_sd(degrees: Floats, weights: Floats) -> tuple[float, float]:
    """The mean direction, and the circular standard deviation √(−2 ln R)."""
    radians = np.radians(degrees)
    x, y = (float(np.average(part, weights=weights)) for part in (np.cos(radians), np.sin(radians)))
    length = min(max(math.hypot(x, y), 1e-12), 1.0)
    return float(wrap(math.degrees(math.atan2(y, x)))), math.degrees(math.sqrt(abs(2 * math.log(length))))


class Medians:
    """The medians of slices of one series, each taken on the circle cut opposite its mean. NaN is passed over."""

    def __init__(self, degrees: Floats) -> None:
        self._known = np.flatnonzero(~np.isnan(degrees))
        self._degrees = degrees[self._known]
        self._totals = np.append(0, np.cumsum(np.exp(1j * np.radians(self._degrees))))

    def of(self, first: Ints, after: Ints) -> Floats:
        first, after = np.searchsorted(self._known, first), np.searchsorted(self._known, after)
        filled = after > first
        first, after = first[filled], after[filled]
        means, counts = np.angle(self._totals[after] - self._totals[first], deg=True), after - first
        offsets = np.cumsum(counts) - counts
        group = np.repeat(np.arange(len(counts)), counts)
        deviations = wrap(self._degrees[np.arange(len(group)) + (first - offsets)[group]] - means[group])
        # Slices 1000 apart cannot mix, so one sort orders them all.
        ordered = np.sort(deviations + 1000.0 * group) - 1000.0 * group
        middles = (ordered[offsets + (counts - 1) // 2] + ordered[offsets + counts // 2]) / 2
        result = np.full(len(filled), np.nan)
        result[filled] = wrap((means + middles).round(6))
        return result


class Windows:
    """Sums over the angles within `half_width` of each centre, both edges included. NaN lies in no window."""

    def __init__(self, degrees: Floats, centres: Floats, half_width: float) -> None:
        self._order = np.argsort(degrees)[: np.count_nonzero(~np.isnan(degrees))]
        around = np.concatenate([degrees[self._order] + turn for turn in (-360, 0, 360)])
        self._first = np.searchsorted(around, centres - half_width)
        self._after = np.searchsorted(around, centres + half_width, "right")

    def counts(self) -> Ints:
        return np.asarray(self._after - self._first)

    def sums(self, weights: Floats) -> Floats:
        totals = np.append(0, np.cumsum(weights[self._order]))
        turns, places = np.divmod([self._first, self._after], max(len(self._order), 1))
        return np.asarray(np.diff(turns * totals[-1] + totals[places], axis=0)[0])


def smoothed(values: Floats, points: int) -> Floats:
    """The running mean of values that go once around the circle."""
    around = np.arange(len(values)) - np.arange(-(points // 2), points // 2 + 1)[:, None]
    return np.asarray(values.take(around, mode="wrap").mean(axis=0))
