"""Rows with uneven stamps, put on an even grid."""

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.io.parsing.files import Report

_BLOCK = 1 << 15
_REACH_STEPS = 0.75  # beyond jitter, short of a missing row
_BRIDGED_STEPS = 2.5
_BRIDGED_S = 0.1
_LONGEST_BURST_S = 1.5  # a phone may stamp samples as they arrive, a batch at a time


def spread_repeats(seconds: Floats) -> Floats:
    """Where stamps are coarser than the rows (25 rows a second, stamped to the second), spaces the rows evenly."""
    if np.count_nonzero(seconds[1:] == seconds[:-1]) < 0.4 * len(seconds):
        return seconds
    firsts = np.flatnonzero(np.append(True, seconds[1:] != seconds[:-1]))
    if len(firsts) < 2:
        return seconds
    counts = np.diff(firsts, append=len(seconds))
    tick_s = np.median(np.abs(np.diff(seconds[firsts])))
    slots = counts.copy()
    slots[[0, -1]] = np.maximum(counts[[0, -1]], np.median(counts[1:-1]) if len(counts) > 2 else counts.max())
    place = np.arange(len(seconds)) - np.repeat(firsts, counts)
    place[: counts[0]] += slots[0] - counts[0]  # the recording began part of the way through its first tick
    return np.asarray(seconds + tick_s * place / np.repeat(slots, counts))


def measure_rate(seconds: Floats) -> float:
    """The rate of rising stamps, gaps aside."""
    steps = np.diff(seconds)
    some = np.sort(steps[:: len(steps) // 50_000 + 1])
    usual = some[(len(some) - 1) // 2]
    ratios = some / usual
    whole = (ratios > 0.5) & (np.abs(ratios - ratios.round()) < 0.2)
    gap_s = max(10 * float(np.quantile(some, 0.9, method="lower")), _LONGEST_BURST_S)
    in_bursts = ratios[some < gap_s].mean() > 3
    even = whole.mean() > 0.95 or np.mean(np.abs(ratios - 1) < 0.5) > 0.9
    counted = (steps > 0.5 * usual) & (steps < 1.5 * usual) if even and not in_bursts else steps < gap_s
    count = int(np.count_nonzero(counted))
    return _obvious(count / float(np.sum(steps, where=counted)), tolerance=float(np.clip(0.5 / count, 2e-4, 0.02)))


def _obvious(rate_hz: float, tolerance: float) -> float:
    for round_hz in (round(rate_hz), 1 / max(round(1 / rate_hz), 1), float(f"{rate_hz:.2g}"), float(f"{rate_hz:.3g}")):
        if abs(round_hz / rate_hz - 1) <= tolerance:
            return float(round_hz)
    return rate_hz


def grid_length(seconds: Floats, rate_hz: float) -> int:
    """How many samples at `rate_hz` reach from the first of these times to the last, both included."""
    return round(float(seconds[-1] - seconds[0]) * rate_hz) + 1


def on_grid(seconds: Floats, values: Floats, rate_hz: float, *, smooth: bool, report: Report) -> Floats:
    """One row of `values` every 1 / `rate_hz` from the first stamp to the last."""
    grid = np.empty((grid_length(seconds, rate_hz), *values.shape[1:]), np.float32)
    for at in range(0, len(grid), _BLOCK):
        report(at / len(grid))
        times = seconds[0] + np.arange(at, min(at + _BLOCK, len(grid))) / rate_hz
        grid[at : at + _BLOCK] = values_at(times, seconds, values, 1 / rate_hz, smooth=smooth)
    return grid


def values_at(times: Floats, seconds: Floats, values: Floats, step_s: float, *, smooth: bool) -> Floats:
    """The nearest row, or NaN if none is near. A `smooth` signal is interpolated between rows, but not over gaps."""
    first, last = np.searchsorted(seconds, times[[0, -1]])
    after = np.clip(first + np.searchsorted(seconds[first:last], times), 1, len(seconds) - 1)
    since, until = times - seconds[after - 1], seconds[after] - times
    distance = np.minimum(np.abs(since), np.abs(until))
    result: Floats = values.take(after - (since <= until), axis=0)
    result[distance > _REACH_STEPS * step_s] = np.nan
    if not smooth:
        return result
    short = since + until <= max(_BRIDGED_STEPS * step_s, _BRIDGED_S)
    between = short & (since > 0) & (until > 0) & (distance > step_s / 1000)
    column = (-1,) + (1,) * (values.ndim - 1)
    earlier, later = values.take(after - 1, axis=0), values.take(after, axis=0)
    line = earlier + (later - earlier) * (since / (since + until)).astype(np.float32).reshape(column)
    np.copyto(result, line, where=between.reshape(column) & ~np.isnan(line))
    return result
