"""Mishaps that users of other programs have reported."""

import struct
import sys
from datetime import UTC, datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.loading import read_night
from sleepangle.io.readers.sound import wav
from tests.io import samples

sparse = pytest.mark.skipif(sys.platform == "win32", reason="the file would not be sparse")


@pytest.mark.parametrize("day", ["%d/%m/%Y", "%m/%d/%Y"], ids=["day first", "month first"])
def test_a_night_from_4_to_5_march(read, table, day):
    night = read(table("2026-03-04 23:59:30", spelling=f"{day} %H:%M:%S"))
    assert (night.start, night.duration_s, night.warnings) == (datetime(2026, 3, 4, 23, 59, 30), 60, ())


def test_the_repeated_hour_when_clocks_go_back(read, table):
    night = read(table("2026-10-25 01:30", 1350, step_s=4) + table("2026-10-25 02:00", 1350, values="90", step_s=4))
    assert night.signals[Channel.SPO2].values.tolist() == [95] * 1350 + [90] * 1350
    assert night.duration_s == 3 * 3600 and "clock change" in night.warnings[0]


def seven_hours(folder, monkeypatch, channels, claimed):
    """At 48 kHz and 16 bits, silent but for the last second. Only the last two are decoded, to save time."""
    last = samples.wav(np.full((48000, channels), 0.5), 48000)
    size = 7 * 3600 * (len(last) - 44)
    with (folder / "memo.wav").open("wb") as file:
        file.write(last[:40] + struct.pack("<I", claimed(size)))
        file.seek(44 + size - len(last[44:]))
        file.write(last[44:])
    monkeypatch.setattr(wav, "_resampled", lambda sound, report: sound.resampled(25198 * 48000, 2**40, report))
    night = read_night([folder])
    return night.signals[Channel.AUDIO].values.reshape(2, 5000)[:, 2500].round(2).tolist(), night.warnings[0]


@sparse
def test_a_7_h_wav_whose_header_says_0_bytes(tmp_path, monkeypatch):
    levels, warning = seven_hours(tmp_path, monkeypatch, 1, lambda size: 0)
    assert levels == [0, 0.5] and "420.0 min" in warning


@sparse
def test_a_7_h_wav_whose_size_has_wrapped(tmp_path, monkeypatch):
    levels, warning = seven_hours(tmp_path, monkeypatch, 2, lambda size: size - 2**32)
    assert levels == [0, 0.5] and "420.0 min" in warning


def test_an_m4a_stamped_at_its_end(read):
    tags = (("creation_time", "2026-03-10T06:00:00Z"), ("com.android.version", "14"))
    night = read(samples.sound("m4a", tags=tags), "memo.m4a")
    assert (datetime(2026, 3, 10, 6, tzinfo=UTC) - night.start).total_seconds() == pytest.approx(3, abs=0.15)
    assert "Android" in night.warnings[0]


def test_a_logger_with_half_hour_holes(read):
    tenths = [start + row for start in (0, 18_600, 37_200) for row in range(600)]
    rows = "".join(f"{1773094200 * 10**9 + tenth * 10**8},{tenth / 10},9.8,0,0\n" for tenth in tenths)
    accel = read("time,seconds_elapsed,z,y,x\n" + rows, "TotalAcceleration.csv").signals[Channel.ACCEL]
    assert (accel.rate_hz, list(accel.valid)) == (10, [(0, 60), (1860, 1920), (3720, 3780)])


def test_a_night_split_over_two_oximeter_files(write, table, tmp_path):
    form = {"spelling": "%H:%M:%S %b %d %Y", "header": "Time,Oxygen Level,Pulse Rate,Motion", "step_s": 4}
    write(table("2026-03-09 21:00", 9000, values="95,60,0", **form), "b.csv")
    write(table("2026-03-10 07:00:20", 900, values="91,60,0", **form), "a.csv")
    night = read_night([tmp_path])
    spo2 = night.signals[Channel.SPO2]
    assert (night.start, night.warnings) == (datetime(2026, 3, 9, 21), ())
    assert list(spo2.valid) == [(0, 36_000), (36_020, 39_620)] and (spo2.at(35_999), spo2.at(36_020)) == (95, 91)


def test_edf_plus_d_with_a_gap(read):
    night = read(samples.edf().replace(b"EDF+C", b"EDF+D").replace(b"+19\x14", b"+79\x14"))
    assert list(night.signals[Channel.SPO2].valid) == [(0, 19), (79, 80)]


def test_latin_1_annotations(read):
    night = read(samples.edf(annotation="Cable tire").replace(b"Cable tire", "Câble tiré".encode("latin-1")))
    assert [(note.time_s, note.text[:10]) for note in night.scorings[0].notes] == [(5, "Câble tiré")]
