"""What the REI rests on, and what a reader must know about that."""

import numpy as np

from sleepangle.analysis.detection.imported_scoring import SOURCE
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.indices.timebase import TimeBase
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.study import Study

BY_HAND = "scoring by hand"
_DECISIVE = "sound"
_WORTH_NAMING = 0.1
_ENOUGH_SOUND = 0.7


def _detectors(study: Study, time: TimeBase) -> list[str]:
    """Those behind a tenth or more of the scored time. Where sound was usable, it alone decided."""
    if time.imported:
        return list(time.imported.detectors)
    elsewhere = time.breathing - study.coverage.get(_DECISIVE, Intervals())
    parts = {
        name: covered & (time.breathing if name == _DECISIVE else elsewhere) for name, covered in study.coverage.items()
    }
    return [
        name for name, part in parts.items() if part and part.duration_s >= _WORTH_NAMING * time.breathing.duration_s
    ]


def rei_source(study: Study, time: TimeBase) -> str | None:
    if time.imported and time.breathing:
        return f"{SOURCE} ({labels.listed(_detectors(study, time))})" if time.imported.detectors else SOURCE
    return labels.listed(_detectors(study, time)) or BY_HAND if time.breathing else None


def by_finger_alone(study: Study, time: TimeBase) -> bool:
    """Whether the REI rests on detectors, and on none but those of SpO2 and the pulse wave."""
    detectors = set(_detectors(study, time))
    return bool(detectors) and detectors <= {"oximetry", "pulse wave"}


def _import_cautions(study: Study, time: TimeBase, counts: EventCounts) -> list[str]:
    if not study.night.has_signals:
        return ["The files hold a scoring but no signals. Its events are listed, and no index can be given."]
    cautions = []
    if time.imported and time.imported.breathing is None:
        awake_min = round((time.imported.wake & time.breathing).duration_s / 60)
        cautions.append(
            f"The REI is the imported scoring’s events over {time.breathing.duration_s / 3600:.1f} h. "
            "The file does not say where breathing could not be scored, so none of that time is left out."
            + (f" It includes {awake_min} min staged as wake, so it is lower than an AHI." if awake_min else "")
        )
    if study.night.scorings:
        imported = np.array([event.source.startswith(SOURCE) for event in counts.events], bool)
        automatic = counts.columns.reviewed(Review.AUTOMATIC)
        families = {"respiratory events": RESPIRATORY_KINDS, "desaturations": {Kind.DESATURATION}}
        still_automatic = [name for name, kinds in families.items() if (counts.of(kinds) & automatic).any()]
        if imported.any() and still_automatic:
            cautions.append(
                f"Automatic {labels.listed(still_automatic)} stand where the imported scoring does not cover them."
            )
    return cautions


def breathing_cautions(study: Study, time: TimeBase, counts: EventCounts) -> list[str]:
    cautions = _import_cautions(study, time, counts)
    heard = (study.sound.usable & time.monitoring).duration_s / (time.monitoring.duration_s or 1) if study.sound else 1
    if heard < _ENOUGH_SOUND and (not time.imported or time.imported.detectors):
        cautions.append(
            f"Breathing could be followed by sound in only {heard:.0%} of the monitoring time. Elsewhere the "
            "microphone was off, or breaths did not stand above the room."
        )
    if by_finger_alone(study, time):
        cautions.append("The REI rests on the finger alone, which misses many mild events. Read it beside the ODI.")
    if _detectors(study, time) == ["chest movement"]:
        cautions.append("The REI rests on chest movement alone, which is not enough to grade sleep apnea.")
    if (minutes := round(counts.time_of(counts.counted_of([Kind.IRREGULAR_RHYTHM])).duration_s / 60)) >= 1:
        cautions.append(f"The pulse was irregular for {minutes} min. Confirm by ECG.")
    if count := int((counts.counted_of(RESPIRATORY_KINDS) & counts.confirmation.unconfirmed).sum()):
        cautions.append(f"Unconfirmed events in the REI: {count}. The signals that would confirm them were missing.")
    return cautions
