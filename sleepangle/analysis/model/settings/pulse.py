"""Settings of the pulse wave, and of the breathing rate that is read from it."""

from dataclasses import dataclass
from enum import StrEnum

from sleepangle.analysis.model.settings.spec import setting


class RhythmRule(StrEnum):
    """What makes a rhythm irregular: scatter without a pattern, or any interval far from its minute's mean."""

    SCATTER = "scatter"
    PAPER = "paper"


@dataclass(frozen=True)
class PulseSettings:
    """The `pulse.*` keys: beats, readable time, rhythm and amplitude drops of the pulse wave."""

    prominence_pct: float = setting(
        50.0, "A peak is a beat from", "Its prominence against that of the beats around it.", within=(20, 90)
    )
    weak_prominence_pct: float = setting(
        12.0, "A lone peak is a beat from", "For a peak too far from a beat to be a part of it.", within=(2, 90)
    )
    dicrotic_s: float = setting(0.45, "A dicrotic wave follows its beat within", within=(0.2, 0.7))
    likeness: float = setting(
        0.8, "Readable from a likeness of", "How well the shapes of neighbouring beats correlate.", within=(0, 0.99)
    )
    steady_likeness: float = setting(
        0.93,
        "Readable from a usual likeness of",
        "The median over 41 beats, which smooth noise does not reach.",
        within=(0, 0.99),
    )
    clipped_pct: float = setting(
        25.0, "Clipped from", "The share of the time for which the wave stays at its top.", within=(10, 100)
    )
    longest_interval_s: float = setting(3.0, "Unreadable after no beat for", within=(2, 10))
    bradycardia_bpm: float = setting(50.0, "Bradycardia under", within=(25, 80))
    tachycardia_bpm: float = setting(120.0, "Tachycardia over", within=(80, 220))
    premature_pct: float = setting(
        80.0, "A beat is premature under", "Its interval against the local median.", within=(50, 95)
    )
    rhythm_rule: RhythmRule = setting(
        RhythmRule.SCATTER,
        "Irregular rhythm by",
        "The scatter of successive intervals, or the paper's rule, which also flags most normal minutes.",
    )
    scatter_pct: float = setting(
        3.5,
        "Irregular from a scatter of",
        "How far three successive intervals lie from the most similar three, against the median interval.",
        within=(1, 30),
    )
    pattern: float = setting(
        0.2,
        "Irregular up to a pattern of",
        "How well an interval predicts the next six. Chance gives 0.12, and breathing or bigeminy over 0.3.",
        within=(0.1, 1),
    )
    off_mean_s: float = setting(
        0.05, "Irregular by the paper's rule from", "Any interval this far from the minute's mean.", within=(0.01, 0.5)
    )
    drop_pct: float = setting(50.0, "The pulse amplitude drops under", "Against its baseline.", within=(10, 90))
    drop_shortest_s: float = setting(2.0, "Shortest amplitude drop", within=(0, 20))
    drop_longest_s: float = setting(
        60.0, "Longest amplitude drop", "A longer one is a new level, and the baseline starts again.", within=(15, 300)
    )
    drop_window_s: float = setting(
        20.0, "Window for a falling SpO2", "Centred on the onset of an amplitude drop.", within=(2, 90)
    )


@dataclass(frozen=True)
class BreathingRateSettings:
    """The `breathing_rate.*` keys: the window and least quality of a rate read from the pulse wave."""

    window_s: float = setting(
        32.0,
        "Window of the breathing rate",
        "Lazazzera 2021: 32 and 64 s. Longer is steadier.",
        within=(32, 64),
    )
    min_quality: float = setting(
        2.2,
        "Least quality of a breathing rate",
        "The height of the rhythm's spectral peak over its background. Chance peaks reach about 2.",
        within=(0, 10),
    )
