"""A night with all that was computed from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sleepangle.analysis.model.derived import Airflow, Effort, Gravity, PulseWave, SleepDepth, Sound
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.analysis.model.retiming import Proposal
from sleepangle.analysis.model.scoring import Scoring

ANALYSIS_VERSION = 2
"""Raise it with any change to the detectors that gives the same night other events."""


@dataclass(frozen=True, eq=False)
class Study:
    """A series is None where its signal is missing."""

    night: Night
    automatic: Scoring
    motion: Signal | None = None
    """The acceleration, or the direction that a device's angle gives, at 10 Hz."""
    gravity: Gravity | None = None
    activity: Signal | None = None
    movement: Intervals = field(default_factory=Intervals)
    unworn: Intervals = field(default_factory=Intervals)
    """Where the accelerometer lay off the body. All that is derived from it has a gap there."""
    depth: SleepDepth | None = None
    effort: Effort | None = None
    spo2: Signal | None = None
    pulse: Signal | None = None
    """The oximeter's pulse rate, or else the pulse wave's."""
    wave: PulseWave | None = None
    sound: Sound | None = None
    airflow: Airflow | None = None
    breathing_rate: Signal | None = None
    """Breaths a minute from the flow, the belts or the chest. The pulse wave holds its own."""
    coverage: Mapping[str, Intervals] = field(default_factory=dict)
    """Where each detector of respiratory events could run and be checked, the most trusted first."""
    unchecked: Intervals = field(default_factory=Intervals)
    """Where breathing was followed only by a signal that nothing could check."""
    unheard: Intervals = field(default_factory=Intervals)
    """Where there is sound, but it does not follow the patient's breathing."""
    clock_proposals: tuple[Proposal, ...] = ()
    version: int = 1
    """Of the analysis that made it. Format 1 did not say."""


def usable_signals(study: Study) -> dict[str, Signal]:
    """The night's signals by name, with the oximeter's as cleaned."""
    cleaned = {Channel.SPO2: study.spo2, Channel.PULSE: study.pulse}
    return {str(channel): cleaned.get(channel) or signal for channel, signal in study.night.signals.items()}
