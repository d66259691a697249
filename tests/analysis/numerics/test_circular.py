import numpy as np
import pytest
from scipy import stats

from sleepangle.analysis.numerics import circular


def test_mean_and_sd_agree_with_scipy_across_the_wrap():
    degrees = circular.wrap(np.random.default_rng(0).normal(178, 12, 500))
    mean, sd = circular.mean_and_sd(degrees, np.ones(500))
    assert mean == pytest.approx(stats.circmean(degrees, 180, -180))
    assert sd == pytest.approx(stats.circstd(degrees, 180, -180))


def test_medians_go_the_short_way_round_and_pass_over_gaps():
    degrees = np.array([170, 175, -175, -172, -170, np.nan, 10, 20, np.nan])
    found = circular.Medians(degrees).of(np.array([0, 5, 8, 0]), np.array([5, 8, 9, 2]))
    np.testing.assert_allclose(found, [-175, 15, np.nan, 172.5])
