"""The slow step, run once: from a night to its derived series and automatic scoring."""

from dataclasses import replace

from sleepangle.analysis.detection.clocks.matching import propose_clocks
from sleepangle.analysis.detection.fusion.merge import Proposals, merge, with_arousal, with_effort
from sleepangle.analysis.detection.movement import effort, rollovers, sleep
from sleepangle.analysis.detection.movement.activity import activity, find_movement
from sleepangle.analysis.detection.oximetry.cleaning import clean_pulse, clean_spo2
from sleepangle.analysis.detection.oximetry.desaturations import find_desaturations
from sleepangle.analysis.detection.oximetry.pattern import pattern_events
from sleepangle.analysis.detection.position.gravity import device_direction, find_gravity, motion
from sleepangle.analysis.detection.position.posture import find_posture
from sleepangle.analysis.model.events import Event, Kind, in_order, time_of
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
    progress(0.1, "Finding desaturations")
    study = _with_oximetry(study, settings)
    study, felt = _with_pulse_wave(study, settings, part_of(progress, 0.1, 0.2))
    study, heard = _with_sound(study, settings, part_of(progress, 0.2, 0.97))
    progress(0.97, "Scoring the breathing")
    study = _with_breathing(study, [*heard, *_slow_proposals(study, settings), *felt], settings)
    events = tuple(replace(event, id=number) for number, event in enumerate(in_order(study.automatic.events), 1))
    return replace(
        study,
        automatic=Scoring(events, settings, next_id=len(events) + 1),
        clock_proposals=propose_clocks(study, settings.clocks),
    )


def _adding(study: Study, events: list[Event]) -> Study:
    return replace(study, automatic=replace(study.automatic, events=(*study.automatic.events, *events)))


def _dips(study: Study) -> list[Event]:
    return [event for event in study.automatic.events if event.kind is Kind.DESATURATION]


def _with_body(study: Study, settings: Settings) -> Study:
    signals = study.night.signals
    if (accel := signals.get(Channel.ACCEL)) and (slow := motion(accel)).valid:
        jolts = activity(accel)
        movement = find_movement(jolts, slow, settings.effort)
        breathes = settings.position.site is Site.CHEST and accel.rate_hz >= effort.LOWEST_RATE_HZ
        chest = effort.find_effort(slow, movement, settings.effort) if breathes else None
        study = replace(study, motion=slow, activity=jolts, movement=movement, effort=chest)
    if Channel.ANGLE in signals:
        study = replace(study, motion=device_direction(study.night))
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


def _with_oximetry(study: Study, settings: Settings) -> Study:
    signals = study.night.signals
    spo2 = clean_spo2(signals[Channel.SPO2], settings.oximetry) if Channel.SPO2 in signals else None
    pulse = clean_pulse(signals[Channel.PULSE], settings.oximetry) if Channel.PULSE in signals else None
    return _adding(replace(study, spo2=spo2, pulse=pulse), find_desaturations(spo2, settings.oximetry) if spo2 else [])


def _with_pulse_wave(study: Study, settings: Settings, progress: Progress) -> tuple[Study, list[Proposals]]:
    if (ppg := study.night.signals.get(Channel.PPG)) is None:
        return study, []
    # Imported here, as for sound: compiled code takes a second to load, which other nights need not wait for.
    from sleepangle.analysis.detection.pulse.analysis import analyse_wave

    wave, rate, events, proposed = analyse_wave(ppg, _dips(study), settings, progress)
    coverage = wave.pulses.readable & (study.spo2.valid if study.spo2 else Intervals())
    pulse = study.pulse or (rate if rate.valid else None)
    return _adding(replace(study, wave=wave, pulse=pulse), events), [
        Proposals("pulse wave", proposed, coverage, slack_s=15)
    ]


def _with_sound(study: Study, settings: Settings, progress: Progress) -> tuple[Study, list[Proposals]]:
    audio = study.night.signals.get(Channel.AUDIO)
    if audio is None or audio.end_s - audio.start_s < _SHORTEST_S:
        return study, []
    from sleepangle.analysis.detection.sound.silences import SOURCE, Surroundings, find_silences
    from sleepangle.analysis.detection.sound.snoring import find_snores

    snores = find_snores(audio, settings.snoring, part_of(progress, 0, 0.15))
    snores = [snore for snore in snores if (snore.start_s + snore.end_s) / 2 not in study.movement]
    known = Surroundings(study.movement, time_of(snores, {Kind.SNORE}), time_of(_dips(study), {Kind.DESATURATION}))
    sound, silences = find_silences(audio, known, settings, part_of(progress, 0.15, 1))
    return _adding(replace(study, sound=sound), snores), [Proposals(SOURCE, silences, sound.usable, decisive=True)]


def _slow_proposals(study: Study, settings: Settings) -> list[Proposals]:
    proposals = []
    if study.effort:
        proposals.append(Proposals(effort.SOURCE, effort.effort_drops(study.effort, settings), study.effort.size.valid))
    if study.spo2:
        proposals.append(
            Proposals("oximetry", pattern_events(study.spo2, settings.pattern), study.spo2.valid, slack_s=15)
        )
    return proposals


def _with_breathing(study: Study, proposals: list[Proposals], settings: Settings) -> Study:
    drops = study.wave.drops if study.wave else Intervals()
    events = merge(proposals, settings.breathing.shortest_s)
    events = [with_arousal(with_effort(event, study.effort, settings), study.pulse, drops) for event in events]
    coverage = {detector.source: detector.coverage for detector in proposals if detector.coverage}
    return _adding(replace(study, coverage=coverage), events)
