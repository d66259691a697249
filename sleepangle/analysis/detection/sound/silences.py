"""Apneas and hypopneas as silences (Castillo-Escario 2021, doi:10.3390/s21217182, section 2.3.2).

Departures: all usable sound is searched and not only that before desaturations, and r comes from ordinary breaths and
not from a segment's SD, which one snore inflates; `sound.search` selects the paper's way. The paper gives neither
its threshold nor its classifier, so those are ours.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import breath_peaks
from sleepangle.analysis.detection.sound.clicks import find_clicks
from sleepangle.analysis.detection.sound.envelope import HOP, entropy_envelope, envelope_grid
from sleepangle.analysis.detection.sound.faint_breaths import FaintBreaths, find_faint_breaths
from sleepangle.analysis.detection.sound.room_noise import RoomNoise, measure_room_noise
from sleepangle.analysis.detection.sound.tolerance import (
    by_segment,
    loud_breaths,
    ordinary_rms,
    segments_before,
    sustained,
)
from sleepangle.analysis.model.derived import Sound
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.breathing import Search
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.progress import Progress, part_of

SOURCE = "sound"
_LEAD_IN_FROM_S = 3600
_PAPER_QUANTILE, _PAPER_SHARE = 0.85, 0.1
_ORDINARY_ENTROPY = 0.5  # about that of a breath at the usual tolerance; snores, which are above it, set no threshold
_BREATH_GAP_S, _RHYTHM_REACH_S, _RHYTHM_BREATHS = (1.0, 8.0), 150, 5
_CLIP_S_PER_BREATH = 40
_CUT_OFF_S, _CUT_OFF_PROMINENCE = 1.0, 4.0
_SWELL_S, _SWELL = 4.0, 1.1
_TAIL_S = 1.0  # a breath goes on for about this long after it has fallen under the threshold


@dataclass(frozen=True)
class Surroundings:
    """What the other signals know."""

    movement: Intervals
    snores: Intervals
    dips: Intervals


def find_silences(
    audio: Signal, known: Surroundings, settings: Settings, progress: Progress
) -> tuple[Sound, list[Event]]:
    """From audio, the breathing envelope with its usable time, and an event for each pause between breaths."""
    room_noise = measure_room_noise(audio, settings.sound.follow_noise, part_of(progress, 0, 0.25))
    envelope, threshold = _envelope(audio, room_noise, known, settings, part_of(progress, 0.25, 1))
    heard = envelope.valid & threshold.valid
    sounds = envelope.where(envelope.values >= threshold.values)
    clicks = find_clicks(sounds, room_noise.power)
    loud = sounds - clicks
    # Rustling ends a silence as a breath does, since an apnea often ends in a movement.
    bounds = loud | (known.movement & heard) | _cut_off(room_noise, heard)
    quiet = heard - bounds
    bounded = bounds.holds(quiet.starts - 0.01) & bounds.holds(quiet.ends + 0.01)
    bounded &= quiet.ends - quiet.starts <= settings.sound.longest_s
    doubtful = Intervals(quiet.starts[~bounded], quiet.ends[~bounded]).lasting(settings.sound.shortest_s)

    lead_in_s = settings.sound.lead_in_s if audio.end_s - audio.start_s >= _LEAD_IN_FROM_S else 0
    searched = (heard & _breathing(envelope, loud)) - doubtful - known.movement - Intervals([0], [lead_in_s])
    silences = Intervals(quiet.starts[bounded], quiet.ends[bounded]).lasting(settings.sound.shortest_s)
    faint = find_faint_breaths(room_noise.prominence, clicks, settings.sound.faint_db)
    events = [
        _silence_event(span, envelope, threshold, faint, settings.breathing.shortest_s)
        for span, apart_s in zip(silences, _breath_to_breath(silences, bounds), strict=True)
        if apart_s >= settings.breathing.shortest_s and span[0] + 0.01 in searched
    ]
    if settings.sound.search is Search.BEFORE_DIPS:  # the paper counts the time that it passes over as free of events
        searched = room_noise.power.valid - known.movement - Intervals([0], [lead_in_s]) if known.dips else Intervals()
    route = room_noise.oral_peak
    still = known.movement.seconds_within(route.times_s, route.times_s + 1 / route.rate_hz) == 0
    judged, oral = still & ~np.isnan(route.values), still & (route.values >= settings.sound.oral_share)
    return Sound(envelope, threshold, room_noise.power.valid, searched, route.where(judged), route.where(oral)), events


def _envelope(
    audio: Signal, room_noise: RoomNoise, known: Surroundings, settings: Settings, progress: Progress
) -> tuple[Signal, Signal]:
    grid, live = envelope_grid(audio), room_noise.power.valid
    times, segments = grid.middles_s, segments_before(known.dips)
    as_paper = settings.sound.search is Search.BEFORE_DIPS
    if as_paper:
        tolerances = np.sqrt(by_segment(room_noise.power, segments, times))
    else:
        tolerances = settings.sound.tolerance * ordinary_rms(
            room_noise, ~known.movement, known.snores, settings.sound
        ).sampled(times)
    reach_s = HOP / audio.rate_hz
    tolerances[live.seconds_within(times - reach_s, times + reach_s) < 1.99 * reach_s] = np.nan
    envelope = replace(grid, values=entropy_envelope(audio, room_noise.noise, tolerances, progress))
    if as_paper:
        threshold = _PAPER_SHARE * by_segment(envelope, segments, times, _PAPER_QUANTILE)
    else:
        peaks = breath_peaks(envelope)
        baseline = replace(peaks, values=loud_breaths(peaks.values)).sampled(times)
        threshold = settings.sound.threshold * np.minimum(baseline, _ORDINARY_ENTROPY)
    known_threshold = np.where(np.isnan(envelope.values) | (threshold <= 0), np.nan, threshold)
    return envelope, replace(grid, values=known_threshold.astype(np.float32))


def _cut_off(room_noise: RoomNoise, heard: Intervals) -> Intervals:
    """Breaths at the very edge of a recording, of which too little is left to fill a window of the envelope."""
    steady = sustained(room_noise.prominence)
    edges = (heard.padded(_CUT_OFF_S, _CUT_OFF_S) - heard) & steady.where(steady.values > _CUT_OFF_PROMINENCE)
    return edges.padded(_CUT_OFF_S, _CUT_OFF_S) - heard


def _breathing(envelope: Signal, loud: Intervals) -> Intervals:
    """Where sounds come at the pace of breaths. The quiet between passing cars is not a row of apneas."""
    # Swells and not onsets, since loud breaths run into each other without falling silent.
    size = round(_SWELL_S * envelope.rate_hz)
    level = scipy.ndimage.uniform_filter1d(np.nan_to_num(envelope.values), size, mode="constant")
    swells = (loud & envelope.where(envelope.values > _SWELL * level)).starts
    gaps = np.diff(swells)
    paced = swells[1:][(gaps >= _BREATH_GAP_S[0]) & (gaps <= _BREATH_GAP_S[1])]
    # A short recording of a pause has room for only a few breaths.
    needed = int(np.clip(envelope.valid.duration_s // _CLIP_S_PER_BREATH, 1, _RHYTHM_BREATHS))
    last, first = paced[needed - 1 :], paced[: max(len(paced) - needed + 1, 0)]
    return Intervals(last - _RHYTHM_REACH_S, first + _RHYTHM_REACH_S)


def _breath_to_breath(silences: Intervals, sounds: Intervals) -> Floats:
    """From the onset of the sound before each silence to that of the one after."""
    before = np.searchsorted(sounds.starts, silences.starts) - 1
    return np.asarray(silences.ends - np.maximum(sounds.starts[before], silences.starts - 2.5))


def _silence_event(span: Span, envelope: Signal, threshold: Signal, faint: FaintBreaths, apnea_s: float) -> Event:
    start_s, end_s = span
    kind, breaths = faint.classify((start_s + _TAIL_S, end_s - _TAIL_S), apnea_s)
    level = float(np.nanmean(envelope.between(*span).values) / np.nanmean(threshold.between(*span).values))
    confidence = float(np.clip((1 - level) * min((end_s - start_s) / 14, 1), 0, 1))
    evidence = {"silence_s": round(end_s - start_s, 1), "faint_breaths": breaths}
    return Event(kind, start_s + _TAIL_S, end_s, SOURCE, evidence=evidence, confidence=confidence)
