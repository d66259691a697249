from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import soxr
from scipy import signal

from sleepangle.analysis.detection.sound.snore_features import FEATURES
from sleepangle.analysis.detection.sound.snore_peaks import envelope
from sleepangle.analysis.detection.sound.snoring import find_snores, find_sounds
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.night import AUDIO_RATE_HZ as RATE
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.snoring import SnoreSettings
from sleepangle.analysis.numerics.logistic import Logistic, shipped

SETTINGS = SnoreSettings()
ANY_SPECTRUM = replace(SETTINGS, min_probability=0)


def room(duration_s, rms=1e-3):
    return np.random.default_rng(0).normal(0, rms, round(duration_s * RATE))


def with_tones(samples, spans, rms=0.1):
    for start_s, end_s in spans:
        at = np.arange(round(start_s * RATE), round(end_s * RATE))
        samples[at] += rms * 2**0.5 * np.sin(2 * np.pi * 100 * at / RATE)
    return samples


def audio(samples, start_s=0.0):
    return Signal(np.asarray(samples, np.float16), RATE, start_s)


def spans(found):
    return [(round(one.start_s, 1), round(one.end_s, 1)) for one in found]


def played(clips):
    """Equally loud, with four seconds between them, at 8 kHz."""
    track = np.pad(0.03 * clips / clips.std(axis=1, keepdims=True), ((0, 0), (16000, 16000))).ravel()
    return track + np.random.default_rng(0).normal(0, 1e-3, len(track))


def snores_in(samples, rate_hz=8000):
    return find_snores(audio(soxr.resample(samples, rate_hz, RATE)), SETTINGS)


@pytest.fixture(scope="module")
def clips(data):
    with np.load(data / "sounds/clips.npz") as stored:
        return dict(stored)


@pytest.mark.parametrize("frequency_hz", [0.1, 0.5, 1.0])
def test_the_envelope_has_the_gain_of_a_butterworth_filter_and_no_delay(frequency_hz):
    wave = np.sin(2 * np.pi * frequency_hz * np.arange(600) / 10)
    gain = abs(signal.freqs(*signal.butter(4, 0.5, analog=True), [frequency_hz])[1][0])
    assert envelope(wave)[100:-100] == pytest.approx(gain * wave[100:-100], abs=0.005)


def test_a_snore_has_its_own_bounds_and_levels_on_the_clock_of_the_night():
    (snore,) = find_snores(audio(with_tones(room(30), [(10, 11.2)]) + 0.05, start_s=100), ANY_SPECTRUM)
    assert (snore.kind, snore.source, spans([snore])) == (Kind.SNORE, "sound", [(110, 111.2)])
    assert snore.evidence == pytest.approx({"level_dbfs": -20, "above_room_db": 40}, abs=0.5)


def test_clicks_long_noises_and_faint_sounds_lack_the_shape():
    samples = with_tones(with_tones(room(80), [(10, 10.1), (30, 36)]), [(60, 61)], rms=1e-3)
    assert find_sounds(audio(samples), SETTINGS) == []


def test_a_sound_with_two_peaks_is_one():
    samples = with_tones(with_tones(room(30), [(10, 13.5)], rms=0.05), [(10, 10.6), (12.9, 13.5)], rms=0.07)
    assert spans(find_sounds(audio(samples), SETTINGS)) == [(10, 13.5)]


def test_the_floor_follows_a_fan_at_once():
    samples = with_tones(room(120), [(55, 56), (63, 64)])
    samples[60 * RATE :] += room(60, rms=0.01)
    found = find_sounds(audio(samples), SETTINGS)
    assert [sound.above_room_db for sound in found] == pytest.approx([40, 20], abs=0.7)


@pytest.mark.parametrize("missing", [0, np.nan])
def test_digital_silence_and_gaps_are_not_the_floor(missing):
    samples = with_tones(room(100), [(23, 24), (53, 54), (76, 77)])
    samples[: 20 * RATE] = samples[50 * RATE : 51 * RATE] = samples[80 * RATE :] = missing
    found = find_sounds(audio(samples), SETTINGS)
    assert [sound.above_room_db for sound in found] == pytest.approx([40, 40, 40], abs=0.7)


def test_a_sound_cut_by_a_gap_or_an_end_is_left_out():
    samples = with_tones(room(40), [(0, 1), (19, 21), (39, 40)])
    samples[20 * RATE : 25 * RATE] = np.nan
    assert find_sounds(audio(samples), SETTINGS) == []


@pytest.mark.parametrize("value", [0, 0.3, np.nan, np.inf])
@pytest.mark.parametrize("duration_s", [0, 0.05, 1, 60])
def test_a_dead_microphone_gives_no_snores(value, duration_s):
    assert find_snores(audio(np.full(round(duration_s * RATE), value)), ANY_SPECTRUM) == []


def test_no_sound_is_lost_or_doubled_between_pieces():
    truth = [(start + 0.5, start + 1.5) for start in range(3, 1290, 4)]
    assert spans(find_sounds(audio(with_tones(room(1300), truth)), SETTINGS)) == truth


def test_real_snores_are_found_and_never_overlap(clips):
    snores = clips["audio"][clips["label"] == "snoring"][::4]
    found = snores_in(played(snores))
    assert len({snore.start_s // 5 for snore in found}) >= 0.8 * len(snores)
    assert all(earlier.end_s <= later.start_s for earlier, later in pairwise(found))


def test_household_sounds_are_seldom_snores(clips):
    others = clips["audio"][clips["label"] != "snoring"][::6]
    assert len(snores_in(played(others))) <= 0.1 * len(others)


def test_ordinary_breaths_are_not_snores(data):
    with np.load(data / "sounds/exhalations.npz") as stored:
        assert len(snores_in(played(stored["audio"]))) <= 1


@pytest.mark.parametrize(("gain", "rate_hz"), [(0.1, 8000), (1, 16000), (1, 44100)])
def test_gain_and_sampling_rate_change_nothing(clips, gain, rate_hz):
    track = played(clips["audio"][::25])
    assert spans(snores_in(gain * soxr.resample(track, 8000, rate_hz), rate_hz)) == spans(snores_in(track)) != []


def test_a_logistic_model_standardizes_and_survives_storage():
    model = Logistic(("a", "b"), (1, 0), (2, 1), (np.log(3).item(), 1), 0, "script", "credit")
    rows = np.array([[1, 0], [3, 0], [1, -1e6]])
    assert Logistic.from_json(model.to_json()).probability(rows) == pytest.approx([0.5, 0.75, 0])


def test_a_model_fitted_on_other_features_is_refused():
    with pytest.raises(ValueError, match="fit_snores"):
        shipped("snore", FEATURES[::-1])
