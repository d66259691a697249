from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.therapy.comparison import Change, Comparison, causes, response
from sleepangle.analysis.therapy.pool import Pool, split
from sleepangle.analysis.wording import before_after
from sleepangle.io.result import comparison_dict
from tests.nights import angles, dips_summary, spo2, summary_of
from tests.planned import planned


def night(supine_h, left_h, supine_rate=30, left_rate=3, **options):
    border, end = 3600 * supine_h, 3600 * (supine_h + left_h)
    dips = [*range(40, border, 3600 // supine_rate), *range(border + 40, end, 3600 // left_rate)]
    return dips_summary(angle=angles((90, border), (0, end - border)), spo2=spo2(end, dips), **options)


@pytest.mark.exhaustive
def test_the_interval_of_the_change_holds_the_truth_in_90_to_99_percent_of_200_pairs():
    held = 0
    for seed in range(200):
        patient = {"seed": seed, "severity": ("mild", "moderate", "severe")[seed % 3], "positional": seed % 2 == 0}
        (before, first), (after, second) = planned(**patient), planned(**patient, therapy=True)
        change = Comparison(Pool([before]), Pool([after])).changes["rei"]
        held += change.low <= second.expected_rei - first.expected_rei <= change.high
    assert 180 <= held <= 198


def test_nights_are_pooled_by_their_counts_and_hours_not_averaged():
    pool = Pool([night(1, 0), night(1, 4)])
    assert (pool.measures["odi3"].count, pool.measures["odi3"].hours) == (72, 6)
    assert pool.measures["supine_pct"].value == pytest.approx(100 / 3, abs=0.01)
    assert pool.positions["left"]["odi3"].value == pytest.approx(3, abs=0.01)
    assert pool.angles.position_pct[180] == pytest.approx(200 / 3, abs=0.01)
    assert pool.angles.curves["odi"].local_index[270] == pytest.approx(30, abs=0.01)


def test_a_move_off_the_back_is_told_in_plain_words_and_explained_by_position():
    comparison = Comparison(Pool([night(3, 2)]), Pool([night(0, 5)]))
    assert before_after.opening(comparison) == "Supine time fell from 60% to 0%; ODI3 fell from 19.2 to 3.0 per hour."
    result = comparison_dict(comparison)
    assert (result["response"], result["position_share_pct"]) == ("resolved", pytest.approx(100))
    assert result["change"]["odi3"]["low"] < result["change"]["odi3"]["difference"] == pytest.approx(-16.2)
    assert result["change"]["rei"] is None


def test_a_change_of_rates_at_the_same_angles_is_not_put_down_to_position():
    hours = np.array([2.0, 2.0])
    found = causes((np.array([60.0, 20.0]), hours), (np.array([20.0, 4.0]), hours))
    assert (found.moved, found.rates) == (0, -14)


@pytest.mark.parametrize(
    ("before", "after", "low", "expected"),
    [(8, 4.9, -15, "resolved"), (8, 4.9, -9, "no clear change"), (40, 20, -13, "no clear change"),
     (16, 14, -5, "no clear change"), (28, 20, -15, "lower"), (2, 4.5, 1, "worse"),
     (8, 4, -14.04, "no clear change"),
     (40, 20, -30, "halved"), (16, 14, -15, "a class lower"), (20, 28, 1, "worse"),
     (20, 28, -1, "no clear change"), (28, 20, -12, "no clear change")],
)  # fmt: skip
def test_the_response_is_the_first_that_holds_and_needs_an_interval_clear_of_zero(before, after, low, expected):
    assert response(before, after, Change(after - before, low, low + 14), 5) == expected


def test_a_split_night_is_parted_without_losing_or_doubling_anything():
    first, second = split(night(3, 2), 3 * 3600)
    assert [(part.measures["odi3"].count, part.measures["odi3"].hours) for part in (first, second)] == [(90, 3), (6, 2)]


def test_unlike_sources_fall_back_to_odi3_and_unlike_settings_are_warned_of():
    before = summary_of(spo2=spo2(3600, range(50, 3500, 100), depth=6))
    other = summary_of({"oximetry.fall_s": 100}, spo2=spo2(3600)).study
    after = summarize(replace(other, coverage={"sound": other.spo2.valid}), other.automatic)
    comparison = Comparison(Pool([before]), Pool([after]))
    assert (comparison.index, comparison.changes["rei"].reason) == ("odi3", "from different sources")
    assert "oximetry.fall_s" in " ".join(comparison.warnings)


def test_a_sensor_that_sits_4_degrees_differently_does_not_credit_position_with_a_cure():
    def at(angle, every_s):
        return Pool([dips_summary(angle=angles((angle, 7200)), spo2=spo2(7200, range(40, 7200, every_s)))])

    found = Comparison(at(88, 72), at(92, 1800)).causes
    assert found.moved + found.rates == pytest.approx(2 - 50)
    assert abs(found.moved) < 2
