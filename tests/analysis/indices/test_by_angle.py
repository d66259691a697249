"""The four curves of Ferrer-Lluis 2021, equations 2 to 5, against hand calculation."""

import numpy as np
import pytest

from sleepangle.analysis.indices.by_angle import DEGREES
from tests.nights import angles, dips_summary, spo2


def at(curve, degrees):
    return curve[list(DEGREES).index(degrees)]


@pytest.fixture(scope="module")
def by_angle():
    """10,000 s: 7,200 at 90° with 12 dips, 2,440 at 178° with 4, 300 at 0° with 3 and 60 at −90° with 1."""
    dips = [*range(100, 6100, 500), 7300, 7700, 8100, 8500, 9680, 9750, 9820, 9960]
    stays = angles((90, 7200), (178, 2440), (0, 300), (-90, 60))
    return dips_summary({"position.median_s": 1}, angle=stays, spo2=spo2(10_000, dips)).angles


def test_share_of_time(by_angle):
    assert [at(by_angle.position_pct, a) for a in (90, 178, 0, -90, 45)] == pytest.approx(
        [72, 24.4, 3, 0.6, 0], abs=0.02
    )


def test_share_of_desaturations(by_angle):
    assert [at(by_angle.curves["odi"].percent, a) for a in (90, 178, 0, -90, 45)] == pytest.approx([60, 20, 15, 5, 0])


def test_the_window_reaches_seven_and_a_half_degrees(by_angle):
    assert [at(by_angle.curves["odi"].percent, a) for a in (82, 83, 97, 98)] == [0, 60, 60, 0]


def test_the_window_wraps(by_angle):
    assert [at(by_angle.curves["odi"].percent, a) for a in (170, 171, 179, -180, -175, -174)] == [0, 20, 20, 20, 20, 0]
    assert at(by_angle.position_pct, -175) == pytest.approx(24.4, abs=0.02)


def test_ratio_divides_by_at_least_one_percent(by_angle):
    ratios = [at(by_angle.curves["odi"].ratio, a) for a in (90, 0, -90)]
    assert ratios == pytest.approx([60 / 72, 15 / 3, 5 / 1], rel=0.01)


def test_local_odi_divides_by_at_least_ten_minutes(by_angle):
    local = [at(by_angle.curves["odi"].local_index, a) for a in (90, 178, 0, -90)]
    assert local == pytest.approx([12 / 2, 4 / (2440 / 3600), 3 * 6, 1 * 6], rel=0.001)


def test_local_odi_is_a_five_point_mean_also_across_the_wrap(by_angle):
    local = by_angle.curves["odi"].local_index
    assert [at(local, a) for a in (95, 96, 97)] == pytest.approx([6, 6 * 4 / 5, 6 * 3 / 5], rel=0.001)
    assert at(local, 179) == pytest.approx(at(local, -180)) == pytest.approx(4 / (2440 / 3600), rel=0.001)


def test_where_no_time_was_spent_is_blank_even_though_smoothing_reaches_it(by_angle):
    for curve in (by_angle.curves["odi"].ratio, by_angle.curves["odi"].local_index):
        assert np.isnan([at(curve, a) for a in (98, 45, -174)]).all()


def test_excess_is_events_less_time(by_angle):
    assert at(by_angle.curves["odi"].excess, 0) == pytest.approx(12, abs=0.02)


def test_time_without_events_is_zero_but_time_without_spo2_is_blank():
    signal = spo2(5400, [100])
    signal.values[3590:] = np.nan
    local = dips_summary(angle=angles((90, 1800), (0, 1800), (180, 1800)), spo2=signal).angles.curves["odi"].local_index
    assert at(local, 0) == 0
    assert np.isnan(at(local, -180))


def test_an_event_that_straddles_the_wrap_lies_on_the_right_side():
    summary = dips_summary(angle=angles((176, 1005), (-176, 1000)), spo2=spo2(2005, [1000]))
    assert abs(summary.counts.angles_deg[0]) >= 176


def test_time_and_events_without_a_position_count_overall_and_in_no_curve():
    summary = dips_summary(angle=angles((90, 1800)), spo2=spo2(3600, [100, 2000, 2500]))
    assert summary.measures["odi3"].value == 3
    assert summary.unknown_position["minutes"].value == 30
    assert at(summary.angles.position_pct, 90) == at(summary.angles.curves["odi"].percent, 90) == 100
