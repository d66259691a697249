"""One candidate: what the other signals show there, whether that bears it out, and the event that it becomes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sleepangle.analysis.detection.fusion.candidates import Candidate
from sleepangle.analysis.detection.fusion.signs import Aftermath
from sleepangle.analysis.detection.movement.effort import EffortSeen, effort_during
from sleepangle.analysis.model.events import Detector, Event, Evidence, Kind, Origin, Standing, Support
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import Study

FINGER = (Detector.OXIMETRY, Detector.PULSE_WAVE)
"""These infer a pause from the finger. The other detectors show the pause itself."""
SLACK_EFFORT = 0.8
_DEEP_PCT, _HARMLESS_S = 5, 30
_LESS_FLOW, _HALF_FLOW, _NO_FLOW = 0.75, 0.5, 0.2
_OBSTRUCTION = ("snoring", "flattened", "paradox")


@dataclass(frozen=True)
class Findings:
    """What the signals show at one candidate, whether or not their detectors proposed it."""

    flow: float
    """Its share of the baseline; NaN where no flow sensor worked."""
    thermal: bool
    effort: EffortSeen | None
    fall_pct: float
    rise_bpm: float
    pulse_drop: bool
    arousal: bool
    snoring: bool


def findings_at(
    lead: Event, study: Study, flow: Signal | None, aftermath: Aftermath, snores: Intervals, settings: Settings
) -> Findings:
    end_s = np.array([lead.end_s])
    span = lead.start_s, lead.end_s
    breaths = flow.between(*span).values if flow else np.empty(0)
    if flow and lead.source == Detector.AIRFLOW and lead.kind is Kind.APNEA:
        # Effort is judged while the flow is absent, and not in the waning breaths on either side.
        absent_s = flow.between(*span).times_s[breaths <= max(_NO_FLOW, breaths.min())]
        span = float(absent_s[0]), float(absent_s[-1])
    followed = len(breaths) and not np.isnan(breaths).any()
    return Findings(
        flow=float(np.sort(breaths)[int(0.4 * len(breaths))]) if followed else math.nan,
        thermal=bool(study.airflow and lead.end_s in study.airflow.used.get(Channel.THERMISTOR, ())),
        effort=effort_during(study.effort, span, settings.effort) if study.effort else None,
        fall_pct=aftermath.fall_pct.at(lead.end_s),
        rise_bpm=aftermath.rise_bpm.at(lead.end_s),
        pulse_drop=lead.end_s in aftermath.after_drop,
        arousal=bool(aftermath.aroused(end_s)[0]),
        snoring=bool(snores.seconds_within(lead.start_s, lead.end_s)),
    )


def is_borne_out(candidate: Candidate, findings: Findings, keen: Intervals, settings: Settings) -> bool:
    lead, effort, dipped = candidate.lead, findings.effort, bool(candidate.seconds.keys() & FINGER)
    slack = effort is not None and effort.share < SLACK_EFFORT
    if lead.source == Detector.AIRFLOW:
        if math.isnan(findings.fall_pct):
            return lead.kind is Kind.APNEA or 100 - float(lead.evidence["flow_pct"]) >= settings.airflow.unchecked_pct
        # A long stop that leaves no trace at all is the mouth, or a cannula that slipped.
        stopped = lead.kind is Kind.APNEA and (lead.duration_s < _HARMLESS_S or slack or findings.fall_pct >= 2)
        # Events in quick succession share one dip.
        shares_dip = findings.fall_pct >= (3 if findings.flow < _HALF_FLOW else 4)
        return dipped or stopped or shares_dip or (candidate.borne_out and findings.arousal)
    if findings.flow >= _LESS_FLOW:
        # A thermistor flattens a hypopnea, so a pause in another signal and a dip together outvote it.
        return dipped and lead.source not in FINGER and findings.thermal
    if lead.source in FINGER:
        # A dip needs a second sign only if it is faint, or if sound hears all the others around it.
        unheard = lead.start_s in keen and lead.end_s in keen and findings.fall_pct < _DEEP_PCT
        suspect = unheard or (lead.grade == "weak" and effort is not None)
        return bool(candidate.seconds) or findings.arousal or slack or findings.snoring or not suspect
    if lead.source == Detector.CHEST:
        # Breaths vary in size, so a shallow fall of SpO2 will do only where the chest stood still.
        return dipped or (candidate.borne_out and (findings.arousal or (effort is not None and effort.stopped)))
    return dipped or candidate.borne_out


def event_of(candidate: Candidate, findings: Findings, standing: Standing) -> Event:
    lead, effort = candidate.lead, findings.effort
    evidence = {key: value for one in (*candidate.seconds.values(), lead) for key, value in one.evidence.items()}
    evidence |= {"effort_pct": round(100 * effort.share)} if effort else {}
    evidence |= {} if math.isnan(findings.rise_bpm) else {"pulse_rise": max(round(findings.rise_bpm), 0)}
    evidence |= {"pulse_drop": True} if findings.pulse_drop else {}
    evidence |= {"arousal": True} if findings.arousal else {}
    origin = effort.origin if effort else None
    if lead.source == Detector.AIRFLOW and lead.kind is Kind.HYPOPNEA:
        evidence |= {"snoring": True} if findings.snoring else {}
    else:
        evidence = {key: value for key, value in evidence.items() if key not in _OBSTRUCTION}
    # A silence that was too noisy to type is an apnea all the same if the chest stood still.
    stood_still = lead.source == Detector.SOUND and lead.kind is Kind.RESPIRATORY and origin is Origin.CENTRAL
    kind = Kind.APNEA if stood_still else lead.kind
    doubt = (1 - (lead.confidence or 0)) * math.prod(
        1 - (one.confidence or 0) / 2 for one in candidate.seconds.values()
    )
    against_flow = lead.source != Detector.AIRFLOW and findings.flow >= _LESS_FLOW
    gainsaid = against_flow or standing is not Standing.BORNE_OUT
    return replace(
        lead,
        kind=kind,
        origin=origin if kind is Kind.APNEA else _hypopnea_origin(evidence, effort),
        evidence=evidence,
        confidence=(1 - doubt) * (0.4 if gainsaid else 1),
        support=Support(
            standing,
            dip_pattern=Detector.OXIMETRY in candidate.detectors,
            arousal=findings.arousal,
            chest_stopped=effort is not None and effort.stopped,
        ),
    )


def _hypopnea_origin(evidence: Evidence, effort: EffortSeen | None) -> Origin | None:
    """Any sign of obstruction settles it. Central needs flow and both belts to have been asked, and effort to fall."""
    if any(evidence.get(sign) for sign in _OBSTRUCTION):
        return Origin.OBSTRUCTIVE
    asked = "paradox" in evidence and "flattened" in evidence
    return Origin.CENTRAL if asked and effort and effort.share < SLACK_EFFORT else None
