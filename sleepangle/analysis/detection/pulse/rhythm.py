"""Events of the heart's rhythm, as far as a pulse wave shows them."""

import numpy as np

from sleepangle.analysis.detection.pulse.irregular import FEWEST, running_measures
from sleepangle.analysis.detection.pulse.rate import MINUTE_S, earliness, intervals_s, minute_of, minute_rates
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.events import Event, Kind, in_order, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings.pulse import PulseSettings, RhythmRule
from sleepangle.analysis.numerics.arrays import Floats, runs

SOURCE = "pulse wave"
_PREMATURE_S = 0.3
_BRIDGE_S = 15.0  # unreadable time across which intervals are still judged together
_SHORTEST_IRREGULAR_S = 30.0  # the clinical convention for an episode of fibrillation


def rhythm_events(pulses: Pulses, settings: PulseSettings) -> list[Event]:
    """Irregular rhythm, premature beats, and slow and fast minutes (Lazazzera et al. 2021, doi:10.3390/s21237976).

    The limits of rate are those of the paper's section 2.3.1. Its rule for irregular rhythm flags most normal minutes,
    so the default asks for scatter without a pattern (`irregular.py`). Unreadable time splits an episode.
    """
    if not len(pulses.times_s):
        return []
    irregular = (_off_mean if settings.rhythm_rule is RhythmRule.PAPER else _scattered)(pulses, settings)
    early = _premature_beats(pulses, time_of(irregular, {Kind.IRREGULAR_RHYTHM}), settings)
    return list(in_order([*irregular, *early, *_slow_and_fast(pulses, settings)]))


def _scattered(pulses: Pulses, settings: PulseSettings) -> list[Event]:
    intervals = intervals_s(pulses)
    times_s, intervals = pulses.times_s[~np.isnan(intervals)], intervals[~np.isnan(intervals)]
    breaks = np.flatnonzero(np.diff(times_s) - intervals[1:] > _BRIDGE_S) + 1
    events = []
    for times, lengths in zip(np.split(times_s, breaks), np.split(intervals, breaks), strict=True):
        scatter, pattern = running_measures(lengths)
        irregular = (scatter >= settings.scatter_pct) & (pattern <= settings.pattern)
        for first, after in zip(*runs(irregular), strict=True):
            spans = Intervals([times[first] - lengths[first]], [times[after - 1]]) & pulses.readable
            if spans.duration_s >= _SHORTEST_IRREGULAR_S and after - first >= FEWEST:
                median_pct = float(np.median(scatter[first:after]))
                confidence = _confidence(median_pct / settings.scatter_pct - 1)
                events += _events(Kind.IRREGULAR_RHYTHM, spans, {"scatter_pct": round(median_pct, 1)}, confidence)
    return events


def _off_mean(pulses: Pulses, settings: PulseSettings) -> list[Event]:
    """The paper's rule: each minute in which any interval is 50 ms off the mean."""
    minutes = minute_of(pulses)
    off = np.abs(intervals_s(pulses) - MINUTE_S / minute_rates(pulses).values[minutes]) > settings.off_mean_s
    spans = Intervals(MINUTE_S * minutes[off], MINUTE_S * (minutes[off] + 1)) & pulses.readable
    return _events(Kind.IRREGULAR_RHYTHM, spans, {}, 0.1)


def _premature_beats(pulses: Pulses, irregular: Intervals, settings: PulseSettings) -> list[Event]:
    shares, half_s = earliness(pulses), _PREMATURE_S / 2 + 1e-6
    early = (shares < settings.premature_pct / 100) & ~irregular.padded(half_s, half_s).holds(pulses.times_s)
    events, free_s = [], 0.0
    for time_s, share in zip(pulses.times_s[early].tolist(), shares[early].tolist(), strict=True):
        start_s = max(time_s - half_s, free_s)
        if start_s > time_s:  # in a very fast run, the span of the beat before holds this one too
            continue
        free_s = start_s + 2 * half_s
        evidence = {"interval_pct": float(round(100 * share))}
        confidence = _confidence(3 * (settings.premature_pct / 100 - share))
        events.append(Event(Kind.PREMATURE_BEAT, start_s, free_s, SOURCE, evidence=evidence, confidence=confidence))
    return events


def _slow_and_fast(pulses: Pulses, settings: PulseSettings) -> list[Event]:
    rates: Floats = minute_rates(pulses).values
    events = []
    for kind, limit, beyond in (
        (Kind.BRADYCARDIA, settings.bradycardia_bpm, rates < settings.bradycardia_bpm),
        (Kind.TACHYCARDIA, settings.tachycardia_bpm, rates > settings.tachycardia_bpm),
    ):
        for first, after in zip(*runs(beyond), strict=True):
            spans = Intervals([MINUTE_S * first], [MINUTE_S * after]) & pulses.readable
            rate = float(rates[first:after].mean())
            events += _events(kind, spans, {"per_min": round(rate, 1)}, _confidence(4 * abs(rate / limit - 1)))
    return events


def _events(kind: Kind, spans: Intervals, evidence: dict[str, float], confidence: float) -> list[Event]:
    return [Event(kind, start_s, end_s, SOURCE, evidence=evidence, confidence=confidence) for start_s, end_s in spans]


def _confidence(margin: float) -> float:
    """From 0.4 at the threshold to 0.9 at a margin of 1."""
    return 0.4 + 0.5 * min(margin, 1.0)
