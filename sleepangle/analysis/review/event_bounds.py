"""The bounds of the dip or the pause that the scorer pointed at."""

from dataclasses import replace

import numpy as np

from sleepangle.analysis.detection.airflow.breaths import follow
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import FLOWS, Signal
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.arrays import Floats

_REACH_S = 120
_SHORTEST_PAUSE_S = 5
_SHALLOWEST = 2
_LENIENCY, _REDUCED = 2.0, 0.8  # looser than the detectors, since the scorer points at what they passed over
_FLOW_REACH_S, _REDUCED_FLOW = 300, 0.7


def proposed(study: Study, kind: Kind, time_s: float, *, by_sound: bool) -> Span | None:
    """The span of the dip, or the pause in sound, flow or else effort, at `time_s`; None if there is none to see."""
    if kind is Kind.DESATURATION:
        return _dip(study.spo2, time_s) if study.spo2 else None
    if kind not in RESPIRATORY_KINDS:
        return None
    near = time_s - _REACH_S, time_s + _REACH_S
    if by_sound and study.sound:
        envelope = study.sound.envelope.between(*near)
        return _pause(envelope.where(envelope.values < _LENIENCY * study.sound.threshold.between(*near).values), time_s)
    for sensor in FLOWS:
        if study.airflow and time_s in study.airflow.used.get(sensor, Intervals()):
            return _fall_of_flow(study, study.night.signals[sensor], time_s)
    if study.effort:
        size = study.effort.size.between(*near)
        return _pause(size.where(size.values < _REDUCED).bridged(1.5), time_s)
    return None


def _fall_of_flow(study: Study, flow: Signal, time_s: float) -> Span | None:
    """A study keeps no size of each breath, so those of the minutes around are measured anew."""
    near = flow.between(time_s - _FLOW_REACH_S, time_s + _FLOW_REACH_S)
    breaths = follow(replace(near, start_s=0.0), near.end_s - near.start_s, study.automatic.settings.airflow)
    if breaths is None:
        return None
    share = replace(breaths.share, start_s=near.start_s)
    reach_s = 0.4 * breaths.period_s  # a swing is small only once nearly a whole breath is
    return _pause(share.where(share.values < _REDUCED_FLOW).padded(reach_s, reach_s), time_s)


def _pause(quiet: Intervals, time_s: float) -> Span | None:
    return next((span for span in quiet.lasting(_SHORTEST_PAUSE_S) if span[0] <= time_s < span[1]), None)


def _dip(spo2: Signal, time_s: float) -> Span | None:
    """Down to the nadir on either side, then back up to the last sample of the peak before it."""
    near = spo2.between(time_s - _REACH_S, time_s + _REACH_S)
    values, at = near.values, near.index(time_s)
    if not 0 <= at < len(values) or np.isnan(values[at]):
        return None
    nadir = min((_far_end(values, at, step) for step in (-1, 1)), key=lambda end: values[end])
    while nadir and values[nadir - 1] == values[nadir]:
        nadir -= 1
    peak = _far_end(-values, nadir, -1)
    if values[peak] - values[nadir] < _SHALLOWEST:
        return None
    return near.start_s + peak / near.rate_hz, near.start_s + nadir / near.rate_hz


def _far_end(values: Floats, at: int, step: int) -> int:
    """The first lowest sample that is met before the values rise 2 points, or a gap begins."""
    lowest = at
    while 0 <= (at := at + step) < len(values) and values[at] < values[lowest] + _SHALLOWEST:
        lowest = at if values[at] < values[lowest] else lowest
    return lowest
