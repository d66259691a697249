"""Findings that change how the headline figures are to be read."""

from dataclasses import dataclass

from sleepangle.analysis.detection.imported_scoring import SOURCE as IMPORTED
from sleepangle.analysis.model.measure import Measures, Severity, severity

_FAR_RATIO, _FAR_PER_HOUR = 2, 10


@dataclass(frozen=True)
class Alert:
    """One such finding: its sentence, and what it does to the classes of the headline figures."""

    sentence: str
    words: dict[str, str]
    """By headline figure: what stands beside it in place of its class."""
    ungraded: tuple[str, ...] = ()
    """The indices that get no class at all."""


def find_alerts(measures: Measures, rei_source: str | None) -> tuple[Alert, ...]:
    """The last of them has the word beside a figure."""
    alerts, rei, odi = [], measures["rei"].value, measures["odi3"].value
    if rei is not None and odi is not None and disagree(rei, odi):
        higher = "Many events left no dip" if rei > odi else "Many dips have no event"
        # Another program's scoring keeps its class. One that we exported names its detectors, and is judged as it was.
        words = {"odi": "unlike the REI"} | ({} if rei_source == IMPORTED else {"rei": "unlike the ODI"})
        sentence = f"The REI ({rei:.1f}) and the ODI3 ({odi:.1f}) disagree. {higher}: review them before grading."
        alerts.append(Alert(sentence, words, tuple(words)))
    if measures["sustained_hypoxemia"].value:
        sentence = (
            "Sustained hypoxemia: SpO2 stayed at or below 88% for 5 min on end. The REI and ODI do not show this."
        )
        alerts.append(Alert(sentence, {"odi": "sustained hypoxemia"}))
    if (minutes := round(measures["periodic_breathing_min"].value or 0)) >= 1:
        alerts.append(Alert(f"Cheyne-Stokes breathing for {minutes} min. Consider central sleep apnea.", {}))
    return tuple(alerts)


def disagree(rei: float, odi: float) -> bool:
    """Whether the two lie in different classes, and too far apart for a border between classes to explain it."""
    low, high = sorted((rei, odi))
    steps = abs(list(Severity).index(severity(rei)) - list(Severity).index(severity(odi)))
    return steps > 1 or (steps == 1 and high >= _FAR_RATIO * low and high - low >= _FAR_PER_HOUR)
