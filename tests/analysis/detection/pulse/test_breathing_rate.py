import json
from dataclasses import replace

import numpy as np
import pytest
import soxr

from sleepangle.analysis.detection.pulse.beats import find_pulses
from sleepangle.analysis.detection.pulse.breathing_rate import breathing_rate
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import BreathingRateSettings, PulseSettings

DEFAULTS = BreathingRateSettings()


def sine(per_min):
    return lambda times_s: np.sin(2 * np.pi * per_min / 60 * times_s)


def modulated(breath, pulse_bpm=70, depths=(1, 1, 1), duration_s=480):
    """Beats whose amplitude, baseline and interval follow `breath`, each with noise of SD 0.3."""
    noise = np.random.default_rng(1).normal(0, 0.3, (3, int(duration_s * pulse_bpm / 60)))
    times = [0.5]
    for jitter in noise[2, 1:]:
        times.append(times[-1] + 60 / pulse_bpm * (1 + 0.03 * (depths[2] * breath(times[-1]) + jitter)))
    times_s = np.array(times)
    amplitudes = 1 + 0.05 * (depths[0] * breath(times_s) + noise[0])
    return Pulses(times_s, amplitudes, depths[1] * breath(times_s) + noise[1], Intervals([0], [times[-1] + 0.5]))


def only(pulses, readable):
    kept = readable.holds(pulses.times_s)
    return Pulses(pulses.times_s[kept], pulses.amplitudes[kept], pulses.baselines[kept], readable)


def with_premature(pulses, every):
    """Each is early and small, and the beat after its compensatory pause is large."""
    times_s, amplitudes, baselines = pulses.times_s.copy(), pulses.amplitudes.copy(), pulses.baselines.copy()
    early = np.arange(2, len(times_s) - 1, every)
    times_s[early] -= 0.3
    amplitudes[early] *= 0.5
    amplitudes[early + 1] *= 1.4
    baselines[early + 1] -= 5
    return Pulses(times_s, amplitudes, baselines, pulses.readable)


def rates(pulses, settings=DEFAULTS):
    return breathing_rate(pulses, settings).values


@pytest.mark.parametrize("window_s", [32.0, 45.3, 64.0])
@pytest.mark.parametrize(("per_min", "pulse_bpm"), [(6, 55), (14.3, 45), (22, 70), (41, 100), (52, 140)])
def test_finds_the_rate_from_slow_adults_to_fast_children(per_min, pulse_bpm, window_s):
    found = rates(modulated(sine(per_min), pulse_bpm), BreathingRateSettings(window_s))
    assert found == pytest.approx(per_min, abs=0.4)


@pytest.mark.parametrize("depths", [(1, 0, 0), (0, 1, 0), (0, 0, 1)])
def test_one_modulation_is_enough(depths):
    assert rates(modulated(sine(15), depths=depths)) == pytest.approx(15, abs=0.7)


def test_stronger_vasomotion_is_not_taken_for_breathing():
    assert rates(modulated(lambda t: sine(18)(t) + 3 * sine(3)(t))) == pytest.approx(18, abs=0.5)


def test_arousals_after_back_to_back_apneas_are_not_taken_for_breathing():
    pulses = modulated(sine(14.3))
    shrunk = pulses.amplitudes * np.where(pulses.times_s % 15 < 8, 0.35, 1)
    assert rates(replace(pulses, amplitudes=shrunk)) == pytest.approx(14.3, abs=0.7)


def test_an_equal_harmonic_does_not_double_the_rate():
    assert rates(modulated(lambda t: sine(9)(t) + sine(18)(t))) == pytest.approx(9, abs=0.5)


@pytest.mark.parametrize("window_s", [32.0, 64.0])
def test_samples_are_centred_on_their_windows(window_s):
    rising = modulated(lambda t: np.sin(2 * np.pi * (10 * t + t**2 / 60) / 60))  # 10 + t / 30 a minute
    rate = breathing_rate(rising, BreathingRateSettings(window_s))
    assert rate.middles_s[0] == window_s / 2
    assert np.mean(rate.values - (10 + rate.middles_s / 30)) == pytest.approx(0, abs=0.07)


def test_follows_a_sudden_change():
    rate = breathing_rate(modulated(lambda t: np.where(t < 240, sine(12)(t), sine(27)(t))), DEFAULTS)
    assert rate.between(0, 220).values == pytest.approx(12, abs=0.5)
    assert rate.between(260, 480).values == pytest.approx(27, abs=0.5)


@pytest.mark.parametrize("every", [5, 6, 7, 10, 23])
def test_premature_beats_do_not_move_the_rate(every):
    assert rates(with_premature(modulated(sine(16)), every)) == pytest.approx(16, abs=0.7)


@pytest.mark.parametrize("every", [2, 3])
def test_bigeminy_and_trigeminy_give_no_rate(every):
    assert np.isnan(rates(with_premature(modulated(sine(16)), every))).all()


def test_an_unreadable_stretch_gives_no_rate_and_spoils_no_other():
    rate = breathing_rate(only(modulated(sine(15)), Intervals([0, 300], [200, 480])), DEFAULTS)
    assert np.isnan(rate.values[(rate.middles_s >= 200) & (rate.middles_s < 300)]).all()
    assert rate.values[(rate.middles_s < 195) | (rate.middles_s > 305)] == pytest.approx(15, abs=0.6)


@pytest.mark.parametrize("window_s", [32.0, 64.0])
def test_noise_seldom_gets_a_rate(window_s):
    noise = modulated(sine(15), depths=(0, 0, 0), duration_s=7200)
    assert np.isfinite(rates(noise, BreathingRateSettings(window_s))).mean() < 0.15


def test_identical_beats_give_no_rate():
    times_s = np.arange(0.5, 300, 0.83)
    assert np.isnan(rates(Pulses(times_s, np.full_like(times_s, 0.7), 0 * times_s, Intervals([0], [300])))).all()


@pytest.mark.parametrize("duration_s", [0, 1, 20])
def test_less_than_a_window_gives_an_empty_signal(duration_s):
    assert len(rates(only(modulated(sine(15)), Intervals([0], [duration_s])))) == 0


@pytest.fixture(scope="module", params=["capnobase-0009", "capnobase-0311", "bidmc-07"])
def recording(request, data):
    times_s, wave = np.loadtxt(data / "ppg" / f"{request.param}.csv.gz", delimiter=",", skiprows=1, unpack=True)
    labels = json.loads((data / "ppg" / f"{request.param}.labels.json").read_text())
    return Signal(wave.astype(np.float32), round(1 / np.diff(times_s).mean())), np.array(labels["breaths_s"])


def from_wave(ppg):
    return breathing_rate(find_pulses(ppg, PulseSettings()), DEFAULTS)


def test_agrees_with_rated_breaths(recording):
    ppg, breaths_s = recording
    rate = from_wave(ppg)
    counted = [60 / np.diff(breaths_s[np.abs(breaths_s - middle_s) < 16]).mean() for middle_s in rate.middles_s]
    assert np.median(np.abs(rate.values - counted)) < 0.5  # the paper's median error at 32 s


@pytest.mark.parametrize(("gain", "rate_hz"), [(-1, 100), (1e-4, 100), (3e4, 100), (1, 25), (-1, 64), (1, 500)])
def test_is_the_same_when_inverted_rescaled_or_resampled(recording, gain, rate_hz):
    ppg, _ = recording
    altered = Signal(gain * (soxr.resample(ppg.values, ppg.rate_hz, rate_hz) + 20), rate_hz)
    assert from_wave(altered).values == pytest.approx(from_wave(ppg).values, abs=0.3)


@pytest.mark.parametrize("level", [0.0, np.nan])
def test_a_probe_that_is_off_gives_no_rate(recording, level):
    ppg, _ = recording
    rate = from_wave(replace(ppg, values=np.where(np.abs(ppg.times_s - 240) < 40, level, ppg.values)))
    assert np.isnan(rate.values[np.abs(rate.middles_s - 240) < 40]).all()
    assert np.isfinite(rate.values[np.abs(rate.middles_s - 240) > 64]).all()
