"""The breathing and the pulse, which several devices see at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.simulation.answers import Answers, RespiratoryEvent
from sleepangle.simulation.troubles import Trouble

_GASPS = (2.6, 1.7)
_HYPOPNEA_FLOW = 0.2
_LONGEST_SWELL_S = 90


@dataclass(frozen=True, eq=False)
class Breaths:
    """Breaths that follow each other without a gap. An ordinary one has a flow and an effort of about 1."""

    edges_s: Floats
    flow: Floats
    effort: Floats

    def chest(self, times_s: Floats) -> Floats:
        """The chest's excursion: 0 between breaths and the breath's effort at its fullest."""
        phase = np.interp(times_s, self.edges_s, np.arange(len(self.edges_s)))
        breath = np.minimum(phase.astype(int), len(self.effort) - 1)
        return np.asarray(self.effort[breath] * np.sin(np.pi * phase) ** 2)


def breathe(answers: Answers) -> Breaths:
    """Breaths are fitted between the ends of events, so that every event starts and ends on one."""
    random = answers.scenario.random("breaths")
    period_s = 60 / answers.scenario.trait("breaths per minute", 13, 17)
    periodic = Trouble.CHEYNE_STOKES in answers.scenario.troubles
    edges, flows, efforts = [np.zeros(1)], [], []
    for start_s, end_s, event in _stretches(answers):
        lengths = np.cumsum(random.uniform(0.9, 1.1, max(1, round((end_s - start_s) / period_s))))
        edges.append(start_s + (end_s - start_s) * lengths / lengths[-1])
        flow, effort = _during(event, len(lengths)) if event else _between(len(lengths), gasping=start_s > 0)
        if periodic and not event and start_s > 0 and end_s - start_s <= _LONGEST_SWELL_S:
            flow = effort = 1.6 * np.sin(np.pi * (np.arange(len(lengths)) + 0.5) / len(lengths))
        variation = random.lognormal(0, 0.1, len(lengths))
        flows.append(flow * variation)
        efforts.append(effort * variation)
    return Breaths(np.concatenate(edges), np.concatenate(flows), np.concatenate(efforts))


def _stretches(answers: Answers) -> Iterator[tuple[float, float, RespiratoryEvent | None]]:
    free_s = 0.0
    for event in answers.events:
        yield free_s, event.start_s, None
        yield event.start_s, event.end_s, event
        free_s = event.end_s
    yield free_s, answers.duration_s, None


def _between(count: int, gasping: bool) -> tuple[Floats, Floats]:
    flow = np.ones(count)
    if gasping:
        flow[: len(_GASPS)] = _GASPS[:count]
    return flow, flow**0.7


def _during(event: RespiratoryEvent, count: int) -> tuple[Floats, Floats]:
    if event.kind == "hypopnea":
        return np.full(count, _HYPOPNEA_FLOW), np.full(count, 0.6)
    effort = np.linspace(0.55, 0.9, count)  # the struggle against a closed airway grows until the arousal
    effort[: {"obstructive": 0, "mixed": (count + 1) // 2, "central": count}[event.origin]] = 0
    return np.zeros(count), effort


def arousal(answers: Answers, times_s: Floats) -> Floats:
    """0 at rest, and 1 from 2 to 9 s after the end of an event."""
    knots_s = [event.end_s + after_s for event in answers.events for after_s in (-1, 2, 9, 17)]
    return np.asarray(np.interp(times_s, [0, *knots_s], [0, *(0, 1, 1, 0) * len(answers.events)]))


def pulse_bpm(answers: Answers, times_s: Floats) -> Floats:
    """Less the beat-to-beat variation, which an oximeter averages away."""
    resting = answers.scenario.trait("pulse", 58, 70) + 2 * wander(answers, "pulse", 240, times_s)
    active = answers.time_in("upright") | Intervals.of(answers.turns)
    exertion = active.seconds_within(times_s - 12, times_s) / 12
    surge = np.clip(13 + 3 * wander(answers, "pulse surge", 9, times_s), 10, 20) * arousal(answers, times_s) ** 2
    return np.asarray(resting + 0.7 * wander(answers, "pulse flicker", 5, times_s) + surge + 18 * exertion)


def rhythm(answers: Answers, times_s: Floats) -> Floats:
    """A factor on the pulse rate. In fibrillation it changes at random from beat to beat."""
    if Trouble.FIBRILLATION not in answers.scenario.troubles:
        return np.ones(len(times_s))
    return np.asarray(1.25 * np.exp(0.3 * wander(answers, "fibrillation", 0.7, times_s)))


def wander(answers: Answers, purpose: str, every_s: float, times_s: Floats) -> Floats:
    """Slow noise with a spread of about 1, the same whenever it is asked for."""
    knots_s = np.arange(0, answers.duration_s + every_s, every_s)
    return np.asarray(np.interp(times_s, knots_s, answers.scenario.random(purpose).normal(size=len(knots_s))))
