"""Deciding what happens in a night, without making any signal."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.simulation.answers import TURN_S, Answers, Desaturation, Posture, RespiratoryEvent
from sleepangle.simulation.neighbours import spells
from sleepangle.simulation.postures import plan_postures
from sleepangle.simulation.scenario import Scenario
from sleepangle.simulation.troubles import RECORDER_FAULTS, Trouble

RECOVERY_S = 12
"""From the nadir back to the baseline."""

_EVENT_S = (13, 33)
_BETWEEN_S = (22, 38)
_CYCLES_PER_HOUR = 3600 / (sum(_EVENT_S) / 2 + sum(_BETWEEN_S) / 2)
_PERIODIC_S, _PERIODIC_PAUSE_S = 64, 22
_CENTRAL_HYPOPNEAS = 0.25
_LAG_S = 14  # from the lungs to the finger
_PERSISTENCE = 0.75  # the correlation of one cycle's tendency with the next: runs last a few minutes


def plan(scenario: Scenario) -> Answers:
    duration_s = scenario.duration_s
    step_s = 0 if scenario.recorder else min(duration_s // 60, 13)
    offsets_s = {"accel": 0, "audio": step_s, "ppg": 2 * step_s, "spo2": 3 * step_s}
    asleep_s = 600.0 if duration_s >= 3600 else duration_s / 6
    postures = plan_postures(scenario)
    probe_off = _probe_off(scenario)
    sleep = Intervals([asleep_s], [duration_s])
    breathing = _periodic_events if Trouble.CHEYNE_STOKES in scenario.troubles else _events
    events, dips, expected = breathing(scenario, postures, sleep - probe_off.padded(10, 30))
    snoring = _snoring(scenario, postures) & sleep
    knocks = _knocks(scenario, dips, sleep - probe_off.padded(10, 10))
    answers = Answers(scenario, offsets_s, asleep_s, postures, events, dips, snoring, probe_off, expected, knocks)
    return _on_recorder(answers) if scenario.recorder else answers


def _on_recorder(answers: Answers) -> Answers:
    """Adds what only a recorder can show: that some hypopneas are central, and when its sensors fail."""
    random = answers.scenario.random("central hypopneas")
    events = tuple(
        replace(event, origin="central") if event.kind == "hypopnea" and random.random() < _CENTRAL_HYPOPNEAS else event
        for event in answers.events
    )
    faults = {
        str(trouble): Intervals([round(start * answers.duration_s)], [round(end * answers.duration_s)])
        for trouble, (start, end) in RECORDER_FAULTS.items()
        if trouble in answers.scenario.troubles
    }
    return replace(answers, events=events, faults=faults)


def _knocks(scenario: Scenario, dips: tuple[Desaturation, ...], allowed: Intervals) -> Intervals:
    """Two knocks to each slip. They stay clear of the true dips, so that those keep their depth."""
    if Trouble.PROBE_KNOCKS not in scenario.troubles:
        return Intervals()
    starts_s = np.rint(spells(scenario, "knocks", (1, 1), (100, 260)).starts)
    ends_s = starts_s + np.resize([1, 2, 14], len(starts_s))
    clear = allowed - Intervals.of((dip.start_s, dip.end_s) for dip in dips).padded(5, RECOVERY_S + 5)
    kept = clear.holds(starts_s) & clear.holds(ends_s)
    return Intervals(starts_s[kept], ends_s[kept])


def _probe_off(scenario: Scenario) -> Intervals:
    if scenario.duration_s < 1800:
        return Intervals()
    random = scenario.random("probe")
    start_s = round(scenario.duration_s * random.uniform(0.75, 0.85))
    return Intervals([start_s], [start_s + random.integers(40, 100)])


def _events(
    scenario: Scenario, postures: tuple[Posture, ...], allowed: Intervals
) -> tuple[tuple[RespiratoryEvent, ...], tuple[Desaturation, ...], float]:
    """Sleep is cut into cycles, and one holds an event where a slowly changing tendency passes a threshold.

    The tendency is standard normal, so the threshold sets the rate exactly while its memory makes the runs.
    """
    random, normal = scenario.random("events"), NormalDist()
    events, dips, expected = [], [], 0.0
    tendency = random.normal()
    for posture in postures:
        for start_s, end_s in _cycles(_still(posture) & allowed, random):
            angle_deg = posture.angle_at((start_s + end_s) / 2)
            chance = scenario.events_per_hour(angle_deg) / _CYCLES_PER_HOUR
            expected += chance
            tendency = _PERSISTENCE * tendency + math.sqrt(1 - _PERSISTENCE**2) * random.normal()
            if normal.cdf(tendency) < chance:
                events.append(_event(start_s, end_s, angle_deg, random))
                dips.append(_dip(events[-1], posture, random))
    return tuple(events), tuple(dips), expected


def _periodic_events(
    scenario: Scenario, postures: tuple[Posture, ...], allowed: Intervals
) -> tuple[tuple[RespiratoryEvent, ...], tuple[Desaturation, ...], float]:
    """Cheyne-Stokes breathing: a central apnea in every cycle."""
    random, events, dips = scenario.random("events"), [], []
    for posture in postures:
        for first_s, last_s in _still(posture) & allowed:
            for start_s in np.arange(first_s + 5, last_s - _PERIODIC_PAUSE_S - _LAG_S - RECOVERY_S, _PERIODIC_S):
                span = float(start_s), float(start_s + _PERIODIC_PAUSE_S)
                events.append(RespiratoryEvent("apnea", "central", *span, posture.angle_at(sum(span) / 2)))
                dips.append(_dip(events[-1], posture, random))
    return tuple(events), tuple(dips), len(events)


def _still(posture: Posture) -> Intervals:
    """The part of a stay that is spent lying and clear of its turns."""
    if posture.position == "upright":
        return Intervals()
    return Intervals([posture.start_s + TURN_S], [posture.end_s - TURN_S])


def _cycles(time: Intervals, random: np.random.Generator) -> Iterator[Span]:
    """Where events could lie. Each leaves room for its dip, so that both belong to one posture."""
    for first_s, last_s in time:
        start_s = first_s + random.uniform(2, 8)
        while (end_s := start_s + random.uniform(*_EVENT_S)) + _LAG_S + RECOVERY_S / 2 <= last_s:
            yield round(start_s, 1), round(end_s, 1)
            start_s = end_s + random.uniform(*_BETWEEN_S)


def _event(start_s: float, end_s: float, angle_deg: float, random: np.random.Generator) -> RespiratoryEvent:
    draw = random.random()
    if draw < 0.42:
        return RespiratoryEvent("hypopnea", "obstructive", start_s, end_s, angle_deg)
    if draw < 0.49:
        return RespiratoryEvent("apnea", "central", start_s, end_s, angle_deg)
    if draw < 0.58 and end_s - start_s >= 20:  # each half needs a few breaths to show
        return RespiratoryEvent("apnea", "mixed", start_s, end_s, angle_deg)
    return RespiratoryEvent("apnea", "obstructive", start_s, end_s, angle_deg)


def _dip(event: RespiratoryEvent, posture: Posture, random: np.random.Generator) -> Desaturation:
    points_per_s = 0.27 if event.kind == "apnea" else 0.16
    depth = max(2, round((event.end_s - event.start_s) * points_per_s * random.lognormal(0, 0.22)))
    start_s, end_s = round(event.start_s + _LAG_S), round(event.end_s + _LAG_S)
    return Desaturation(start_s, end_s, depth, posture.angle_at((start_s + end_s) / 2))


def _snoring(scenario: Scenario, postures: tuple[Posture, ...]) -> Intervals:
    if Trouble.CHEYNE_STOKES in scenario.troubles:
        return Intervals()
    if Trouble.SNORING_BOUTS in scenario.troubles:
        still = Intervals.of(span for posture in postures for span in _still(posture))
        return spells(scenario, "snoring", (15, 60), (15, 60)) & still
    random, spans = scenario.random("snoring"), []
    for posture in postures:
        chance = (0.7 if posture.position == "supine" else 0.1) * (0.3 if scenario.severity == "normal" else 1)
        for start_s, last_s in _still(posture):
            while start_s < last_s - 20:
                end_s = min(last_s, start_s + int(random.integers(60, 300)))
                if random.random() < chance:
                    spans.append((start_s, end_s))
                start_s = end_s
    return Intervals.of(spans)
