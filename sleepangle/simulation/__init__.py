"""Nights with known answers: `plan` decides what happens, and `simulate` also writes it as device files."""

from sleepangle.simulation.answers import Answers, Desaturation, Posture, RespiratoryEvent
from sleepangle.simulation.folder import simulate
from sleepangle.simulation.planning import plan
from sleepangle.simulation.scenario import SEVERITIES, Scenario
from sleepangle.simulation.troubles import Trouble

__all__ = [
    "SEVERITIES",
    "Answers",
    "Desaturation",
    "Posture",
    "RespiratoryEvent",
    "Scenario",
    "Trouble",
    "plan",
    "simulate",
]
