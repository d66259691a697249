import numpy as np
import pytest

from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.night import Signal
from sleepangle.io.loading import read_night
from tests.nights import chest, study_of, summary_of

RATE = 10


def moved(*stays):
    """Each stay is (seconds, angle, size of a breath in degrees), with a jolt between two."""
    values = [chest(seconds, angle=angle, rate=RATE, size_deg=size).values for seconds, angle, size in stays]
    for one in values[1:]:
        one[: 3 * RATE] += np.random.default_rng(1).normal(0, 0.1, (3 * RATE, 3)).astype(np.float32)
    return Signal(np.concatenate(values), RATE)


@pytest.mark.parametrize(("angle", "seconds"), [(90, 600), (-90, 600), (30, 1500)], ids=["up", "down", "in a stand"])
def test_a_phone_on_the_nightstand_has_no_position_and_is_no_sleep(angle, seconds):
    summary = summary_of(accel=moved((300, 90, 0.5), (600, 10, 0.5), (seconds, angle, 0), (300, 170, 0.5)))
    assert list(summary.study.unworn) == [pytest.approx((900, 900 + seconds), abs=8)]
    assert summary.posture.position_at(1200) is None
    assert 1200 not in summary.time.asleep | summary.time.monitoring
    assert summary.posture.position_at(1100 + seconds) is Position.RIGHT
    assert any("not worn" in warning for warning in summary.warnings)


def test_breaths_far_under_the_noise_still_show_that_it_is_worn():
    assert not study_of(accel=moved((600, 10, 0.5), (1500, 90, 0.04))).unworn


def test_a_phone_that_was_never_put_on_gives_no_position():
    summary = summary_of(accel=moved((3000, 90, 0)))
    assert summary.positions.reason == "the position sensor was not worn"


def test_a_sensor_too_coarse_to_show_breathing_is_not_taken_for_unworn():
    assert not study_of(accel=moved((3000, 90, 0), (1500, 10, 0))).unworn


@pytest.mark.parametrize("night", ["05", "06"])
def test_a_real_patch_with_faint_breathing_is_worn(data, night):
    assert not study_of(accel=read_night([data / f"postures/chest-night-{night}.csv.gz"]).signals["accel"]).unworn
