from datetime import datetime, time, timedelta

import numpy as np
import pytest

from sleepangle.analysis.model.night import OXIMETER_MOTION, Channel
from sleepangle.io.loading import read_night


@pytest.mark.parametrize(
    ("name", "start", "rate_hz", "last_row", "lowest", "median"),
    [
        ("O2Ring _20250306222056.csv", datetime(2025, 3, 6, 22, 20, 56), 0.25, time(7, 2, 4), 87, 94),
        ("checkme-o2-max-20260309.csv", datetime(2026, 3, 9, 0, 21, 19), 0.5, time(6, 34, 39), 89, 95),
    ],
)
def test_known_answers(data, name, start, rate_hz, last_row, lowest, median):
    night = read_night([data / "formats/wellue" / name])
    spo2 = night.signals[Channel.SPO2]
    assert (night.start, spo2.rate_hz, night.warnings) == (start, rate_hz, ())
    assert (start + timedelta(seconds=spo2.times_s[-1])).time() == last_row
    assert (np.nanmin(spo2.values), np.nanmedian(spo2.values)) == (lowest, median)


@pytest.mark.parametrize("stamp", ["22:20:{} Mar 16 2025", '"10:20:{}PM Mar 16, 2025"', "22:20:{} Mar 16，2025"])
@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder", "utf-8"),
        ("Time,SpO2(%),Pulse Rate(bmp),Movimiento,Vibración", "utf-16"),
        ("Время,Уровень кислорода,Частота пульса,Движение,Вибрация", "utf-8"),
    ],
)
def test_headers_stamps_and_marks_for_no_reading(read, header, encoding, stamp):
    cells = ["96,60", "--,- -", "255,65535", "94,62"]
    rows = "".join(f"{stamp.format(10 + 4 * row)},{values},0,0\n" for row, values in enumerate(cells))
    night = read(f"{header}\n{rows}".encode(encoding))
    np.testing.assert_equal(night.signals[Channel.SPO2].values, [96, np.nan, np.nan, 94])
    np.testing.assert_equal(night.signals[Channel.PULSE].values, [60, np.nan, np.nan, 62])
    assert (night.start, night.duration_s) == (datetime(2025, 3, 16, 22, 20, 10), 16)
    assert night.sources[0].format == "Wellue CSV"


def test_a_month_name_in_a_windows_code_page(read):
    rows = "".join(f"22:20:{second} мая 16 2025,96,60,0\n" for second in (10, 14, 18))
    night = read(f"Время,Уровень кислорода,Частота пульса,Движение\n{rows}".encode("cp1251"))
    assert night.start == datetime(2025, 5, 16, 22, 20, 10)


def test_other_values_in_the_same_layout_are_not_spo2(write, refusal):
    rows = "".join(f"22:20:{second} Mar 16 2025,21,55,0\n" for second in (10, 14))
    assert "no signal" in refusal(write("Time,Temperature,Humidity,Light\n" + rows)).cause


def test_the_rings_own_motion_is_kept_for_matching_clocks(read):
    rows = "".join(f"22:20:{10 + 4 * row} Mar 16 2025,96,60,{motion}\n" for row, motion in enumerate([0, 12, 3]))
    night = read(f"Time,Oxygen Level,Pulse Rate,Motion\n{rows}".encode())
    np.testing.assert_equal(night.extras[OXIMETER_MOTION].values, [0, 12, 3])
