"""All that is taken from SpO2, in order."""

from dataclasses import dataclass

from sleepangle.analysis.detection.oximetry.cleaning import clean_spo2
from sleepangle.analysis.detection.oximetry.desaturations import find_desaturations
from sleepangle.analysis.detection.oximetry.pattern import pattern_events
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Oximetry:
    spo2: Signal
    """As it is drawn."""
    trusted: Signal
    """As the detectors take it, without its artifacts."""
    events: list[Event]
    """Desaturations and artifacts."""
    proposed: list[Event]
    """The respiratory events that the dips stand for."""


def analyse_oximetry(raw: Signal, settings: Settings) -> Oximetry:
    """From an oximeter's readings of SpO2."""
    spo2 = clean_spo2(raw, settings.oximetry)
    return Oximetry(spo2, spo2, find_desaturations(spo2, settings.oximetry), pattern_events(spo2, settings.pattern))
