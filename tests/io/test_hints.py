from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from edfio import Edf, EdfSignal

from sleepangle.analysis.model.night import Channel
from sleepangle.errors import InputError
from sleepangle.io.hints import Columns, Hints, Questions, Use
from sleepangle.io.loading import read_night

ANGLE = {"header": "time,angle", "values": "90"}


def asked(*paths, **hints):
    questions = Questions()
    return read_night(paths, hints=Hints(**hints), questions=questions), questions


def mapped(path, columns):
    questions = Questions()
    with pytest.raises(InputError):
        read_night([path], questions=questions)
    (table,) = questions.unknown_tables(Hints())
    return asked(path, columns={table.signature: columns})[0]


@pytest.mark.parametrize(
    ("header", "line", "columns"),
    [
        ("a,b\n", "{ms},95", Columns({"time": 0, "spo2": 1}, "ms")),
        ("", "{ms};95,0", Columns({"time": 0, "spo2": 1}, "ms")),
        ("My logger\n\n", "95\t7", Columns({"spo2": 0}, rate_hz=2)),
        ("", "{ms}  95", Columns({"time": 0, "spo2": 1}, "ms")),
        ("level\n", "95", Columns({"spo2": 0}, rate_hz=2)),
        ("", "95", Columns({"spo2": 0}, rate_hz=2)),
        ("a,b\n", "2000{ms:06}000,95", Columns({"time": 0, "spo2": 1}, "us")),
    ],
)
def test_an_unknown_table_is_read_by_the_chosen_columns(write, header, line, columns):
    night = mapped(write(header + "".join(line.format(ms=500 * at) + "\n" for at in range(40))), columns)
    spo2 = night.signals[Channel.SPO2]
    assert (list(spo2.values), spo2.rate_hz, night.start) == ([95] * 40, pytest.approx(2), None)


def test_a_table_without_a_header_keeps_its_first_row_and_says_how_it_was_read(write, table):
    night = mapped(write(table("2026-03-19 23:00").partition("\n")[2]), Columns({"time": 0, "pulse": 1}))
    assert (night.start, night.duration_s) == (datetime(2026, 3, 19, 23), 60)
    assert "1 as time, 2 as pulse" in night.warnings[0]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [(Columns({"time": 0, "x": 1}), "axes"), (Columns({"spo2": 1}), "no time"), (Columns({"spo2": 5}), "not among")],
)
def test_columns_that_make_no_signal_are_refused(write, table, columns, cause):
    with pytest.raises(InputError, match=cause):
        mapped(write(table("2026-03-19 23:00", header="a,b")), columns)


def test_a_known_tables_columns_can_be_changed(write, table):
    path = write(table("2026-03-19 23:00"))
    (seen,) = asked(path)[1].tables
    assert (seen.known, seen.guess) == (True, Columns({"time": 0, "spo2": 1}))
    assert set(asked(path, columns={seen.signature: Columns({"time": 0, "pulse": 1})})[0].signals) == {Channel.PULSE}


def test_edf_channels_take_the_chosen_use(tmp_path):
    levels = {"SpO2": 80, "Finger": 95, "EEG": 1, "Flow": 1, "Aux": 2}
    signals = [EdfSignal(np.full(60, float(at)), 1, label=name, physical_range=(0, 100)) for name, at in levels.items()]
    Edf(signals).write(path := tmp_path / "study.edf")
    (seen,) = asked(path)[1].channels
    assert list(seen.guess.values()) == [Use.SPO2, Use.NOTHING, Use.NOTHING, Use.SHOW, Use.NOTHING]
    uses = {"Finger": Use.SPO2, "EEG": Use.SHOW, "Flow": Use.NOTHING, "Aux": Use.POSITION}
    night, questions = asked(path, channels={seen.signature: uses})
    assert (night.signals[Channel.SPO2].at(0), list(night.extras)) == (95, ["EEG"])
    assert questions.codes.durations_s == {2: 60}
    assert (questions.unnamed_codes("1=left"), questions.unnamed_codes("2 = supine")) == ([2], [])


def test_day_and_month_are_asked_and_answered(write, table):
    path = write(table("2026-04-03 22:00", spelling="%d/%m/%Y %H:%M:%S"))
    assert asked(path)[1].days == (date(2026, 4, 3), date(2026, 3, 4))
    night, _ = asked(path, day=date(2026, 3, 4))
    assert (night.start, night.warnings) == (datetime(2026, 3, 4, 22), ())


def test_an_assumed_zone_is_told_and_can_be_replaced(write, table):
    path = write(table("2026-01-19 22:00", spelling="%Y-%m-%dT%H:%M:%SZ"))
    assert asked(path)[1].assumed_zone == ZoneInfo("America/New_York")
    night, questions = asked(path, zone=ZoneInfo("Europe/Madrid"))
    assert (night.start.hour, night.warnings, questions.assumed_zone) == (23, (), None)


@pytest.mark.parametrize("rows", [30, 600])
def test_one_stray_beside_two_that_overlap_is_left_out(write, table, rows):
    night_files = write(table("2026-03-19 23:00"), "a.csv"), write(table("2026-03-19 23:00", **ANGLE), "b.csv")
    night, _ = asked(write(table("2026-03-19 14:00", rows, header="time,pulse"), "day.csv"), *night_files)
    assert (night.start, set(night.signals)) == (datetime(2026, 3, 19, 23), {Channel.SPO2, Channel.ANGLE})
    assert night.warnings[0].startswith("day.csv was left out") and "14:00:00" in night.warnings[0]


def test_files_that_do_not_overlap_are_returned_leniently_or_left_out(write, table):
    paths = write(table("2026-03-19 23:00"), "a.csv"), write(table("2026-03-19 11:00", **ANGLE), "b.csv")
    night, questions = asked(*paths, lenient=True)
    assert night.signals[Channel.SPO2].start_s == 12 * 3600
    assert "AM and PM" in questions.apart.remedy
    assert set(asked(*paths, left_out=frozenset({"b.csv"}))[0].signals) == {Channel.SPO2}


def test_leniency_does_not_join_one_signal_across_a_year(write, table):
    with pytest.raises(InputError, match="limit"):
        asked(write(table("2026-03-19 23:00"), "a.csv"), write(table("2025-03-19 23:00")), lenient=True)
