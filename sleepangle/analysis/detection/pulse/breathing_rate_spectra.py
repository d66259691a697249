"""The three ways in which breathing modulates the pulse, as spectra of sliding windows."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.numerics.arrays import Floats, Mask

HOP_S = 8.0
GRID_HZ = 4.0
FFT_SAMPLES = 480
STEP_PER_MIN = 60 * GRID_HZ / FFT_SAMPLES
RATES_PER_MIN = np.arange(4, 60, STEP_PER_MIN)

TREND_S = 2.0
"""SD of the Gaussian trend, whose removal leaves 89% of a swing at 10 /min and 18% at 3 /min."""
PREMATURE_SHARE = 0.8
MISSED_SHARE = 1.5
CLIP_MEDIANS = 3.0
FLOOR_PER_MIN = 12.0
"""SD of the smoothing that gives a spectrum's background."""
KAISER_BETA = 3.0
_MEDIAN_BEATS = 11
_SCALE_BEATS = 31
_WINDOWS_AT_ONCE = 512
_BINS = np.rint(RATES_PER_MIN / STEP_PER_MIN).astype(int)


def modulation_spectra(pulses: Pulses, starts_s: Floats, window_s: float) -> tuple[Floats, Floats]:
    """Spectra by modulation, window and rate, and the share of each window that regular beats fill.

    The windows start HOP_S apart, none after the first beat. A spectrum is in multiples of its background, so noise
    averages 1. It is 0 where nothing varies.
    """
    intervals = np.diff(pulses.times_s, prepend=2 * pulses.times_s[0] - pulses.times_s[1])
    # Means of two, so that a bigeminy's usual interval is neither its short one nor its long one.
    median_s = scipy.ndimage.median_filter(scipy.ndimage.uniform_filter1d(intervals, 2), _MEDIAN_BEATS, mode="mirror")
    regular = _regular(pulses, intervals / median_s)
    spectra = np.zeros((3, len(starts_s), len(RATES_PER_MIN)), np.float32)
    if not regular.any():
        return spectra, np.zeros(len(starts_s))
    at = (pulses.times_s[regular] - starts_s[0]) * GRID_HZ
    beat_s = np.interp(starts_s + window_s / 2, pulses.times_s[regular], median_s[regular])
    # Beats sample the breathing, so above half the pulse rate there are only mirror images.
    sampled = np.outer(beat_s, RATES_PER_MIN / 60) <= 0.5
    for spectrum, values in zip(spectra, (pulses.amplitudes, pulses.baselines, intervals), strict=True):
        windows = _windows(_on_grid(at, _swings(at, np.asarray(values[regular], float))), len(starts_s), window_s)
        for first in range(0, len(starts_s), _WINDOWS_AT_ONCE):
            part = slice(first, first + _WINDOWS_AT_ONCE)
            spectrum[part] = _whitened(windows[part], sampled[part])
    return spectra, _windows(_on_grid(at, intervals[regular]), len(starts_s), window_s).sum(axis=1) / window_s


def _regular(pulses: Pulses, relative_intervals: Floats) -> Mask:
    """Leaves out a premature beat and the next, and any beat that follows a missed one or an unreadable stretch."""
    early = relative_intervals < PREMATURE_SHARE
    span = np.searchsorted(pulses.readable.starts, pulses.times_s, "right")
    first = np.diff(span, prepend=-1) > 0
    return np.asarray(~(early | np.append(False, early[:-1]) | first | (relative_intervals > MISSED_SHARE)))


def _swings(at: Floats, values: Floats) -> Floats:
    """Each beat's departure from the trend, in units of the local median departure, with outliers clipped."""
    sums, weights = (
        scipy.ndimage.gaussian_filter1d(_on_grid(at, each), TREND_S * GRID_HZ, mode="constant")[np.rint(at).astype(int)]
        for each in (values, np.ones_like(values))
    )
    swings = values - sums / weights
    swings[np.abs(swings) <= 1e-6 * np.abs(values)] = 0  # rounding must not be scaled up into a rhythm
    size = scipy.ndimage.median_filter(np.abs(swings), _SCALE_BEATS, mode="mirror")
    scaled = np.divide(swings, size, out=np.zeros_like(size), where=size > 0)
    return np.asarray(np.clip(scaled, -CLIP_MEDIANS, CLIP_MEDIANS))


def _on_grid(at: Floats, values: Floats) -> Floats:
    """Impulses, each shared between two samples. Interpolation would damp fast breathing and invent data in gaps."""
    below = at.astype(int)
    share = at - below
    return np.asarray(np.bincount(np.append(below, below + 1), np.append(values * (1 - share), values * share)), float)


def _windows(grid: Floats, count: int, window_s: float) -> Floats:
    width, hop = round(window_s * GRID_HZ), round(HOP_S * GRID_HZ)
    length = (count - 1) * hop + width
    return sliding_window_view(np.pad(grid, (0, max(length - len(grid), 0)))[:length], width)[::hop]


def _whitened(windows: Floats, sampled: Mask) -> Floats:
    """Power over its own background, so that the slope which vasomotion gives a spectrum is not taken for a peak."""
    power = np.abs(np.fft.rfft(windows * np.kaiser(windows.shape[1], KAISER_BETA), FFT_SAMPLES)[:, _BINS]) ** 2
    floor = scipy.ndimage.gaussian_filter1d(power, FLOOR_PER_MIN / STEP_PER_MIN, axis=1)
    power = np.divide(power, floor, out=np.zeros_like(power), where=sampled & (floor > 0))
    total = power.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(power * sampled.sum(axis=1, keepdims=True), total, out=power, where=total > 0))
