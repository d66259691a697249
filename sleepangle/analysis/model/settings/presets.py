"""Named sets of settings, which changes need a new analysis, and where the settings of nights differ."""

from collections.abc import Iterable

from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import values

PRESETS: dict[str, dict[str, object]] = {
    "SleepAngle's defaults": {},
    "4-point rule": {"oximetry.drop_pct": 4, "breathing.hypopnea_rule": "4-points"},
    "The papers' own rules": {
        "position.calibration": "paper",
        "position.max_correction_deg": 180,
        "oximetry.bridge_s": 360_000,
        "sound.search": "before-dips",
        "sound.follow_noise": False,
        "pulse.rhythm_rule": "paper",
        "therapy.side_s": 720,
    },
}
SENSOR_KEYS = tuple(f"position.{name}" for name in ("site", "mounting", "axes", "swap_sides", "codes"))
"""Facts of one recording, which no preset changes."""

_IN_SUMMARY = (
    # Not the other position settings: rollovers are found from the orientation and the borders.
    "position.swap_sides",
    "position.codes",
    "position.provisional_deg",
    "time.",
    "angles.",
    "clocks.correct",
    "therapy.",
    "breathing.hypopnea_rule",
    "breathing.dip_within_s",
    "snoring.calibration_db",
    "sleep.loud",
    "sleep.poor",
    "sleep.screen",
    "sleep.undisturbed",
)


def needs_analysis(old: Settings, new: Settings) -> bool:
    """Whether going from `old` to `new` needs the detectors to run again, and not just a new summary."""
    before = values(old)
    return any(not key.startswith(_IN_SUMMARY) for key, value in values(new).items() if value != before[key])


def differing_keys(settings: Iterable[Settings]) -> list[str]:
    """The keys on which the settings of several nights disagree, in the order of definition, less SENSOR_KEYS."""
    by_night = [values(one) for one in settings]
    compared = (key for key in values(Settings()) if key not in SENSOR_KEYS)
    return [key for key in compared if len({night[key] for night in by_night}) > 1]
