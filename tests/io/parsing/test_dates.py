from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from sleepangle.io.parsing.dates import EPOCH, moment_in, parse_stamps


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2026-03-09T23:10:00.25", "2026-03-09 23:10:00.25"),
        ("2021/12/10 11:32:14", "2021-12-10 11:32:14"),
        ("22:20:56 Mar 06 2025", "2025-03-06 22:20:56"),
        ("08:48:26PM Nov 27, 2025", "2025-11-27 20:48:26"),
        ("12:05:00 a.m. 9 août 2026", "2026-08-09 00:05"),
        ("12:05 PM 9-Mar-26", "2026-03-09 12:05"),
        ("30.05.2024 20:59:00,250", "2024-05-30 20:59:00.25"),
        ("2018-08-06 15:01:06:525", "2018-08-06 15:01:06.525"),
        ("21:56:34 02/08/2026", "2026-08-02 21:56:34"),
    ],
)
def test_spellings_of_a_stamp(text, meant):
    stamps = parse_stamps([text])
    assert EPOCH + timedelta(stamps.day_first[0], stamps.clock_s[0]) == datetime.fromisoformat(meant)


def test_a_part_above_twelve_rules_out_one_order():
    stamps = parse_stamps(["1/13/1970", "13/1/1970", "30/2/1970", "none"])
    np.testing.assert_equal(stamps.day_first, [np.nan, 12, np.nan, np.nan])
    np.testing.assert_equal(stamps.month_first, [12, np.nan, np.nan, np.nan])


def test_offsets_from_utc():
    stamps = parse_stamps([f"2026-03-09T23:10:00{zone}" for zone in ("Z", "+05:30", "-0400", " UTC+02:00", "")])
    np.testing.assert_equal(stamps.utc_offset_s, [0, 19800, -14400, 7200, np.nan])


@pytest.mark.parametrize(
    "name",
    ["2026-03-09 23.10.12.wav", "REC_20260309_231012.wav", "20260309231012.wav", "2026-03-09 at 11.10.12 PM.wav"],
)
def test_a_start_in_a_file_name(name):
    assert moment_in(name) == datetime(2026, 3, 9, 23, 10, 12)


def test_epoch_milliseconds_in_a_name_are_utc():
    assert moment_in("audio_1773094212000.wav") == datetime(2026, 3, 9, 22, 10, 12, tzinfo=UTC)


@pytest.mark.parametrize("name", ["night 2.wav", "2026-03-09.wav", "20261399_231012.wav"])
def test_names_without_a_start(name):
    assert moment_in(name) is None
