"""Whether a signal's values can be what its name claims."""

import numpy as np

from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.io.parsing.units import pulse_bpm, spo2_pct

_FEWEST_VALUES, _MOST_VALUES = 20, 100_000
_NO_READING = (0, 127, 255, 511, 65535)
_SLOWEST_WAVE_HZ = 8
_BEAT_WINDOW_S = 2
_LEAST_TRAVEL = 2.4  # in swings a window: a wave at 40 a minute travels 2.5, an interpolated rate in fibrillation 2
_PULSE_BPM, _SPO2_PCT = (20, 254), (40, 100.5)
_LOW_SPO2_PCT = 80


def contradiction(channel: Channel, values: Floats, rate_hz: float) -> str | None:
    """What the values hold instead, where they cannot be `channel`. They are as the file gives them, without NaN."""
    if len(values) < _FEWEST_VALUES:
        return None
    if channel in (Channel.PULSE, Channel.SPO2) and _is_wave(values, rate_hz):
        return "a wave, such as a PPG"
    some = _some(values)
    if channel is Channel.PULSE and _share_outside(some, pulse_bpm(some), _PULSE_BPM) > 0.5:
        return "values that no pulse rate has"
    if channel is Channel.SPO2 and _share_outside(some, spo2_pct(some), _SPO2_PCT) > 0.5:
        return "values that no saturation has"
    if channel is Channel.ANGLE and np.median(np.abs(some)) > 720:
        return "values that no angle has"
    return None


def doubt(channel: Channel, values: Floats, rate_hz: float) -> str | None:
    """What else the values could be, where they are unlikely for `channel` but possible. Angles are in degrees."""
    if len(values) < _FEWEST_VALUES:
        return None
    some = _some(values)
    if channel is Channel.SPO2:
        readings = spo2_pct(some)
        known = readings[~np.isnan(readings)]
        if len(known) and (np.median(known) < _LOW_SPO2_PCT or _share_outside(some, readings, _SPO2_PCT) > 0.1):
            return "a pulse rate"
    if channel is Channel.ANGLE and np.abs(some).max() < 10 and np.ptp(some) >= 1:
        return "position codes or radians"
    if channel is Channel.PPG and 30 < np.median(some) < 200:
        changes = np.count_nonzero(values[1:] != values[:-1])
        if rate_hz >= _SLOWEST_WAVE_HZ and 0 < changes <= len(values) / rate_hz:
            return "a pulse rate or a saturation"
    return None


def _some(values: Floats) -> Floats:
    return values[:: len(values) // _MOST_VALUES + 1]


def _share_outside(values: Floats, readings: Floats, limits: tuple[float, float]) -> float:
    """Marks for "no reading" do not count: the known ones, and the commonest value that is not a reading."""
    counted = ~np.isin(values, _NO_READING)
    others, counts = np.unique(values[counted & np.isnan(readings)], return_counts=True)
    if len(others):
        counted &= values != others[np.argmax(counts)]
    inside = (readings >= limits[0]) & (readings <= limits[1])
    return int(np.sum(counted & ~inside)) / max(int(counted.sum()), _FEWEST_VALUES)


def _is_wave(values: Floats, rate_hz: float) -> bool:
    """A wave rises and falls within every beat. A rate is held between beats, or drifts one way."""
    width = round(_BEAT_WINDOW_S * rate_hz)
    if rate_hz < _SLOWEST_WAVE_HZ or len(values) < width:
        return False
    windows = values[: len(values) // width * width].reshape(-1, width)
    windows = windows[:: len(windows) // 1000 + 1].astype(float)
    steps, swing = np.diff(windows), np.ptp(windows, axis=1)
    moving = np.count_nonzero(steps, axis=1) > _SLOWEST_WAVE_HZ
    large = swing > np.minimum(8, 0.1 * np.abs(windows).max(axis=1))
    waves = moving & large & (np.abs(steps).sum(axis=1) > _LEAST_TRAVEL * swing)
    return bool(np.count_nonzero(waves) > max(np.count_nonzero(swing) / 2, len(windows) / 10))
