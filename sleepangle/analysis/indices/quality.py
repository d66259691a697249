"""How much of the night each signal could be used for, and whether that makes an adequate study.

Kapur et al. 2017 (doi:10.5664/jcsm.6506) ask for 4 h of technically adequate oximetry and flow. Where no flow was
recorded, the time in which breathing could be scored stands in for it. The least share of the night is our own rule.
"""

from functools import reduce
from operator import and_, or_

from sleepangle.analysis.indices.denominators import Denominators
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Unavailable, Value
from sleepangle.analysis.model.night import BELTS, FLOWS, Channel

INADEQUATE = "Inadequate study"
"""How the warning begins. Signatures hold it, and are searched for it."""
_LEAST_SHARE = 0.5
_SENSORS = {
    "airflow_usable_pct": "airflow sensor",
    "effort_usable_pct": "signal of effort",
    "sound_usable_pct": "sound",
    "spo2_usable_pct": "oximeter",
    "ppg_usable_pct": "pulse wave",
    "position_usable_pct": "position",
}
USABLE_KEYS = (*_SENSORS, "breathing_scored_pct")


def quality_figures(denominators: Denominators) -> dict[str, Measure]:
    """For each signal, the share of the monitoring time in which it could be used. One that failed has 0."""
    study, monitoring = denominators.study, denominators.time.monitoring
    times = _usable(denominators)
    times |= {"spo2_artifact_pct": denominators.time.artifacts & monitoring} if study.spo2 else {}
    figures: dict[str, Measure] = {key: Unavailable(f"no {sensor}") for key, sensor in _SENSORS.items()}
    figures["spo2_artifact_pct"] = Unavailable("no oximeter")
    if not monitoring:
        return figures | dict.fromkeys(times, Unavailable("no monitoring time"))
    return figures | {key: Value(100 * time.duration_s / monitoring.duration_s) for key, time in times.items()}


def _usable(denominators: Denominators) -> dict[str, Intervals]:
    """Of the signals that were recorded. Time awake is part of it, whatever the indices divide by."""
    study, time, found = denominators.study, denominators.time, denominators.event_time
    recorded = study.night.signals.keys()
    working = study.airflow.working if study.airflow else {}
    times = {"breathing_scored_pct": Intervals() if found.unreviewed else found.scorable}
    if recorded & set(FLOWS):
        times["airflow_usable_pct"] = reduce(or_, (working.get(channel, Intervals()) for channel in FLOWS))
    if recorded & set(BELTS):
        times["effort_usable_pct"] = reduce(or_, (working.get(channel, Intervals()) for channel in BELTS))
    elif study.effort:
        times["effort_usable_pct"] = study.effort.size.valid
    if Channel.AUDIO in recorded or study.sound:
        times["sound_usable_pct"] = study.sound.usable - study.unheard if study.sound else Intervals()
    if Channel.SPO2 in recorded:
        times["spo2_usable_pct"] = study.spo2.valid - time.artifacts if study.spo2 else Intervals()
    if Channel.PPG in recorded:
        times["ppg_usable_pct"] = study.wave.pulses.readable if study.wave else Intervals()
    if denominators.posture.known or study.unworn:
        times["position_usable_pct"] = time.monitoring - denominators.unknown.time
    return {key: usable & time.monitoring for key, usable in times.items()}


def shortfalls(denominators: Denominators, rei: Measure) -> list[str]:
    """A phrase for each reason why the study is inadequate. Of the hours, only the first that falls short is named."""
    time, usable = denominators.time, _usable(denominators)
    monitoring_s, scored = time.monitoring.duration_s, usable["breathing_scored_pct"]
    by_scorer = time.scored_elsewhere  # who may have had a sensor that is not in the files
    needed = {
        "valid SpO2": usable.get("spo2_usable_pct"),
        "usable airflow": None if by_scorer else usable.get("airflow_usable_pct"),
        "scored breathing": scored or None,
    }
    signals = {name: part for name, part in needed.items() if part is not None}
    together = reduce(and_, signals.values(), time.monitoring)
    parts = {"monitoring time": time.monitoring, **signals, "valid SpO2 and breathing at the same time": together}
    needed_h = denominators.settings.time.adequate_h
    short = next((name for name, part in parts.items() if part.duration_s < needed_h * 3600), None)

    reasons = []
    if short:
        minutes = min(parts[short].duration_s / 60, 60 * needed_h - 1)
        reasons.append(f"{minutes:.0f} min of {short}, where {needed_h:g} h are needed")
    for name, part in {**signals, "a known position": usable.get("position_usable_pct")}.items():
        if name != short and part is not None and part.duration_s < _LEAST_SHARE * monitoring_s:
            reasons.append(f"{name} in only {int(100 * part.duration_s / monitoring_s)}% of the monitoring time")
    if "valid SpO2" not in signals:
        reasons.append("no oximeter")
    if isinstance(rei, Unavailable) and not (scored and reasons):
        reasons.append(f"no REI ({rei.reason})")
    return reasons
