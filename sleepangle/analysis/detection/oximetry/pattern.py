"""Respiratory events from SpO2 alone: one for each desaturation, timed at the pause that caused it.

The rule is ours, and `benchmarks/spo2_events.py` scores it. Oximeters differ in how much they average, so it has two
exceptions. One that glides from point to point flattens its dips, and there a 2-point fall with a 3-point rebound is
an event too. One that reports in jumps shows 3-point dips in healthy sleep, and there such a dip must lie in a run.
The lag and the length of an event come from the timed events of Tao et al. 2025. SpO2 cannot tell an apnea from a
hypopnea, nor show an event that leaves no dip.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sleepangle.analysis.detection.oximetry.desaturations import find_falls
from sleepangle.analysis.detection.oximetry.flicker import flicker_pct
from sleepangle.analysis.model.events import Event, Kind, time_of
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.numerics.arrays import Floats

SOURCE = "oximetry"
LAG_S = 20.0  # from the end of an event to the end of its nadir; the medians of three nights are 16, 23 and 24 s
_BASE_S, _PER_FALL = 14.0, 0.5  # the length of a scored event, regressed on the time that SpO2 took to fall
_SHORTEST_S, _LONGEST_FALL_S = 10.0, 90
_PROMPT_S, _REBOUND_S = 40, 45
_RUN_S, _RUN_DIPS = 120, 3
_LEAST_FALLS = 100  # fewer say little about an oximeter
_DOUBTFUL, _SHALLOW = 0.2, 0.4


class _Dip(NamedTuple):
    falls_s: float
    """The last sample at the peak."""
    rises_s: float
    """The last sample at the nadir."""
    depth_pct: float
    prompt_pct: float
    """The part of the fall that came in its last 40 s."""
    rebound_pct: float


def pattern_events(spo2: Signal, desaturations: list[Event], settings: Settings) -> list[Event]:
    """From SpO2 without artifacts, and its dips. The events are in order and apart, and last 10 s of valid SpO2."""
    desaturations = [dip for dip in desaturations if dip.depth_pct >= 3]
    dips = [_measured(spo2, dip) for dip in desaturations]
    confidences = [min(15 * dip.depth_pct + 10, 95) / 100 for dip in dips]
    if (jumps := jumps_pct(spo2)) is not None and jumps > settings.pattern.jumps_pct:
        confidences = np.where(_lone_and_shallow(dips), _DOUBTFUL, confidences).tolist()
    elif jumps is not None:
        dips += _flattened(spo2, desaturations, settings)
        confidences += [_SHALLOW] * (len(dips) - len(confidences))
    events: list[Event] = []
    for dip, confidence in sorted(zip(dips, confidences, strict=True)):
        earliest_s = spo2.valid.starts[np.searchsorted(spo2.valid.starts, dip.rises_s + 1e-6) - 1]
        start_s, end_s = _pause(dip, max(float(earliest_s), events[-1].end_s if events else -np.inf))
        if confidence >= settings.pattern.min_probability and end_s <= dip.rises_s:
            evidence = {"pattern_pct": round(100 * confidence)}
            events.append(Event(Kind.RESPIRATORY, start_s, end_s, SOURCE, evidence=evidence, confidence=confidence))
    return events


def jumps_pct(spo2: Signal) -> float | None:
    """The share of the falls from one second to the next that skip a point; None if too slow or short to tell."""
    if spo2.rate_hz < 0.99:
        return None
    changes = np.diff(spo2.values[:: round(spo2.rate_hz)])
    falls = changes[changes < 0]
    return 100 * float(np.mean(falls <= -2)) if len(falls) >= _LEAST_FALLS else None


def _pause(dip: _Dip, earliest_s: float) -> tuple[float, float]:
    """When breathing would have stopped and resumed to cause the dip."""
    end_s = dip.rises_s - LAG_S
    start_s = max(end_s - _BASE_S - _PER_FALL * min(dip.rises_s - dip.falls_s, _LONGEST_FALL_S), earliest_s)
    return start_s, max(end_s, start_s + _SHORTEST_S)


def _measured(spo2: Signal, dip: Event) -> _Dip:
    nadir = float(dip.evidence["nadir_pct"])
    trough = _ahead(spo2, dip.end_s, _LONGEST_FALL_S)
    trough = trough[np.logical_and.accumulate(trough <= nadir + 1)]
    rises_s = dip.end_s + int(np.flatnonzero(trough <= nadir).max(initial=0)) / spo2.rate_hz
    prompt = np.nanmax(spo2.between(max(dip.start_s, rises_s - _PROMPT_S), rises_s).values, initial=nadir) - nadir
    rebound = _ahead(spo2, rises_s, _REBOUND_S).max(initial=nadir) - nadir
    return _Dip(dip.start_s, rises_s, dip.depth_pct, float(prompt), float(rebound))


def _ahead(spo2: Signal, from_s: float, length_s: float) -> Floats:
    """The values from this time on, up to a gap."""
    values = spo2.between(from_s, from_s + length_s).values
    return values[np.logical_and.accumulate(~np.isnan(values))]


def _lone_and_shallow(dips: list[_Dip]) -> list[bool]:
    """An event has a prompt fall of 4 points, or one of 3 among others."""
    prompt_s = np.array([dip.rises_s for dip in dips if dip.prompt_pct >= 3])
    in_run = [np.sum(np.abs(prompt_s - dip.rises_s) <= _RUN_S) > _RUN_DIPS for dip in dips]
    return [dip.prompt_pct < (3 if run else 4) for dip, run in zip(dips, in_run, strict=True)]


def _flattened(spo2: Signal, desaturations: list[Event], settings: Settings) -> Iterator[_Dip]:
    """Prompt 2-point falls with a 3-point rebound, where the readings do not flicker."""
    falling, flicker = time_of(desaturations, {Kind.DESATURATION}), flicker_pct(spo2)
    for fall in find_falls(spo2, 2, settings.oximetry):
        steady = flicker[spo2.index(fall.end_s)] <= settings.oximetry.flicker_pct
        if fall.depth_pct == 2 and steady and not falling.seconds_within(fall.start_s, fall.end_s):
            dip = _measured(spo2, fall)
            if dip.prompt_pct >= 2 and dip.rebound_pct >= 3:
                yield dip
