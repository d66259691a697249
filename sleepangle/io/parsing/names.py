"""Dates and times in file names, with the day, month or year first."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sleepangle.io.parsing.dates import EPOCH, moment_in, parse_stamps
from sleepangle.io.parsing.recording import Start
from sleepangle.io.parsing.text import plain

_RECENT_YEARS = 6
_WORD = r"[^\W\d_]{3,10}"
_DATES = (  # each with the orders in which it may be meant, the usual one first
    (r"((?:19|20)\d\d)(?P<mark>[-_.: ])(\d\d?)(?P=mark)(\d\d?)(?!\d)", "ymd"),
    (r"(20\d\d)年()(\d\d?)月(\d\d?)日", "ymd"),
    (r"((?:19|20)\d\d)()(\d\d)(\d\d)", "ymd"),
    (r"(\d\d?)(?P<mark>[-_.: ])(\d\d?)(?P=mark)(20\d\d)(?!\d)", "dmy mdy"),
    (r"(\d\d)()(\d\d)(20\d\d)", "dmy mdy"),
    (r"(\d\d?)(?P<mark>[-_. ])(\d\d?)(?P=mark)(\d\d)(?!\d)", "dmy mdy ymd"),
    (r"(\d\d)()(\d\d)(\d\d)", "ymd dmy mdy"),
    (rf"(\d\d?)([-_. ]{{0,2}})({_WORD})[-_., ]{{0,2}}(20\d\d|\d\d)(?!\d)", "dmy"),
    (rf"(?<![^\W_])({_WORD})([-_. ]{{0,2}})(\d\d?)[-_., ]{{1,2}}(20\d\d)(?!\d)", "mdy"),
)
_HALVES = {"上午": "AM", "午前": "AM", "오전": "AM", "下午": "PM", "午後": "PM", "오후": "PM"}
_TIME_AFTER = re.compile(
    rf"(?P<lead>[\W_]{{0,3}}(?:(?:at|um|om|kl|à|às|alle|a las)[\W_]{{1,2}}|t)?)(?P<half>{'|'.join(_HALVES)})? ?"
    r"(?P<hour>\d\d|\d(?=\D))(?P<mark>[-_.:h ]?)(?P<minute>\d\d)(?:(?:(?P=mark)|m)(?P<second>\d\d)(?:\d{3})?)?(?!\d)"
    r"(?:\.\d+)?(?:[\W_]?(?P<letter>[ap])\.? ?m(?![a-z]))?(?P<zone>z(?![a-z])|\+\d\d:?\d\d|-\d\d:\d\d)?",
    re.IGNORECASE,
)
_TIME_BEFORE = re.compile(r"(?<!\d)\d\d([-.:])\d\d\1\d\d(?: ?[ap]m)?(?=[ _]{1,2}$)", re.IGNORECASE)


class _Date(NamedTuple):
    day: date
    written: re.Match[str]
    short_year: bool


def named_start(name: str, warnings: list[str]) -> Start:
    """The start in a file's name: every moment that it may mean, the likeliest first, or none."""
    text = plain(name)
    found = [(one, time) for one in _dates(text) if (time := _time_beside(one)) and _moment(one.day, time)]
    full_years = {one.written.start() for one, _ in found if not one.short_year}
    if full_years:  # then the other runs of digits are not dates
        found = [(one, time) for one, time in found if one.written.start() in full_years]
    else:
        found = [(one, time) for one, time in found if time["second"]] or found
    if not found:
        return Start((moment,) if (moment := moment_in(text)) else ())
    found.sort(key=lambda pair: not pair[1]["second"])
    first, time = found[0]
    if not (time["mark"] or time["second"]) and (first.short_year or time["hour"] == "00"):
        warnings.append(
            f"The {time['hour']}{time['minute']} in the name of {name} was taken for its time of day. If it is a "
            "running number, put the start in the name, as in 2026-03-09 23.10.12."
        )
    return Start(tuple(dict.fromkeys(moment for one, time in found if (moment := _moment(one.day, time)))))


def named_days(name: str) -> tuple[date, ...]:
    """Every day that a date in a file's name may mean, the likeliest first."""
    found = _dates(plain(name))
    full_years = [one for one in found if not one.short_year and one.day.year >= 2000]
    # Six bare digits may be any number, and 23.10.00 is a time of day.
    short_years = [one for one in found if _is_recent(one.day) and not one.written[0].isdigit()]
    return tuple(dict.fromkeys(one.day for one in full_years or short_years))


def _is_recent(day: date) -> bool:
    return 0 <= datetime.now().year - day.year < _RECENT_YEARS


def _dates(text: str) -> list[_Date]:
    """Of the readings of a two-digit year, recent ones come first, and those years ahead are dropped."""
    this_year = datetime.now().year
    found = [one for one in _readings(text) if not (one.short_year and one.day.year > this_year + 1)]
    return sorted(found, key=lambda one: one.short_year and not _is_recent(one.day))


def _readings(text: str) -> Iterator[_Date]:
    american = re.search(r"\d[ _]?[AP]M(?![a-z])", text, re.IGNORECASE)
    starts = [at for at in range(len(text)) if not text[at - 1 : at].isdigit()]
    for pattern, orders in _DATES:
        for written in filter(None, (re.compile(pattern).match(text, at) for at in starts)):
            first, mark, second, third = written.groups()
            likely = orders.replace("dmy mdy", "mdy dmy") if american and mark != "." else orders
            for order in likely.split():
                parts = dict(zip(order, (first, second, third), strict=True))
                if len(parts["y"]) > 1 and (day := _day(parts["y"], parts["m"], parts["d"])):
                    yield _Date(day, written, len(parts["y"]) == 2)


def _day(year: str, month: str, day: str) -> date | None:
    year = year if len(year) == 4 else f"20{year}"
    with suppress(ValueError):  # no such day, or no such month
        if month.isdigit():
            return date(int(year), int(month), int(day))
        return EPOCH.date() + timedelta(days=int(parse_stamps([f"{day} {month} {year}"]).day_first[0]))
    return None


def _time_beside(found: _Date) -> re.Match[str] | None:
    written = found.written
    time = _TIME_AFTER.match(written.string, written.end())
    if time is None:
        before = None if found.short_year else _TIME_BEFORE.search(written.string[: written.start()])
        return _TIME_AFTER.match(before[0]) if before else None
    # Dictaphones count their files as 260314_0001, and ten digits in a row are more often a serial number.
    counts = not (time["mark"] or time["second"]) and (time["hour"] == "00" or not time["lead"])
    return None if found.short_year and counts else time


def _moment(day: date, time: re.Match[str]) -> datetime | None:
    half = f"{time['letter']}M" if time["letter"] else _HALVES.get(time["half"], "")
    return moment_in(f"{day} {time['hour']}:{time['minute']}:{time['second'] or '00'}{half}{time['zone'] or ''}")
