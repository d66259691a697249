"""Propose each device's offset and drift by cross-correlating its cues with another's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import scipy

from sleepangle.analysis.detection.clocks.cues import RATE_HZ, Cue, Sight, find_cues
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.retiming import CONFIDENT, ZONE_STEP_S, Proposal, devices
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings.indices import ClockSettings
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.arrays import Floats, Mask

Device = tuple[str, ...]
_TRUSTED = (Channel.ACCEL, Channel.ANGLE, Channel.AUDIO, Channel.PPG)  # a phone sets its clock from the network
_HINT, _CLEAR, _SURE = 3.0, 4.0, 6.0  # in standard deviations of chance
_PEAK_S, _REFINE_S = 45, 20
_MANY_MOMENTS, _CONTRADICTED = 10, 2.5
_FARTHEST_ZONE_S = 14 * 3600  # from UTC, and more than AM is from PM
_PLAUSIBLE, _DOUBTFUL = 0.55, 0.4  # confidences
_DRIFT_REACH_S, _LEAST_DRIFT_S, _DRIFT_FROM_S = 60, 4, 7200


@dataclass(frozen=True, eq=False)
class _Match:
    """Two devices' cues of one kind, and how far their agreement stands above chance at each lag."""

    fixed: Cue
    moved: Cue
    scores: Floats


def propose_clocks(study: Study, settings: ClockSettings) -> tuple[Proposal, ...]:
    """Against the most trusted device, by way of a third where that is the better match."""
    order = sorted(devices(study.night), key=lambda device: [name not in device for name in _TRUSTED])
    if len(order) < 2:
        return ()
    cues = find_cues(study)
    links = {(a, b): link for a, b in permutations(order, 2) if b != order[0] and (link := _link(cues, a, b, settings))}
    placed = {order[0]: Proposal(order[0], ClockFix(), 0, 1, "")}
    while open_links := [
        _chained(placed[a], link) for (a, b), link in links.items() if a in placed and b not in placed
    ]:
        best = max(open_links, key=lambda one: (one.confident, -one.within_s * one.confident, one.confidence))
        placed[best.channels] = best
    return tuple(_from_own_start(one, study) for one in list(placed.values())[1:] if one.confidence > 0)


def _chained(first: Proposal, link: Proposal) -> Proposal:
    if not first.matters:  # an offset within its own error is none
        first = replace(first, fix=ClockFix())
    fix = ClockFix(first.fix.offset_s + link.fix.offset_s, first.fix.drift_ppm + link.fix.drift_ppm)
    loosest = max(link, first, key=lambda one: one.within_s)
    return Proposal(link.channels, fix, loosest.within_s, min(first.confidence, link.confidence), loosest.basis)


def _from_own_start(proposal: Proposal, study: Study) -> Proposal:
    start_s = min(signal.start_s for name, signal in study.night.signals.items() if name in proposal.channels)
    offset_s, drift_ppm = proposal.fix.offset_s, proposal.fix.drift_ppm
    return replace(proposal, fix=ClockFix(round(offset_s + start_s * drift_ppm / 1e6, 1), round(drift_ppm, 1)))


def _link(cues: Sequence[Cue], fixed: Device, moved: Device, settings: ClockSettings) -> Proposal | None:
    pairs = [(a, b) for a in cues for b in cues if a.channel in fixed and b.channel in moved and a.sight is b.sight]
    if not pairs:
        return None
    reach = min(round((_FARTHEST_ZONE_S + settings.search_s) * RATE_HZ), len(cues[0].values))
    matches = [_Match(a, b, _scores(a, b, reach)) for a, b in pairs]
    lags = np.arange(-reach, reach + 1) / RATE_HZ
    close = np.abs(lags) <= settings.search_s
    by_zone = np.abs(lags - np.round(lags / ZONE_STEP_S) * ZONE_STEP_S) <= settings.search_s
    # Among so many lags chance always offers something, so a far one has to be good to be mentioned at all.
    far = _best(matches, moved, lags, by_zone)
    is_far = far is not None and abs(far.fix.offset_s) > settings.search_s
    if far and is_far and far.confidence >= (_PLAUSIBLE if far.like_time_zone else CONFIDENT):
        return far
    found = _best(matches, moved, lags, close)
    return replace(found, confidence=min(found.confidence, _DOUBTFUL)) if found and is_far else found


def _best(matches: Sequence[_Match], moved: Device, lags: Floats, searched: Mask) -> Proposal | None:
    """The searched lag at which all cues together agree best, judged against chance and against its rivals."""
    total = np.where(searched, np.sum([match.scores for match in matches], axis=0), 0)
    if total[peak := int(total.argmax())] <= 0:
        return None
    near = np.abs(lags - lags[peak]) <= _REFINE_S
    heights = [float(match.scores[near].max()) for match in matches]
    clear = [
        match for match, height in zip(matches, heights, strict=True) if height >= min(max(*heights, _HINT), _CLEAR)
    ]
    if not clear:
        return None
    sharpest = min(clear, key=lambda match: (match.fixed.sight.value[1], -match.scores[near].max()))
    offset_s = _centre(lags[near], sharpest.scores[near])

    runner_up = total[np.abs(lags - lags[peak]) > _PEAK_S].max(initial=0)
    confidence = min(math.hypot(*heights) / _SURE * CONFIDENT, 3 * (1 - runner_up / total[peak]), 0.99)
    # Movements can coincide by routine. Where both devices saw much of the breathing, that has to agree too.
    for match, height in zip(matches, heights, strict=True):
        plenty = min(match.fixed.moments, match.moved.moments) >= _MANY_MOMENTS
        if plenty and match.fixed.sight is not Sight.MOVEMENT and height < _CONTRADICTED:
            confidence = min(confidence, _DOUBTFUL)
    basis, within_s = sharpest.fixed.sight.value
    return Proposal(moved, _with_drift(sharpest, offset_s), within_s, round(float(confidence), 2), basis)


def _scores(fixed: Cue, moved: Cue, reach: int) -> Floats:
    """At each lag to add to `moved`. Chance is read from all lags, but is never less than so few moments allow."""
    correlation = scipy.fft.irfft(fixed.spectrum * moved.spectrum.conj(), fixed.padded_size)
    # Over the lags of one recording and not of all, since those at which the two hardly meet scatter less.
    lag_count = max(len(fixed.recorded), len(moved.recorded)) + ZONE_STEP_S * RATE_HZ
    scatter = math.sqrt(np.square(correlation).sum() / lag_count)
    chance = max(1.5 * scatter, 0.3 / math.sqrt(min(fixed.moments, moved.moments)))
    return np.asarray(np.roll(correlation, reach)[: 2 * reach + 1] / chance)


def _centre(lags: Floats, scores: Floats) -> float:
    """Of the peak, which is flat-topped where one device sees a movement for longer than the other."""
    return float(np.average(lags, weights=np.maximum(scores - 0.8 * scores.max(), 0)))


def _with_drift(match: _Match, offset_s: float) -> ClockFix:
    """From the offsets in the first and the last third of the time that both cover, where they are clear and differ."""
    shift, reach = round(offset_s * RATE_HZ), _DRIFT_REACH_S * RATE_HZ
    first = max(match.fixed.recorded.start, match.moved.recorded.start + shift)
    after = min(match.fixed.recorded.stop, match.moved.recorded.stop + shift)
    count, anchors = after - first, []
    if match.fixed.sight.value[1] > _LEAST_DRIFT_S or count < _DRIFT_FROM_S * RATE_HZ:
        return ClockFix(offset_s)
    for part in (slice(first, first + count // 3), slice(after - count // 3, after)):
        fixed, moved = (
            replace(cue, values=values[part], moments=max(cue.moments // 3, 1), recorded=range(count // 3))
            for cue, values in ((match.fixed, match.fixed.values), (match.moved, np.roll(match.moved.values, shift)))
        )
        if (scores := _scores(fixed, moved, reach)).max() < _CLEAR:
            return ClockFix(offset_s)
        weights = fixed.values**2
        middle_s = (part.start + float(np.arange(len(weights)) @ weights / weights.sum())) / RATE_HZ
        there_s = shift / RATE_HZ + _centre(np.arange(-reach, reach + 1) / RATE_HZ, scores)
        anchors.append((middle_s - there_s, there_s))  # by the moved device's own clock
    (first_s, early), (last_s, late) = anchors
    slope = (late - early) / (last_s - first_s)
    return ClockFix(early - slope * first_s, 1e6 * slope) if abs(late - early) >= _LEAST_DRIFT_S else ClockFix(offset_s)
