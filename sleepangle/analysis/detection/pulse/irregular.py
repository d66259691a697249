"""Tell a rhythm with no pattern from one that premature beats, breathing or apnea disturb.

Both measures are ours. Their thresholds were chosen on the MIT-BIH Arrhythmia Database (Moody and Mark).
"""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.numerics.arrays import Floats

WINDOW = 64
"""Intervals that are judged together."""
FEWEST = 32
_STEP = 8
_RUN = 3
_LAGS = 6
_SMOOTH_WINDOWS = 7
_PIECE_WINDOWS = 128


def scatter_pct(windows: Floats) -> Floats:
    """For each row of intervals: how far a run of three lies from the most similar other (the 30th percentile).

    Premature beats repeat a few patterns, and breathing and apnea move along a loop, so each run has a near twin.
    In fibrillation it has none. The distance is the largest of the three differences, against the median interval.
    It is capped by the usual step between intervals, which is small in slow swings however wide they are.
    """
    scaled = (100 * windows / np.median(windows, axis=1, keepdims=True)).astype(np.float32)
    count = windows.shape[1] - _RUN + 1
    apart = np.abs(scaled[:, :, None] - scaled[:, None, :])
    distances = apart[:, :count, :count].copy()
    for shift in range(1, _RUN):
        np.maximum(distances, apart[:, shift : shift + count, shift : shift + count], out=distances)
    distances[:, np.arange(count), np.arange(count)] = np.inf
    nearest = np.quantile(distances.min(axis=1), 0.3, axis=1)
    return np.asarray(np.minimum(nearest, np.median(np.abs(np.diff(scaled)), axis=1)), float)


def pattern(windows: Floats) -> Floats:
    """For each row of intervals: the root mean square of its rank autocorrelations at one to six beats.

    Fibrillation has no memory, and leaves the 0.12 of chance. Breathing and compensatory pauses give 0.2 to 0.6.
    """
    ranks = np.argsort(np.argsort(windows, axis=1, kind="stable"), axis=1) - (windows.shape[1] - 1) / 2
    products = np.array([(ranks[:, lag:] * ranks[:, :-lag]).sum(axis=1) for lag in range(1, _LAGS + 1)])
    return np.asarray(np.sqrt((products**2).mean(axis=0)) / (ranks**2).sum(axis=1))


def running_measures(intervals_s: Floats) -> tuple[Floats, Floats]:
    """The scatter and the pattern of the intervals around each; NaN where there are too few."""
    if len(intervals_s) < FEWEST:
        return np.full(len(intervals_s), np.nan), np.full(len(intervals_s), np.nan)
    size = min(WINDOW, len(intervals_s))
    windows = sliding_window_view(intervals_s, size)[::_STEP]
    middles = _STEP * np.arange(len(windows)) + (size - 1) / 2

    def running(measure: Callable[[Floats], Floats]) -> Floats:
        pieces = [measure(windows[at : at + _PIECE_WINDOWS]) for at in range(0, len(windows), _PIECE_WINDOWS)]
        steady = scipy.ndimage.uniform_filter1d(np.concatenate(pieces), _SMOOTH_WINDOWS, mode="nearest")
        return np.asarray(np.interp(np.arange(len(intervals_s)), middles, steady))

    return running(scatter_pct), running(pattern)
