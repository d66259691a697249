"""When the body moves."""

import numpy as np
import scipy

from sleepangle.analysis.detection.resampling import filled
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import EffortSettings

_FEWEST_SAMPLES = 3
_TURN_S = 4.0
_MARGIN_S = 1.0


def activity(accel: Signal) -> Signal:
    """The standard deviation of the acceleration in about each second, in g."""
    size = min(max(round(accel.rate_hz), _FEWEST_SAMPLES), len(accel.values))
    whole = accel.values[: len(accel.values) // size * size]
    variance = sum(np.ascontiguousarray(axis).reshape(-1, size).var(axis=1) for axis in whole.T)
    return Signal(np.sqrt(variance), accel.rate_hz / size, accel.start_s, "g")


def find_movement(activity: Signal, motion: Signal, settings: EffortSettings) -> Intervals:
    """Jolts and turns, with a second's margin."""
    lag = round(_TURN_S * motion.rate_hz)
    smooth = np.array([scipy.ndimage.uniform_filter1d(filled(axis), round(motion.rate_hz)) for axis in motion.values.T])
    turning = np.linalg.norm(smooth[:, lag:] - smooth[:, :-lag], axis=0) > np.radians(settings.turn_deg)
    turns = Intervals.where(turning, motion.rate_hz, motion.start_s + _TURN_S / 2) & motion.valid
    return (activity.where(activity.values > settings.movement_g).padded(_MARGIN_S, _MARGIN_S) | turns).bridged(2)
