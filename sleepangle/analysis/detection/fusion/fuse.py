"""Weigh what the detectors propose into one list of respiratory events.

Each signal is fooled in its own way. So none may veto another, and none counts an event on its own word where a second
could have checked it. What nothing bears out stays in the list, marked so that it does not count.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from sleepangle.analysis.detection.fusion.candidates import Candidates
from sleepangle.analysis.detection.fusion.proposals import Proposals
from sleepangle.analysis.detection.fusion.signs import find_aftermath
from sleepangle.analysis.detection.fusion.standing import FINGER, SLACK_EFFORT, event_of, findings_at, is_borne_out
from sleepangle.analysis.detection.fusion.trust import Trust, Witness, agree, both_calm, finger_lag_s, in_pace, judge
from sleepangle.analysis.model.events import Detector, Event, Kind, Standing, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.arrays import Floats, Mask

_PAUSES = (Detector.AIRFLOW, Detector.SOUND, Detector.CHEST)
"""These show the pause itself, the most trusted first."""
_SHORT_DROPOUT_S = 600


@dataclass(frozen=True, eq=False)
class Fusion:
    events: list[Event]
    coverage: Mapping[str, Intervals]
    """By detector: where it took part, and a second signal could check it."""
    unchecked: Intervals
    """Where breathing was followed by a signal that nothing could check."""
    unheard: Intervals
    """Where there is sound, but it does not follow the patient's breathing."""


def fuse(proposed: Mapping[Detector, Proposals], study: Study, spo2: Signal | None, settings: Settings) -> Fusion:
    """`study` holds the derived series and the snores. `spo2` is without its artifacts."""
    found = {detector: proposed.get(detector, Proposals(detector, (), Intervals())) for detector in Detector}
    if spo2 and (lag_s := finger_lag_s([found[one] for one in _PAUSES], found[Detector.OXIMETRY])):
        night = Intervals([0], [study.night.duration_s])
        found[Detector.OXIMETRY] = found[Detector.OXIMETRY].moved(-lag_s, night)
        found[Detector.PULSE_WAVE] = replace(found[Detector.PULSE_WAVE], events=())  # timed by the wrong dips
        spo2 = replace(spo2, start_s=spo2.start_s - lag_s)
    drops = study.wave.drops if study.wave else Intervals()
    ends_s = np.concatenate([one.ends_s for one in found.values()])
    aftermath = find_aftermath(study.night.duration_s, spo2, study.pulse, drops, ends_s, settings.breathing.arousal_bpm)
    trust = {
        own: judge(found[own], found[Detector.OXIMETRY], aftermath, _witnesses(own, found, study)) for own in _PAUSES
    }
    checked = found[Detector.AIRFLOW].coverage | found[Detector.OXIMETRY].coverage
    checked |= _sound_that_proved_itself(found, trust[Detector.SOUND], study)
    snores, keen = time_of(study.automatic.events, {Kind.SNORE}), trust[Detector.SOUND].keen
    events = []
    for candidate in _candidates(found, trust):
        findings = findings_at(candidate.lead, study, found[Detector.AIRFLOW].size, aftermath, snores, settings)
        if candidate.detectors == {Detector.CHEST} and not np.isnan(findings.flow):
            continue  # effort varies all night, and beside a working flow that is no finding
        standing = Standing.BORNE_OUT if is_borne_out(candidate, findings, keen, settings) else Standing.UNSUPPORTED
        events.append(
            event_of(candidate, findings, standing if candidate.lead.start_s + 1e-6 in checked else Standing.UNCHECKED)
        )
    unheard = trust[Detector.SOUND].deaf
    followed = {one: found[one].coverage - (unheard if one is Detector.SOUND else Intervals()) for one in Detector}
    return Fusion(
        _at_least(events, settings.breathing.shortest_s),
        {str(detector): time & checked for detector, time in followed.items() if time & checked},
        (followed[Detector.SOUND] | followed[Detector.CHEST]) - checked,
        unheard,
    )


def _witnesses(own: Detector, found: Mapping[Detector, Proposals], study: Study) -> list[Witness]:
    """The other signals that show a pause itself. The chest can be slack in a silence without a drop of its own."""
    witnesses: list[Witness] = [(found[one].overlap, found[one].coverage) for one in _PAUSES if one is not own]
    if own is Detector.SOUND and study.effort:
        slack = study.effort.size.where(study.effort.size.values < SLACK_EFFORT)

        def mostly_slack(starts_s: Floats, ends_s: Floats) -> Mask:
            return np.asarray(slack.seconds_within(starts_s, ends_s) > (ends_s - starts_s) / 2)

        witnesses.append((mostly_slack, study.effort.size.valid))
    return witnesses


def _sound_that_proved_itself(found: Mapping[Detector, Proposals], trust: Trust, study: Study) -> Intervals:
    """Where sound may score without the oximeter. The whole night decides, or only its bad stretches would count."""
    sound, chest, finger = (found[one] for one in (Detector.SOUND, Detector.CHEST, Detector.OXIMETRY))
    if study.sound is None:
        return Intervals()
    # A television may start at any time. So it must keep the chest's pace, or the oximeter must soon be back.
    own = in_pace(study.sound.envelope, study.effort.wave) & chest.coverage if study.effort else Intervals()
    if agree(sound, finger) or agree(sound, chest):
        return (sound.coverage & (own | finger.coverage.bridged(_SHORT_DROPOUT_S))) - trust.deaf
    return sound.coverage & own if both_calm(sound, chest) and not trust.deaf else Intervals()


def _candidates(found: Mapping[Detector, Proposals], trust: Mapping[Detector, Trust]) -> Candidates:
    """A signal that cannot be believed in a stretch comes last there, so that it sets no bounds and no type."""
    candidates = Candidates()
    pauses = {one: list(zip(found[one].events, trust[one].borne_out.tolist(), strict=True)) for one in _PAUSES}
    first = {one: trust[one].reliable | (one is Detector.AIRFLOW) for one in _PAUSES}
    for detector in _PAUSES:
        candidates.add_pauses(compress(pauses[detector], first[detector]))
    for detector in FINGER:
        candidates.add_dips(found[detector].events)
    for detector in _PAUSES:
        candidates.add_pauses(compress(pauses[detector], ~first[detector]))
    return candidates


def _at_least(events: list[Event], shortest_s: float) -> list[Event]:
    """A pause that is long enough from breath to breath, but whose silence is shorter, takes in the next breath."""
    limits = [event.start_s for event in events[1:]] + [np.inf]
    return [
        replace(event, end_s=max(event.end_s, min(event.start_s + shortest_s, limit)))
        for event, limit in zip(events, limits, strict=False)
    ]
