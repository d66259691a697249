"""Respiratory events from SpO2 alone: a logistic model judges each dip by its shape and its neighbours.

The method is ours. `benchmarks/fit_pattern.py` fits the model, and names the data. The lag and the length of an
event come from the timed events of Tao et al. 2025 alone. SpO2 cannot tell an apnea from a hypopnea, nor show an event
that leaves no dip, and the model passes over many lone shallow dips: in mild apnea the count runs low.
"""

import numpy as np

from sleepangle.analysis.detection.oximetry.pattern_dips import FEATURES, Dips, find_dips
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import PatternSettings
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.logistic import shipped

SOURCE = "oximetry"
_LAG_S = 20.0  # from the end of an event to the end of its nadir; the medians of three nights are 16, 23 and 24 s
_BASE_S, _PER_FALL = 14.0, 0.5  # the length of a scored event, regressed on the time that SpO2 took to fall
_SHORTEST_S = 10.0


def pattern_events(spo2: Signal, settings: PatternSettings) -> list[Event]:
    """From cleaned SpO2. The events are in order and apart, last 10 s or more, and lie wholly in valid SpO2."""
    dips = find_dips(spo2)
    probabilities = shipped("pattern", FEATURES).probability(dips.features)
    return events_among(dips, probabilities, spo2.valid, settings)


def events_among(dips: Dips, probabilities: Floats, valid: Intervals, settings: PatternSettings) -> list[Event]:
    events: list[Event] = []
    for start_s, end_s, probability in np.column_stack([*pauses(dips, valid), probabilities]).tolist():
        start_s = max(start_s, events[-1].end_s) if events else start_s
        if probability >= settings.min_probability and end_s - start_s >= _SHORTEST_S - 1e-6:
            evidence = {"pattern_pct": round(100 * probability)}
            events.append(Event(Kind.RESPIRATORY, start_s, end_s, SOURCE, evidence=evidence, confidence=probability))
    return events


def pauses(dips: Dips, valid: Intervals) -> tuple[Floats, Floats]:
    """When breathing would have stopped and resumed to cause each dip, cut where its stretch of SpO2 begins."""
    ends_s = dips.rises_s - _LAG_S
    starts_s = ends_s - (_BASE_S + _PER_FALL * (dips.rises_s - dips.falls_s))
    return np.maximum(starts_s, valid.starts[np.searchsorted(valid.starts, dips.rises_s + 0.5, "right") - 1]), ends_s
