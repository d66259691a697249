import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.model.night import Signal
from tests.nights import dips_only, dips_summary, held, spo2


def dips(*stays, rate=1, settings=None):
    events = dips_only(settings, spo2=Signal(held(*stays, rate=rate), rate)).automatic.events
    return [(event.start_s, event.end_s, event.depth_pct) for event in events]


def test_a_dip_runs_from_the_last_sample_of_the_peak_to_the_nadir():
    assert dips((96, 20), (95, 5), (92, 5), (96, 20)) == [(19, 25, 4)]


def test_two_points_are_no_dip():
    assert dips((96, 20), (94, 20), (96, 20)) == []


def test_a_bounce_of_one_point_does_not_split_a_dip_and_one_of_two_does():
    assert dips((97, 10), (93, 5), (94, 5), (90, 5), (97, 10)) == [(9, 20, 7)]
    assert dips((97, 10), (93, 5), (95, 5), (90, 5), (97, 10)) == [(9, 10, 4), (19, 20, 5)]


def test_the_fall_must_come_within_two_minutes():
    assert dips((96, 10), (95, 60), (94, 59), (93, 10), (96, 10)) == [(9, 129, 3)]
    assert dips((96, 10), (95, 60), (94, 60), (93, 10), (96, 10)) == []


def test_a_fall_from_a_level_that_has_long_held_is_a_new_dip():
    assert dips((97, 10), (94, 600), (90, 10), (94, 10)) == [(9, 10, 3), (609, 610, 4)]


def test_values_are_rounded_before_thresholds():
    assert dips((96.9986, 20), (94.003, 10), (96.9986, 20)) == [(19, 20, 3)]


@pytest.mark.parametrize("rate", [0.25, 0.5, 1, 3, 4, 200])
def test_any_rate_finds_the_same_dip(rate):
    [(start, end, depth)] = dips((96, 40), (94, 8), (91, 8), (96, 40), rate=rate)
    assert (start, end, depth) == (pytest.approx(40, abs=4), pytest.approx(48), 5)


@pytest.mark.parametrize("missing", [np.nan, 0, 39, 127, 255])
def test_ten_missing_seconds_are_bridged_and_eleven_are_a_gap_that_is_no_event(missing):
    assert dips((96, 20), (missing, 10), (90, 20), (96, 5)) == [(29, 30, 6)]
    assert dips((96, 20), (missing, 11), (90, 20), (96, 5)) == []


def test_the_index_divides_by_valid_time_only():
    signal = spo2(7200, range(100, 3500, 340))
    signal.values[3600:] = np.nan
    odi = dips_summary(spo2=signal).measures["odi3"]
    assert (odi.count, odi.hours) == (10, 1)


def test_the_papers_endless_padding_can_be_chosen():
    signal = spo2(7200, [100])
    signal.values[1800:5400] = np.nan
    assert dips_summary({"oximetry.bridge_s": 360_000}, spo2=signal).measures["odi3"].hours == 2


def test_a_four_point_rule_changes_what_counts_but_not_what_odi3_means():
    signal = Signal(np.concatenate([spo2(1800, [100, 200, 300], 3).values, spo2(1800, [100], 4).values]), 1)
    summary = dips_summary({"oximetry.drop_pct": 4}, spo2=signal)
    assert [summary.measures[key].value for key in ("odi", "odi3", "odi4")] == [1, 4, 1]
    assert summary.counts.counted.tolist() == [False, False, False, True]


def test_oxygen_levels():
    values = held((np.nan, 5), (98, 20), (94, 580), (93, 200), (90, 80), (89, 60), (88, 60))
    measures = dips_summary(spo2=Signal(values, 1)).measures
    expected = {"spo2_awake": 98, "spo2_median": 94, "spo2_min": 88, "ct90_pct": 12, "ct94_pct": 40, "t88_min": 1}
    assert {key: measures[key].value for key in expected} == pytest.approx(expected)
    assert measures["spo2_mean"].value == pytest.approx(92.9)


@pytest.mark.parametrize(("night", "expected"), [("06", 280), ("07", 39), ("11", 190)])
def test_real_nights_have_about_the_expected_dips(data, night, expected):
    values = pd.read_csv(data / f"oximetry-events/{night}.csv.gz").spo2.to_numpy(np.float32)
    assert len(dips_only(spo2=Signal(values, 1)).automatic.events) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("rate", [0.25, 4])
def test_the_minutes_at_or_below_88_do_not_depend_on_the_rate(rate):
    signal = Signal(held((96, 400), (88, 120), (96, 400), rate=rate), rate)
    assert dips_summary(spo2=signal).measures["t88_min"].value == 2


def test_pulse_levels():
    measures = dips_summary(spo2=spo2(900), pulse=Signal(held((50, 600), (80, 300)), 1)).measures
    assert [measures[key].value for key in ("pulse_min", "pulse_mean", "pulse_max")] == [50, 60, 80]
