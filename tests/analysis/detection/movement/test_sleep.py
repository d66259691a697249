import numpy as np
import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.review import editing
from tests.nights import UPRIGHT, accel, audio, breath_sounds, during, snore, spo2, summary_of

SLEEP = {"time.denominator": "sleep"}


def restless(*bouts, seconds=3600, size_g=0.1):
    signal = accel((90, seconds))
    for start, length in bouts:
        signal.values[10 * start : 10 * (start + length), 2] += size_g * np.resize([1, -1], 10 * length)
    return signal


def wake(summary):
    return [(event.start_s, event.end_s) for event in summary.scoring.events if event.kind is Kind.WAKE]


def test_the_first_ten_minutes_and_epochs_with_movement_are_wake_and_gross_movement_extends_it():
    summary = summary_of(accel=restless((905, 2), (1205, 4), (1805, 10), (2400, 30)))
    assert wake(summary) == [(0, 600), (1200, 1230), (1800, 1860), (2400, 2520)]
    expected = {
        "sleep_h": 0.775,
        "sleep_efficiency_pct": 77.5,
        "awakenings": 3,
        "waso_min": 3.5,
    }
    assert {key: summary.measures[key].value for key in expected} == pytest.approx(expected)


def test_a_latency_that_is_only_the_first_ten_minutes_is_withheld():
    still = summary_of(accel=restless())
    assert still.measures["sleep_latency_min"].reason == "not measured: the first 10 min are always taken for wake"
    assert summary_of(accel=restless((605, 4))).measures["sleep_latency_min"].value == 10.5
    by_hand = editing.added(still.study, Scoring(), Kind.WAKE, (0, 600))
    assert summarize(still.study, by_hand).measures["sleep_latency_min"].value == 10


def test_a_short_recording_shrinks_the_first_ten_minutes():
    assert wake(summary_of(accel=restless(seconds=360))) == [(0, 60)]


def test_minutes_above_the_mean_by_one_sd_are_light():
    """Twelve minutes of sixty with 10 restless seconds: the mean is 2 and the SD 4."""
    summary = summary_of(accel=restless(*((start, 10) for start in range(1205, 1925, 60)), size_g=0.02))
    assert (summary.measures["light_sleep_min"].value, summary.measures["deep_sleep_min"].value) == (12, 38)


def test_sleep_is_a_choice_of_denominator_that_the_scorer_can_correct():
    signals = {"accel": restless(), "spo2": spo2(3600, [3000])}
    assert summary_of(**signals).measures["odi3"].hours == 1
    summary = summary_of(SLEEP | {"pattern.min_probability": 1}, **signals)
    assert summary.measures["odi3"].hours == pytest.approx(50 / 60)
    corrected = summarize(summary.study, editing.added(summary.study, summary.scoring, Kind.WAKE, (2400, 3600)))
    assert (corrected.measures["odi3"].count, corrected.measures["odi3"].hours) == (0, 0.5)


def test_an_epoch_with_a_respiratory_event_is_sleep():
    summary = summary_of(SLEEP, accel=restless())
    scored = summarize(summary.study, editing.added(summary.study, summary.scoring, Kind.APNEA, (100, 125)))
    assert (scored.measures["rei"].count, scored.measures["sleep_h"].value) == (1, pytest.approx(51 / 60))


@pytest.mark.parametrize(
    ("calibration", "snores", "bouts", "verdict"),
    [(0, 9, [], None), (80, 9, [], True), (80, 2, [], False), (60, 9, [], False), (80, 0, [(200, 900)], True)],
)
def test_the_loud_snoring_screen(calibration, snores, bouts, verdict):
    values = breath_sounds(1200)
    for start in range(302, 302 + 60 * snores, 60):
        during(values, start, start + 1)[:] += snore(15)
    summary = summary_of(
        {"snoring.calibration_db": calibration}, audio=audio(values), accel=restless(*bouts, seconds=1200)
    )
    assert summary.measures["snoring_screen"].value is verdict


def test_time_out_of_bed_lowers_the_efficiency():
    """Of an hour, 10 min go to settling and 15 are spent up. Getting up and lying down may each cost an epoch."""
    measures = summary_of(accel=accel((90, 1800), (UPRIGHT, 900), (90, 900))).measures
    assert measures["sleep_efficiency_pct"].value == pytest.approx(100 * 35 / 60, abs=2)
    assert (measures["awakenings"].value, measures["waso_min"].value) == (1, pytest.approx(15, abs=1))
