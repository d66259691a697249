"""All that is taken from SpO2, in order."""

from dataclasses import dataclass, replace

import numpy as np

from sleepangle.analysis.detection.oximetry.artifacts import Artifact, artifact_events, find_artifacts, frozen, without
from sleepangle.analysis.detection.oximetry.cleaning import bridged, spo2_readings
from sleepangle.analysis.detection.oximetry.desaturations import find_desaturations
from sleepangle.analysis.detection.oximetry.flicker import flicker_troughs
from sleepangle.analysis.detection.oximetry.pattern import pattern_events
from sleepangle.analysis.model.events import Event, Kind, in_order, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings

_TROUGH_S = 10


@dataclass(frozen=True, eq=False)
class Oximetry:
    """A night's cleaned SpO2, and the events found in it."""

    spo2: Signal
    """As it is drawn."""
    trusted: Signal
    """As the detectors take it, without its artifacts."""
    events: list[Event]
    """Desaturations and artifacts. A dip that only an artifact made has its nadir inside that artifact."""
    proposed: list[Event]
    """The respiratory events that the dips stand for."""


def analyse_oximetry(raw: Signal, settings: Settings, pulse: Signal | None = None) -> Oximetry:
    """From an oximeter's readings of SpO2, and its pulse rate."""
    rules = settings.oximetry
    readings = spo2_readings(raw, rules)
    spo2 = bridged(readings, rules.bridge_s)
    found = find_artifacts(readings, rules) | {Artifact.FROZEN: frozen(readings, pulse)}
    spoilt = np.logical_or.reduce(list(found.values()))
    cleaned = bridged(without(readings, spoilt), rules.bridge_s)
    dips = find_desaturations(cleaned, rules)
    made = _made_by(spo2.where(spoilt), find_desaturations(spo2, rules), dips)

    flicker = flicker_troughs(cleaned, rules)
    artifacts = artifact_events(spo2, found | {Artifact.FLICKER: flicker & ~spoilt})
    trusted = bridged(without(readings, spoilt | flicker), rules.bridge_s)
    marked = time_of(artifacts, {Kind.SPO2_ARTIFACT})
    real = [dip for dip in dips if dip.end_s + 1e-6 not in marked]
    return Oximetry(spo2, trusted, list(in_order([*dips, *made, *artifacts])), pattern_events(trusted, real, settings))


def _made_by(artifacts: Intervals, shown: list[Event], real: list[Event]) -> list[Event]:
    """Those of the dips that the trace shows which are no part of a real one, each ending in its artifact."""
    falling, made = time_of(real, {Kind.DESATURATION}).padded(0, _TROUGH_S), []
    for dip in shown:
        inside = artifacts & Intervals([dip.start_s], [dip.end_s + 1e-3])
        if inside and not falling.seconds_within(dip.start_s, dip.end_s):
            # After a spike upward, the nadir is a good reading.
            made.append(replace(dip, end_s=min(dip.end_s, float(inside.ends[-1]) - 1e-3)))
    return made
