"""The series of a study that can be drawn, each with its min/max levels."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from sleepangle.analysis.model.levels import Levels, build_levels
from sleepangle.analysis.model.night import BELTS, Channel, Signal
from sleepangle.analysis.model.study import Study, usable_signals
from sleepangle.analysis.numerics.progress import Progress, silent

Traces: TypeAlias = Mapping[str, Levels]
ACCEL_AXES = ("accel x", "accel y", "accel z")
ENVELOPE, THRESHOLD, EFFORT = "envelope", "threshold", "effort"
BREATHING_RATE, VARIABILITY = "breathing rate", "variability"
EXTRA = "extra "


def drawn_series(study: Study) -> dict[str, Signal]:
    """The recorded and derived signals that can be plotted, by name. Acceleration comes as one signal an axis."""
    series = usable_signals(study)
    for channel in (Channel.ANGLE, Channel.TILT, Channel.POSITION):  # these are drawn as the posture
        series.pop(channel, None)
    if accel := series.pop(Channel.ACCEL, None):
        series |= {name: replace(accel, values=accel.values[:, axis]) for axis, name in enumerate(ACCEL_AXES)}
    if study.pulse:
        series[Channel.PULSE] = study.pulse
    if study.breathing_rate and study.breathing_rate.valid:
        series[BREATHING_RATE] = study.breathing_rate
    if study.wave:
        slow = {BREATHING_RATE: study.wave.breathing, VARIABILITY: study.wave.variability.rmssd_ms}
        series |= {name: signal for name, signal in slow.items() if signal.valid}
    if study.sound:
        series |= {ENVELOPE: study.sound.envelope, THRESHOLD: study.sound.threshold}
    from_belts = study.airflow and any(study.airflow.working.get(belt) for belt in BELTS)
    if study.effort and study.effort.wave.valid and not from_belts:
        series[EFFORT] = study.effort.wave
    return series | {EXTRA + label: signal for label, signal in study.night.extras.items()}


def build_traces(study: Study, progress: Progress = silent, earlier: Traces | None = None) -> Traces:
    """`earlier` are those of another analysis of the same night, whose recorded signals need no new levels."""
    series, traces = drawn_series(study), {}
    for done, (name, signal) in enumerate(series.items()):
        progress(done / len(series), "Preparing the traces")
        known = (earlier or {}).get(name)
        same = known is not None and np.may_share_memory(known.signal.values, signal.values)
        traces[name] = replace(known, signal=signal) if known and same else build_levels(signal)
    return traces
