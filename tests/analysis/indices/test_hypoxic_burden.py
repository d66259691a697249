import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.indices.hypoxic_burden import Burden
from sleepangle.analysis.model.night import Signal

FALLBACK = (-5, 45)


def triangles(ends_s, rate_hz=1.0):
    """From 10 s before each end, 6 points down in 30 s and back in 20 s: 6 × 50 ÷ 2 = 150 %·s, or 2.5 %·min."""
    corners_s = (np.array(ends_s)[:, None] + [-10, 20, 40]).ravel()
    return np.interp(np.arange(round(3600 * rate_hz)) / rate_hz, corners_s, [96, 90, 96] * len(ends_s))


def steps(*levels):
    """At 96, then at each level from its second on."""
    values = np.full(1000, 96.0)
    for second, level in levels:
        values[second:] = level
    return values


@pytest.mark.parametrize("rate_hz", [0.25, 0.5, 1, 3])
def test_each_event_gets_the_area_of_its_dip(rate_hz):
    ends_s = np.arange(300.0, 3300, 300)
    burden = Burden(Signal(triangles(ends_s, rate_hz), rate_hz, start_s=77.5))
    assert burden.areas(ends_s + 77.5) == pytest.approx([2.5] * 10, rel=0.01)


def test_in_a_run_of_events_the_window_goes_from_peak_to_peak():
    ends_s = np.arange(300.0, 3300, 60)
    values = 93 - 3 * np.cos(2 * np.pi * (np.arange(3600) - 20) / 60)
    burden = Burden(Signal(values, 1))
    assert burden.window(ends_s) == (-10, 50)
    assert burden.areas(ends_s) == pytest.approx([3.0] * 50)  # on average 3 points down, for a minute


def test_a_ripple_on_the_slope_does_not_end_the_window():
    values = np.interp(np.arange(1000), [470, 490, 502, 520, 545], [96, 91, 92, 88, 96])
    assert Burden(Signal(values, 1)).areas(np.array([500.0])) == pytest.approx([(50 + 54 + 108 + 100) / 60], rel=0.01)


def test_with_no_trough_the_window_is_the_usual_one():
    burden = Burden(Signal(100 - 0.01 * np.arange(1000), 1))
    assert burden.window(np.array([500.0])) == FALLBACK
    # The baseline is at second 400, so seconds 495 to 544 lie 0.95 to 1.44 points under it.
    assert burden.areas(np.array([500.0])) == pytest.approx([50 * 1.195 / 60])


def test_time_in_two_windows_counts_once():
    burden, ends_s = Burden(Signal(100 - 0.01 * np.arange(1000), 1)), np.array([500.0, 520, 520])
    # The second event keeps seconds 545 to 564, which lie 1.25 to 1.44 points under second 420.
    assert burden.areas(ends_s) == pytest.approx([50 * 1.195 / 60, 20 * 1.345 / 60, 0])


@pytest.mark.parametrize(("peak_ends_s", "depth"), [(401, 9), (400, 6)])
def test_the_baseline_is_the_highest_of_the_100_s_before_the_end(peak_ends_s, depth):
    burden = Burden(Signal(steps((390, 99), (peak_ends_s, 96), (510, 90), (530, 96)), 1))
    first, after = burden.window(np.array([500.0]))
    assert burden.areas(np.array([500.0])) == pytest.approx([(20 * 6 + (after - first) * (depth - 6)) / 60])


def test_time_above_the_baseline_takes_nothing_away():
    assert Burden(Signal(steps((510, 90), (530, 99)), 1)).areas(np.array([500.0])) == pytest.approx([2])


def test_a_gap_adds_nothing():
    ends_s = np.array([300.0, 600, 900, 1200])
    values = triangles(ends_s)
    values[620:700] = values[750:1000] = np.nan
    # The second event keeps its fall: 0.2 × (0 + 1 + … + 29) = 87 %·s.
    assert Burden(Signal(values, 1)).areas(ends_s) == pytest.approx([2.5, 87 / 60, 0, 2.5])


def test_events_beyond_the_signal_have_no_area_and_events_near_its_start_do():
    burden = Burden(Signal(triangles([20, 600]), 1))
    areas = burden.areas(np.array([-5000.0, -30, 20, 600, 3800, 9000]))
    assert areas == pytest.approx([0, 0, 2.5, 2.5, 0, 0], rel=0.01)


@pytest.mark.parametrize("values", [[], [96], [np.nan] * 50, [96] * 500])
@pytest.mark.parametrize("ends_s", [[], [20]])
def test_nothing_to_measure_gives_no_area(values, ends_s):
    burden = Burden(Signal(np.array(values, float), 1))
    assert burden.window(np.array(ends_s, float)) == FALLBACK
    assert burden.areas(np.array(ends_s, float)).tolist() == [0] * len(ends_s)


def test_a_real_night_agrees_with_a_sum_taken_second_by_second(data):
    values = pd.read_csv(data / "oximetry-events/11.csv.gz").spo2.to_numpy(float)
    ends_s = np.sort(pd.read_csv(data / "oximetry-events/11.events.csv").end_s.to_numpy())
    burden, depths = Burden(Signal(values, 1)), {}
    first, after = map(int, burden.window(ends_s))
    for end in ends_s.astype(int):
        baseline = np.nanmax(values[max(end - 100, 0) : end + 1])
        for second in range(max(end + first, 0), min(end + after, len(values))):
            depths.setdefault(second, max(baseline - values[second], 0))
    assert first < 0 < 20 < after
    assert burden.areas(ends_s).sum() == pytest.approx(np.nansum(list(depths.values())) / 60)
