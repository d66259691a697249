"""Tables with title rows, loose headings or none; and columns that are not what they are called."""

from datetime import datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel

START = datetime(2026, 3, 4, 23, 10)
WAVE = np.sin(np.arange(500) / 4)


def column(name, values, rate_hz=25):
    return f"time_s,{name}\n" + "".join(f"{row / rate_hz},{value}\n" for row, value in enumerate(values))


@pytest.mark.parametrize(
    "titles",
    [
        "Start: 2026-03-04 23:10:00\nSample rate: 4 Hz",
        "# start_time=2026-03-04T23:10:00\n# fs=4",
        "Sampling Frequency (Hz),4,\nStart Date,4 Mar 2026,\nStart Time,11:10:00 PM,",
        "Date: 2026-03-04\nStart time: 23:10:00\nSampling interval: 250 ms\nLow-pass filter: 1 Hz",
        "-- date format M/d/yyyy at 4 Hz --\nStart Time 23:10:00\nStart Date 3/4/2026\nDownload Date 3/9/2026\n--",
        "-- date format dd.MM.yyyy at 4 Hz --\nStart Time 23:10:00\nStart Date 04.03.2026\n--",
    ],
)
@pytest.mark.parametrize(("header", "row"), [("spo2,pulse\n", "95,60\n"), ("SpO2\n", "95\n"), ("\n", "0.1,0,0.99\n")])
def test_a_start_and_a_rate_in_title_rows(read, titles, header, row):
    night = read(f"{titles}\n{header}{row * 40}")
    assert (night.start, night.duration_s) == (START, 10)
    assert "stated 4 Hz" in night.warnings[-1]


def test_a_stated_start_with_an_open_date_is_asked_about(read):
    night = read("Start: 04/03/2026 23:10:00\nRate: 1 Hz\nspo2,pulse\n" + "95,60\n" * 20)
    assert any("4 March 2026 or 3 April 2026" in warning for warning in night.warnings)


def test_a_stated_start_places_a_count_of_seconds(read):
    assert read("Recording start,2026-03-04 23:10:00\n" + column("spo2", [95] * 9, 1)).start == START


@pytest.mark.parametrize("titles", ["Rate: 1 Hz\nfs: 25", "Heart rate: 60", "fs=30\nEpoch Period (hh:mm:ss) 00:01:00"])
def test_a_rate_in_doubt_is_not_used(write, refusal, titles):
    assert "no time column" in refusal(write(f"{titles}\nspo2,pulse\n" + "95,60\n" * 20)).cause


def test_without_times_a_repeated_header_takes_no_time_and_an_empty_row_does(read):
    night = read("Rate: 1 Hz\n" + ("spo2,pulse\n" + "95,60\n" * 10) * 2 + ",\n95,60\n")
    assert list(night.signals[Channel.SPO2].valid) == [(0, 20), (21, 22)]
    assert "Empty rows" in night.warnings[0]


def test_without_times_a_row_of_units_takes_no_time_and_a_missing_reading_does(read):
    for first, start_s in [("%,bpm", 0), ("--,--", 1)]:
        night = read(f"Rate: 1 Hz\nspo2,pulse\n{first}\n" + "95,60\n" * 10)
        assert list(night.signals[Channel.SPO2].valid) == [(start_s, start_s + 10)]


def test_a_footer_under_rows_without_a_header(read, table):
    assert read(table("2026-03-04 23:10", header="", values="0,0.6,0.8") + "End\n").duration_s == 60


@pytest.mark.parametrize("values", ["0,0.6,0.8", "0,5.886,7.848,21.5", "-1,600,800"])
def test_a_stamp_and_three_axes_without_a_header(read, table, values):
    night = read(table("2026-03-04 23:10", header="", values=values).lstrip())
    assert (night.start, night.duration_s) == (START, 60)
    assert night.signals[Channel.ACCEL].values[0] == pytest.approx([0, 0.6, 0.8], abs=0.002)
    assert "no header" in night.warnings[0]


@pytest.mark.parametrize("values", ["95,60,0", "0,0,1", "570,580,590", "0.01,0.02,0.01"])
def test_other_numbers_without_a_header_are_left_to_be_chosen(write, table, refusal, values):
    error = refusal(write(table("2026-03-04 23:10", header="", values=values).lstrip()))
    assert "no header" in error.cause and "columns can be chosen" in error.remedy


@pytest.mark.parametrize(
    "header", ["Times (ms),SpO2_1,Pulse 1", "timestampMs,spo2Pct,heartRateBpm", "ts_ms,SpO2Value,pulses"]
)
def test_loose_headings(read, header):
    night = read(f"{header}\n0,95,60\n500,94,61\n")
    assert [list(signal.values) for signal in night.signals.values()] == [[95, 94], [60, 61]]
    assert (night.duration_s, night.warnings) == (1, ())


def test_headings_that_only_look_like_ours(write, refusal):
    assert "no signal" in refusal(write("time_s,hrs,T1,Axis1,gyroX,spo2_90\n0,1,2,3,4,5\n1,1,2,3,4,5\n")).cause


def test_of_two_numbered_columns_the_first_is_read_with_a_warning(read):
    night = read("time_s,SpO2 1,SpO2 2\n0,95,90\n1,95,90\n")
    assert night.signals[Channel.SPO2].at(0) == 95 and "“SpO2 2”" in night.warnings[0]


def test_an_iphone_with_its_screen_up_in_sensorlog(read, table):
    header = "loggingTime(txt)," + ",".join(f"accelerometerAcceleration{axis}(G)" for axis in "XYZ")
    night = read(table("2026-03-04 23:10", header=header, values="0,0,-1"))
    assert list(night.signals[Channel.ACCEL].values[0]) == [0, 0, 1]


@pytest.mark.parametrize(
    ("name", "values", "held"),
    [
        ("hr", 100 + 30 * WAVE, "a wave"),
        ("pulse", WAVE, "a wave"),
        ("Pulse", 50_000 + 200 * WAVE, "a wave"),
        ("SpO2", 70 + 25 * WAVE, "a wave"),
        ("hr", np.linspace(800, 1000, 500), "no pulse rate"),
        ("sat", np.linspace(5, 30, 500), "no saturation"),
        ("angle", np.linspace(0, 9000, 500), "no angle"),
    ],
)
def test_a_column_that_is_not_what_it_is_called(write, refusal, name, values, held):
    assert held in refusal(write(column(name, values))).cause


def test_the_other_columns_are_kept(read):
    night = read(column("hr,spo2", (f"{100 + 30 * value},95" for value in WAVE)))
    assert set(night.signals) == {Channel.SPO2} and "a wave" in night.warnings[0]


@pytest.mark.parametrize(
    "values",
    [np.tile([50, 120, 70, 140], 5).repeat(15), 70 + 10 * np.sin(np.arange(500) / 16), [500] * 400 + [60] * 99],
)
def test_an_irregular_or_mostly_missing_pulse_is_still_a_rate(read, values):
    assert read(column("hr", values)).warnings == ()


@pytest.mark.parametrize(
    ("name", "values", "other"),
    [("spo2", [62] * 50, "a pulse rate"), ("angle", [1, 3] * 25, "codes"), ("ppg", np.repeat([60, 62], 99), "rate")],
)
def test_an_unlikely_column_is_read_with_a_warning(read, name, values, other):
    assert other in read(column(name, values)).warnings[0]


@pytest.mark.parametrize("start", [b"AB\3\4,\x90\x91\n", b"\xe0\xe1,\xe2\xe3\n", b"x,\x02\x81\n"])
def test_binary_is_never_printed_as_headings(write, refusal, start):
    error = refusal(write(start + b" " * 1100 + b"\n" + b"\xc1\xfe;\xdf\xd7\n" * 50, "night.dat"))
    assert error.cause == "it is not in a format that SleepAngle reads"
