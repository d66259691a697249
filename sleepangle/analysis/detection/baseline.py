"""How large breaths usually are around each moment: the baseline that a pause is measured against."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

BREATH_S = 5.0
_CONTEXT = 26  # breaths: longer than the longest event
_FEWEST = 6


def breath_peaks(signal: Signal) -> Signal:
    """The highest value in each stretch that is long enough to hold a breath."""
    size = max(round(BREATH_S * signal.rate_hz), 1)
    peaks = np.fmax.reduceat(signal.values, np.arange(0, len(signal.values), size))
    return Signal(peaks, signal.rate_hz / size, signal.start_s, signal.unit)


def baseline_size(peaks: Floats, quantile: float, fewest: int = _FEWEST) -> Floats:
    """The lesser of a high quantile of the two minutes before and of the two after.

    A pause is low against both sides and so is bridged. A turn or a change of gain is a step, and is followed at once.
    A side with under `fewest` known peaks has no say.
    """
    padded = np.pad(peaks.astype(float), _CONTEXT - 1, constant_values=np.nan)
    sides = running_quantile(padded, _CONTEXT, quantile, min(fewest, len(peaks)))
    return np.fmin(sides[: len(peaks)], sides[_CONTEXT - 1 :])


def baseline_at(size: Signal, quantile: float) -> Floats:
    """The baseline of a series of breath sizes, at each of its samples."""
    peaks = breath_peaks(size)
    return Signal(baseline_size(peaks.values, quantile), peaks.rate_hz, peaks.start_s).sampled(size.times_s)


def around(values: Floats, reach: int, quantile: float) -> Floats:
    """A quantile of the known values within `reach` places of each."""
    return running_quantile(np.pad(values.astype(float), reach, constant_values=np.nan), 2 * reach + 1, quantile)


def running_quantile(values: Floats, size: int, quantile: float, fewest: int = 1) -> Floats:
    """Of the known values in each whole window; NaN where fewer than `fewest` are known."""
    windows = np.sort(sliding_window_view(values, size), axis=1)  # NaN sorts last
    known = size - np.isnan(windows).sum(axis=1)
    chosen = windows[np.arange(len(windows)), np.round(quantile * np.maximum(known - 1, 0)).astype(int)]
    return np.where(known >= fewest, chosen, np.nan)
