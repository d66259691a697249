import numpy as np
import pytest

from sleepangle.io.parsing.files import unreported
from sleepangle.io.parsing.grid import measure_rate, on_grid, spread_repeats


def jittered(count, rate_hz):
    return (np.arange(count) + np.random.default_rng(1).uniform(0, 0.4, count)) / rate_hz


@pytest.mark.parametrize("rate_hz", [0.25, 1, 12.5, 125, 200])
def test_jitter_and_gaps_do_not_change_the_rate(rate_hz):
    assert measure_rate(np.delete(jittered(5000, rate_hz), np.s_[1000:3000])) == rate_hz


def test_an_odd_rate_is_not_rounded():
    assert measure_rate(np.arange(5000) / 51.7) == pytest.approx(51.7)


def test_many_missing_rows_do_not_lower_the_rate():
    assert measure_rate(np.flatnonzero(np.random.default_rng(1).random(1000) > 0.3).astype(float)) == 1


def test_bursts_give_the_mean_rate():
    assert measure_rate(np.cumsum(np.tile([0.001, 0.001, 0.001, 0.077], 500))) == pytest.approx(50, rel=0.01)


def test_held_values_are_never_interpolated():
    grid = on_grid(np.array([0, 1.2, 1.9, 4]), np.array([90.0, 96, 92, 99]), 1, smooth=False, report=unreported)
    np.testing.assert_equal(grid, [90, 96, 92, np.nan, 99])


def test_smooth_values_are_interpolated_but_not_across_a_gap():
    seconds = np.array([0, 1.2, 1.9, 3, 7, 8])
    grid = on_grid(seconds, 10 * seconds, 1, smooth=True, report=unreported)
    np.testing.assert_allclose(grid, [0, 10, 20, 30, np.nan, np.nan, np.nan, 70, 80], rtol=1e-6)


def test_rows_that_share_a_stamp_are_spaced_evenly():
    true_s = np.arange(2, 19) / 4
    np.testing.assert_allclose(spread_repeats(np.floor(true_s)), true_s)
