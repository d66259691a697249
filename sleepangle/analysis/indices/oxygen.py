"""The levels of oxygen and of the pulse rate over some of the night."""

import math

import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Unavailable, Value, Verdict
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

_AWAKE_S = 30
_LEVELS = ("spo2_mean", "spo2_median", "spo2_min", "ct90_pct", "ct94_pct", "t88_min")
_SUSTAINED_S, _SHORT_GAP_S = 300, 30
_PULSE_LEVELS = ("pulse_mean", "pulse_min", "pulse_max")


def oxygen_levels(spo2: Signal | None, monitoring: Intervals) -> dict[str, Measure]:
    if spo2 is None:
        return dict.fromkeys(("spo2_awake", *_LEVELS, "sustained_hypoxemia"), Unavailable("no oximeter"))
    first = spo2.values[~np.isnan(spo2.values)][: math.ceil(_AWAKE_S * spo2.rate_hz)]
    awake: dict[str, Measure] = {
        "spo2_awake": Value(float(np.median(first))) if len(first) else Unavailable("no valid SpO2")
    }
    if not len(values := monitored(spo2, monitoring)):
        return awake | dict.fromkeys(
            (*_LEVELS, "sustained_hypoxemia"), Unavailable("no valid SpO2 in the monitoring time")
        )
    below = 100 * (values < 90).mean(), 100 * (values < 94).mean(), (values <= 88).sum() / spo2.rate_hz / 60
    levels = values.mean(), np.median(values), values.min(), *below
    # A dropout does not end a low spell. A reading above 88% does.
    low = (spo2.where(spo2.values <= 88) & monitoring).bridged(_SHORT_GAP_S) - spo2.where(spo2.values > 88)
    figures: dict[str, Measure] = {key: Value(float(level)) for key, level in zip(_LEVELS, levels, strict=True)}
    return awake | figures | {"sustained_hypoxemia": Verdict(bool(low.lasting(_SUSTAINED_S)))}


def pulse_levels(pulse: Signal | None, monitoring: Intervals) -> dict[str, Measure]:
    if pulse is None or not len(values := monitored(pulse, monitoring)):
        return dict.fromkeys(_PULSE_LEVELS, Unavailable("no pulse rate in the monitoring time"))
    levels = values.mean(), values.min(), values.max()
    return {key: Value(float(level)) for key, level in zip(_PULSE_LEVELS, levels, strict=True)}


def monitored(signal: Signal, monitoring: Intervals) -> Floats:
    """The values of the signal's samples whose middles lie in `monitoring`, without the gaps."""
    values = signal.values[monitoring.holds(signal.middles_s)]
    return np.asarray(values[~np.isnan(values)], float)
