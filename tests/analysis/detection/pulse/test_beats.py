import json

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, signal

from sleepangle.analysis.detection.pulse.beats import find_pulses
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import PulseSettings

BEATS = np.arange(0.5, 180, 0.9)
NOISE = np.random.default_rng(0).normal(size=18000)
SECONDS = np.arange(18000) / 100


def drawn(beats=BEATS, heights=1.0, dicrotic=0.3, noise=0.01):
    wave = noise * NOISE
    for beat, height in zip(beats, np.broadcast_to(heights, len(beats)), strict=True):
        near = slice(max(int(100 * beat) - 50, 0), int(100 * beat) + 100)
        t = SECONDS[near] - beat
        wave[near] += height * np.exp(-((t / np.where(t < 0, 0.08, 0.13)) ** 2))
        wave[near] += height * dicrotic * np.exp(-(((t - 0.32) / 0.1) ** 2))
    return wave


def found(wave, rate_hz=100, start_s=0.0):
    return find_pulses(Signal(wave, rate_hz, start_s), PulseSettings())


@pytest.mark.parametrize("per_min", [30, 45, 60, 100, 150, 200])
def test_every_beat_is_found_at_any_heart_rate(per_min):
    beats = np.arange(0.5, 179.6, 60 / per_min)
    pulses = found(drawn(beats, dicrotic=0.3 * (per_min < 120)), start_s=75)
    assert pulses.times_s == pytest.approx(75 + beats, abs=0.025)
    assert len(pulses.readable) == 1


@pytest.mark.parametrize(("dicrotic", "noise"), [(0.6, 0.01), (0.3, 0.1)])
def test_a_tall_dicrotic_wave_or_sensor_noise_adds_no_beat(dicrotic, noise):
    assert found(drawn(dicrotic=dicrotic, noise=noise)).times_s == pytest.approx(BEATS, abs=0.05)


def test_sizes_are_in_the_unit_of_the_wave_turned_upright():
    pulses = found(5000 - 40 * drawn())
    assert np.median(pulses.amplitudes) == pytest.approx(40, rel=0.1)
    assert np.median(pulses.baselines) == pytest.approx(-5000 + 20, abs=3)


def test_a_drop_to_a_fifth_stays_readable():
    assert found(drawn(heights=np.where(abs(BEATS - 90) < 6, 0.2, 1))).times_s == pytest.approx(BEATS, abs=0.03)


@pytest.mark.parametrize(
    "intervals", [np.random.default_rng(1).uniform(0.45, 1.2, 200), np.tile([0.55, 1.15], 100)], ids=["af", "bigeminy"]
)
def test_an_uneven_rhythm_stays_readable(intervals):
    beats = np.cumsum(intervals)
    pulses = found(drawn(beats, intervals / 0.85)[: int(100 * beats[-1]) + 50])
    matches = np.abs(beats[:, None] - pulses.times_s) < 0.03
    assert len(pulses.readable) == 1
    assert matches.any(axis=0).all()
    assert matches[intervals > 0.54].any(axis=1).all()  # a small beat that comes sooner can pass for a dicrotic wave


PROBE_OFF = {
    "flat": 0 * NOISE,
    "gap": np.nan * NOISE,
    "faint noise": 0.01 * NOISE,
    "loud noise": 3 * NOISE,
    "movement": ndimage.gaussian_filter1d(4 * NOISE, 6),
    "drift": 0.05 * NOISE.cumsum(),
    "hum": np.sin(2 * np.pi * 60 * SECONDS),
    "hum near half the rate": np.sin(2 * np.pi * 49.9 * SECONDS),
    "rail to rail": np.sign(np.sin(2 * np.pi * SECONDS)),
    "last bit": 0.01 * (NOISE > 2.3),
}


@pytest.mark.parametrize("fault", PROBE_OFF)
def test_a_probe_that_is_off_gives_no_beats(fault):
    assert not found(PROBE_OFF[fault]).readable
    pulses = found(np.where(abs(SECONDS - 90) < 30, PROBE_OFF[fault], drawn()))
    assert pulses.readable.seconds_within(61.5, 118.5) == 0
    assert pulses.readable.holds(pulses.times_s).all()
    assert pulses.times_s[abs(pulses.times_s - 90) > 34] == pytest.approx(BEATS[abs(BEATS - 90) > 34], abs=0.03)


def test_a_wave_with_its_tops_cut_off_is_unreadable():
    assert not found(np.minimum(drawn(), 0.25)).readable


@pytest.mark.parametrize(("samples", "beats"), [(1, 0), (150, 0), (460, 5), (1000, 11)])
def test_short_waves(samples, beats):
    assert found(drawn()[:samples]).times_s == pytest.approx(BEATS[:beats], abs=0.03)


@pytest.fixture(scope="module", params=["0009", "0127", "0329"])
def rated(data, request):
    labels = json.loads((data / f"ppg/capnobase-{request.param}.labels.json").read_text())
    return pd.read_csv(data / f"ppg/capnobase-{request.param}.csv.gz").ppg.to_numpy(), np.array(labels["beats_s"])


def test_real_beats_are_the_rated_ones(rated):
    wave, beats = rated
    times_s = found(wave).times_s
    assert (np.abs(beats[:, None] - times_s).min(axis=1) < 0.15).mean() > 0.997
    assert abs(len(times_s) - len(beats)) <= 2


@pytest.mark.parametrize(
    ("rate_hz", "gain", "offset"),
    [(100, -1, 0), (100, 1e-6, 0), (100, -300, 2e6), (25, 1, 0), (64, -1, 9), (500, 1, 0)],
)
def test_the_device_does_not_change_the_beats(rated, rate_hz, gain, offset):
    wave = rated[0]
    other = gain * signal.resample_poly(wave, rate_hz, 100, padtype="edge") + offset
    assert found(other, rate_hz).times_s == pytest.approx(found(wave).times_s, abs=0.01)
