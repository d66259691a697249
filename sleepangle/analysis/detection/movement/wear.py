"""When the sensor lay off the body, as a phone does on the nightstand.

Over minutes, even breaths far under the sensor's noise leave a peak in the spectrum. Furniture leaves none. All values
are ours.
"""

import numpy as np
import scipy

from sleepangle.analysis.detection.resampling import filled
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal

_RATE_HZ, _SEGMENT_S, _BREATHING_HZ = 2, 20, (0.12, 0.6)
_NO_PEAK, _CLEAR_PEAK, _MOSTLY = 2.2, 10, 0.75
_LEVEL_DEG = 4
_SHORTEST_S, _TILTED_S, _UNPROVEN_S, _HANDLED_S = 300, 1200, 2700, 120


def find_unworn(accel: Signal, movement: Intervals) -> Intervals:
    """Still stretches without breathing, with the handling before and after them.

    A sensor that does not show breathing clearly at other times may be too coarse to.
    It is off the body only if it lay level, and long.
    """
    if accel.rate_hz < 2.5 * _BREATHING_HZ[1]:
        return Intervals()
    rests = (accel.valid.bridged(5) - movement).lasting(_SHORTEST_S / 5)
    parts = [accel.between(*rest) for rest in rests]
    peaks, level = np.array([_peak(part) for part in parts]), np.array([_is_level(part) for part in parts], bool)
    lengths_s = rests.ends - rests.starts
    lifeless = (peaks < _NO_PEAK) & (lengths_s >= _SHORTEST_S)
    if lengths_s[peaks >= _CLEAR_PEAK].sum() >= max(_MOSTLY * lengths_s[~lifeless].sum(), _SHORTEST_S / 2):
        off = lifeless & (level | (lengths_s >= _TILTED_S))
    else:
        off = lifeless & (level[lifeless].all() and lengths_s[lifeless].sum() >= _UNPROVEN_S)
    found = Intervals(rests.starts[off], rests.ends[off]).bridged(_HANDLED_S)
    return (found | (movement.touching(found.padded(1, 1)) & found.padded(_HANDLED_S, _HANDLED_S))) & accel.valid


def _peak(rest: Signal) -> float:
    """The strongest breathing frequency on any axis over that axis's noise; NaN where the readings never change."""
    size = max(int(rest.rate_hz / _RATE_HZ), 1)
    axes = np.array([filled(axis) for axis in rest.values.T], float)
    slow, rate_hz = axes[:, : axes.shape[1] // size * size].reshape(3, -1, size).mean(axis=2), rest.rate_hz / size
    hertz, power = scipy.signal.welch(slow, rate_hz, nperseg=round(_SEGMENT_S * rate_hz))
    noise = np.quantile(power[:, hertz >= _BREATHING_HZ[0]], 0.3, axis=1)
    peaks = power[:, (hertz >= _BREATHING_HZ[0]) & (hertz <= _BREATHING_HZ[1])].max(axis=1)
    alive = noise > 1e-14
    return float((peaks[alive] / noise[alive]).max()) if alive.any() else np.nan


def _is_level(rest: Signal) -> bool:
    """Face up or face down."""
    x, y, z = np.nanmean(rest.values, axis=0, dtype=float)
    return bool(np.degrees(np.arctan2(np.hypot(x, y), abs(z))) <= _LEVEL_DEG)
