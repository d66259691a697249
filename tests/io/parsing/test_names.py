from datetime import date, datetime

import numpy as np
import pytest

from sleepangle.io.loading import read_night
from sleepangle.io.parsing import names
from sleepangle.io.parsing.names import named_days, named_start
from tests.io.samples import wav

START = datetime(2026, 3, 14, 23, 10, 12)


@pytest.fixture(autouse=True)
def in_2026(monkeypatch):
    class Fixed(datetime):
        @classmethod
        def now(cls):
            return datetime(2026, 6, 1)

    monkeypatch.setattr(names, "datetime", Fixed)


@pytest.mark.parametrize(
    "name",
    [
        "14.03.2026 23.10.12",
        "REC14032026_231012_01",
        "14032026231012",
        "P_12_14_03_2026_23_10_12",
        "3-14-2026 at 11.10.12 p.m",
        "14 Mar 2026, 23h10m12",
        "Memo March 14, 2026 11-10-12 PM",
        "23.10.12 14.03.2026",
        "2026-03-14 오후 11.10.12",
        "120304_20260314T231012",
        "2026_3_14 - 23_10_12",
    ],
)
def test_a_name_with_one_meaning(name):
    assert named_start(f"{name}.wav", []).moments == (START,)


@pytest.mark.parametrize(
    "name", ["260314_231012", "140326-231012", "260314231012", "14.03.26 23.10.12", "26-03-14 23-10-12"]
)
def test_a_two_digit_year_is_open_and_the_recent_reading_comes_first(name):
    assert named_start(f"{name}.wav", []).moments == (START, datetime(2014, 3, 26, 23, 10, 12))


def test_a_year_is_not_taken_for_the_start_of_another_date():
    assert named_start("14.03.2026_01.10.00_01.wav", []).moments == (datetime(2026, 3, 14, 1, 10),)
    assert named_days("14.03.2026_01.10.csv") == (date(2026, 3, 14),)


@pytest.mark.parametrize("name", ["260314_0001", "1710101200", "14.03.2026", "31.02.2026 23.10.12", "23.10.12"])
def test_names_without_a_start(name):
    assert named_start(f"{name}.wav", []).moments == ()


def test_four_digits_may_be_a_running_number():
    warnings = []
    assert named_start("260314_2310.mp3", warnings).moments[0] == START.replace(second=0)
    assert "running number" in warnings[0]


def test_an_open_date_is_a_warning_unless_another_file_settles_it(write, table):
    sound = write(wav(np.zeros(20_000)), "04.03.2026 23.10.00.wav")
    alone = read_night([sound])
    assert alone.start.date() == date(2026, 3, 4) and "4 March 2026 or 3 April 2026" in alone.warnings[0]
    settled = read_night([sound, write(table("2026-04-03 23:10:00"))])
    assert (settled.start.date(), settled.warnings) == (date(2026, 4, 3), ())


def test_times_of_day_take_a_day_first_date_from_the_name(read, table):
    night = read(table("2026-03-14 23:10:12", spelling="%H:%M:%S"), "ring 14.03.2026.csv")
    assert (night.start, night.warnings) == (START, ())
