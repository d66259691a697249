"""All that is taken from a pulse wave, in order."""

from collections.abc import Sequence

from sleepangle.analysis.detection.pulse.amplitude_drops import amplitude_drops, drop_events
from sleepangle.analysis.detection.pulse.beats import find_pulses
from sleepangle.analysis.detection.pulse.breathing_rate import breathing_rate
from sleepangle.analysis.detection.pulse.rate import premature, pulse_rate
from sleepangle.analysis.detection.pulse.rhythm import rhythm_events
from sleepangle.analysis.detection.pulse.variability import variability
from sleepangle.analysis.model.derived import PulseWave
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.numerics.progress import Progress


def analyse_wave(
    ppg: Signal, dips: Sequence[Event], settings: Settings, progress: Progress
) -> tuple[PulseWave, Signal, list[Event], list[Event]]:
    """The series that a study holds, the pulse rate, the events of rhythm, and proposals for respiratory events."""
    pulses = find_pulses(ppg, settings.pulse, progress)
    drops = amplitude_drops(pulses, settings.pulse)
    varied = variability(pulses, premature(pulses, settings.pulse))
    wave = PulseWave(pulses, varied, breathing_rate(pulses, settings.breathing_rate), drops)
    return wave, pulse_rate(pulses), rhythm_events(pulses, settings.pulse), drop_events(drops, dips, settings.pulse)
