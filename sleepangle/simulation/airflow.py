"""Breathing as a cannula, a thermistor and two belts show it. An ordinary breath swings each by about 1."""

from dataclasses import dataclass

import numpy as np
import scipy

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.simulation.answers import Answers
from sleepangle.simulation.body import Breaths, pulse_bpm, wander
from sleepangle.simulation.troubles import Trouble

RATE_HZ = 25
RAIL = 8.0
"""The amplifiers clip at this, either side of zero."""

# One breath, from the start of breathing in. Breathing out is longer, peaks early and dies away.
_PHASE = np.linspace(0, 1, 201)
_IN_SHARE = 0.42
_IN = np.sin(np.pi * np.minimum(_PHASE / _IN_SHARE, 1))
_FLAT_IN = np.minimum(2.5 * _IN, 0.9 - 0.12 * _IN)
_OUT = np.sin(np.pi * np.clip((_PHASE - _IN_SHARE) / (1 - _IN_SHARE), 0, 1) ** 0.7) ** 1.5
_OUT *= _IN.sum() / _OUT.sum()
_VOLUME = np.cumsum(_IN - _OUT) / _IN.sum()
_PULL = np.sin(np.pi * np.minimum(_PHASE / 0.7, 1)) ** 2  # of the muscles, which leads the volume

_HYPOPNEA_FLOW, _APNEA_LEAK, _HYPOPNEA_STRUGGLE = (0.3, 0.6), (0, 0.04), (0.25, 0.7)
_SIGH_CHANCE, _SIGH, _AFTER_SIGH = 1 / 150, 2.2, 0.55
_THERMISTOR_LAG_S = 1.0
_NOSE_SHARE_WITH_OPEN_MOUTH = 0.15
_GAIN_SPREAD = {Channel.NASAL_PRESSURE: 0.3, Channel.THERMISTOR: 0.2, Channel.THORAX: 0.35, Channel.ABDOMEN: 0.35}


@dataclass(frozen=True, eq=False)
class _Sizes:
    """A value for each breath."""

    flow: Floats
    struggle: Floats
    """The effort that moves no air: it draws the chest in and pushes the abdomen out."""
    flattened: Floats


def sense(answers: Answers, breaths: Breaths) -> dict[Channel, Floats]:
    """The four sensors through the whole night, at RATE_HZ."""
    times_s = np.arange(answers.duration_s * RATE_HZ) / RATE_HZ
    ideal = _ideal(answers, breaths, times_s)
    return {channel: _recorded(answers, channel, wave, times_s) for channel, wave in ideal.items()}


def _sizes(answers: Answers, breaths: Breaths) -> _Sizes:
    random, middles_s = answers.scenario.random("breath sizes"), (breaths.edges_s[1:] + breaths.edges_s[:-1]) / 2
    flow = breaths.flow * np.exp(0.07 * wander(answers, "depth of breathing", 40, middles_s))
    near_event = Intervals.of((event.start_s, event.end_s) for event in answers.events).padded(10, 15)
    sighs = np.flatnonzero(((random.random(len(flow)) < _SIGH_CHANCE) & ~near_event.holds(middles_s))[:-1])
    flow[sighs] *= _SIGH
    flow[sighs + 1] *= _AFTER_SIGH
    snores = answers.snoring.holds(middles_s) & ~near_event.holds(middles_s)
    struggle, flattened = 0.05 + 0.1 * snores, 0.5 * snores
    for event in answers.events:
        during = slice(*np.searchsorted(middles_s, [event.start_s, event.end_s]))
        count = len(flow[during])
        if event.kind == "apnea":
            struggle[during] = 0.8 * breaths.effort[during]
            flow[during] = random.uniform(*_APNEA_LEAK) * (struggle[during] > 0)
            continue
        flow[during] = random.uniform(*_HYPOPNEA_FLOW) * random.lognormal(0, 0.07, count)
        if event.origin == "obstructive":
            struggle[during] = random.uniform(*_HYPOPNEA_STRUGGLE) * np.linspace(0.8, 1.2, count)
            flattened[during] = 1
    return _Sizes(flow, struggle, flattened)


def _ideal(answers: Answers, breaths: Breaths, times_s: Floats) -> dict[Channel, Floats]:
    """What perfect sensors would give."""
    sizes = _sizes(answers, breaths)
    count = np.interp(times_s, breaths.edges_s, np.arange(len(breaths.edges_s)))
    breath = np.minimum(count.astype(int), len(sizes.flow) - 1)
    phase = np.rint((count - breath) * (len(_PHASE) - 1)).astype(int)
    size, struggle = sizes.flow[breath], sizes.struggle[breath]
    shape = (_IN - _OUT)[phase] + sizes.flattened[breath] * (_FLAT_IN - _IN)[phase]
    heartbeat = np.sin(2 * np.pi * np.cumsum(pulse_bpm(answers, times_s)) / (60 * RATE_HZ))
    airway_open = struggle < 0.2
    ripple = 0.04 * heartbeat * airway_open

    mouth_open = _fading(answers, Trouble.MOUTH_BREATHING, times_s, 4)
    through_nose = (size * shape + ripple) * (1 - (1 - _NOSE_SHARE_WITH_OPEN_MOUTH) * mouth_open)
    # A thermistor warms almost as much in a small breath as in a large one, and takes its time.
    warmth = shape * 2.2 * size / (size + 1.2) + ripple
    memory = np.exp(-1 / (_THERMISTOR_LAG_S * RATE_HZ))
    volume, paradox = size * _VOLUME[phase], struggle * _PULL[phase]
    return {
        Channel.NASAL_PRESSURE: 0.55 * through_nose * np.abs(through_nose),
        Channel.THERMISTOR: scipy.signal.lfilter([1 - memory], [1, -memory], warmth),
        Channel.THORAX: volume - paradox + 0.02 * heartbeat,
        Channel.ABDOMEN: volume + paradox + 0.01 * heartbeat,
    }


def _recorded(answers: Answers, channel: Channel, wave: Floats, times_s: Floats) -> Floats:
    """With a new gain after each turn, drift, the jolts of moving, noise, and the night's troubles."""
    random = answers.scenario.random(f"{channel} sensor")
    gains = random.lognormal(0, _GAIN_SPREAD[channel], len(answers.postures))
    gain = np.interp(times_s, [0, *np.ravel(answers.turns)], np.repeat(gains, 2)[:-1])
    moving = Intervals.of(answers.turns).seconds_within(times_s - 1, times_s + 1) / 2
    moving += 0.15 * answers.time_in("upright").holds(times_s)
    is_belt = channel in (Channel.THORAX, Channel.ABDOMEN)
    jolts = (2.0 if is_belt else 0.5) * moving * wander(answers, f"{channel} jolts", 0.6, times_s)
    drift = (0.02 if channel is Channel.NASAL_PRESSURE else 0.2) * wander(answers, f"{channel} drift", 45, times_s)
    wave = gain * wave + jolts
    if channel is Channel.NASAL_PRESSURE:
        wave *= 1 - _fading(answers, Trouble.CANNULA_OUT, times_s, 1)
    wave += drift
    if channel is Channel.THORAX:
        wave *= 1 - _fading(answers, Trouble.DEAD_BELT, times_s, 0.1)
    if channel is Channel.ABDOMEN:
        wave += 1.5 * RAIL * _fading(answers, Trouble.CLIPPED_BELT, times_s, 10)
    return np.asarray(np.clip(wave + random.normal(0, 0.005, len(wave)), -RAIL, RAIL))


def _fading(answers: Answers, trouble: Trouble, times_s: Floats, within_s: float) -> Floats | float:
    """1 while a trouble lasts and 0 otherwise, with a ramp of `within_s` at each end."""
    if trouble not in answers.faults:
        return 0.0
    return answers.faults[trouble].seconds_within(times_s - within_s / 2, times_s + within_s / 2) / within_s
