"""The dips in SpO2 that may stand for a respiratory event, and the plain features by which each is judged.

The rules are ours. They are fixed, because the model was fitted on them: the desaturation settings play no part.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Ints, runs

FEATURES = (
    "depth",
    "shallowness",
    "late_fall",
    "abruptness",
    "swing_in_1_min",
    "swing_in_5_min",
    "dips_in_10_min",
    "dips_in_1_h",
    "depth_in_1_h",
)
_TURN_PCT = 2
_FALL_S, _LATE_FALL_S, _RISE_S = 90, 20, 45
_STEP_S = 4  # the slowest oximeters give a value this often, so no feature looks at less
_KNOCK_PCT, _LONE_S = 3 * _STEP_S, 120
_SWING_S = (9, 61)  # the difference of these two running means keeps the cycles of apnea, and drops flicker and drift
_LEAST_SEEN_S = 120  # or one dip in a short clip would make a high rate


@dataclass(frozen=True, eq=False)
class Dips:
    """In order of time, one value or row for each."""

    falls_s: Floats
    """The last second at the peak."""
    rises_s: Floats
    """The last second at the nadir."""
    features: Floats


class _Shape(NamedTuple):
    peak: int
    nadir: int
    depth_pct: float
    recovery_pct: float
    late_fall_pct: float
    steepest_pct: float


def find_dips(spo2: Signal) -> Dips:
    """Every fall of 2 points or more within 90 s from which SpO2 rose 2 points again. None reaches across a gap."""
    count = math.ceil(len(spo2.values) / spo2.rate_hz - 0.5)
    values = spo2.sampled(spo2.start_s + 0.5 + np.arange(count))
    shapes = [
        shape
        for first, after in zip(*runs(~np.isnan(values)), strict=True)
        for shape in _shapes(values[first:after].tolist(), first)
    ]
    if not (shapes := _without_knocks(shapes)):
        return Dips(np.empty(0), np.empty(0), np.empty((0, len(FEATURES))))
    peaks, nadirs, depths, recoveries, late_falls, steepest = np.array(shapes).T
    at = nadirs.astype(int)
    own = np.log1p(depths), 1 / depths, np.log1p(late_falls), steepest / depths
    features = np.column_stack([*own, *_swings(values, at), *_company(values, at, np.minimum(depths, recoveries))])
    return Dips(spo2.start_s + peaks, spo2.start_s + nadirs, features)


def _shapes(values: list[float], offset: int) -> Iterator[_Shape]:
    """From a stretch with no gap, which begins `offset` seconds into the signal."""
    nadirs = list(_nadirs(values))
    for previous, nadir, following in zip([0, *nadirs], nadirs, [*nadirs[1:], len(values)], strict=False):
        before, lowest = values[max(previous, nadir - _FALL_S) : nadir + 1], values[nadir]
        if (depth := max(before) - lowest) < _TURN_PCT:
            continue
        fall_s = before[::-1].index(max(before))
        recovery = max(values[nadir : min(following, nadir + _RISE_S + 1)]) - lowest
        late_fall = max(values[max(nadir - _LATE_FALL_S, 0)] - lowest, 0)
        steepest = max(values[at] - values[min(at + _STEP_S, nadir)] for at in range(nadir - fall_s, nadir))
        yield _Shape(offset + nadir - fall_s, offset + nadir, depth, recovery, late_fall, steepest)


def _without_knocks(shapes: list[_Shape]) -> list[_Shape]:
    """A lone fall of 3 points a second is the probe. In a run it is not: severe apnea can show in such steps."""
    near = np.diff([-np.inf, *(shape.nadir for shape in shapes), np.inf]) <= _LONE_S
    return [shape for at, shape in enumerate(shapes) if shape.steepest_pct < _KNOCK_PCT or near[at] or near[at + 1]]


def _nadirs(values: list[float]) -> Iterator[int]:
    """The last sample of each low point that has a 2-point fall before it and a 2-point rise after it."""
    extreme, falling = 0, False
    for at, value in enumerate(values):
        beyond = values[extreme] - value if falling else value - values[extreme]
        if beyond >= 0:
            extreme = at
        elif beyond <= -_TURN_PCT:
            if falling:
                yield extreme
            extreme, falling = at, not falling


def _swings(values: Floats, nadirs: Ints) -> list[Floats]:
    """How far SpO2 swings to and fro in the minute, and in the 5 minutes, around each nadir."""
    swing = np.abs(_running_mean(values, _SWING_S[0]) - _running_mean(values, _SWING_S[1]))
    return [np.log(_running_mean(swing, length_s)[nadirs] + 0.1) for length_s in (61, 301)]


def _running_mean(values: Floats, count: int) -> Floats:
    """Centred on an odd count, over the values that there are. A gap stays a gap."""
    known = ~np.isnan(values)
    totals = np.cumsum(np.pad([np.nan_to_num(values), known], ((0, 0), (count // 2 + 1, count // 2))), axis=1)
    sums, counts = totals[:, count:] - totals[:, :-count]
    return np.where(known, sums / np.maximum(counts, 1), np.nan)


def _company(values: Floats, nadirs: Ints, prominences: Floats) -> list[Floats]:
    """Events come in runs: the dips per valid minute in the 10 minutes and the hour around, and how deep they are."""
    valid_s = np.append(0, np.cumsum(~np.isnan(values)))
    rates = []
    for reach_s in (300, 1800):
        first, after = np.searchsorted(nadirs, nadirs - reach_s), np.searchsorted(nadirs, nadirs + reach_s, "right")
        seen_s = valid_s[np.minimum(nadirs + reach_s, len(values))] - valid_s[np.maximum(nadirs - reach_s, 0)]
        rates.append(np.sqrt(60 * (after - first) / np.maximum(seen_s, _LEAST_SEEN_S)))
    totals = np.append(0, np.cumsum(np.log1p(prominences)))
    return [*rates, (totals[after] - totals[first]) / (after - first)]
