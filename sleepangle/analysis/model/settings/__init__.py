"""Every group of settings, gathered in one. The dialog, `--set` and the manual's table derive from it."""

from dataclasses import dataclass, field

from sleepangle.analysis.model.settings.breathing import (
    AirflowSettings,
    BreathingSettings,
    EffortSettings,
    PatternSettings,
    SoundSettings,
)
from sleepangle.analysis.model.settings.indices import AngleSettings, ClockSettings, OximetrySettings, TimeSettings
from sleepangle.analysis.model.settings.movement import SleepSettings
from sleepangle.analysis.model.settings.position import PositionSettings
from sleepangle.analysis.model.settings.pulse import BreathingRateSettings, PulseSettings
from sleepangle.analysis.model.settings.snoring import SnoreSettings
from sleepangle.analysis.model.settings.therapy import TherapySettings


@dataclass(frozen=True)
class Settings:
    """All groups of settings. A field's name is the `group` of the `group.name` keys."""

    position: PositionSettings = field(default_factory=PositionSettings)
    time: TimeSettings = field(default_factory=TimeSettings)
    oximetry: OximetrySettings = field(default_factory=OximetrySettings)
    angles: AngleSettings = field(default_factory=AngleSettings)
    airflow: AirflowSettings = field(default_factory=AirflowSettings)
    sound: SoundSettings = field(default_factory=SoundSettings)
    snoring: SnoreSettings = field(default_factory=SnoreSettings)
    effort: EffortSettings = field(default_factory=EffortSettings)
    breathing: BreathingSettings = field(default_factory=BreathingSettings)
    pattern: PatternSettings = field(default_factory=PatternSettings)
    pulse: PulseSettings = field(default_factory=PulseSettings)
    breathing_rate: BreathingRateSettings = field(default_factory=BreathingRateSettings)
    sleep: SleepSettings = field(default_factory=SleepSettings)
    therapy: TherapySettings = field(default_factory=TherapySettings)
    clocks: ClockSettings = field(default_factory=ClockSettings)


TITLES = {
    "breathing": "Breathing",
    "airflow": "Breathing",
    "oximetry": "Oximetry",
    "pattern": "Oximetry",
    "position": "Position",
    "time": "Time and angles",
    "angles": "Time and angles",
    "clocks": "Time and angles",
    "sound": "Sound",
    "snoring": "Snoring",
    "effort": "Chest effort",
    "pulse": "Pulse",
    "breathing_rate": "Pulse",
    "sleep": "Sleep",
    "therapy": "Therapy",
}
"""Where each group appears in the dialog."""
