import gzip
import io
import struct
import sys
from datetime import datetime

import numpy as np
import pytest
import soundfile

from sleepangle.analysis.model.night import SIMULATED_MARK, Channel
from sleepangle.io.loading import read_night
from sleepangle.io.readers.sound import wav

NAME = "2026-03-09 23.10.12.wav"


def tone(rate=8000, channels=1, subtype="PCM_16", format="WAV", **tags):
    """Two seconds of 440 Hz at half of full scale."""
    samples = 0.5 * np.sin(2 * np.pi * 440 * np.arange(2 * rate) / rate)
    content = io.BytesIO()
    with soundfile.SoundFile(content, "w", rate, channels, subtype, format=format) as file:
        for tag, text in tags.items():
            setattr(file, tag, text)
        file.write(np.tile(samples[:, None], channels))
    return content.getvalue()


def with_chunk(content, name, body):
    return content + name + struct.pack("<I", len(body)) + body


@pytest.mark.parametrize(
    "coding",
    [
        {"rate": 2000},
        {"rate": 44100, "channels": 2},
        {"rate": 48000, "subtype": "PCM_24", "format": "WAVEX"},
        {"subtype": "FLOAT", "channels": 2},
        {"subtype": "PCM_U8"},
        {"format": "RF64"},
    ],
)
def test_any_coding_gives_the_same_sound_at_the_same_time(read, monkeypatch, coding):
    monkeypatch.setattr(wav, "_BLOCK_BYTES", 5000)
    night = read(tone(**coding), NAME)
    audio = night.signals[Channel.AUDIO]
    assert (audio.rate_hz, audio.values.dtype, audio.end_s) == (5000, np.float16, 2)
    np.testing.assert_allclose(
        audio.values[500:-500], 0.5 * np.sin(2 * np.pi * 440 * audio.times_s[500:-500]), atol=0.01
    )
    assert (night.start, night.warnings, night.simulated) == (datetime(2026, 3, 9, 23, 10, 12), (), False)


@pytest.mark.parametrize("claimed", [0, 1000, 0xFFFFFFFF])
def test_the_size_of_the_file_is_trusted_over_its_header(read, claimed):
    content = tone()
    night = read(content[:40] + struct.pack("<I", claimed) + content[44:], NAME)
    assert night.duration_s == 2 and "wrong length" in night.warnings[0]


def test_a_cut_off_file_gives_what_it_holds(read):
    night = read(tone()[: 44 + 16001], NAME)
    assert night.duration_s == 1 and "cut off" in night.warnings[0]


def test_tags_after_the_sound_are_read_and_are_not_sound(read):
    night = read(with_chunk(tone(), b"bext", bytes(320) + b"2026-03-0923:10:12"), "memo.wav")
    assert (night.start, night.duration_s, night.warnings) == (datetime(2026, 3, 9, 23, 10, 12), 2, ())


def test_the_start_and_the_mark_of_a_simulation_in_tags(read):
    night = read(gzip.compress(tone(date="2026-03-09T23:10:12", comment=SIMULATED_MARK)), "memo.wav.gz")
    assert (night.start, night.simulated) == (datetime(2026, 3, 9, 23, 10, 12), True)


def test_a_tag_and_a_name_that_disagree(read):
    assert "its name says" in read(tone(date="2026-03-10T07:00:00"), NAME).warnings[0]


def test_bad_files(write, refusal):
    assert "cut off" in refusal(write(tone()[:30], NAME)).cause
    assert "no sound" in refusal(write(tone()[:44], NAME)).cause
    assert "too low" in refusal(write(tone(rate=1000), NAME)).cause
    assert "no sound track" in refusal(write(tone()[:20] + b"\x34\x12" + tone()[22:], NAME)).cause


@pytest.mark.parametrize("subtype", ["IMA_ADPCM", "MS_ADPCM", "GSM610"])
def test_compressed_sound_is_read_whatever_length_its_header_gives(read, subtype):
    content = tone(subtype=subtype, date="2026-03-09T23:10:12")
    at = content.index(b"data") + 4
    for claimed, warned in [(content[at : at + 4], False), (struct.pack("<I", 1000), True), (bytes(4), True)]:
        night = read(content[:at] + claimed + content[at + 4 :], "memo.wav")
        assert night.duration_s == pytest.approx(2, abs=0.07) and bool(night.warnings) == warned
        assert night.start == datetime(2026, 3, 9, 23, 10, 12)
        assert night.signals[Channel.AUDIO].values[2000:8000].astype(float).std() == pytest.approx(0.354, rel=0.1)


@pytest.mark.parametrize("rate", [2000, 11025, 48000])
def test_spans_join_without_a_seam(read, monkeypatch, rate):
    content = io.BytesIO()
    soundfile.write(content, np.random.default_rng(0).normal(0, 0.1, 7 * rate + 123), rate, format="WAV")
    monkeypatch.setattr(wav, "_SPAN_S", 2)
    in_spans = read(content.getvalue(), NAME).signals[Channel.AUDIO].values
    whole = read(gzip.compress(content.getvalue(), 1), NAME).signals[Channel.AUDIO].values
    np.testing.assert_allclose(in_spans, whole, atol=3e-4)


def test_a_cut_off_rf64(read):
    night = read(tone(format="RF64")[:-16000], NAME)
    assert night.duration_s == 1 and "cut off" in night.warnings[0]


@pytest.mark.skipif(sys.platform == "win32", reason="the file would not be sparse")
@pytest.mark.parametrize("format", ["WAV", "RF64"])
def test_sound_past_4_gib_is_found_and_the_tags_after_it_are_not_sound(tmp_path, monkeypatch, format):
    header, size = bytearray(tone(48000, format=format)[:-192000]), 2**32 + 192000
    if format == "RF64":
        struct.pack_into("<Q", header, 28, size)
    with (tmp_path / "memo.wav").open("wb") as file:
        file.write(header)
        file.seek(len(header) + size - 192000)
        file.write(with_chunk(tone(48000)[44:], b"bext", bytes(320) + b"2026-03-0923:10:12"))
    monkeypatch.setattr(  # decoding all 12 h would take seconds
        wav, "_resampled", lambda sound, report: sound.resampled(size // 2 - 144000, 2**40, report)
    )
    night = read_night([tmp_path])
    seconds = night.signals[Channel.AUDIO].values.reshape(3, 5000)
    np.testing.assert_allclose(seconds[:, 500:-500].max(axis=1), [0, 0.5, 0.5], atol=0.01)
    assert night.start == datetime(2026, 3, 9, 23, 10, 12) and len(night.warnings) == (format == "WAV")
