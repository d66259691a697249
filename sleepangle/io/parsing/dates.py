"""Dates and times as people and devices spell them.

A file has many stamps but few shapes (`9/9/9999 99:99:99 PM`). Each shape is worked out once, and the digits of all
its rows are then read by position, as arrays.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.io.parsing.stamp_words import half_beside, month_named, unknown_words

DAY_S = 86_400
EPOCH = datetime(1970, 1, 1)
_EPOCH_RANGE_S = (1e9, 4.2e9)  # 2001 to 2103
_USUAL_LENGTH, _LONGEST = 48, 128
_CLOCK = re.compile(
    r"(?<![9:])(?P<hour>9{1,2}):(?P<minute>99?)(?::(?P<second>99?)(?:[.,:](?P<fraction>9+))?)?(?![9:]|\.9)"
)
_CLOCK_WITH_UNITS = re.compile(
    r"(?<!9)(?P<hour>99?) ?[h时時点點시] ?(?P<minute>99?) ?(?:min|[m分분]) ?"
    r"(?P<second>99?)(?:[.,](?P<fraction>9+))? ?[s秒초]?"
)
# Each of these could be a date as well.
_CLOCKS_WITHOUT_COLONS = tuple(
    re.compile(pattern)
    for pattern in (
        r"(?<!9)(?<!9\.)(?P<hour>99?)\.(?P<minute>99)\.(?P<second>99)(?:[.,](?P<fraction>9+))?(?!9|\.9)",
        r"(?<![-9])(?P<hour>99?)-(?P<minute>99)-(?P<second>99)(?:[.,](?P<fraction>9+))?(?!9|-9)",
        r"(?<=\s)(?P<hour>99?)[.h](?P<minute>99)(?P<second>)(?P<fraction>)(?![9.])",
    )
)
_ZONE = re.compile(
    r"\s*(?P<utc>z\b|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<hour>99?)(?::?(?P<minute>99))?(?![-/.9])(?: \([a-z ]+\))?)?"
)


class Stamps(NamedTuple):
    """The parts of each stamp, NaN where it has no such part or an impossible one."""

    day_first: Floats
    """Days since 1970, if `03/04` is 3 April."""
    month_first: Floats
    clock_s: Floats
    utc_offset_s: Floats
    unknown_words: dict[str, Ints]
    """Words that were passed over, each with the rows that hold it. One may mean PM: tell the user."""


@dataclass(frozen=True)
class _Date:
    year: slice
    first: slice
    second: slice | int
    """Where `first` is the day: the month's digits, or the month that was named."""
    ambiguous: bool = False


@dataclass(frozen=True)
class _Layout:
    date: _Date | None
    clock: re.Match[str] | None = None
    half: re.Match[str] | None = None
    zone: re.Match[str] | None = None
    unknown_words: tuple[str, ...] = ()


def parse_stamps(cells: Sequence[str] | NDArray[Any], *, timed: bool = False) -> Stamps:
    """The day, time of day and UTC offset in each cell. Days are read both ways, for the caller to choose.

    `23.10.05` on its own is a date, unless the cells are known to be `timed`.
    """
    text = np.asarray(cells, f"U{_USUAL_LENGTH}")
    if (width := int(np.strings.str_len(text).max(initial=1))) == _USUAL_LENGTH:
        text, width = np.asarray(cells, f"U{_LONGEST}"), _LONGEST
    parts = np.full((4, len(text)), np.nan)
    words: dict[str, Ints] = {}
    codes = text.view(np.int32).reshape(-1, text.itemsize // 4)[:, :width]
    for shape, rows in _by_shape(codes) if len(text) else ():
        digits, layout = codes[rows] - ord("0"), _layout(shape, timed)
        if layout.date:
            parts[:2, rows] = _days(digits, layout.date)
        if layout.clock:
            parts[2, rows] = _clock_s(digits, layout.clock, layout.half)
        if layout.zone:
            parts[3, rows] = _utc_offset_s(digits, layout.zone)
        for word in layout.unknown_words:
            words[word] = np.append(words.get(word, rows[:0]), rows)
    return Stamps(parts[0], parts[1], parts[2], parts[3], words)


def _by_shape(codes: Ints) -> list[tuple[str, Ints]]:
    shapes = np.where((codes >= ord("0")) & (codes <= ord("9")), np.int32(ord("9")), codes)
    changes = np.append(True, (shapes[1:] != shapes[:-1]).any(axis=1))
    distinct, shape_of_run = np.unique(shapes[changes].view(f"U{codes.shape[1]}").ravel(), return_inverse=True)
    shape_of_row = shape_of_run[np.cumsum(changes) - 1]
    rows = np.split(np.argsort(shape_of_row, kind="stable"), np.cumsum(np.bincount(shape_of_row))[:-1])
    return list(zip(distinct.tolist(), rows, strict=True))


@lru_cache(maxsize=1024)
def _layout(shape: str, timed: bool) -> _Layout:
    shape = "".join(character.lower()[0] for character in shape)
    found = (_around(shape, clock) for clock in _possible_clocks(shape, timed))
    if layout := next(filter(None, found), None):
        return layout
    date = _date(shape)
    return _Layout(date, unknown_words=_unknown_words(shape, date) if date else ())


def _possible_clocks(shape: str, timed: bool) -> Iterator[re.Match[str]]:
    """The likeliest first. Of two that look alike, the date is the one in front."""
    for pattern in _CLOCKS_WITHOUT_COLONS:
        for clock in reversed(list(pattern.finditer(shape))):
            if "9" in _blanked(shape, clock) or (timed and clock["second"]):
                yield clock
    if usual := _CLOCK_WITH_UNITS.search(shape) or _CLOCK.search(shape):
        yield usual


def _around(shape: str, clock: re.Match[str]) -> _Layout | None:
    """None where the rest of the stamp shows that `clock` is not its time."""
    half = half_beside(shape, *clock.span())
    zone = _ZONE.match(shape, max(clock.end(), half.end() if half else 0))
    rest = _blanked(shape, clock, half, zone)
    date = _date(rest)
    if clock.re in _CLOCKS_WITHOUT_COLONS and "9" in _blanked(shape, clock) and (date is None or ":" in rest):
        return None
    return _Layout(date, clock, half, zone, _unknown_words(rest, date))


def _blanked(shape: str, *matches: re.Match[str] | None) -> str:
    for match in filter(None, matches):
        shape = shape[: match.start()] + " " * len(match[0]) + shape[match.end() :]
    return shape


def _unknown_words(rest: str, date: _Date | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(unknown_words(rest, names_month=date is not None and isinstance(date.second, int))))


def _date(shape: str) -> _Date | None:
    groups = [slice(*match.span()) for match in re.finditer("9+", shape)]
    widths = [group.stop - group.start for group in groups]
    months = [month for word in re.findall(r"[^\W\d_]{3,}", shape) if (month := month_named(word))]
    if widths == [8]:
        at = groups[0].start
        return _Date(slice(at, at + 4), slice(at + 6, at + 8), slice(at + 4, at + 6))
    if max(widths, default=5) > 4:
        return None
    if len(groups) == 2 and months:
        year, day = groups if widths[0] == 4 else groups[::-1]
        return _Date(year, day, months[-1])  # the last, because a Tuesday is "mardi" or "martes"
    if len(groups) == 3 and (widths[0] == 4 or shape[groups[0].stop] in "年년"):
        return _Date(groups[0], groups[2], groups[1])
    return _Date(groups[2], groups[0], groups[1], ambiguous=True) if len(groups) == 3 else None


def _integer(digits: Ints, where: slice) -> Ints:
    part = digits[:, where]
    return part @ 10 ** np.arange(part.shape[1], dtype=np.int64)[::-1]


def _days(digits: Ints, date: _Date) -> tuple[Floats, Floats]:
    year, first = _integer(digits, date.year), _integer(digits, date.first)
    second = _integer(digits, date.second) if isinstance(date.second, slice) else np.full_like(first, date.second)
    day_first = calendar_days(year, second, first)
    return day_first, calendar_days(year, first, second) if date.ambiguous else day_first


def calendar_days(year: Ints, month: Ints, day: Ints) -> Floats:
    """Days since 1970, or NaN for a date that does not exist. A year may have two digits."""
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    real = (year >= 1899) & (year < 2200) & (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    return np.where(real, days.astype(np.int64), np.nan)


def _field(digits: Ints, clock: re.Match[str], name: str) -> Ints:
    start, end = clock.span(name)
    return _integer(digits, slice(start, min(end, start + 9)))  # an absent field is an empty slice, and so 0


def _clock_s(digits: Ints, clock: re.Match[str], half: re.Match[str] | None) -> Floats:
    hour, minute, second, fraction = (_field(digits, clock, name) for name in ("hour", "minute", "second", "fraction"))
    if half:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * bool(half["pm"]))
    seconds = hour * 3600 + minute * 60 + second + fraction / 10 ** min(len(clock["fraction"] or ""), 9)
    return np.where((minute < 60) & (second <= 60), seconds, np.nan)


def _utc_offset_s(digits: Ints, zone: re.Match[str]) -> Floats | float:
    if not zone["sign"]:
        return 0.0 if zone["utc"] else np.nan
    seconds = _field(digits, zone, "hour") * 3600.0 + _field(digits, zone, "minute") * 60
    return np.where(seconds <= 14 * 3600, -seconds if zone["sign"] == "-" else seconds, np.nan)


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
