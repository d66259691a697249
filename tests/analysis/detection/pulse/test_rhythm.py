import numpy as np
import pytest

from sleepangle.analysis.detection.pulse.rate import premature, pulse_rate
from sleepangle.analysis.detection.pulse.rhythm import rhythm_events
from sleepangle.analysis.detection.pulse.variability import variability
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings.pulse import PulseSettings, RhythmRule

SETTINGS = PulseSettings()
BEAT = np.arange(600)
JITTER = np.random.default_rng(0).normal(size=600)


def beating(intervals, unreadable=()):
    times_s = 0.25 + np.append(0, np.cumsum(intervals))
    readable = Intervals([0], [times_s[-1] + 0.25]) - Intervals.of(unreadable)
    times_s = times_s[readable.holds(times_s)]
    return Pulses(times_s, np.ones(len(times_s)), np.zeros(len(times_s)), readable)


def events(pulses, kind, settings=SETTINGS):
    return [event for event in rhythm_events(pulses, settings) if event.kind is kind]


def measured(pulses):
    return variability(pulses, premature(pulses, SETTINGS))


def test_a_premature_beat_is_marked_and_left_out_of_the_variability():
    pulses = beating([1.0] * 30 + [0.7, 1.3] + [1.0] * 27)
    (event,) = rhythm_events(pulses, SETTINGS)
    assert (event.kind, event.source) == (Kind.PREMATURE_BEAT, "pulse wave")
    assert (event.start_s, event.end_s) == pytest.approx((30.8, 31.1))
    assert measured(pulses).rmssd_ms.values == pytest.approx([0], abs=1e-6)
    assert measured(pulses).sdnn_ms.values == pytest.approx([0], abs=1e-6)


def test_variability_of_intervals_that_alternate_by_100_ms():
    result = measured(beating([0.95, 1.05] * 90))
    assert result.rate.at(90) == pytest.approx(60)
    assert result.rmssd_ms.at(90) == pytest.approx(100)
    assert result.sdnn_ms.at(90) == pytest.approx(50 * (60 / 59) ** 0.5)


def test_lf_hf_is_the_squared_ratio_of_the_two_swings():
    intervals = 1 + 0.04 * np.sin(2 * np.pi * 0.1 * BEAT) + 0.02 * np.sin(2 * np.pi * 0.25 * BEAT)
    assert measured(beating(intervals)).lf_hf.at(300) == pytest.approx(4, rel=0.1)


def test_unreadable_time_gives_no_rate_and_no_alarm():
    pulses = beating([0.8] * 374, [(70, 200)])
    rate = pulse_rate(pulses)
    assert rate.valid == Intervals.of([(0, 70), (200, 300)])
    assert rate.values[~np.isnan(rate.values)] == pytest.approx(75)
    assert measured(pulses).rate.values[:5] == pytest.approx([75, np.nan, np.nan, 75, 75], nan_ok=True)
    assert rhythm_events(pulses, SETTINGS) == []


def test_no_beats_give_nothing():
    pulses = Pulses(np.empty(0), np.empty(0), np.empty(0), Intervals())
    assert not pulse_rate(pulses).valid
    assert not any(series.valid for series in vars(measured(pulses)).values())
    assert rhythm_events(pulses, SETTINGS) == []


def test_slow_and_fast_minutes_are_joined():
    pulses = beating([1.0] * 60 + [1.5] * 80 + [1.0] * 60 + [0.4] * 150 + [1.0] * 60)
    (slow,), (fast,) = events(pulses, Kind.BRADYCARDIA), events(pulses, Kind.TACHYCARDIA)
    assert (slow.start_s, slow.end_s, fast.start_s, fast.end_s) == (60, 180, 240, 300)
    assert (slow.evidence["per_min"], fast.evidence["per_min"]) == pytest.approx((40, 150), rel=0.02)


def test_fibrillation_is_one_episode_with_no_premature_beats_inside():
    chaos = 0.8 * np.exp(0.2 * JITTER[:400])
    pulses = beating(np.concatenate([1 + 0.01 * JITTER[:200], chaos, 1 + 0.01 * JITTER[200:400]]))
    (episode,) = events(pulses, Kind.IRREGULAR_RHYTHM)
    assert (episode.start_s, episode.end_s) == pytest.approx((200, 200 + chaos.sum()), abs=45)
    assert not any(episode.start_s < e.end_s and e.start_s < episode.end_s for e in events(pulses, Kind.PREMATURE_BEAT))


PATTERNS = {
    "sinus arrhythmia": 1 + 0.15 * np.sin(1.4 * BEAT),
    "apnea": 1 + 0.25 * np.tanh(3 * np.sin(BEAT / 7)) + 0.05 * np.sin(1.4 * BEAT),
    "bigeminy": np.tile([0.6, 1.3], 300),
    "scattered premature beats": 1 - 0.35 * np.diff((JITTER[::-1] > 1.1).astype(int), prepend=0),
}


@pytest.mark.parametrize("name", PATTERNS)
def test_a_rhythm_with_a_pattern_is_irregular_only_by_the_papers_rule(name):
    pulses = beating(PATTERNS[name] + 0.02 * JITTER)
    assert not events(pulses, Kind.IRREGULAR_RHYTHM)
    assert events(pulses, Kind.IRREGULAR_RHYTHM, PulseSettings(rhythm_rule=RhythmRule.PAPER))


def test_the_same_scattered_intervals_are_fibrillation_only_once_their_order_is_lost():
    breathing = 1 + 0.2 * np.sin(1.4 * BEAT) + 0.07 * JITTER
    assert not events(beating(breathing), Kind.IRREGULAR_RHYTHM)
    assert events(beating(np.random.default_rng(0).permutation(breathing)), Kind.IRREGULAR_RHYTHM)
