"""Devices' values in the units of `Channel`, with their marks for "no reading" as NaN."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sleepangle.analysis.model.night import BELTS, FLOWS, Channel, Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError

UNITS = {
    Channel.ACCEL: "g",
    Channel.ANGLE: "°",
    Channel.TILT: "°",
    Channel.SPO2: "%",
    Channel.PULSE: "bpm",
}
TITLES = {
    Channel.ACCEL: "acceleration",
    Channel.ANGLE: "angle",
    Channel.TILT: "tilt",
    Channel.POSITION: "position",
    Channel.SPO2: "SpO2",
    Channel.PULSE: "pulse",
    Channel.PPG: "PPG",
    Channel.AUDIO: "sound",
    Channel.NASAL_PRESSURE: "nasal pressure",
    Channel.THERMISTOR: "thermistor",
    Channel.FLOW: "flow",
    Channel.THORAX: "thorax belt",
    Channel.ABDOMEN: "abdomen belt",
}
_GRAVITY = {"g": 1.0, "ms2": 9.80665, "mg": 1000.0}
_CALIBRATION_ERROR = 0.2
_FEWEST_COUNTS_PER_G = 14  # a 6-bit sensor has 16
_MOST_SPREAD = 0.35  # interquartile range of the magnitude over its median; noise without gravity gives 0.6


def with_units(signals: Mapping[Channel, Signal]) -> dict[Channel, Signal]:
    """Each with its channel's unit. Flow and belts keep the recorder's own."""
    return {
        channel: signal if channel in (*FLOWS, *BELTS) else replace(signal, unit=UNITS.get(channel, ""))
        for channel, signal in signals.items()
    }


def spo2_pct(values: Floats) -> Floats:
    """0, 127 and 255 mean no reading. Some tables give a fraction of 1."""
    if np.count_nonzero((values > 0.5) & (values <= 1)) > np.count_nonzero(values > 1):
        values = (values * 100).round(2)
    return np.where((values >= 1) & (values < 100.5), np.minimum(values, 100), np.nan)


def pulse_bpm(values: Floats) -> Floats:
    """0, 255, 511 and 65535 mean no reading."""
    return np.where((values >= 1) & (values < 254.5), values, np.nan)


def wrapped_deg(values: Floats) -> Floats:
    """The same angles, from -180 up to but not including 180 degrees."""
    return (values + 180) % 360 - 180


def scale_to_g(xyz: Floats, unit: str, name: str, warnings: list[str]) -> None:
    """Scales in place, by the magnitude at rest. A `unit` that the file states only serves to rule others out."""
    x, y, z = xyz.T
    xyz[np.isnan(x + y + z) | ((x == 0) & (y == 0) & (z == 0))] = np.nan  # a sensor that is off writes zeros
    rows = np.flatnonzero(~np.isnan(x))
    if not len(rows):
        return
    magnitudes = np.linalg.norm(xyz[rows[:: len(rows) // 100_000 + 1]].astype(float), axis=1)
    low, resting, high = np.quantile(magnitudes, [0.25, 0.5, 0.75])
    scales = [_GRAVITY[unit]] if unit in _GRAVITY else _GRAVITY.values()
    scale = next((scale for scale in scales if abs(resting / scale - 1) < _CALIBRATION_ERROR), None)
    in_counts = unit not in _GRAVITY and resting >= _FEWEST_COUNTS_PER_G
    if high - low > _MOST_SPREAD * resting or not (scale or in_counts):
        raise no_gravity(name)
    if scale is None:
        warnings.append(f"{name} gives acceleration in counts; its resting value of {resting:.0f} was taken for 1 g.")
    xyz /= scale or resting


def no_gravity(name: str) -> InputError:
    """The error for a file of linear acceleration, which names the export to use instead."""
    return InputError(
        name,
        "its acceleration holds no gravity, so it cannot show body position",
        "Use the export that includes gravity: in Sensor Logger TotalAcceleration.csv, "
        "or Gravity.csv together with Accelerometer.csv",
    )
