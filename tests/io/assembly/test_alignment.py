from datetime import datetime

import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.loading import read_night

ANGLE = {"header": "time,angle", "values": "90"}


def starts(night):
    return {str(channel): signal.start_s for channel, signal in night.signals.items()}


def test_second_zero_is_the_earliest_sample(write, table):
    night = read_night([write(table("2026-03-09 23:00:20"), "a.csv"), write(table("2026-03-09 23:00", **ANGLE))])
    assert (night.start, starts(night)) == (datetime(2026, 3, 9, 23), {"angle": 0, "spo2": 20})


def test_utc_without_a_zone_uses_this_computers_and_says_so(write, table):
    utc = write(table("2026-03-10 03:00", spelling="%Y-%m-%dT%H:%M:%SZ", **ANGLE), "logger.csv")
    night = read_night([utc, write(table("2026-03-09 23:00:20"))])
    assert (night.start.isoformat(), starts(night)) == ("2026-03-09T23:00:00-04:00", {"angle": 0, "spo2": 20})
    assert "America/New_York" in night.warnings[0]


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%H:%M:%S"])
def test_other_files_settle_the_date(write, table, spelling):
    open_date = write(table("2026-03-04 00:00:10", spelling=spelling), "a.csv")
    night = read_night([open_date, write(table("2026-03-03 23:59:50", **ANGLE))])
    assert (starts(night), night.warnings) == ({"angle": 0, "spo2": 20}, ())


def test_a_signal_without_wall_time_starts_with_the_night(write, table):
    night = read_night([write("time_s,angle\n500,90\n501,90\n", "a.csv"), write(table("2026-03-09 23:00"))])
    assert starts(night) == {"angle": 0, "spo2": 0}
    assert night.warnings == ("a.csv does not say when it began, so it was set to start with the night.",)


def test_tables_of_seconds_share_their_count(write):
    night = read_night(
        [write("time_s,angle\n500,90\n501,90\n502,90\n", "a.csv"), write("time_s,spo2\n501,95\n502,95\n")]
    )
    assert (night.start, starts(night), night.warnings) == (None, {"angle": 0, "spo2": 1}, ())


@pytest.mark.parametrize(
    ("other", "hint"),
    [
        ("2026-03-09 11:00:00", "AM and PM"),
        ("2026-03-09 20:00:00", "time zone"),
        ("2026-09-03 23:00:00", "Day and month"),
        ("2026-03-20 23:00:00", "same night"),
    ],
)
def test_signals_that_do_not_overlap_show_both_times_and_the_likely_cause(write, table, refusal, other, hint):
    error = refusal(write(table("2026-03-09 23:00"), "a.csv"), write(table(other, **ANGLE), "b.csv"))
    assert all(part in str(error) for part in ("a.csv", "b.csv", "2026-03-09 23:00:00", other))
    assert hint in error.remedy


def test_little_overlap_is_a_warning(write, table):
    night = read_night([write(table("2026-03-09 23:00:50"), "a.csv"), write(table("2026-03-09 23:00", **ANGLE))])
    assert "Less than half" in night.warnings[0]


def test_files_that_continue_each_other_join_around_their_gap(write, table):
    later = write(table("2026-03-09 23:02", values="90", step_s=2), "a.csv")
    spo2 = read_night([later, write(table("2026-03-09 23:00", step_s=4, rows=15))]).signals[Channel.SPO2]
    assert list(spo2.valid) == [(0, 60), (120, 240)]
    assert (spo2.rate_hz, spo2.at(59), spo2.at(120)) == (0.5, 95, 90)


def test_of_two_files_for_the_same_time_the_fuller_is_used(write, table):
    night = read_night(
        [write(table("2026-03-09 23:00", values="80"), "a.csv"), write(table("2026-03-09 23:00:10", 90))]
    )
    assert night.signals[Channel.SPO2].values.tolist() == [95] * 90
    assert (night.start, starts(night)) == (datetime(2026, 3, 9, 23, 0, 10), {"spo2": 0})
    assert [source.name for source in night.sources] == ["night.csv"]
    assert "both hold SpO2" in night.warnings[0]


def test_nights_weeks_apart_are_not_joined(write, table, refusal):
    assert "100 h" in refusal(write(table("2026-03-09 23:00"), "a.csv"), write(table("2026-03-29 23:00"))).cause
