import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.loading import read_night
from tests.io.samples import sound

NAME = "20260309_231012.bin"
KINDS = ["flac", "vorbis", "opus", "mp3", "bare mp3", "aac", "m4a", "bare m4a", "video"]


def onset_s(night):
    values = night.signals[Channel.AUDIO].values
    return np.flatnonzero(np.abs(values) > 0.3)[0] / 5000


@pytest.mark.parametrize(
    ("kind", "rate", "channels"),
    [*((kind, *form) for kind in KINDS for form in [(8000, 1), (48000, 2)]), ("flac", 2000, 1), ("m4a", 44100, 1)],
)
def test_every_format_gives_the_same_sound_at_the_same_time(read, kind, rate, channels):
    night = read(sound(kind, rate, channels), NAME)
    values = night.signals[Channel.AUDIO].values
    assert (values.dtype, night.start, night.warnings) == (np.float16, datetime(2026, 3, 9, 23, 10, 12), ())
    assert onset_s(night) == pytest.approx(1, abs=0.01) and night.duration_s == pytest.approx(3, abs=0.15)
    assert values[6000:9000].astype(float).std() == pytest.approx(0.5 / np.sqrt(2), rel=0.06)


@pytest.mark.parametrize(
    "kind", ["webm", "mka", "caf", "aiff", "au", "w64", "avi", "wma", "wavpack", "tta", "flv", "ts", "ac3"]
)
def test_other_containers(read, kind):
    night = read(sound(kind, 48000), NAME)
    assert (night.start, night.warnings) == (datetime(2026, 3, 9, 23, 10, 12), ())
    assert onset_s(night) == pytest.approx(1, abs=0.07) and night.duration_s == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize("kind", ["flac", "vorbis", "opus", "mp3", "aac", "fragments", "webm", "aiff", "adpcm"])
def test_a_cut_off_file_gives_what_it_holds(read, kind):
    content = sound(kind, seconds=20)
    night = read(content[: len(content) // 2], NAME)
    assert 7 < night.duration_s < 13 and "cut off" in night.warnings[0]


@pytest.mark.parametrize("kind", ["flac", "vorbis", "opus", "mp3", "aac", "m4a"])
def test_damage_is_a_gap_and_later_sound_keeps_its_time(read, kind):
    content = bytearray(sound(kind, seconds=20))
    at, count = len(content) // 2, len(content) // 10
    content[at : at + count] = bytes(count)
    night = read(bytes(content), NAME)
    assert night.warnings and 14 < night.signals[Channel.AUDIO].valid.duration_s < 19
    assert onset_s(night) == pytest.approx(18, abs=0.3 if kind in ("mp3", "aac") else 0.05)


def test_amr(read):
    """Each frame of 32 bytes is 20 ms (RFC 4867, section 5)."""
    night = read(b"#!AMR\n" + (b"\x3c" + bytes(31)) * 150, NAME)
    assert (night.duration_s, night.warnings) == (3, ())


def test_stamps_that_jump_leave_a_gap(read):
    night = read(sound("m4a", seconds=5, pause_s=10), NAME)
    assert onset_s(night) == pytest.approx(13, abs=0.01) and "gaps" in night.warnings[0]
    assert np.isnan(night.signals[Channel.AUDIO].at(6))


def test_a_header_that_claims_months_is_not_believed(read):
    content = sound("flac")
    night = read(content[:21] + b"\xff" * 5 + content[26:], NAME)
    assert night.duration_s == 3 and "cut off" in night.warnings[0]


def test_the_start_from_tags(read):
    created = (("creation_time", "2026-03-10T06:00:00Z"),)
    android = sound("m4a", tags=(*created, ("com.android.version", "14")))
    assert read(android, NAME).start == datetime(2026, 3, 9, 23, 10, 12)
    assert read(sound("m4a", tags=created), "memo.m4a").start == datetime(2026, 3, 10, 6, tzinfo=UTC)
    assert read(sound("flac", tags=(("date", "2026-03-09T22:00:00"),)), "memo").start == datetime(2026, 3, 9, 22)


def test_sensor_loggers_microphone_in_its_zip(tmp_path):
    rows = "".join(f"{1773094202 * 10**9 + row * 10**8},{row / 10},9.8,0,0\n" for row in range(50))
    metadata = "device name,recording epoch time,recording timezone,platform\nA1,1773094200000,Europe/Madrid,android\n"
    with zipfile.ZipFile(tmp_path / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Microphone.mp4", sound("m4a", seconds=20))
        archive.writestr("Metadata.csv", metadata)
        archive.writestr("TotalAcceleration.csv", "time,seconds_elapsed,z,y,x\n" + rows)
    night = read_night([tmp_path])
    assert (night.start.isoformat(), night.warnings) == ("2026-03-09T23:10:00+01:00", ())
    assert (night.signals[Channel.AUDIO].start_s, night.signals[Channel.ACCEL].start_s) == (0, 2)


@pytest.mark.parametrize("lead", [b"", b"ID3\4\0\0\0\0\0\0"])
def test_a_playlist_is_not_followed(write, refusal, monkeypatch, lead):
    monkeypatch.chdir(write(sound("mp3"), "other.mp3").parent)
    refusal(write(lead + b"ffconcat version 1.0\nfile other.mp3\n", "list.mp3"))


def test_bad_files(write, refusal):
    assert "cut off" in refusal(write(sound("m4a")[:2000], NAME)).cause
    assert "too low" in refusal(write(sound("flac", 1000), NAME)).cause
    for kind in KINDS:
        refusal(write(sound(kind)[:20], NAME))
