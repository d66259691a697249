"""The slow step, run once: from a night to its derived series and automatic scoring."""

from dataclasses import replace

from sleepangle.analysis.detection.airflow.analysis import analyse_airflow
from sleepangle.analysis.detection.clocks.matching import propose_clocks
from sleepangle.analysis.detection.fusion.fuse import fuse
from sleepangle.analysis.detection.fusion.periodic import periodic_breathing
from sleepangle.analysis.detection.fusion.proposals import Proposals
from sleepangle.analysis.detection.movement import effort, rollovers, sleep
from sleepangle.analysis.detection.movement.activity import activity, find_movement
from sleepangle.analysis.detection.movement.wear import find_unworn
from sleepangle.analysis.detection.oximetry.analysis import Oximetry, analyse_oximetry
from sleepangle.analysis.detection.oximetry.cleaning import clean_pulse
from sleepangle.analysis.detection.pace import find_pace
from sleepangle.analysis.detection.position.gravity import device_direction, find_gravity, motion
from sleepangle.analysis.detection.position.posture import find_posture
from sleepangle.analysis.model.events import Detector, Event, Kind, in_order, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.position import Site
from sleepangle.analysis.model.study import ANALYSIS_VERSION, Study
from sleepangle.analysis.numerics.progress import Progress, part_of, silent

_SHORTEST_S = 5


def detect(night: Night, settings: Settings, progress: Progress = silent) -> Study:
    """The study of a night. With `clocks.correct`, confident clock fixes are applied and the detectors run again."""
    study = detect_as_timed(night, settings, part_of(progress, 0, 0.5 if settings.clocks.correct else 1))
    fixes = {name: one.fix for one in study.clock_proposals if one.confident and one.matters for name in one.channels}
    if not (settings.clocks.correct and fixes):
        return study
    study = detect_as_timed(retimed(night, fixes), settings, part_of(progress, 0.5, 1))
    return replace(study, automatic=replace(study.automatic, clocks=fixes))


def detect_as_timed(night: Night, settings: Settings, progress: Progress = silent) -> Study:
    """The study from one run of every detector, with the clocks as they are: fixes are only proposed."""
    study = Study(night, Scoring(settings=settings), version=ANALYSIS_VERSION)
    progress(0.0, "Finding position and movement")
    study = _with_movement(_with_body(study, settings), settings)
    study, measured = _with_airflow(study, settings)
    progress(0.1, "Finding desaturations")
    study, oximetry = _with_oximetry(study, settings)
    study, felt = _with_pulse_wave(study, settings, part_of(progress, 0.1, 0.2))
    study, heard = _with_sound(study, settings, part_of(progress, 0.2, 0.97))
    progress(0.97, "Scoring the breathing")
    study = _with_breathing(study, oximetry, [*measured, *heard, *felt], settings)
    events = tuple(replace(event, id=number) for number, event in enumerate(in_order(study.automatic.events), 1))
    return replace(
        study,
        automatic=Scoring(events, settings, next_id=len(events) + 1),
        clock_proposals=propose_clocks(study, settings.clocks),
    )


def _adding(study: Study, events: list[Event]) -> Study:
    return replace(study, automatic=replace(study.automatic, events=(*study.automatic.events, *events)))


def _dips(study: Study) -> list[Event]:
    """Without those that lie in an artifact."""
    artifacts = time_of(study.automatic.events, {Kind.SPO2_ARTIFACT})
    return [
        one for one in study.automatic.events if one.kind is Kind.DESATURATION and one.end_s + 1e-6 not in artifacts
    ]


def _with_body(study: Study, settings: Settings) -> Study:
    signals, site = study.night.signals, settings.position.site
    if (accel := signals.get(Channel.ACCEL)) and (slow := motion(accel)).valid:
        jolts = activity(accel)
        movement = find_movement(jolts, slow, settings.effort)
        unworn = find_unworn(accel, movement) if settings.effort.find_unworn and site is not Site.WRIST else Intervals()
        slow, jolts, movement = slow.without(unworn), jolts.without(unworn), movement - unworn
        breathes = site is Site.CHEST and accel.rate_hz >= effort.LOWEST_RATE_HZ
        chest = effort.find_effort(slow, movement, settings.effort) if breathes else None
        study = replace(study, unworn=unworn)
        if slow.valid:
            study = replace(study, motion=slow, activity=jolts, movement=movement, effort=chest)
    if Channel.ANGLE in signals and (direction := device_direction(study.night).without(study.unworn)).valid:
        study = replace(study, motion=direction)
    return replace(study, gravity=find_gravity(study.motion, settings.position.median_s) if study.motion else None)


def _with_movement(study: Study, settings: Settings) -> Study:
    turns = []
    if study.motion and (orientation := find_posture(study.night, study.gravity, study.automatic).orientation):
        turns = rollovers.find_rollovers(study.motion, orientation.matrix, study.movement, settings)
    if study.activity is None:
        return _adding(study, turns)
    stirs = (study.movement & study.activity.valid) - time_of(turns, {Kind.ROLLOVER})
    moves = [Event(Kind.MOVEMENT, *span, rollovers.SOURCE) for span in stirs.lasting(1)]
    depth, wake = sleep.find_depth(study.activity, settings), sleep.find_wake(study.activity, settings)
    return _adding(replace(study, depth=depth), [*turns, *moves, *wake])


def _with_airflow(study: Study, settings: Settings) -> tuple[Study, list[Proposals]]:
    found = analyse_airflow(study.night, study.effort, settings)
    per_min = found.per_min if found else None
    if per_min is None and study.effort and study.effort.size.valid:
        per_min = find_pace(study.effort.wave).per_min
    study = replace(study, breathing_rate=per_min if per_min and per_min.valid else None)
    if found is None:
        return study, []
    proposals = [Proposals(Detector.AIRFLOW, found.pauses, found.share.valid, found.share)] if found.share else []
    return replace(study, airflow=found.airflow, effort=found.effort), proposals


def _with_oximetry(study: Study, settings: Settings) -> tuple[Study, Oximetry | None]:
    signals = study.night.signals
    if Channel.PULSE in signals:
        study = replace(study, pulse=clean_pulse(signals[Channel.PULSE], settings.oximetry))
    if Channel.SPO2 not in signals:
        return study, None
    oximetry = analyse_oximetry(signals[Channel.SPO2], settings, study.pulse)
    return _adding(replace(study, spo2=oximetry.spo2), oximetry.events), oximetry


def _with_pulse_wave(study: Study, settings: Settings, progress: Progress) -> tuple[Study, list[Proposals]]:
    if (ppg := study.night.signals.get(Channel.PPG)) is None:
        return study, []
    # Imported here, as for sound: compiled code takes a second to load, which other nights need not wait for.
    from sleepangle.analysis.detection.pulse.analysis import analyse_wave

    wave, rate, events, proposed = analyse_wave(ppg, _dips(study), settings, progress)
    coverage = wave.pulses.readable & (study.spo2.valid if study.spo2 else Intervals())
    pulse = study.pulse or (rate if rate.valid else None)
    return _adding(replace(study, wave=wave, pulse=pulse), events), [Proposals(Detector.PULSE_WAVE, proposed, coverage)]


def _with_sound(study: Study, settings: Settings, progress: Progress) -> tuple[Study, list[Proposals]]:
    audio = study.night.signals.get(Channel.AUDIO)
    if audio is None or audio.end_s - audio.start_s < _SHORTEST_S:
        return study, []
    from sleepangle.analysis.detection.sound.silences import Surroundings, find_silences
    from sleepangle.analysis.detection.sound.snoring import find_snores

    snores = find_snores(audio, settings.snoring, part_of(progress, 0, 0.15))
    snores = [snore for snore in snores if (snore.start_s + snore.end_s) / 2 not in study.movement]
    known = Surroundings(study.movement, time_of(snores, {Kind.SNORE}), time_of(_dips(study), {Kind.DESATURATION}))
    sound, silences = find_silences(audio, known, settings, part_of(progress, 0.15, 1))
    return _adding(replace(study, sound=sound), snores), [Proposals(Detector.SOUND, silences, sound.usable)]


def _with_breathing(study: Study, oximetry: Oximetry | None, proposals: list[Proposals], settings: Settings) -> Study:
    if chest := study.effort:
        proposals = [*proposals, Proposals(Detector.CHEST, effort.effort_drops(chest, settings), chest.size.valid)]
    if oximetry:
        proposals = [*proposals, Proposals(Detector.OXIMETRY, oximetry.proposed, oximetry.trusted.valid)]
    fusion = fuse({one.detector: one for one in proposals}, study, oximetry.trusted if oximetry else None, settings)
    periodic = periodic_breathing(fusion.events, study.effort.wave, Detector.CHEST) if study.effort else []
    study = replace(study, coverage=fusion.coverage, unchecked=fusion.unchecked, unheard=fusion.unheard)
    return _adding(study, [*fusion.events, *periodic])
