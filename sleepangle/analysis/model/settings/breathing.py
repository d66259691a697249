"""Settings of apneas and hypopneas: their detectors, and the rules by which they count."""

from dataclasses import dataclass
from enum import StrEnum

from sleepangle.analysis.model.settings.spec import setting


class Search(StrEnum):
    """Where silences are looked for: in all usable sound, or only leading up to desaturations."""

    EVERYWHERE = "everywhere"
    BEFORE_DIPS = "before-dips"


class HypopneaRule(StrEnum):
    """What a hypopnea needs in order to count: a dip of 3 points or an arousal, or a dip of 4 points."""

    THREE_OR_AROUSAL = "3-points-or-arousal"
    FOUR = "4-points"


@dataclass(frozen=True)
class AirflowSettings:
    """The `airflow.*` keys: by how much breaths must shrink on a flow sensor."""

    apnea_pct: float = setting(
        90.0, "An apnea is a fall of", "5 less on a flow signal, and 10 less on a thermistor or belts", within=(70, 99)
    )
    hypopnea_pct: float = setting(30.0, "A hypopnea is a fall of", within=(15, 59))
    unchecked_pct: float = setting(50.0, "Without an oximeter, a hypopnea is a fall of", within=(15, 99))
    longest_s: float = setting(120.0, "A sensor is off when flat for longer than", within=(60, 300))


@dataclass(frozen=True)
class SoundSettings:
    """The `sound.*` keys: how silences, faint breaths and oral breathing are told in audio."""

    search: Search = setting(
        Search.EVERYWHERE, "Search for silences", "before-dips: as in Castillo-Escario 2021, with r = each segment's SD"
    )
    follow_noise: bool = setting(True, "Follow the room's noise", "Off: the first 10 minutes stand for the night")
    lead_in_s: float = setting(600.0, "No silence events in the first", within=(0, 3600))
    tolerance: float = setting(0.5, "Entropy tolerance r, as a share of an ordinary breath's RMS", within=(0.1, 2))
    threshold: float = setting(0.2, "Silence is under this share of ordinary breaths' entropy", within=(0.02, 0.8))
    audible_db: float = setting(3.0, "Breathing must stand above the room's noise by", within=(1, 30))
    faint_db: float = setting(0.9, "A faint breath stands above the room's noise by", within=(0.3, 20))
    shortest_s: float = setting(6.0, "Shortest silence", within=(3, 30))
    longest_s: float = setting(100.0, "Longest silence", within=(30, 180))
    oral_share: float = setting(0.6, "Oral breathing from a peak above 950 Hz of this share", within=(0.1, 1))


@dataclass(frozen=True)
class EffortSettings:
    """The `effort.*` keys: what counts as movement, and as reduced or absent effort of the chest."""

    movement_g: float = setting(0.03, "Movement from a jolt of", within=(0.005, 0.5))
    turn_deg: float = setting(8.0, "Movement from a turn within 4 s of", within=(2, 60))
    reduced_pct: float = setting(70.0, "Effort is reduced under this share of its usual size", within=(20, 90))
    absent_pct: float = setting(20.0, "Effort is absent under", within=(2, 50))
    find_unworn: bool = setting(True, "Find when the sensor is not worn", "It lies still and shows no breathing")
    regularity: float = setting(0.5, "Least regularity of a usable effort trace", within=(0, 0.95))


@dataclass(frozen=True)
class BreathingSettings:
    shortest_s: float = setting(10.0, "Shortest apnea or hypopnea, from breath to breath", within=(5, 30))
    hypopnea_rule: HypopneaRule = setting(HypopneaRule.THREE_OR_AROUSAL, "A hypopnea counts with a dip of")
    dip_within_s: float = setting(45.0, "That dip starts at most this long after its end", within=(5, 120))
    arousal_bpm: float = setting(
        6.0, "Least rise in pulse rate that stands for an arousal", "A lively pulse needs more", within=(2, 40)
    )


@dataclass(frozen=True)
class PatternSettings:
    """The `pattern.*` keys: when a dip in SpO2 alone is taken for a respiratory event."""

    min_probability: float = setting(
        0.3, "A dip stands for a respiratory event from a confidence of", "0.5 drops 2-point dips", within=(0, 1)
    )
    jumps_pct: float = setting(
        2.5,
        "An oximeter reports in jumps from",
        "The share of its falls that skip a point. A lone 3-point dip is then no event. 100: never",
        within=(0.1, 100),
    )
