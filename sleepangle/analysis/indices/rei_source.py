"""What the REI rests on, and what a reader must know about that."""

from functools import reduce
from operator import sub

import numpy as np

from sleepangle.analysis.detection.imported_scoring import SOURCE
from sleepangle.analysis.detection.oximetry.artifacts import Artifact
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.indices.timebase import TimeBase
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Detector, Kind, Review
from sleepangle.analysis.model.night import FLOWS
from sleepangle.analysis.model.study import Study

BY_HAND = "scoring by hand"
_WORTH_NAMING = 0.1
_ENOUGH_SOUND, _MUCH_UNHEARD = 0.7, 0.5
_WORTH_A_WORD_S, _WORTH_A_WORD_PER_HOUR = 600, 5


def _detectors(study: Study, time: TimeBase) -> list[str]:
    """Those that took part in a tenth or more of the scored time."""
    if time.imported:
        return list(time.imported.detectors)
    shares = {name: (covered & time.breathing).duration_s for name, covered in study.coverage.items()}
    return [
        name for name, seconds in shares.items() if seconds and seconds >= _WORTH_NAMING * time.breathing.duration_s
    ]


def rei_source(study: Study, time: TimeBase) -> str | None:
    if time.imported and time.breathing:
        return f"{SOURCE} ({labels.listed(_detectors(study, time))})" if time.imported.detectors else SOURCE
    return labels.listed(_detectors(study, time)) or BY_HAND if time.breathing else None


def by_finger_alone(study: Study, time: TimeBase) -> bool:
    """Whether the REI rests on detectors, and on none but those of SpO2 and the pulse wave."""
    detectors = set(_detectors(study, time))
    return bool(detectors) and detectors <= {Detector.OXIMETRY, Detector.PULSE_WAVE}


def sound_in_doubt(study: Study, time: TimeBase) -> bool:
    """Whether, for most of the night, the microphone may have followed something other than the patient."""
    return (study.unheard & time.monitoring).duration_s > _MUCH_UNHEARD * time.monitoring.duration_s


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


def _airflow_cautions(study: Study, time: TimeBase) -> list[str]:
    """Each sensor that failed for long, when that was, and what stood in for it."""
    if study.airflow is None:
        return []
    cautions, used = [], study.airflow.used
    for channel, working in study.airflow.working.items():
        if (lost := time.monitoring - working).duration_s < min(_WORTH_A_WORD_S, time.monitoring.duration_s / 10 + 1):
            continue
        longest = max(lost, key=lambda span: span[1] - span[0])
        when = " to ".join(labels.clock(study.night, time_s) for time_s in longest)
        sentence = f"The {labels.SENSOR_NAMES[channel]} showed no breathing for {labels.duration(lost.duration_s)}"
        sentence += f", longest from {when}." if len(lost) > 1 else f", from {when}."
        if channel in FLOWS:
            others = {f"the {labels.SENSOR_NAMES[name]}": lost & where for name, where in used.items()}
            others["signals other than flow"] = reduce(sub, used.values(), lost & time.breathing)
            names = [name for name, where in others.items() if where.duration_s >= _WORTH_NAMING * lost.duration_s]
            sentence += f" Events were scored on {labels.listed(names)} there." if names else " That time is left out."
            unscored_s = (lost - time.breathing - time.uncounted).duration_s
            if names and unscored_s >= _WORTH_NAMING * lost.duration_s:
                sentence = f"{sentence[:-1]}, except for {labels.duration(unscored_s)} that could not be scored."
        cautions.append(sentence)
    return cautions


def _sound_cautions(study: Study, time: TimeBase) -> list[str]:
    if study.sound is None or not time.monitoring or Detector.AIRFLOW in _detectors(study, time):
        return []
    cautions = []
    if (unheard_s := (study.unheard & time.monitoring).duration_s) >= _WORTH_A_WORD_S:
        cautions.append(
            f"For {labels.duration(unheard_s)} the sound did not pause before the dips in SpO2: a television, a "
            "partner or snoring through the events. The other signals scored there, and the snores may be someone "
            "else’s."
        )
    if (heard := (study.sound.usable & time.monitoring).duration_s / time.monitoring.duration_s) < _ENOUGH_SOUND:
        cautions.append(
            f"Breathing could be followed by sound in only {heard:.0%} of the monitoring time. Elsewhere the "
            "microphone was off, or breaths did not stand above the room."
        )
    return cautions


def _uncounted_cautions(time: TimeBase, counts: EventCounts) -> list[str]:
    """Pauses that are listed and not counted, where there are enough of them to change the class."""
    monitored, cautions = time.monitoring.holds(counts.starts_s + 1e-6), []
    many = max(_WORTH_A_WORD_PER_HOUR * time.monitoring.duration_s / 3600, 1)
    if (waiting := int((counts.confirmation.unchecked & monitored).sum())) >= (many if time.breathing else 1):
        cautions.append(f"Events that no second signal could check: {waiting}. Each counts once it is accepted.")
    heard = [
        counts.events[row].source == Detector.SOUND
        for row in np.flatnonzero(counts.confirmation.unsupported & monitored)
    ]
    if sum(heard) >= many:
        cautions.append(
            f"{sum(heard)} silences are not counted, as no other signal bears them out. Quiet breaths or a partner’s "
            "pauses can cause them; so can apneas that leave no dip."
        )
    return cautions


def breathing_cautions(study: Study, time: TimeBase, counts: EventCounts) -> list[str]:
    cautions = _import_cautions(study, time, counts)
    if not time.scored_elsewhere:
        cautions += _airflow_cautions(study, time) + _sound_cautions(study, time) + _uncounted_cautions(time, counts)
    doubted = np.flatnonzero(counts.of([Kind.SPO2_ARTIFACT]))
    flickers = sum(counts.events[row].evidence.get("artifact") == Artifact.FLICKER for row in doubted)
    if flickers >= max(_WORTH_A_WORD_PER_HOUR * time.oximetry.duration_s / 3600, 1):
        cautions.append(
            f"The oximeter’s last digit flickers. {flickers} dips were left out for that. Shallow dips cannot be "
            "told from it for certain, so the ODI4 is the safer figure."
        )
    if by_finger_alone(study, time):
        cautions.append("The REI rests on the finger alone, which misses events that leave no dip.")
    if (minutes := round(counts.time_of(counts.counted_of([Kind.IRREGULAR_RHYTHM])).duration_s / 60)) >= 1:
        cautions.append(f"The pulse was irregular for {minutes} min. Confirm by ECG.")
    if count := int((counts.counted_of(RESPIRATORY_KINDS) & counts.confirmation.unconfirmed).sum()):
        cautions.append(f"Unconfirmed events in the REI: {count}. The signals that would confirm them were missing.")
    return cautions
