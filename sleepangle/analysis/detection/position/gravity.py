"""The direction of gravity, second by second, in the sensor's own axes (Ferrer-Lluis 2021, section 2.1.2)."""

import numpy as np
import scipy

from sleepangle.analysis.detection.resampling import resampled
from sleepangle.analysis.model.derived import Gravity
from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.analysis.numerics.arrays import Floats, runs

MOTION_RATE_HZ = 10
_BRIDGE_S = 5.0


def motion(accel: Signal) -> Signal:
    """Acceleration at the rate that position, effort and movement are all computed from."""
    return resampled(accel, MOTION_RATE_HZ, _BRIDGE_S)


def device_direction(night: Night) -> Signal:
    """A device's own angles as a direction in body axes, so that they take the same path as raw acceleration."""
    angle = night.signals[Channel.ANGLE]
    roll, tilt = np.radians(angle.values), np.zeros(len(angle.values))
    if (measured := night.signals.get(Channel.TILT)) is not None:
        tilt = np.radians(np.nan_to_num(np.interp(angle.times_s, measured.times_s, np.abs(measured.values))))
    vectors = np.column_stack([np.cos(roll) * np.cos(tilt), -np.sin(tilt), np.sin(roll) * np.cos(tilt)])
    vectors[np.isnan(roll)] = np.nan
    return motion(Signal(vectors, angle.rate_hz, angle.start_s, "g"))


def find_gravity(motion: Signal, median_s: float) -> Gravity:
    """A centred running median of each axis, which never reaches across a gap."""
    padding = -len(motion.values) % MOTION_RATE_HZ
    values = np.pad(motion.values, ((0, padding), (0, 0)), constant_values=np.nan)
    steady = np.full_like(values, np.nan)
    for first, after in zip(*runs(~np.isnan(values[:, 0])), strict=True):
        size = 2 * min(round(median_s * MOTION_RATE_HZ / 2), (after - first - 1) // 2) + 1
        for axis in range(3):
            steady[first:after, axis] = scipy.ndimage.median_filter(values[first:after, axis], size)

    strays = np.linalg.norm(values - steady, axis=1).reshape(-1, MOTION_RATE_HZ)
    direction = _unit(steady[MOTION_RATE_HZ // 2 :: MOTION_RATE_HZ])
    unrest = np.where(np.isnan(direction[:, 0]), np.nan, np.nan_to_num(strays).mean(axis=1))
    return Gravity(Signal(direction, 1.0, motion.start_s), Signal(unrest, 1.0, motion.start_s, "g"))


def typical_direction(directions: Floats) -> Floats:
    return _unit(np.nanmedian(directions, axis=0))


def tilt_deg(directions: Floats) -> Floats:
    """How far the Y axis is from horizontal."""
    return np.degrees(np.arcsin(np.minimum(np.abs(directions[..., 1]), 1)))


def _unit(vectors: Floats) -> Floats:
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(length > 1e-3, length, np.nan))
