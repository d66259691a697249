"""Sounds that are not the patient's: a television and a partner."""

import numpy as np

from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.simulation.scenario import Scenario
from sleepangle.simulation.troubles import Trouble

_SYLLABLE_S, _SNORE_S = 0.22, 1.3


def spells(scenario: Scenario, purpose: str, on_s: Span, off_s: Span) -> Intervals:
    """Something that comes and goes all night, with the shortest and longest time for which it is on and off."""
    count = int(scenario.duration_s / (on_s[0] + off_s[0])) + 1
    lengths_s = scenario.random(purpose).uniform((off_s[0], on_s[0]), (off_s[1], on_s[1]), (count, 2))
    edges_s = np.cumsum(lengths_s)
    return Intervals(edges_s[::2], edges_s[1::2]) & Intervals([0], [scenario.duration_s])


def syllables(scenario: Scenario) -> Intervals:
    """When the television speaks."""
    if Trouble.TELEVISION not in scenario.troubles:
        return Intervals()
    starts_s = np.arange(0, scenario.duration_s, _SYLLABLE_S)
    starts_s = starts_s[spells(scenario, "phrases", (1, 4), (0.4, 2)).holds(starts_s)]
    return Intervals(starts_s, starts_s + 0.9 * _SYLLABLE_S)


def partner_snores(scenario: Scenario) -> Intervals:
    """At a pace of the partner's own."""
    if not {Trouble.PARTNER_SNORES, Trouble.PARTNER_APNEA} & set(scenario.troubles):
        return Intervals()
    snores = spells(scenario, "partner", (_SNORE_S, _SNORE_S), (1.7, 2.3))
    if Trouble.PARTNER_APNEA in scenario.troubles:
        return snores - spells(scenario, "partner's apneas", (15, 35), (25, 85))
    return snores


def loudness(sounds: Intervals, times_s: Floats) -> Floats:
    """From 0 to 1 and back in each of the sounds."""
    near = sounds & Intervals([times_s[0] - _SNORE_S], [times_s[-1] + _SNORE_S])
    if not near:
        return np.zeros(len(times_s))
    knots_s = np.column_stack([near.starts, (near.starts + near.ends) / 2, near.ends]).ravel()
    return np.asarray(np.interp(times_s, knots_s, np.tile([0, 1, 0], len(near.starts))))
