"""A table with a time column and any of x, y, z, spo2, pulse, ppg and angle; or with columns that the user chose."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.hints import SECONDS_PER_UNIT, SIGNAL_ROLES, Columns, TableSeen
from sleepangle.io.parsing.dates import epoch_unit_s, parse_stamps
from sleepangle.io.parsing.files import HEAD_BYTES, File, Report
from sleepangle.io.parsing.headings import UNNAMED, Label
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.stamp_parts import find_parts
from sleepangle.io.parsing.tables import Table, number, numbers
from sleepangle.io.parsing.text import encoding_of, is_workbook, open_text, plain
from sleepangle.io.parsing.time_columns import TimeColumns, Timeline
from sleepangle.io.parsing.title_rows import from_stated_start, stated_rate_hz
from sleepangle.io.readers.refusals import other_sensor_export

if TYPE_CHECKING:
    import pandas as pd

_FORMAT, _CHOSEN_FORMAT = "Plain table", "Table with chosen columns"
_SEPARATORS = "\t;|, "  # a comma may be a decimal one, and a space may lie inside a stamp
_TITLE_LINES, _SAMPLE_ROWS, _PREVIEW_ROWS, _FEWEST_ROWS, _MOST_COLUMNS = 60, 200, 30, 10, 200
_GRAVITY_ERROR = 0.2
_KEY = re.compile(r"\W*[^\W\d]{4}")
_ROLES = {
    Channel.ACCEL: ("x", "y", "z"),
    Channel.ANGLE: ("angle",),
    Channel.SPO2: ("spo2",),
    Channel.PULSE: ("pulse",),
    Channel.PPG: ("ppg",),
}


def _claims(table: Table) -> dict[str, list[int]]:
    """The columns that each signal's role could take, the best first."""
    if table.names == {UNNAMED}:
        return {axis: [at] for axis, at in zip("xyz", _unnamed_axes(table), strict=False)}
    clock = find_parts(table).values()  # "hr" may be the hour
    claims = {role: [at for at in table.columns(role) if at not in clock] for role in SIGNAL_ROLES}
    return {role: columns for role, columns in claims.items() if columns}


def _starts_with_stamps(table: Table) -> bool:
    cells = table.cells(0)
    since_1970 = np.array([epoch_unit_s(number(cell)) is not None for cell in cells], bool)
    stamped = since_1970 | (parse_stamps(cells, timed=True).clock_s >= 0)
    return int(stamped.sum()) > len(cells) / 2


def _unnamed_axes(table: Table) -> Sequence[int]:
    """The three columns after any stamp, if together they have the size of gravity, which an oximeter's cannot."""
    first = int(_starts_with_stamps(table))
    rows = [[number(cell) for cell in row[first : first + 3]] for row in table.sample if len(row) >= first + 3]
    xyz = np.array([row for row in rows if all(abs(value) < 1e6 for value in row)]).reshape(-1, 3)
    if len(xyz) < _FEWEST_ROWS:
        return ()
    size = float(np.median(np.linalg.norm(xyz, axis=1)))
    # Whole numbers could be flags or codes, and three large positive ones the lights of a PPG.
    gravities = [1, 9.81] * bool((xyz % 1).any()) + [1000] * bool((xyz < 0).any())
    return range(first, first + 3) if any(abs(size / one - 1) < _GRAVITY_ERROR for one in gravities) else ()


def signal_columns(table: Table) -> dict[Channel, list[int]]:
    """The positions of each channel's columns, found by their headings. A channel that lacks one is left out."""
    claims = _claims(table)
    complete = {channel: roles for channel, roles in _ROLES.items() if claims.keys() >= set(roles)}
    return {channel: [claims[role][0] for role in roles] for channel, roles in complete.items()}


def _own_times(table: Table) -> TimeColumns | None:
    """From its time columns, else from a rate in its title rows."""
    if table.names == {UNNAMED} and _starts_with_stamps(table):
        return TimeColumns(table, 0)
    if times := TimeColumns.find(table):
        return _AfterStatedStart(table, times.time) if times.counting else times
    rate_hz = stated_rate_hz(table)
    return _Counted(table, -1, step_s=1 / rate_hz) if rate_hz else None


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    return bool(table and signal_columns(table) and _own_times(table) and not other_sensor_export(table))


def read_by_names(format: str, candidates: Sequence[Candidate], report: Report) -> Recording:
    """The first candidate's table as a recording in `format`, by its headings. It must have times or a stated rate."""
    table = candidates[0].table
    assert table
    times, name = _own_times(table), table.file.name
    assert times
    columns = signal_columns(table)
    recording = read_table(table, times, columns, format, report)
    if table.names == {UNNAMED}:
        x, y, z = (at + 1 for at in columns[Channel.ACCEL])
        recording.warnings.append(f"{name} has no header. Its columns {x}, {y} and {z} were read as x, y and z.")
    if not times.columns:
        recording.warnings.append(f"{name} has no times. It was read at its stated {stated_rate_hz(table):g} Hz.")
    for best, *others in _claims(table).values():
        label = table.labels[best]
        rivals = [table.labels[at] for at in others if not table.labels[at].role or table.labels[at].name == label.name]
        if rivals and any(best in some for some in columns.values()):
            recording.warnings.append(
                f"Of the columns “{label.text:.30}” and “{rivals[0].text:.30}” in {name}, the former was read. "
                "Another can be chosen under Columns… in the window."
            )
    return recording


def _holds_numbers(rows: Sequence[Sequence[str]]) -> bool:
    numeric = sum(any(not np.isnan(number(cell)) for cell in row) for row in rows)
    return numeric >= _FEWEST_ROWS


def _is_data(row: Sequence[str]) -> bool:
    return any(re.match(r"[-+]?[.,]?\d", cell) for cell in row[:1]) or _holds_numbers([row] * _FEWEST_ROWS)


def table_of(candidate: Candidate, report: Report) -> Table | None:
    """Its table, also where that has no header, or a title that was taken for one."""
    table = candidate.table
    if table and (any(label.likely_role for label in table.labels) or not table.wider_than_header):
        return table
    return _bare_table(candidate.file, report) or table


def _bare_table(file: File, report: Report) -> Table | None:
    """Rows of numbers in which `find_table` sees no header: they have none, or only one column."""
    if not is_workbook(file) and encoding_of(file.head) is None:
        return None
    with open_text(file, report) as text:
        lines = plain(text.read(HEAD_BYTES).replace("\0", "")).split("\n")[:-1][: _TITLE_LINES + _SAMPLE_ROWS]
    last = [line.strip(" ") for line in lines if line.strip()][-_FEWEST_ROWS:]
    separator = next((one for one in _SEPARATORS if sum(one in line for line in last) > 0.8 * len(last)), ";")
    cells = (next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines)
    rows = [tuple(cell.strip() for cell in row) for row in cells]
    widths = [len(row) for row in rows if any(row)][-_FEWEST_ROWS:]
    width = max(widths, key=widths.count, default=0)
    data = [at for at, row in enumerate(rows) if len(row) == width and _is_data(row)]
    if data and not _KEY.match(rows[data[-1]][0]):
        data = [at for at in data if not _KEY.match(rows[at][0])]  # "Sample rate,25," is a title
    first = next((at for at in data if at < _TITLE_LINES), None)
    if first is None or width > _MOST_COLUMNS:
        return None
    above = rows[first - 1] if first else ()
    if len(above) == width and any(above) and not re.search(r"\d[-:/.]\d+[-:/.]\d|\d ?[Hh]z$", " ".join(above).strip()):
        labels = tuple(map(Label.of, above))  # with a stamp or a rate in it, it is a title
    else:
        labels = tuple(Label(f"Column {at + 1}", UNNAMED, "") for at in range(width))
    sample = tuple(row for row in rows[first:] if any(row))
    return Table(file, separator, first - 1, labels, sample, tuple(lines[:first]))


def _signature(table: Table) -> str:
    """Its headings or, without any, which of its columns hold stamps."""
    if table.names != {UNNAMED}:
        return ",".join(f"{label.name}({label.unit})" for label in table.labels)
    stamped = (any(":" in cell for cell in table.cells(at)) for at in range(len(table.labels)))
    return ",".join("<stamp>" if is_stamp else "<value>" for is_stamp in stamped)


def seen(table: Table, *, known: bool) -> TableSeen | None:
    """For the user to choose its columns, unless it is a table of words."""
    if not known and not _holds_numbers(table.sample):
        return None
    roles = {role: columns[0] for role, columns in _claims(table).items()}
    if (times := _own_times(table)) and times.columns:
        roles |= {"time": times.time} if times.date is None else {"time": times.time, "date": times.date}
    guess = Columns(roles, rate_hz=0.0 if "time" in roles else stated_rate_hz(table) or 0.0)
    headings, rows = tuple(label.text for label in table.labels), table.sample[:_PREVIEW_ROWS]
    return TableSeen(table.file.name, _signature(table), headings, rows, guess, known)


class _AfterStatedStart(TimeColumns):
    """A count of seconds, which the title rows may give a start."""

    def timeline(self, warnings: list[str]) -> Timeline:
        timeline = super().timeline(warnings)
        return timeline if timeline.start.moments else from_stated_start(self.table, timeline, warnings)


@dataclass
class _Counted(TimeColumns):
    """Times that count steps of a given length: in a column or, where `time` is negative, by the rows themselves."""

    step_s: float = 1.0
    _steps: list[Floats] = field(default_factory=list)
    _rows: int = 0
    _empty_rows: int = 0

    @property
    def columns(self) -> set[int]:
        return {self.time} if self.time >= 0 else set()

    @property
    def as_text(self) -> set[int]:
        return set()

    @property
    def _has_row_of_units(self) -> bool:
        cells = [cell for row in self.table.sample[:1] for cell in row if cell]
        is_unit = (re.fullmatch(r"\W*(%|°|m?g|m/s\^?2|bpm|/min|deg|units?)\W*", cell.lower()) for cell in cells)
        return any(is_unit) and all(np.isnan(number(cell)) for cell in cells)

    def add(self, frame: "pd.DataFrame") -> None:
        if self.columns:
            self._steps.append(numbers(frame[self.time]))
            return
        at = int(frame.columns[0])
        is_sample = np.array(frame[at].astype(object) != self.table.labels[at].text)  # not a repeated header
        if not self._steps and len(frame) and self._has_row_of_units:
            is_sample[0] = False
        self._steps.append(np.where(is_sample, self._rows + np.cumsum(is_sample) - 1.0, np.nan))
        self._rows += int(is_sample.sum())
        self._empty_rows += int(frame.isna().all(axis=1).sum())

    def timeline(self, warnings: list[str]) -> Timeline:
        seconds = np.concatenate([np.empty(0), *self._steps]) * self.step_s
        if not len(seconds):
            raise InputError(self.table.file.name, "it has a header but no rows", "Export it again")
        if np.isnan(seconds).all():
            raise InputError(self.table.file.name, "its time column holds no numbers", "Choose another kind of time")
        first = float(np.nanmin(seconds))
        if self._empty_rows:
            warnings.append(
                f"Empty rows in {self.table.file.name} were counted as missing samples: {self._empty_rows}."
            )
        timeline = Timeline(seconds - first, Start(elapsed_s=first if self.columns else None))
        return from_stated_start(self.table, timeline, warnings)


def _times(table: Table, columns: Columns) -> TimeColumns:
    if (time := columns.roles.get("time")) is None:
        return _Counted(table, -1, step_s=1 / columns.rate_hz)
    if not columns.time_unit:
        own, date = _own_times(table), columns.roles.get("date")  # its own may span more columns than can be chosen
        return own if own and (own.time, own.date) == (time, date) else TimeColumns(table, time, date)
    step_s = SECONDS_PER_UNIT[columns.time_unit]
    since_1970 = any(epoch_unit_s(number(cell)) == step_s for cell in table.cells(time))
    return TimeColumns(table, time) if since_1970 else _Counted(table, time, step_s=step_s)


def _by_channel(roles: Mapping[str, int]) -> dict[Channel, list[int]]:
    return {channel: [roles[role] for role in some] for channel, some in _ROLES.items() if some[0] in roles}


def _has_chosen(candidate: Candidate) -> bool:
    return candidate.table is not None and _signature(candidate.table) in candidate.hints.columns


def _read_chosen(candidates: Sequence[Candidate], report: Report) -> Recording:
    table = candidates[0].table
    assert table
    name, columns = table.file.name, candidates[0].hints.columns[_signature(table)]
    columns.check(name, len(table.labels))
    recording = read_table(table, _times(table, columns), _by_channel(columns.roles), _CHOSEN_FORMAT, report)
    if table.names == {UNNAMED}:  # another device's file can have the same shape
        taken = ", ".join(f"{at + 1} as {role}" for role, at in sorted(columns.roles.items(), key=lambda one: one[1]))
        recording.warnings.append(f"{name} has no header. Its columns were read as chosen: {taken}.")
    if "time" not in columns.roles:
        recording.warnings.append(f"{name} has no times. It was read at the chosen {columns.rate_hz:g} Hz.")
        if (stated_hz := stated_rate_hz(table)) and stated_hz != columns.rate_hz:
            recording.warnings.append(f"{name} states {stated_hz:g} Hz, not the chosen rate. Check its Columns….")
    return recording


READER = Reader(_FORMAT, _recognizes, partial(read_by_names, _FORMAT))
CHOSEN = Reader(_CHOSEN_FORMAT, _has_chosen, _read_chosen)
"""Not in the registry: it takes only what a hint gives it."""
