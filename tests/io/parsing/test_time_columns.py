from datetime import UTC, datetime

import pytest

from sleepangle.analysis.model.night import Channel

DAY_FIRST, MONTH_FIRST = "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"


@pytest.mark.parametrize("spelling", [DAY_FIRST, MONTH_FIRST])
def test_the_file_name_settles_day_and_month(read, table, spelling):
    night = read(table("2026-03-04 01:00", spelling=spelling), "oximeter-20260304.csv")
    assert (night.start, night.warnings) == (datetime(2026, 3, 4, 1), ())


def test_an_open_date_is_never_guessed_silently(read, table):
    (warning,) = read(table("2026-03-04 01:00", spelling=DAY_FIRST)).warnings
    assert "4 March 2026 or 3 April 2026" in warning


def test_times_without_a_date_run_on_past_midnight(read, table):
    night = read(table("2026-03-04 23:59:30", spelling="%H:%M:%S"), "2026-03-04.csv")
    assert (night.start, night.duration_s) == (datetime(2026, 3, 4, 23, 59, 30), 60)


def test_no_date_is_made_up(read, table):
    assert read(table("2026-03-04 23:59:30", spelling="%H:%M:%S")).start is None


def test_the_evenings_date_on_every_row(read, table):
    assert read(table("2026-03-04 23:59:30", spelling="2026-03-04 %H:%M:%S")).duration_s == 60


def test_twelve_hours_without_am_or_pm_are_refused(write, table, refusal):
    assert "12-hour" in refusal(write(table("2026-03-04 00:59:30", spelling="%I:%M:%S"))).cause


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_epoch_units(read, per_second):
    night = read("timestamp,spo2\n" + "".join(f"{(1773094200 + row) * per_second},95\n" for row in range(5)))
    assert (night.start, night.duration_s) == (datetime(2026, 3, 9, 22, 10, tzinfo=UTC), 5)


def test_a_spreadsheets_day_numbers(read):
    night = read("time,spo2\n" + "".join(f"{46090.75 + row / 86400},95\n" for row in range(5)))
    assert (night.start, night.duration_s) == (datetime(2026, 3, 9, 18), 5)


def test_a_count_without_a_unit_is_not_taken_for_seconds_when_it_cannot_be(write, refusal):
    assert "names no unit" in refusal(write("time,ppg\n0,1\n20,2\n40,3\n")).cause


def test_the_hour_that_clocks_skip_in_spring_is_not_a_gap(read, table):
    night = read(table("2026-03-29 01:59") + table("2026-03-29 03:00"))
    assert night.duration_s == night.signals[Channel.SPO2].valid.duration_s == 120
    assert "clock change" in night.warnings[0]


def test_a_device_that_counts_through_a_clock_change(read, table):
    assert read(table("2026-03-08 01:59", rows=120)).duration_s == 120


def test_a_missing_hour_on_an_ordinary_night_is_a_gap(read, table):
    night = read(table("2026-06-10 01:59") + table("2026-06-10 03:00"))
    assert list(night.signals[Channel.SPO2].valid) == [(0, 60), (3660, 3720)]


def test_stamps_with_offsets_need_no_guess_about_clock_changes(read):
    night = read("time,spo2\n2026-10-25T02:59:59+02:00,95\n2026-10-25T02:00:00+01:00,94\n")
    assert (night.start.isoformat(), night.duration_s) == ("2026-10-25T02:59:59+02:00", 2)


def test_a_stray_1970_stamp_is_dropped_with_a_warning(read, table):
    night = read(table("2026-03-09 23:00").replace("2026-03-09 23:00:00", "1970-01-01 00:00:00"))
    assert (night.start, night.duration_s) == (datetime(2026, 3, 9, 23, 0, 1), 59)
    assert len(night.warnings) == 1 and "1970" in night.warnings[0]


def test_a_clock_that_restarts_is_refused(write, refusal):
    assert "goes back" in refusal(write("time_s,spo2\n0,95\n1,95\n2,95\n0,80\n1,80\n2,80\n")).cause
