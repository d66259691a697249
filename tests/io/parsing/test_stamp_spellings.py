"""Stamps in other languages, with other separators, and over several columns."""

from datetime import datetime, timedelta

import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.hints import Columns, Hints, Questions
from sleepangle.io.loading import read_night
from sleepangle.io.parsing.dates import EPOCH, parse_stamps

START = datetime(2026, 3, 14, 23, 59, 30)
MOMENTS = [START + timedelta(seconds=second) for second in range(60)]
HALVES = (
    "上午/下午 凌晨/晚上 午前/午後 오전/오후 ص/م ق.ظ/ب.ظ π.μ./μ.μ. ΠΜ/ΜΜ ÖÖ/ÖS vorm./nachm. dop./odp. de./du. ap./ip."
)
HALVES += " fm/em PG/PTG पूर्वाह्न/अपराह्न ก่อนเที่ยง/หลังเที่ยง AM/PM a.m./p.m."


def rows(header, row):
    return "\n".join([header, *map(row, MOMENTS)]) + "\n"


@pytest.mark.parametrize("spelling", ["2026/03/14 {half}{time}", "{half} {time} 14.03.2026", "{time} {half}"])
def test_am_and_pm_in_other_languages(spelling):
    for pair in [*HALVES.split(), "a. m./p. m."]:
        cells = [spelling.format(half=half, time=time) for half in pair.split("/") for time in ("12:10:00", "1.10.00")]
        stamps = parse_stamps(cells, timed=True)
        assert (list(stamps.clock_s), stamps.unknown_words) == ([600, 4200, 43800, 47400], {}), pair


@pytest.mark.parametrize(
    "text",
    [
        "14.03.2026 23.10.00",
        "14.03.26 23.10.00,000",
        "23.10.00 14.03.2026",
        "2026-03-14-23.10.00.000000",
        "2026-03-14T23.10.00+02:00",
        "2026-03-14_23-10-00",
        "14.3.2026 klo 23.10",
        "14/03/2026 23h10m00s",
        "2026年3月14日 星期六 下午11时10分00秒",
        "26년 3월 14일 오후 11시 10분 00초",
        "14/03/2026 11:10:00 CH",
        "Sa 14.03.2026 23:10:00 Uhr",
        "Sat Mar 14 23:10:00 CET 2026",
        "Sat Mar 14 2026 23:10:00 GMT+0100 (Central European Standard Time)",
        "Saturday, March 14th, 2026 at 11:10:00.000000000 PM",
    ],
)
def test_spellings_of_one_moment(text):
    stamps = parse_stamps([text])
    assert EPOCH + timedelta(stamps.day_first[0], stamps.clock_s[0]) == datetime(2026, 3, 14, 23, 10)
    assert not stamps.unknown_words


def test_dots_in_a_date_and_in_a_time(read):
    night = read(rows("Date;Time;SpO2", "{0:%d.%m.%y};{0:%H.%M.%S};95".format))
    assert (night.start, night.duration_s, night.warnings) == (START, 60, ())


def test_a_dotted_date_alone_is_not_a_time(write, refusal):
    assert "cannot be read" in refusal(write(rows("Date;SpO2", "{:%d.%m.%y};95".format))).cause


@pytest.mark.parametrize("spelling", ["%Y-%m-%d,%I:%M:%S usiku", "%Y-%m-%d,usiku %I:%M:%S", "%Y-%m-%d usiku,%I:%M:%S"])
def test_an_unknown_word_that_could_mean_pm_is_refused(write, table, refusal, spelling):
    assert "“usiku”" in refusal(write(table("2026-03-14 22:00", spelling=spelling, header="date,time,spo2"))).cause


def test_an_unknown_word_beside_24_hour_times_is_a_warning(read, table):
    night = read(table("2026-03-14 22:00", spelling="lauantai %Y-%m-%d %H:%M:%S"))
    assert night.start == datetime(2026, 3, 14, 22) and "“lauantai”" in night.warnings[0]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Year,Month,Day,Hour,Minute,Second", "%Y,%m,%d,%H,%M,%S"),
        ("DD,MM,YY,hh,mm,ss", "%d,%m,%y,%H,%M,%S"),
        ("yr,mon,day,hr,min,sec,ms", "%Y,%b,%d,%H,%M,%S,0"),
        ("Año,Mes,Día,Hora,Minuto,Segundo", "%Y,%m,%d,%H,%M,%S"),
        ("date,hours,minutes,seconds", "%Y-%m-%d,%H,%M,%S"),
        ("year,month,day,time", "%Y,%m,%d,%H:%M:%S"),
        ("year,month,day,hour,minute,second,half", "%Y,%m,%d,%I,%M,%S,%p"),
        ("date,time,AM/PM", "%Y-%m-%d,%I:%M:%S,%p"),
    ],
)
def test_a_stamp_over_several_columns(read, header, spelling):
    night = read(rows(f"{header},spo2", f"{{:{spelling}}},95".format))
    assert (night.start, night.duration_s, night.warnings) == (START, 60, ())
    assert set(night.signals) == {Channel.SPO2}


def test_choosing_other_signals_keeps_a_stamp_over_six_columns(write):
    path, questions = write(rows("year,month,day,h,min,s,spo2,b", "{:%Y,%m,%d,%H,%M,%S},95,60".format)), Questions()
    read_night([path], questions=questions)
    (seen,) = questions.tables
    night = read_night([path], hints=Hints(columns={seen.signature: Columns({**seen.guess.roles, "pulse": 7})}))
    assert (night.start, night.duration_s, len(night.signals)) == (START, 60, 2)
