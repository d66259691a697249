import numpy as np
import pytest

from sleepangle.analysis.model.levels import build_levels
from sleepangle.analysis.model.night import Signal


@pytest.fixture(scope="module")
def levels():
    values = np.zeros(3_000_000, np.float16)
    values[1_234_567], values[2_000_000:2_500_000] = 1, np.nan
    return build_levels(Signal(values, 5000, start_s=10))


@pytest.mark.parametrize("page_s", [0.1, 2, 10, 60, 300, 2000])
def test_one_sample_shows_at_every_zoom_at_a_bounded_cost(levels, page_s):
    spike_s = 10 + 1_234_567 / 5000
    times, _, highs = levels.outline(spike_s - page_s / 3, spike_s + page_s * 2 / 3, 1000)
    assert np.nanmax(highs) == 1
    assert times[np.nanargmax(highs)] == pytest.approx(spike_s, abs=page_s / 1000)
    assert len(times) <= 2010


def test_a_gap_stays_a_gap(levels):
    times, lows, _ = levels.outline(10, 610, 600)
    assert np.isnan(lows[(times > 411) & (times < 509)]).all()
    assert not np.isnan(lows[times < 409]).any()


def test_a_page_beside_the_signal_is_empty(levels):
    assert len(levels.outline(5000, 5300, 1000)[0]) == len(levels.outline(-400, -100, 1000)[0]) == 0


def test_the_extent_of_a_span_holds_its_own_samples_and_no_others(levels):
    spike_s, sample_s = 10 + 1_234_567 / 5000, 1 / 5000
    assert levels.extent(0, spike_s) == levels.extent(spike_s, 999) == levels.extent(0, 999) == (0, 1)
    assert levels.extent(0, spike_s - sample_s) == levels.extent(spike_s + sample_s, 999) == (0, 0)
    assert levels.extent(420, 500) is levels.extent(0, 5) is None
