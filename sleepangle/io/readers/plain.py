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
from sleepangle.io.parsing.dates import epoch_unit_s
from sleepangle.io.parsing.files import HEAD_BYTES, File, Report
from sleepangle.io.parsing.headings import Label
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.tables import Table, number, numbers
from sleepangle.io.parsing.text import encoding_of, is_workbook, open_text, plain
from sleepangle.io.parsing.time_columns import TimeColumns, Timeline
from sleepangle.io.readers.refusals import other_sensor_export

if TYPE_CHECKING:
    import pandas as pd

_FORMAT, _CHOSEN_FORMAT = "Plain table", "Table with chosen columns"
_SEPARATORS = "\t;|, "  # a comma may be a decimal one, and a space may lie inside a stamp
_TITLE_LINES, _SAMPLE_ROWS, _PREVIEW_ROWS, _FEWEST_ROWS, _MOST_COLUMNS = 60, 200, 30, 10, 200
_UNNAMED = "unnamed"
_ROLES = {
    Channel.ACCEL: ("x", "y", "z"),
    Channel.ANGLE: ("angle",),
    Channel.SPO2: ("spo2",),
    Channel.PULSE: ("pulse",),
    Channel.PPG: ("ppg",),
}


def signal_columns(table: Table) -> dict[Channel, list[int]]:
    """The positions of each channel's columns, found by their headings. A channel that lacks one is left out."""
    found = {channel: [at for at in map(table.column, roles) if at is not None] for channel, roles in _ROLES.items()}
    return {channel: columns for channel, columns in found.items() if len(columns) == len(_ROLES[channel])}


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    return bool(table and signal_columns(table) and TimeColumns.find(table) and not other_sensor_export(table))


def read_by_names(format: str, candidates: Sequence[Candidate], report: Report) -> Recording:
    """The first candidate's table as a recording in `format`, by its headings. It must have a time column."""
    table = candidates[0].table
    assert table
    times = TimeColumns.find(table)
    assert times
    return read_table(table, times, signal_columns(table), format, report)


def _holds_numbers(rows: Sequence[Sequence[str]]) -> bool:
    numeric = sum(any(not np.isnan(number(cell)) for cell in row) for row in rows)
    return numeric >= _FEWEST_ROWS


def _is_data(row: Sequence[str]) -> bool:
    return any(re.match(r"[-+]?[.,]?\d", cell) for cell in row[:1]) or _holds_numbers([row] * _FEWEST_ROWS)


def bare_table(file: File, report: Report) -> Table | None:
    """Rows of numbers in which `find_table` sees no header: they have none, or only one column."""
    if not is_workbook(file) and encoding_of(file.head) is None:
        return None
    with open_text(file, report) as text:
        lines = plain(text.read(HEAD_BYTES).replace("\0", "")).split("\n")[:-1][: _TITLE_LINES + _SAMPLE_ROWS]
    last = [line.strip(" ") for line in lines if line.strip()][-_FEWEST_ROWS:]
    separator = next((one for one in _SEPARATORS if all(one in line for line in last)), ";")
    cells = (next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines)
    rows = [tuple(cell.strip() for cell in row) for row in cells]
    widths = [len(row) for row in rows if any(row)][-_FEWEST_ROWS:]
    width = max(widths, key=widths.count, default=0)
    first = next((at for at, row in enumerate(rows[:_TITLE_LINES]) if len(row) == width and _is_data(row)), None)
    if first is None or width > _MOST_COLUMNS:
        return None
    if first and len(rows[first - 1]) == width and any(rows[first - 1]):
        labels = tuple(map(Label.of, rows[first - 1]))
    else:
        labels = tuple(Label(f"Column {at + 1}", _UNNAMED, "") for at in range(width))
    return Table(file, separator, first - 1, labels, tuple(row for row in rows[first:] if any(row)))


def _signature(table: Table) -> str:
    """Its headings or, without any, which of its columns hold stamps."""
    if table.names != {_UNNAMED}:
        return ",".join(f"{label.name}({label.unit})" for label in table.labels)
    stamped = (any(":" in cell for cell in table.cells(at)) for at in range(len(table.labels)))
    return ",".join("<stamp>" if is_stamp else "<value>" for is_stamp in stamped)


def seen(table: Table, *, known: bool) -> TableSeen | None:
    """For the user to choose its columns, unless it is a table of words."""
    if not known and not _holds_numbers(table.sample):
        return None
    roles = {role: at for role in SIGNAL_ROLES if (at := table.column(role)) is not None}
    if times := TimeColumns.find(table):
        roles |= {"time": times.time} if times.date is None else {"time": times.time, "date": times.date}
    headings, rows = tuple(label.text for label in table.labels), table.sample[:_PREVIEW_ROWS]
    return TableSeen(table.file.name, _signature(table), headings, rows, Columns(roles), known)


@dataclass
class _Counted(TimeColumns):
    """Times that count steps of a given length: in a column or, where `time` is negative, by the rows themselves."""

    step_s: float = 1.0
    _steps: list[Floats] = field(default_factory=list)

    @property
    def columns(self) -> set[int]:
        return {self.time} if self.time >= 0 else set()

    @property
    def as_text(self) -> set[int]:
        return set()

    def add(self, frame: "pd.DataFrame") -> None:
        done = sum(map(len, self._steps))
        self._steps.append(numbers(frame[self.time]) if self.columns else np.arange(done, done + len(frame), 1.0))

    def timeline(self, warnings: list[str]) -> Timeline:
        seconds = np.concatenate([np.empty(0), *self._steps]) * self.step_s
        if np.isnan(seconds).all():
            raise InputError(self.table.file.name, "its time column holds no numbers", "Choose another kind of time")
        first = float(np.nanmin(seconds))
        return Timeline(seconds - first, Start(elapsed_s=first if self.columns else None))


def _times(table: Table, columns: Columns) -> TimeColumns:
    if (time := columns.roles.get("time")) is None:
        return _Counted(table, -1, step_s=1 / columns.rate_hz)
    if not columns.time_unit:
        return TimeColumns(table, time, columns.roles.get("date"))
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
    if table.names == {_UNNAMED}:  # another device's file can have the same shape
        taken = ", ".join(f"{at + 1} as {role}" for role, at in sorted(columns.roles.items(), key=lambda one: one[1]))
        recording.warnings.append(f"{name} has no header. Its columns were read as chosen: {taken}.")
    if "time" not in columns.roles:
        recording.warnings.append(f"{name} has no times. It was read at the chosen {columns.rate_hz:g} Hz.")
    return recording


READER = Reader(_FORMAT, _recognizes, partial(read_by_names, _FORMAT))
CHOSEN = Reader(_CHOSEN_FORMAT, _has_chosen, _read_chosen)
"""Not in the registry: it takes only what a hint gives it."""
