"""Dates and times as people and devices spell them.

A file has many stamps but few shapes (`9/9/9999 99:99:99 PM`). Each shape is worked out once, and the digits of all
its rows are then read by position, as arrays.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.io.parsing.headings import squeezed

DAY_S = 86_400
EPOCH = datetime(1970, 1, 1)
_EPOCH_RANGE_S = (1e9, 4.2e9)  # 2001 to 2103
_LONGEST = 48
_MONTHS = (
    "jan ene gen янв",
    "feb fev фев",
    "mar mrz maa mrt мар",
    "apr abr avr апр",
    "may mai mag mei мая маи",
    "jun juin giu июн",
    "jul juil lug июл",
    "aug ago aou авг",
    "sep set сен",
    "oct okt ott out окт",
    "nov ноя",
    "dec dic dez дек",
)
_CLOCK = re.compile(
    r"(?<![9:])(?P<hour>9{1,2}):(?P<minute>99?)(?::(?P<second>99?)(?:[.,:](?P<fraction>9+))?)?(?![9:]|\.9)"
    r"\s*(?P<half>[ap]\.?\s?m\b\.?)?"
    r"\s*(?P<utc>z\b|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?(?![-/.9]))?"
)


class Stamps(NamedTuple):
    """The parts of each stamp, NaN where it has no such part or an impossible one."""

    day_first: Floats
    """Days since 1970, if `03/04` is 3 April."""
    month_first: Floats
    clock_s: Floats
    utc_offset_s: Floats


@dataclass(frozen=True)
class _Date:
    year: slice
    first: slice
    second: slice | int
    """Where `first` is the day: the month's digits, or the month that was named."""
    ambiguous: bool = False


def parse_stamps(cells: Sequence[str] | NDArray[Any]) -> Stamps:
    """The day, time of day and UTC offset in each cell. Days are read both ways, for the caller to choose."""
    text = np.asarray(cells, f"U{_LONGEST}")
    parts = np.full((4, len(text)), np.nan)
    if len(text):
        width = max(int(np.strings.str_len(text).max()), 1)
        codes = text.view(np.int32).reshape(-1, _LONGEST)[:, :width]
        for shape, rows in _by_shape(codes):
            digits = codes[rows] - ord("0")
            clock, date = _layout(shape)
            if date:
                parts[:2, rows] = _days(digits, date)
            if clock:
                parts[2, rows], parts[3, rows] = _clock_s(digits, clock), _utc_offset_s(digits, clock)
    return Stamps(*parts)


def _by_shape(codes: Ints) -> list[tuple[str, Ints]]:
    shapes = np.where((codes >= ord("0")) & (codes <= ord("9")), np.int32(ord("9")), codes)
    changes = np.append(True, (shapes[1:] != shapes[:-1]).any(axis=1))
    distinct, shape_of_run = np.unique(shapes[changes].view(f"U{codes.shape[1]}").ravel(), return_inverse=True)
    shape_of_row = shape_of_run[np.cumsum(changes) - 1]
    rows = np.split(np.argsort(shape_of_row, kind="stable"), np.cumsum(np.bincount(shape_of_row))[:-1])
    return list(zip(distinct.tolist(), rows, strict=True))


@lru_cache(maxsize=1024)
def _layout(shape: str) -> tuple[re.Match[str] | None, _Date | None]:
    shape = "".join(character.lower()[0] for character in shape)
    clock = _CLOCK.search(shape)
    if clock:
        shape = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :]
    groups = [slice(*match.span()) for match in re.finditer("9+", shape)]
    widths = [group.stop - group.start for group in groups]
    months = [month for word in re.findall(r"[^\W\d_]{3,}", shape) if (month := _month(word))]
    if widths == [8]:
        at = groups[0].start
        return clock, _Date(slice(at, at + 4), slice(at + 6, at + 8), slice(at + 4, at + 6))
    if max(widths, default=5) > 4:
        return clock, None
    if len(groups) == 2 and months:
        year, day = groups if widths[0] == 4 else groups[::-1]
        return clock, _Date(year, day, months[-1])  # the last, because a Tuesday is "mardi" or "martes"
    if len(groups) == 3 and widths[0] == 4:
        return clock, _Date(groups[0], groups[2], groups[1])
    return clock, _Date(groups[2], groups[0], groups[1], ambiguous=True) if len(groups) == 3 else None


def _month(word: str) -> int:
    word = squeezed(word)
    return next((month for month, starts in enumerate(_MONTHS, 1) if word.startswith(tuple(starts.split()))), 0)


def _integer(digits: Ints, where: slice) -> Ints:
    part = digits[:, where]
    return part @ 10 ** np.arange(part.shape[1], dtype=np.int64)[::-1]


def _days(digits: Ints, date: _Date) -> tuple[Floats, Floats]:
    year, first = _integer(digits, date.year), _integer(digits, date.first)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    second = _integer(digits, date.second) if isinstance(date.second, slice) else np.full_like(first, date.second)
    day_first = _calendar_days(year, second, first)
    return day_first, _calendar_days(year, first, second) if date.ambiguous else day_first


def _calendar_days(year: Ints, month: Ints, day: Ints) -> Floats:
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    real = (year >= 1899) & (year < 2200) & (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    return np.where(real, days.astype(np.int64), np.nan)


def _field(digits: Ints, clock: re.Match[str], name: str) -> Ints:
    start, end = clock.span(name)
    return _integer(digits, slice(start, min(end, start + 9)))  # an absent field is an empty slice, and so 0


def _clock_s(digits: Ints, clock: re.Match[str]) -> Floats:
    hour, minute, second, fraction = (_field(digits, clock, name) for name in ("hour", "minute", "second", "fraction"))
    if clock["half"]:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * clock["half"].startswith("p"))
    seconds = hour * 3600 + minute * 60 + second + fraction / 10 ** min(len(clock["fraction"] or ""), 9)
    return np.where((minute < 60) & (second <= 60), seconds, np.nan)


def _utc_offset_s(digits: Ints, clock: re.Match[str]) -> Floats | float:
    if not clock["sign"]:
        return 0.0 if clock["utc"] else np.nan
    seconds = _field(digits, clock, "zone_hour") * 3600.0 + _field(digits, clock, "zone_minute") * 60
    return np.where(seconds <= 14 * 3600, -seconds if clock["sign"] == "-" else seconds, np.nan)


def epoch_unit_s(value: float) -> float | None:
    """The unit (s, ms, µs or ns) in which `value` is a time since 1970 that falls in this century."""
    low, high = _EPOCH_RANGE_S
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if low <= value * unit < high), None)


def moment_in(text: str) -> datetime | None:
    """The date and time in a file name or a tag: `2026-03-09 23.10.12`, `20260309_231012` or epoch ms."""
    match = re.search(
        r"(?<!\d)((?:19|20)\d\d)[-_.:]?(\d\d)[-_.:]?(\d\d)(?:\D{0,2}|.at.)(\d\d|(?<=\D)\d(?=\D))[-_.:h]?(\d\d)"
        r"(?:[-_.:m]?(\d\d)(?:\d{3})?)?(?!\d)(?:\.\d+)?(?:\W?([AP]M)(?![a-z]))?(Z(?![a-z])|\+\d\d:?\d\d|-\d\d:\d\d)?",
        text,
        re.IGNORECASE,
    )
    if match:
        year, month, day, hour, minute, second, half, zone = match.groups("")
        hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
        try:
            return datetime.fromisoformat(f"{year}-{month}-{day}T{hours:02}:{minute}:{second or '00'}{zone.upper()}")
        except ValueError:
            return None
    epoch = re.search(r"(?<!\d)1\d{12}(?!\d)", text)
    return (EPOCH + timedelta(milliseconds=int(epoch[0]))).replace(tzinfo=UTC) if epoch else None


def day_in(name: str) -> datetime | None:
    """The year-first date in a file name, at midnight."""
    match = re.search(r"(?<!\d)(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)", name)
    try:
        return datetime(int(match[1]), int(match[2]), int(match[3])) if match else None
    except ValueError:
        return None
