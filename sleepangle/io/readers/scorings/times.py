"""The starts and lengths of a scoring's rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.parsing.dates import DAY_S, parse_stamps
from sleepangle.io.parsing.files import File
from sleepangle.io.parsing.headings import Label
from sleepangle.io.parsing.tables import Table, number
from sleepangle.io.parsing.time_columns import TimeColumns, Timeline
from sleepangle.io.readers.scorings.lines import Line, bad_line

_HOUR_S = 3600
_ROUNDING_S = 1.5
_WITH_SECONDS = re.compile(r"\d:\d\d?:\d")
_DOTTED_CLOCK = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)(?=(?:[.,]\d+)?$)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FRACTION = re.compile(r"\d+([.,])(\d\d?|\d{4,})")


def with_colons(stamp: str) -> str:
    """Some regions, and EDF, write 22.10.30."""
    return stamp if ":" in stamp else _DOTTED_CLOCK.sub(r"\1:\2:\3", stamp)


def clock_s(stamps: Sequence[str]) -> Floats:
    """The time of day, or NaN."""
    return parse_stamps([with_colons(stamp) for stamp in stamps]).clock_s


def starts(file: File, lines: Sequence[Line], stamps: Sequence[str], warnings: list[str]) -> Timeline:
    """Read as the time column of a table is. A row with a stray date has NaN, and a warning."""
    import pandas as pd

    if not lines:
        raise InputError(file.name, "it lists no events", "Score the night, and export it again")
    stamps = [with_colons(stamp) for stamp in stamps]
    for line, stamp in zip(lines, stamps, strict=True):
        if not _WITH_SECONDS.search(stamp):
            raise bad_line(file, line, f"“{stamp:.40}” is not a time with hours, minutes and seconds")
    times = TimeColumns(Table(file, ",", 0, (Label.of("time"),), tuple((stamp,) for stamp in stamps[:200])), 0)
    times.add(pd.DataFrame({0: stamps}, dtype=object))
    timeline = times.timeline(warnings)
    for at in np.setdiff1d(np.flatnonzero(np.isnan(timeline.seconds)), times.strays):
        raise bad_line(file, lines[at], f"the time “{stamps[at]:.40}” cannot be read")
    _warn_of_repeated_hour(file, lines, timeline.seconds, clock_s(stamps), warnings)
    return replace(timeline, seconds=timeline.seconds.round(3))


def _warn_of_repeated_hour(
    file: File, lines: Sequence[Line], seconds: Floats, clock: Floats, warnings: list[str]
) -> None:
    """Events are too sparse for every clock change to show as a step of one hour."""
    back = np.flatnonzero(np.diff(seconds) < -60)
    if len(back) == 1 and clock[back[0]] // _HOUR_S == clock[back[0] + 1] // _HOUR_S < 4:
        warnings.append(
            f"The time in {file.name} goes back at {lines[0].noun} {lines[back[0] + 1].number}. "
            "If the clocks changed then, the events from there on are an hour early."
        )


def stated_lengths_s(file: File, lines: Sequence[Line], durations: Sequence[str], unit_s: float) -> list[float]:
    """Where there is no end to check them against, the other durations tell `1,200` from 1.2."""
    shown = next((match[1] for cell in durations if (match := _FRACTION.fullmatch(cell))), None)
    some_whole = any(cell.isdigit() for cell in durations)
    lengths_s = []
    for line, cell in zip(lines, durations, strict=True):
        grouped = bool(_THOUSANDS.fullmatch(cell))
        if grouped and not shown and some_whole and "," in cell:
            raise bad_line(file, line, f"the comma in the duration “{cell}” could mark decimals or thousands")
        thousands = grouped and shown is not None and shown not in cell
        lengths_s.append(_stated_length_s(file, line, re.sub("[.,]", "", cell) if thousands else cell, unit_s))
    return lengths_s


def _stated_length_s(file: File, line: Line, duration: str, unit_s: float = 1.0) -> float:
    """An empty cell, or a dash, marks a moment."""
    length_s = number(duration) * unit_s if duration.strip("- ") else 0.0
    if not 0 <= length_s < np.inf:
        raise bad_line(file, line, f"the duration “{duration:.30}” is not a number of seconds")
    return length_s


def length_s(file: File, line: Line, by_clock_s: float, duration: str, unit_s: float = 1.0) -> float:
    """From the end less the start, and the stated duration. They must agree, and the less rounded is used."""
    by_clock_s = round(by_clock_s % DAY_S, 3)
    if not duration.strip("- "):
        if not by_clock_s < DAY_S - _HOUR_S:
            raise bad_line(file, line, "there is no duration, and no end after the start")
        return by_clock_s
    stated_s = _stated_length_s(file, line, duration, unit_s)
    if np.isnan(by_clock_s):
        return stated_s
    for reading_s in (stated_s, stated_s * 1000) if _THOUSANDS.fullmatch(duration) else (stated_s,):
        off_s = abs((by_clock_s - reading_s + DAY_S / 2) % DAY_S - DAY_S / 2)
        if off_s <= _ROUNDING_S:
            return by_clock_s if reading_s.is_integer() and by_clock_s % 1 and by_clock_s < DAY_S / 2 else reading_s
        if abs(off_s - _HOUR_S) <= _ROUNDING_S:  # the clocks changed during it
            return reading_s
    raise bad_line(file, line, f"the duration ({duration:.30}) is not the time from the start to the end")
