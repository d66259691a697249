"""From a table's time columns to seconds and a start: units, day and month, midnight and clock changes."""

import zoneinfo
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask
from sleepangle.errors import InputError
from sleepangle.io.hints import SECONDS_PER_UNIT
from sleepangle.io.limits import MAX_NIGHT_S
from sleepangle.io.parsing.dates import DAY_S, EPOCH, Stamps, day_in, epoch_unit_s, parse_stamps
from sleepangle.io.parsing.recording import Start
from sleepangle.io.parsing.stamp_parts import clock_of, days_of, find_parts
from sleepangle.io.parsing.stamp_words import half_beside, is_half
from sleepangle.io.parsing.tables import Table, number, numbers

if TYPE_CHECKING:
    import pandas as pd

_HOUR_S = 3600
_SLACK_S = 300  # rows may be missing around a clock change
_UNSET_BEFORE_S = 366 * DAY_S
_SPREADSHEET_DAYS = (36_526, 73_051)  # 2000 to 2100, counted from 30 December 1899
_SPREADSHEET_1970 = 25_569
_SLOWEST_STEP_S = 4  # of an oximeter


@dataclass(frozen=True)
class Timeline:
    """What a table's time columns say: when it starts, in which zone if known, and each row's seconds."""

    seconds: Floats
    """For each row, the time since `start`; NaN for a row that has none."""
    start: Start
    zone: tzinfo | None = None


@dataclass
class TimeColumns:
    """Collects a table's times block by block. Only the whole file can settle what they mean."""

    table: Table
    time: int
    date: int | None = None
    strays: Ints = field(default_factory=lambda: np.empty(0, int))
    """The rows whose stamp was read, and dropped as being far from the night."""
    _seconds: bytearray = field(default_factory=bytearray)
    _month_first: bytearray | None = None
    """The other reading, from the first block in which it differs."""
    _utc_offset_s: float | None = None
    _unknown_words: dict[str, int] = field(default_factory=dict)
    """Each with the number of rows that hold it."""
    _words_beside_24_hours: bool = False

    @classmethod
    def find(cls, table: Table) -> "TimeColumns | None":
        """Wall time is preferred to a count of seconds."""
        date, parts = table.column("date"), find_parts(table)
        times = table.columns("time") or ([] if date is None else [date])
        walls = [at for at in times if not _counts(table, at) or epoch_unit_s(_typical(table, at))]
        clocks = [at for at in walls if at != date or not np.isnan(parse_stamps(table.cells(at)).clock_s).all()]
        if "hour" in parts and not clocks and ("second" in parts or times in ([], [date], [parts["hour"]])):
            is_day_number = date is not None and _typical(table, date) <= 31
            return _InParts(table, parts["hour"], None if "year" in parts or is_day_number else date, parts=parts)
        if not times:
            return None
        time = (walls or times)[0]
        if "year" in parts and not _counts(table, time):
            return _InParts(table, time, parts={part: parts[part] for part in ("year", "month", "day")})
        return cls(table, time, None if date == time or _counts(table, time) else date)

    @cached_property
    def _half(self) -> int | None:
        """A column of its own for AM and PM."""
        for at in range(len(self.table.labels)):
            if (cells := self.table.cells(at)) and is_half(cells[0]) and sum(map(is_half, cells)) > 0.9 * len(cells):
                return at
        return None

    @property
    def counting(self) -> bool:
        """Whether the times are numbers rather than stamps."""
        return _counts(self.table, self.time)

    @property
    def columns(self) -> set[int]:
        return {at for at in (self.time, self.date, None if self.counting else self._half) if at is not None}

    @property
    def as_text(self) -> set[int]:
        return {column for column in self.columns if not _counts(self.table, column)}

    def add(self, frame: "pd.DataFrame") -> None:
        if self.counting:
            self._seconds += numbers(frame[self.time]).tobytes()
            return
        clock = self._stamps(frame)
        if self._half is not None:
            clock = clock._replace(clock_s=_in_half(clock.clock_s, frame[self._half]))
        dates = clock if self.date is None else self._dates(frame[self.date], clock)
        days = dates.day_first, dates.month_first
        for word, rows in (dates.unknown_words | clock.unknown_words).items():
            self._unknown_words[word] = self._unknown_words.get(word, 0) + len(rows)
            hours = clock.clock_s[rows] // _HOUR_S
            self._words_beside_24_hours |= bool(((hours == 0) | (hours > 12)).any())
        offsets = clock.utc_offset_s[~np.isnan(clock.utc_offset_s)]
        if len(offsets) and self._utc_offset_s is None:
            self._utc_offset_s = float(offsets[0])
        seconds = clock.clock_s - np.nan_to_num(clock.utc_offset_s) if self._dated else clock.clock_s
        day_first, month_first = (day * DAY_S + seconds if self._dated else seconds for day in days)
        if self._month_first is None and not np.array_equal(day_first, month_first, equal_nan=True):
            self._month_first = self._seconds.copy()
        self._seconds += day_first.tobytes()
        if self._month_first is not None:
            self._month_first += month_first.tobytes()

    def _stamps(self, frame: "pd.DataFrame") -> Stamps:
        return parse_stamps(frame[self.time].to_numpy(), timed=self._timed)

    @property
    def _timed(self) -> bool:
        return self.table.labels[self.time].likely_role != "date"

    def _dates(self, column: "pd.Series", clock: Stamps) -> Stamps:
        if _SPREADSHEET_DAYS[0] <= _typical(self.table, self.date or 0) < _SPREADSHEET_DAYS[1]:
            days = np.floor(numbers(column)) - _SPREADSHEET_1970
            return clock._replace(day_first=days, month_first=days)
        if column.dtype.kind == "f":  # 20260309, in a block with an empty cell
            return parse_stamps(np.strings.mod("%.0f", column.to_numpy()))
        return parse_stamps(column.to_numpy())

    @property
    def _dated(self) -> bool:
        if self.date is not None:
            return len(self.table.cells(self.date)) > len(self.table.cells(self.time)) / 2
        stamps = parse_stamps(self.table.cells(self.time), timed=self._timed)
        return bool((np.fmax(stamps.day_first, stamps.month_first) >= -1).any())  # a spreadsheet's no date is 1899

    def timeline(self, warnings: list[str]) -> Timeline:
        readings: list[Floats] = [np.frombuffer(one) for one in (self._seconds, self._month_first) if one]
        self._seconds, self._month_first = bytearray(), None
        if all(np.isnan(reading).all() for reading in readings):
            raise self._unreadable()
        if self.counting:
            return self._counted(readings[0], warnings)
        self._check_words(warnings)
        if not self._dated:
            return self._by_time_of_day(readings[0], warnings)
        return self._by_calendar(self._likely(readings), warnings)

    def _check_words(self, warnings: list[str]) -> None:
        if not self._unknown_words:
            return
        name, word = self.table.file.name, max(self._unknown_words, key=self._unknown_words.__getitem__)
        if self._unknown_words[word] > 1 and not self._words_beside_24_hours:
            cause = f"its times hold the unknown word “{word:.30}”, which could mean AM or PM"
            raise InputError(name, cause, "Export it again with 24-hour times, or replace the word with AM or PM")
        warnings.append(f"The times in {name} hold the unknown word “{word:.30}”. They were read as 24-hour times.")

    def _unreadable(self) -> InputError:
        cells = self.table.cells(self.time)
        if not cells:
            return InputError(self.table.file.name, "it has a header but no rows with a time", "Export it again")
        example = " ".join(cell for at in sorted(self.columns) for cell in self.table.cells(at)[:1])[:60]
        cause = f"its times, such as “{''.join(filter(str.isprintable, example))}”, cannot be read"
        return InputError(self.table.file.name, cause, "Write them as 2026-03-09 23:10:00, or as seconds under time_s")

    def _counted(self, values: Floats, warnings: list[str]) -> Timeline:
        label, name = self.table.labels[self.time], self.table.file.name
        some = values[~np.isnan(values)][:100_000]
        typical, step = float(np.sort(some)[len(some) // 2]), float(np.median(np.abs(np.diff(some, append=some[0]))))
        if unit_s := epoch_unit_s(typical):
            values *= unit_s
            return _from_first(self._without_strays(values, warnings), UTC)
        unit_s = SECONDS_PER_UNIT.get(label.likely_unit, 1.0 if "sec" in label.name else None)
        if unit_s is None and _SPREADSHEET_DAYS[0] <= typical < _SPREADSHEET_DAYS[1] and step < 1e-3 / 2:
            return self._by_calendar([((values - _SPREADSHEET_1970) * DAY_S).round(3)], warnings)
        if unit_s is None and step > _SLOWEST_STEP_S:
            cause = f"its column “{label.text}” steps by {step:g} and names no unit"
            raise InputError(name, cause, "Rename the column time_s for seconds or time_ms for milliseconds")
        if unit_s is None:
            warnings.append(f"The column “{label.text}” of {name} names no unit and was read as seconds.")
        values *= unit_s or 1.0
        first = float(np.nanmin(values))
        return Timeline(values - first, Start(elapsed_s=first))

    def _by_time_of_day(self, seconds: Floats, warnings: list[str]) -> Timeline:
        known = ~np.isnan(seconds)
        self._check_halves(seconds[known])
        seconds[known] = _without_clock_changes(np.unwrap(seconds[known], period=DAY_S), self.table.file.name, warnings)
        counts_from_zero = seconds[known][0] == 0  # a stopwatch, not a clock
        timeline = _from_first(seconds, None)
        return Timeline(timeline.seconds, Start() if counts_from_zero else Start(timeline.start.moments, dated=False))

    def _check_halves(self, seconds: Floats) -> None:
        ends_at_one = seconds[1:] % DAY_S // _HOUR_S == 1
        if (ends_at_one & (np.abs(np.diff(seconds) % DAY_S - DAY_S / 2) < _SLACK_S)).any():
            cause = "its times are on a 12-hour clock without AM or PM"
            raise InputError(self.table.file.name, cause, "Export it again with 24-hour times")

    def _likely(self, readings: list[Floats]) -> list[Floats]:
        """Of day first and month first, those that the file and its name leave standing, the likelier first."""
        if len(readings) == 1:
            return readings
        # A wrong order meets a part above 12, or leaps a month at midnight.
        held = [np.count_nonzero(np.abs(seconds - _middle(seconds)) <= MAX_NIGHT_S) for seconds in readings]
        readings = [seconds for seconds, count in zip(readings, held, strict=True) if count == max(held)]
        if day := day_in(self.table.file.name):
            named_s = (day - EPOCH).total_seconds()
            readings = [seconds for seconds in readings if abs(_middle(seconds) - named_s) < 3 * DAY_S] or readings
        american = any(cell.upper().rstrip(".").endswith(("AM", "PM")) or "M " in cell for cell in self._cells)
        return readings[::-1] if american and not any(cell.count(".") > 1 for cell in self._cells) else readings

    @property
    def _cells(self) -> list[str]:
        return [cell for column in self.columns for cell in self.table.cells(column)]

    def _without_strays(self, seconds: Floats, warnings: list[str]) -> Floats:
        self.strays = np.flatnonzero(_strays(seconds))
        if count := len(self.strays):
            warnings.append(
                f"{self.table.file.name} has a stray date, such as a clock reset to 1970 gives, "
                f"on {count} of its {len(seconds)} rows, which were left out."
            )
            seconds[self.strays] = np.nan
        return seconds

    def _by_calendar(self, readings: list[Floats], warnings: list[str]) -> Timeline:
        name, offset_s = self.table.file.name, self._utc_offset_s
        seconds = self._without_strays(readings[0], warnings)
        known = ~np.isnan(seconds)
        if offset_s is not None:
            zone = timezone(timedelta(seconds=offset_s)) if offset_s else None
            return Timeline((utc := _from_first(seconds, UTC)).seconds, utc.start, zone)
        shifts = [_middle(other[known] - seconds[known]) for other in readings]
        self._check_halves(seconds[known])
        seconds[known] = _without_clock_changes(_past_midnight(seconds[known]), name, warnings)
        timeline = _from_first(seconds, None)
        first = timeline.start.moments[0]
        if (first - EPOCH).total_seconds() < _UNSET_BEFORE_S:
            warnings.append(f"The clock of the device that wrote {name} was never set, so its times were not used.")
            return Timeline(timeline.seconds, Start())
        return Timeline(timeline.seconds, Start(tuple(dict.fromkeys(first + timedelta(seconds=s) for s in shifts))))


@dataclass
class _InParts(TimeColumns):
    """The date, the time of day or both have a column for each part. With a column of hours, `time` is that one."""

    parts: dict[str, int] = field(default_factory=dict)

    @property
    def counting(self) -> bool:
        return False

    @property
    def columns(self) -> set[int]:
        return super().columns | set(self.parts.values())

    @property
    def _dated(self) -> bool:
        return "year" in self.parts or super()._dated

    def _stamps(self, frame: "pd.DataFrame") -> Stamps:
        if "hour" in self.parts:
            absent = np.full(len(frame), np.nan)
            stamps = Stamps(absent, absent, clock_of(frame, self.parts), absent, {})
        else:
            stamps = super()._stamps(frame)
        if "year" not in self.parts:
            return stamps
        days = days_of(frame, self.parts)
        return stamps._replace(day_first=days, month_first=days)


def _in_half(clock_s: Floats, halves: "pd.Series") -> Floats:
    """Times on a 12-hour clock as times of day. A row with neither AM nor PM has no time."""
    codes, words = halves.factorize()
    matches = (half_beside(str(word).strip().lower(), 0, 0) for word in words)
    added_s = np.array([*(bool(half["pm"]) * DAY_S / 2 if half else np.nan for half in matches), np.nan])[codes]
    return np.where(clock_s >= 13 * _HOUR_S, clock_s, clock_s % (DAY_S / 2) + added_s)


def _typical(table: Table, column: int) -> float:
    return _middle(np.array([number(cell) for cell in table.cells(column)]))


def _counts(table: Table, column: int) -> bool:
    """Whether a column holds numbers rather than stamps."""
    cells = table.cells(column)
    return sum(not np.isnan(number(cell)) for cell in cells) > sum(":" in cell for cell in cells)


def _middle(values: Floats) -> float:
    """A median that is one of the values, from at most a few thousand of them."""
    known = values[~np.isnan(values)]
    some = np.sort(known[:: len(known) // 4096 + 1])
    return float(some[len(some) // 2]) if len(some) else np.nan


def _from_first(seconds: Floats, zone: tzinfo | None) -> Timeline:
    first = float(np.nanmin(seconds))
    return Timeline(seconds - first, Start(((EPOCH + timedelta(seconds=first)).replace(tzinfo=zone),)))


def _strays(seconds: Floats) -> Mask:
    """Stamps from 1970, and the odd one far from the rest. Many far ones are a second recording, and stay."""
    unset = seconds < _UNSET_BEFORE_S
    middle = _middle(seconds[~unset])
    far = (seconds < middle - MAX_NIGHT_S) | (seconds > middle + MAX_NIGHT_S)
    odd = max(1, len(seconds) // 1000) if len(seconds) > 2 else 0  # of two stamps, neither is the odd one
    return far if np.count_nonzero(far & ~unset) <= odd else far & unset


def _past_midnight(seconds: Floats) -> Floats:
    """Some devices repeat the evening's date on every row."""
    steps = np.diff(seconds, prepend=seconds[0])
    days: Ints = np.cumsum(np.abs(steps + DAY_S) < _SLACK_S) - np.cumsum(np.abs(steps - DAY_S) < _SLACK_S)
    return np.asarray(seconds + DAY_S * np.maximum(days, 0))


def _without_clock_changes(seconds: Floats, name: str, warnings: list[str]) -> Floats:
    """Many devices count straight through a clock change, so it is the stamps that tell, not the zone."""
    steps = np.diff(seconds)
    back = np.flatnonzero((steps >= -_HOUR_S) & (steps < _SLACK_S - _HOUR_S))
    forward = np.flatnonzero((steps > _HOUR_S) & (steps < _HOUR_S + _SLACK_S))
    changes = [(at, "back", _HOUR_S) for at in back if seconds[at] // _HOUR_S == seconds[at + 1] // _HOUR_S]
    changes += [(at, "forward", -_HOUR_S) for at in forward if _skipped_somewhere(seconds[at], seconds[at + 1])]
    if len(changes) == 1:
        at, way, correction_s = changes[0]
        seconds[at + 1 :] += correction_s
        warnings.append(f"The clock in {name} goes {way} an hour during the night; this was read as a clock change.")
    return seconds


def _skipped_somewhere(before_s: float, after_s: float) -> bool:
    """Whether any zone skips the hour between two wall times: the recording's own is not known yet."""
    if after_s // _HOUR_S - before_s // _HOUR_S != 2 or before_s < _UNSET_BEFORE_S:
        return False
    wall = EPOCH + timedelta(seconds=(before_s + after_s) / 2)
    zones = map(zoneinfo.ZoneInfo, zoneinfo.available_timezones())
    return any(wall.replace(tzinfo=zone).timestamp() > wall.replace(tzinfo=zone, fold=1).timestamp() for zone in zones)
