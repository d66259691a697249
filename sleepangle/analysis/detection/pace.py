"""How regularly, and how fast, a wave repeats like breathing."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.detection.baseline import around
from sleepangle.analysis.model.night import Signal

_WINDOW_S, _STEP_S, _PERIOD_S = 40, 10, (1.5, 8.0)
_CLEAR = 0.5


class Pace(NamedTuple):
    """Each sample lasts 10 s."""

    regularity: Signal
    """How well the wave repeats after one breath, over the minutes around: about 0.3 for noise and 1 for a sine."""
    per_min: Signal
    """NaN where the 40 s around do not repeat clearly."""


def find_pace(wave: Signal) -> Pace:
    """From a band-passed wave, by its autocorrelation."""
    size, step = round(_WINDOW_S * wave.rate_hz), round(_STEP_S * wave.rate_hz)
    windows = sliding_window_view(np.pad(np.nan_to_num(wave.values), size // 2), size)[::step]
    repeats = scipy.fft.irfft(np.abs(scipy.fft.rfft(windows, 2 * size)) ** 2)
    first, after = (round(period_s * wave.rate_hz) for period_s in _PERIOD_S)
    lags = first + repeats[:, first:after].argmax(axis=1)
    early, best, late = (repeats[np.arange(len(lags)), lags + by] for by in (-1, 0, 1))
    likeness = best / np.where(repeats[:, 0] > 0, repeats[:, 0], np.nan)
    peak = (likeness >= _CLEAR) & (best > early) & (best >= late)
    exact = lags + (late - early) / np.where(peak, 2 * (2 * best - early - late), np.nan)
    return Pace(
        Signal(around(likeness, 15, 0.5), 1 / _STEP_S, wave.start_s),
        Signal((60 * wave.rate_hz / exact).astype(np.float32), 1 / _STEP_S, wave.start_s - _STEP_S / 2, "/min"),
    )
