from datetime import datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.loading import read_night


def axes(xyz, header="time_s,x,y,z"):
    return header + "\n" + "".join(f"{row / 10},{x},{y},{z}\n" for row, (x, y, z) in enumerate(xyz))


@pytest.mark.parametrize("gravity", [1, 9.80665, 1000, 4096])
def test_acceleration_comes_out_in_g(read, gravity):
    accel = read(axes(np.tile([0.6, 0, -0.8], (20, 1)) * gravity)).signals[Channel.ACCEL]
    np.testing.assert_allclose(accel.values, np.tile([0.6, 0, -0.8], (20, 1)), atol=1e-6)
    assert (accel.rate_hz, accel.unit, accel.values.dtype) == (10, "g", np.float32)


@pytest.mark.parametrize("noise", [0.02, 0.65, 6.4, 50])
def test_noise_of_any_size_is_not_gravity(write, refusal, noise):
    error = refusal(write(axes(np.random.default_rng(1).normal(0, noise, (500, 3)))))
    assert "no gravity" in error.cause and "TotalAcceleration.csv" in error.remedy


def test_a_bias_of_one_metre_per_second_squared_is_not_one_g(write, refusal):
    assert "no gravity" in refusal(write(axes([(0, 0, 1)] * 9, "time_s,x (m/s²),y (m/s²),z (m/s²)"))).cause


def test_a_missing_axis_or_a_silent_sensor_is_a_gap_in_every_column(read):
    accel = read(axes([(0, 0, 1), (0, "", 1), (0, 0, 0), (0, 0, 1)])).signals[Channel.ACCEL]
    assert np.isnan(accel.values).tolist() == [[False] * 3, [True] * 3, [True] * 3, [False] * 3]


def test_angles_wrap(read):
    assert read("time_s,angle\n0,270\n1,-190\n").signals[Channel.ANGLE].values.tolist() == [-90, 170]


def test_spo2_as_a_fraction(read):
    assert read("time_s,SaO2\n0,0.94\n1,1\n").signals[Channel.SPO2].values.tolist() == [94, 100]


def test_a_slow_channel_beside_a_fast_one_keeps_its_own_rate(read):
    night = read("time_s,ppg,spo2\n" + "".join(f"{i / 50},{i},{'' if i % 50 else 95}\n" for i in range(500)))
    assert (night.signals[Channel.PPG].rate_hz, night.signals[Channel.SPO2].rate_hz) == (50, 1)
    assert list(night.signals[Channel.SPO2].valid) == [(0, 10)]


def test_a_real_chest_patch(data):
    night = read_night([data / "postures/chest-night-04.csv.gz"])
    assert night.start == datetime(2019, 11, 23, 21, 50, 44, 160000)
    assert night.signals[Channel.ACCEL].rate_hz == pytest.approx(1.56, abs=0.005)
    assert night.signals[Channel.ACCEL].valid.duration_s == pytest.approx(12 * 3600, abs=1)
