"""Oximeters' and loggers' files, written from their descriptions."""

import io
import struct
import tempfile
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sleepangle.analysis.model.night import Channel
from sleepangle.errors import InputError
from sleepangle.io.loading import read_night
from tests.io.samples import workbook

START = datetime(2026, 3, 4, 23, 10, 5)
NAN = np.nan


def wellue(readings, step_s=4, version=3, sized=False):
    size = (40 + 5 * len(readings)) * sized
    header = struct.pack("<HH5BIH", version, *START.timetuple()[:6], size, len(readings) * step_s)
    return header.ljust(40, b"\0") + b"".join(struct.pack("<BHBB", *reading, 7, 0) for reading in readings)


def contec(readings, width=2, dated=True, count=None):
    when = START.timetuple()[:6] if dated else (0,) * 6
    header = struct.pack("<H", 856).ljust(1056, b"\0") + struct.pack("<7I", *when, count or len(readings))
    return header + b"".join(b"\x2a\x01"[: width - 2] + bytes(reading) for reading in readings)


def domino(values, separator="; "):
    stamps = (START + timedelta(seconds=row / 4) for row in range(len(values)))
    rows = (
        f"{at:%d.%m.%Y %H:%M:%S,%f}"[:-3] + f"{separator}{value}\n" for at, value in zip(stamps, values, strict=True)
    )
    header = f"Signal Type: SPO2_Type\nStart Time: 3/4/2026 11:10:05 PM\nSample Rate: 4\nLength: {len(values)}\n"
    return header + "Unit: %\n\nData:\n" + "".join(rows)


def phyphox(separator=",", decimal="."):
    names = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz"), "Absolute acceleration (m/s^2)"]
    rows = (separator.join(f"{v:.9E}".replace(".", decimal) for v in (at / 10, 0, 0, 9.81, 9.81)) for at in range(100))
    return separator.join(f'"{name}"' for name in names) + "\n" + "\n".join(rows)


PHYPHOX_TIMES = """"event","experiment time","system time","system time text"
"START",0.0E0,1.772662205E9,"2026-03-04 23:10:05.000 UTC+01:00"
"PAUSE",4.0E0,1.772662209E9,"2026-03-04 23:10:09.000 UTC+01:00"
"START",4.0E0,1.772662269E9,"2026-03-04 23:11:09.000 UTC+01:00"
"PAUSE",1.0E1,1.772662275E9,"2026-03-04 23:11:15.000 UTC+01:00"
"""
TOOLBOX = "\ntime,gFx,gFy,gFz,ax,ay,az,\n" + "".join(f"{at / 10},0.6,0,0.8,0.1,0,0,\n" for at in range(50))
SOMNOPOSE = "Timestamp,Orientation,Inclination,Time_of_day,Date\n" + "".join(
    f"{794355005 + 2 * at}.00,{angle},80,23:10:{5 + 2 * at:02},{'2026-03-04' * (at == 2)}\n"
    for at, angle in enumerate([0, -90, 80, 170] * 5)
)
ANDROSENSOR = (
    "sep=;\nGRAVITY X (m/s²);ACCELEROMETER X (m/s²);ACCELEROMETER Y (m/s²);ACCELEROMETER Z (m/s²);"
    "Time since start in ms ;YYYY-MO-DD HH-MI-SS_SSS\n"
) + "".join(f"0;9.80665;0;0;{500 * at};2026-03-04 23:10:{5 + at // 2:02}:{500 * (at % 2):03}\n" for at in range(40))


def polar(columns="X [mg];Y [mg];Z [mg]", values="0;600;800", reset_at=200):
    """At 50 Hz. The phone stamps batches of 25 rows with the time of their middle."""

    def row(at):
        phone = START + timedelta(seconds=(at // 25 * 25 + 12) / 50)
        return f"{phone.isoformat(timespec='milliseconds')};{7 * 10**17 + at % reset_at * 20_000_000};{values}\n"

    return f"Phone timestamp;sensor timestamp [ns];{columns}\n" + "".join(map(row, range(200)))


def block(first, *rows, size=4096):
    """An UpNEA block from rows of bits."""
    content = struct.pack("<I", first)
    for index, row in enumerate([*rows, *[""] * (25 - len(rows))]):
        bits, room = row.replace(" ", ""), 155 if index else 151
        content += struct.pack("<H", len(bits)) + int(bits.ljust(8 * room, "1"), 2).to_bytes(room, "big")
    return content.ljust(size, b"\xff")


def steady(first, level, size=4096):
    """Two seconds of one PPG value, at an SpO2 of 95."""
    rest = "0 00000000" * 99 + f"11110 {95 - 37:06b}"
    return block(first, f"110 {level:018b}" + rest, "0 00000000" + rest, size=size)


def values(night, channel):
    return night.signals[channel].values


@pytest.mark.parametrize(("version", "step_s"), [(3, 4), (5, 2)])
def test_wellue_binary(read, version, step_s):
    night = read(wellue([(96, 60), (255, 65535), (255, 255), (88, 130)], step_s, version))
    np.testing.assert_equal(values(night, Channel.SPO2), [96, NAN, NAN, 88])
    np.testing.assert_equal(values(night, Channel.PULSE), [60, NAN, NAN, 130])
    assert (night.start, night.duration_s, night.warnings) == (START, 4 * step_s, ())


def test_a_cut_off_wellue_file_is_never_stretched(read, write, refusal):
    night = read(wellue([(96, 60)] * 100, 2, sized=True)[: 40 + 5 * 50])
    assert (night.duration_s, "cut off" in night.warnings[0]) == (100, True)
    assert "cut off" in refusal(write(wellue([(96, 60)] * 100)[:300])).cause


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("width", [2, 4])
def test_contec(read, width, dated):
    night = read(contec([(96, 60), (127, 255), (0, 0), (127, 127), (88, 127)], width, dated))
    np.testing.assert_equal(values(night, Channel.SPO2), [96, NAN, NAN, NAN, 88])
    np.testing.assert_equal(values(night, Channel.PULSE), [60, NAN, NAN, NAN, 127])
    assert (night.start, night.duration_s) == (START if dated else None, 5)


@pytest.mark.parametrize("width", [2, 4])
@pytest.mark.parametrize("claimed", [150, 2**32 - 1])
def test_contec_trusts_the_size_over_the_count(read, width, claimed):
    night = read(contec([(96, 60)] * 100, width, count=claimed))
    assert values(night, Channel.SPO2).tolist() == [96] * 100
    assert "header" in night.warnings[0]


@pytest.mark.parametrize(("encoding", "separator"), [("utf-8", "; "), ("utf-16", "\t")])
def test_domino_rows_are_day_first(read, encoding, separator):
    night = read(domino([0, 93, 127, 94], separator).encode(encoding))
    np.testing.assert_equal(values(night, Channel.SPO2), [NAN, 93, NAN, 94])
    assert (night.start, night.duration_s, night.warnings) == (START, 1, ())


@pytest.mark.parametrize("dialect", [(",", "."), ("\t", "."), (";", ","), ("\t", ",")])
def test_a_phyphox_pause_is_a_gap(write, dialect):
    times = PHYPHOX_TIMES.replace(",", dialect[0]).replace(".", dialect[1])
    night = read_night([write(phyphox(*dialect), "Raw Data.csv"), write(times, "meta/time.csv")])
    valid = night.signals[Channel.ACCEL].valid
    assert (night.start.isoformat(), night.warnings) == ("2026-03-04T23:10:05+01:00", ())
    np.testing.assert_allclose([valid.starts, valid.ends], [[0, 64], [4, 70]], atol=1e-3)


@pytest.mark.parametrize(
    "header", ["time,Acceleration x,Acceleration y,Acceleration z,abs Acceleration", "t,accX,accY,accZ,acc"]
)
def test_phyphox_without_units(write, header):
    rows = phyphox().partition("\n")[2]
    night = read_night([write(f"{header}\n{rows}"), write(PHYPHOX_TIMES, "meta/time.csv")])
    assert (night.start.isoformat(), night.warnings) == ("2026-03-04T23:10:05+01:00", ())
    assert night.duration_s == pytest.approx(70)


def test_phyphox_takes_its_zone_from_any_start(write):
    times = PHYPHOX_TIMES.replace("2026-03-04 23:10:05.000 UTC+01:00", "")
    assert (
        read_night([write(phyphox()), write(times, "meta/time.csv")]).start.isoformat() == "2026-03-04T23:10:05+01:00"
    )


def test_a_phyphox_zip_keeps_its_times_in_a_folder(read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("Raw Data.csv", phyphox())
        archive.writestr("meta/time.csv", PHYPHOX_TIMES)
    night = read(content.getvalue(), "export.zip")
    assert (night.duration_s, night.warnings) == (pytest.approx(70), ())


def phyphox_workbook():
    return workbook(*(text.replace('"', "") for text in (phyphox(), PHYPHOX_TIMES)), typed=False)


def test_a_phyphox_workbook_holds_its_own_times(read):
    night = read(phyphox_workbook(), "export.xlsx")
    assert (night.start.isoformat(), night.duration_s) == ("2026-03-04T23:10:05+01:00", pytest.approx(70))


def test_phyphox_without_its_times_says_what_is_lost(read):
    night = read(phyphox())
    assert (night.start, night.duration_s, "pauses" in night.warnings[0]) == (None, 10, True)


def test_physics_toolbox_gives_the_axes_with_gravity(read):
    night = read(TOOLBOX)
    np.testing.assert_allclose(values(night, Channel.ACCEL), [[0.6, 0, 0.8]] * 50)
    assert len(night.warnings) == 1 and "signs" in night.warnings[0]


@pytest.mark.parametrize("reset_at", [200, 100])
def test_polar_is_spaced_by_the_sensor_and_placed_by_the_phone(read, reset_at):
    night = read(polar(reset_at=reset_at))
    np.testing.assert_allclose(values(night, Channel.ACCEL), [[0, 0.6, 0.8]] * 200)
    assert abs(night.start - START) < timedelta(milliseconds=1)
    assert night.signals[Channel.ACCEL].rate_hz == 50 and "finger" in night.warnings[0]


def test_polar_ppg_is_the_mean_of_its_channels_less_the_ambient_light(read):
    night = read(polar("channel 0;channel 1;channel 2;ambient", "1000;2000;6000;-50;"))
    assert values(night, Channel.PPG).tolist() == [3050] * 200


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (polar("X [dps];Y [dps];Z [dps]"), "neither acceleration nor PPG"),
        (ANDROSENSOR.replace("ACCELEROMETER", "GYROSCOPE"), "without the accelerometer"),
        (phyphox().replace('"Acceleration', '"Linear Acceleration'), "no gravity"),
        (domino([60] * 20).replace("SPO2_Type", "Pulse_Type"), "only SpO2"),
        (domino([]), "no rows"),
    ],
    ids=range(5),
)
def test_other_sensors_are_refused_by_name(write, refusal, content, cause):
    assert cause in refusal(write(content)).cause


def test_somnopose_gives_angle_tilt_and_zone(read):
    night = read(SOMNOPOSE)
    assert values(night, Channel.ANGLE).tolist() == [90, 0, 170, -100] * 5
    assert values(night, Channel.TILT).tolist() == [10] * 20
    assert night.start.isoformat() == "2026-03-04T23:10:05+01:00"
    assert len(night.warnings) == 1 and "Swap left and right" in night.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_androsensor(read, encoding):
    night = read(ANDROSENSOR.encode(encoding))
    np.testing.assert_allclose(values(night, Channel.ACCEL), [[1, 0, 0]] * 40)
    assert (night.start, night.duration_s, night.warnings) == (START, 20, ())


def test_every_code_of_upnea(read):
    row = f"110 {1000:018b} 0 00000101 0 11111110 1110 011 10011100 0 00000001 10 0 00000001 110 {7:018b}"
    night = read(steady(0, 9) + block(200, row, f"11110 000000 111110 {12:016b}"), "7_20260304_231005.bin")
    np.testing.assert_equal(values(night, Channel.PPG)[199:], [9, 1000, 1005, 1003, 703, 704, NAN, NAN, 7])
    assert (night.start, set(night.signals)) == (START, {Channel.PPG, Channel.SPO2})
    assert night.extras["Finger movements"].values.tolist() == [12, 12]


@pytest.mark.parametrize("size", [4096, 3925])
@pytest.mark.parametrize("counter", [None, 250, 9_000_000, 2**32 - 1])
def test_upnea_blocks_are_sorted_and_a_corrupt_one_is_a_gap(read, size, counter):
    bad = block(400, "111111", size=size) if counter is None else steady(counter, 3, size)
    good = [steady(200 * at, at + 1, size) for at in (3, 0, 4, 1)]
    night = read(b"".join([bad, *good, good[0]]))
    np.testing.assert_equal(values(night, Channel.PPG), np.repeat([1, 2, NAN, 4, 5], 200))
    np.testing.assert_equal(values(night, Channel.SPO2), np.repeat([95, 95, NAN, 95, 95], 2))
    assert night.warnings[1].endswith("gaps: 1.")


SAMPLES = {
    "wellue": wellue([(96, 60)] * 20, sized=True),
    "contec": contec([(96, 60)] * 200, 4),
    "upnea": b"".join(steady(200 * at, 500) for at in range(3)),
    "domino": domino([95] * 30).encode(),
    "phyphox": phyphox().encode(),
    "phyphox times": PHYPHOX_TIMES.encode(),
    "phyphox workbook": phyphox_workbook(),
    "toolbox": TOOLBOX.encode(),
    "polar": polar().encode(),
    "polar ppg": polar("channel 0;channel 1;channel 2;ambient", "1;2;6;-5;").encode(),
    "somnopose": SOMNOPOSE.encode(),
    "androsensor": ANDROSENSOR.encode(),
}
JUNK = st.binary(min_size=1, max_size=4) | st.sampled_from([b"\xff" * 4, b'"', b"\n", b"e99", b"-", b"9" * 12, b":"])


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        match draw(st.sampled_from(["cut", "shuffle", "overwrite", "insert"])):
            case "cut":
                content = content[:at]
            case "shuffle":
                pieces = content[at:].splitlines(keepends=True)
                draw(st.randoms(use_true_random=True)).shuffle(pieces)
                content = content[:at] + b"".join(pieces)
            case how:
                junk = draw(JUNK)
                content = content[:at] + junk + content[at + len(junk) * (how == "overwrite") :]
    return content


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_damage_gives_a_night_or_our_own_error(name, data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "damaged").write_bytes(data.draw(damaged(SAMPLES[name])))
        if name == "phyphox times":
            Path(folder, "Raw Data.csv").write_bytes(SAMPLES["phyphox"])
        try:
            night = read_night([Path(folder)])
        except InputError as error:
            assert error.cause and error.remedy
        else:
            assert 0 < night.duration_s <= 101 * 3600


def test_polar_with_the_unit_beside_each_number(read):
    assert values(read(polar(values="0 mg;600 mg;800 mg")), Channel.ACCEL)[0].tolist() == pytest.approx([0, 0.6, 0.8])
