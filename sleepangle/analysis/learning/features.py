"""What the pulse wave and SpO2 did in the 65 s around the end of an event.

The window and the three families are UpNEA's. The features within them are our own, and those of the wave are relative
to its size in the window, so that no oximeter's gain matters. A change to them needs a new `model.FORMAT`.
"""

from itertools import pairwise

import numpy as np

from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.arrays import Floats

COUNT = 33

_HALF_S = 32.5
_EDGES_S = (-_HALF_S, -14.0, -1.0, 15.0, _HALF_S)  # the onset, the last of the pause, the arousal and the recovery
_LEAST_SHARE = 0.9
_LEAST_BEATS = 5
_BANDS_HZ = ((0.04, 0.15), (0.15, 0.4))
_GRID_HZ = 2
_FLOOR = 1e-3


def features(study: Study, ends_s: Floats) -> Floats:
    """A row an event, with NaN in it where the pulse wave or SpO2 could not be read."""
    rows = np.full((len(ends_s), COUNT), np.nan)
    if study.wave is None or study.spo2 is None:
        return rows
    pulses = study.wave.pulses
    seen_s = (pulses.readable & study.spo2.valid).seconds_within(ends_s - _HALF_S, ends_s + _HALF_S)
    for row in np.flatnonzero(seen_s >= _LEAST_SHARE * 2 * _HALF_S):
        if wave := _wave(pulses, ends_s[row]):
            rows[row] = [*wave, *_oximetry(study.spo2, ends_s[row])]
    return rows


def _wave(pulses: Pulses, end_s: float) -> list[float]:
    beats = np.arange(*np.searchsorted(pulses.times_s, [end_s - _HALF_S, end_s + _HALF_S]))
    spans = np.searchsorted(pulses.readable.starts, pulses.times_s[beats], "right")
    beats = beats[1:][np.diff(spans) == 0]  # those that have a neighbour before them
    times_s = pulses.times_s[beats] - end_s
    parts = [(times_s >= first) & (times_s < last) for first, last in pairwise(_EDGES_S)]
    if min(part.sum() for part in parts) < _LEAST_BEATS or not (size := np.median(pulses.amplitudes[beats])) > 0:
        return []
    intervals_s, baselines = pulses.times_s[beats] - pulses.times_s[beats - 1], pulses.baselines[beats]
    intervals = intervals_s / np.median(intervals_s)
    series = pulses.amplitudes[beats] / size, (baselines - np.median(baselines)) / size, intervals
    shapes = [one for values in series for part in parts for one in _level_and_swing(times_s[part], values[part])]
    return [*shapes, *_variability(times_s, intervals)]


def _level_and_swing(times_s: Floats, values: Floats) -> tuple[float, float]:
    """The swing about the trend is mostly breathing effort, which a central apnea lacks."""
    rest = values - np.polyval(np.polyfit(times_s, values, 1), times_s)
    return float(values.mean()), _log(rest.std())


def _variability(times_s: Floats, intervals: Floats) -> list[float]:
    """SDNN, RMSSD, and the low and high frequency bands."""
    even = np.interp(np.arange(-_HALF_S, _HALF_S, 1 / _GRID_HZ), times_s, intervals)
    power = np.abs(np.fft.rfft((even - even.mean()) * np.hanning(len(even))) / len(even)) ** 2
    hz = np.fft.rfftfreq(len(even), 1 / _GRID_HZ)
    bands = (power[(hz >= low) & (hz < high)].sum() for low, high in _BANDS_HZ)
    return [_log(np.sqrt(square)) for square in (intervals.var(), np.mean(np.diff(intervals) ** 2), *bands)]


def _oximetry(spo2: Signal, end_s: float) -> list[float]:
    times_s = np.arange(-_HALF_S, _HALF_S)
    values = spo2.sampled(end_s + times_s)
    known = ~np.isnan(values)
    times_s, values = times_s[known], values[known]
    before, after = values[times_s < 0], values[times_s >= 0]
    nadir_s = times_s[times_s >= 0][after.argmin()]
    return [before.max() - after.min(), values.std(), before.mean() - after.mean(), after[-1] - after.min(), nadir_s]


def _log(spread: float) -> float:
    return float(np.log(spread + _FLOOR))
