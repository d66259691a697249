"""Parts of a fast signal that lie days apart, and memory that runs out."""

import tracemalloc
from datetime import datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.splitting import nth_night
from sleepangle.api import open_case
from sleepangle.errors import InputError
from sleepangle.io import limits, loading
from sleepangle.io.loading import read_night
from sleepangle.io.readers.sound import splicing, wav
from sleepangle.io.readers.sound.decoding import Piece
from tests.io import samples

NAMES = ("2026-03-09 23.00.00.wav", "2026-03-13 23.00.00.wav")


@pytest.fixture
def wavs(write):
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 20_000))
    return [write(samples.wav(one), name) for one, name in zip(noise, NAMES, strict=True)]


def test_two_short_wavs_four_days_apart_are_refused_by_name_in_little_memory(wavs, refusal):
    tracemalloc.start()
    try:
        error, (_, peak_bytes) = refusal(*wavs), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert all(name in error.subject for name in NAMES) and "96 h" in error.cause
    assert peak_bytes < 10**8


@pytest.mark.parametrize("number", [1, 2])
def test_each_of_them_is_reached_by_its_number(wavs, number):
    night, alone = open_case(wavs, {}, number=number).summary.study.night, read_night([wavs[number - 1]])
    assert night.start == alone.start and night.sources == alone.sources
    assert np.array_equal(night.signals[Channel.AUDIO].values, alone.signals[Channel.AUDIO].values)
    assert night.signals[Channel.AUDIO].values.base.size == 10 * 5000


def test_a_number_past_the_last_night_is_refused(wavs):
    with pytest.raises(InputError, match="Night 3: the recording holds only 2"):
        open_case(wavs, {}, number=3)


def test_a_night_is_the_same_whether_or_not_the_others_could_be_joined(write, table, monkeypatch):
    oximeter = write(table("2026-03-09 22:00", rows=51 * 60, step_s=60), "oximeter.csv")
    starts = ("2026-03-09 23:00", "2026-03-10 23:00", "2026-03-11 01:00", "2026-03-11 23:00")
    paths = [oximeter, *(write(table(one, header="time,ppg"), f"ppg {at}.csv") for at, one in enumerate(starts))]
    expected = nth_night(read_night(paths), 2)
    monkeypatch.setattr(limits, "MAX_EMPTY_VALUES", 10_000)
    with pytest.raises(InputError, match="long gaps"):
        read_night(paths)
    night = read_night(paths, number=2)
    assert night.start == expected.start == datetime(2026, 3, 10, 12)
    for channel, signal in expected.signals.items():
        assert night.signals[channel].valid == signal.valid


@pytest.mark.parametrize(("gaps_h", "sound_h"), [(20, 0.01), (48, 32), (84, 16)])
def test_the_pauses_of_a_night_and_the_days_between_whole_nights_are_within_the_limit(gaps_h, sound_h):
    limits.check_sound_gaps("sound", gaps_h * 3600, sound_h * 3600)


def test_the_gaps_inside_one_sound_file_have_the_same_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SOUND_GAPS_S", 100)
    pieces = [Piece(start_s, 2000, np.zeros(2000, np.float32), False) for start_s in range(0, 300, 60)]
    with pytest.raises(InputError, match=r"paused\.m4a: .* gaps"):
        splicing.Splicer("paused.m4a", lambda: None).join(pieces)


@pytest.mark.parametrize(("module", "step"), [(wav, "_resampled"), (loading, "join")])
def test_memory_that_runs_out_is_an_error_and_not_a_night_without_its_sound(
    wavs, write, table, refusal, monkeypatch, module, step
):
    monkeypatch.setattr(module, step, lambda *_: np.empty(2**62, np.uint8))
    error = refusal(wavs[0], write(table("2026-03-09 23:00")))
    assert NAMES[0] in error.subject and "memory" in error.cause
