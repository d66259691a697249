"""Dates and times with a column for each part: year, month, day, hour, minute and second."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.io.parsing.dates import calendar_days
from sleepangle.io.parsing.headings import named
from sleepangle.io.parsing.stamp_words import month_named
from sleepangle.io.parsing.tables import Table, number, numbers

if TYPE_CHECKING:
    import pandas as pd

_NAMES = {
    "year": "year years yr yyyy yy jahr annee ano anno год 年",
    "month": "month months mon mo monat mois mes mese месяц 月",
    "day": "day days dd tag jour dia giorno день 日",
    "hour": "hour hours hh h stunde heure hora ora час 时 時 hr hrs",
    "minute": "minute minutes min mins mi minuto минута 分",
    "second": "second seconds sec secs ss s sekunde seconde segundo secondo секунда 秒",
    "millisecond": "millisecond milliseconds msec millis ms",
}
_DATE, _CLOCK = ("year", "month", "day"), ("hour", "minute", "second", "millisecond")
_BELOW = {"hour": 25, "minute": 60, "second": 61, "millisecond": 1000}


def _columns(table: Table) -> dict[str, int]:
    """A column's values must fit its part: `hr` may be an hour or a heart rate, and `ms` a count from the start."""
    found: dict[str, int] = {}
    for part, names in _NAMES.items():
        columns = named(table.labels, names.split())
        if part in ("month", "minute"):  # "MM" is either, by what it stands beside
            before = found.get("year" if part == "month" else "hour", -2)
            beside = (before + 1, before - 1) if part == "month" else (before + 1,)
            columns += [at for at in named(table.labels, ["mm"]) if at in beside and at not in found.values()]
        if fitting := [at for at in columns if _fits(part, table.cells(at))]:
            found[part] = fitting[0]
    return found


def _fits(part: str, cells: list[str]) -> bool:
    if part not in _BELOW:
        return bool(cells)
    values = [value for value in map(number, cells) if 0 <= value < _BELOW[part]]
    return sum(part == "second" or value.is_integer() for value in values) > 0.9 * len(cells)


def find_parts(table: Table) -> dict[str, int]:
    """The column of each part: those of a whole date, those of a time of day to the minute or finer, or both."""
    found = _columns(table)
    wanted = list(_DATE) if found.keys() >= set(_DATE) else []
    if found.keys() >= {"hour", "minute"}:
        wanted += _CLOCK if "second" in found else _CLOCK[:2]
    return {part: found[part] for part in wanted if part in found}


def days_of(frame: "pd.DataFrame", parts: Mapping[str, int]) -> Floats:
    """Days since 1970, or NaN."""
    codes, names = frame[parts["month"]].factorize()
    named_months = np.array([*(month_named(str(name)) for name in names), 0])[codes]
    year, month, day = (np.nan_to_num(numbers(frame[parts[part]]), nan=-1).clip(-1, 9999).astype(int) for part in _DATE)
    return np.where(year < 0, np.nan, calendar_days(year, np.where(month < 0, named_months, month), day))


def clock_of(frame: "pd.DataFrame", parts: Mapping[str, int]) -> Floats:
    """Seconds since midnight, or NaN."""
    seconds = np.zeros(len(frame))
    for part, unit_s in zip(_CLOCK, (3600, 60, 1, 1e-3), strict=True):
        if part in parts:
            values = numbers(frame[parts[part]])
            seconds += np.where((values >= 0) & (values < _BELOW[part]), values * unit_s, np.nan)
    return seconds
