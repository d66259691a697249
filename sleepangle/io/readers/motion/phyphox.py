"""phyphox: acceleration by the experiment's time, which stands still in a pause, and the wall time of each start.

An export is CSV files with `meta/time.csv`, or one workbook with the same tables as sheets.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.parsing.dates import DAY_S, epoch_unit_s, parse_stamps
from sleepangle.io.parsing.files import File, Report, unreported
from sleepangle.io.parsing.headings import named, squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.tables import Table, find_table, number, numbers
from sleepangle.io.parsing.text import is_workbook
from sleepangle.io.parsing.time_columns import TimeColumns
from sleepangle.io.parsing.units import no_gravity
from sleepangle.io.readers.plain import signal_columns

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = "phyphox"
_TIME_COLUMNS = ("event", "experimenttime", "systemtime", "systemtimetext")
_MAGNITUDES = {"absoluteacceleration", "absacceleration"}
_SCIENTIFIC = re.compile(r"\d[.,]\d+E[-+]?\d+")
_XLS = b"\xd0\xcf\x11\xe0"
_WITH_GRAVITY = "Record with phyphox's experiment “Acceleration with g”"


@dataclass
class _Resumed(TimeColumns):
    """Turns the experiment's time into seconds since 1970."""

    experiment_s: Floats = field(kw_only=True)
    system_s: Floats = field(kw_only=True)

    def add(self, frame: "pd.DataFrame") -> None:
        if not self.as_text:
            seconds = numbers(frame[self.time])
            start = np.maximum(np.searchsorted(self.experiment_s, seconds, side="right") - 1, 0)
            frame[self.time] = seconds + (self.system_s - self.experiment_s)[start]
        super().add(frame)


def _is_times(table: Table) -> bool:
    return table.names >= set(_TIME_COLUMNS)


def _is_device(table: Table) -> bool:
    return table.names - {""} == {"property", "value"} and any("fileFormat" in row for row in table.sample)


def _is_acceleration(table: Table) -> bool:
    """Experiments that a user puts together may lack the magnitude and units. Then the spelling of numbers tells."""
    time = table.column("time")
    has_axes = signal_columns(table).keys() == {Channel.ACCEL} or "linearaccelerationx" in table.names
    if time is None or not has_axes or table.labels[time].unit not in ("s", ""):
        return False
    cells = table.cells(time)
    if any(":" in cell or epoch_unit_s(number(cell)) for cell in cells[:1]):
        return False
    others = [label for label in table.labels if label.name and label.role != "time"]
    our_unit = all("(m/s^2)" in one.text for one in others) and table.labels[time].unit == "s"
    our_numbers = all("acc" in one.name for one in others) and any(map(_SCIENTIFIC.fullmatch, cells))
    return bool(table.names & _MAGNITUDES) or (len(others) == 3 and our_unit) or our_numbers


def _sheets(file: File) -> Iterator[Table]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with file.open() as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        for name in workbook.sheet_names:
            text, sheet = io.StringIO(), workbook.get_sheet_by_name(name)
            csv.writer(text).writerows(sheet.iter_rows() if sheet.height else ())
            content = text.getvalue().encode()
            if table := find_table(
                File(file.name, file.folder, len(content), partial(io.BytesIO, content)), unreported
            ):
                yield table
    except CalamineError as error:
        raise InputError(file.name, "the workbook is damaged", "Save it again, or export it as CSV") from error


def _recognizes(candidate: Candidate) -> bool:
    file, table = candidate.file, candidate.table
    if file.head.startswith(_XLS):  # which keeps its texts near the start, in one or two bytes a character
        return b"cceleration x (m/s^2)" in file.head.replace(b"\0", b"")
    return table is not None and (_is_acceleration(table) or _is_times(table) or _is_device(table))


def _tables(candidate: Candidate) -> list[Table]:
    if is_workbook(candidate.file) or candidate.file.head.startswith(_XLS):
        return list(_sheets(candidate.file))
    return [candidate.table] if candidate.table else []


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    tables = [table for candidate in candidates for table in _tables(candidate)]
    table, *rivals = _with_gravity(tables, candidates[0].file.name)
    warnings = [f"{one.file.name} was left out: give each phyphox export a folder of its own." for one in rivals]
    clocks = [one for one in tables if _is_times(one) and (not rivals or one.file.name == table.file.name)]
    times, zone = _times(table, clocks, warnings)
    recording = read_table(table, times, {Channel.ACCEL: signal_columns(table)[Channel.ACCEL]}, _FORMAT, report)
    recording.zone = zone
    recording.warnings += warnings
    return recording


def _with_gravity(tables: Sequence[Table], name: str) -> list[Table]:
    """The longest first."""
    found = [table for table in tables if _is_acceleration(table)]
    if not found:
        cause = "it describes a phyphox export, but no acceleration lies beside it"
        raise InputError(name, cause, "Open it together with Raw Data.csv, in one folder")
    usable = [one for one in found if Channel.ACCEL in signal_columns(one) and "linear" not in squeezed(one.file.name)]
    if not usable:
        raise InputError(found[0].file.name, no_gravity(name).cause, _WITH_GRAVITY)
    return sorted(usable, key=lambda table: -table.file.stored_bytes)


def _times(table: Table, clocks: Sequence[Table], warnings: list[str]) -> tuple[TimeColumns, timezone | None]:
    time = table.column("time")
    assert time is not None
    labels = (replace(label, unit="s") if at == time else label for at, label in enumerate(table.labels))
    table = replace(table, labels=tuple(labels))
    starts = _starts(clocks[0]) if len(clocks) == 1 else np.empty((0, 3))
    if not len(starts):
        warnings.append(
            f"{table.file.name} came without a usable meta/time.csv, so its start is unknown and any pauses are "
            "closed up. Open the whole export."
        )
        return TimeColumns(table, time), None
    experiment_s, system_s, offset_s = starts[np.argsort(starts[:, 0], kind="stable")].T
    zone = next((timezone(timedelta(seconds=one)) for one in offset_s if not np.isnan(one)), None)
    return _Resumed(table, time, experiment_s=experiment_s, system_s=system_s), zone


def _starts(table: Table) -> Floats:
    """A row for each START: the experiment's time, seconds since 1970, and the zone's offset."""
    event, experiment, system, text = columns = [named(table.labels, [name])[0] for name in _TIME_COLUMNS]
    found = [np.empty((0, 3))]
    for frame in table.blocks(columns, {event, text}, unreported, []):
        frame = frame[np.array([squeezed(str(cell)) == "start" for cell in frame[event]], bool)]
        stamps = parse_stamps(frame[text].to_numpy())
        # The text is preferred because a spreadsheet saves the number as 1.71E+09.
        written_s = stamps.day_first * DAY_S + stamps.clock_s - stamps.utc_offset_s
        system_s = np.where(np.isnan(written_s), numbers(frame[system]), written_s)
        found.append(np.column_stack([numbers(frame[experiment]), system_s, stamps.utc_offset_s]))
    starts = np.concatenate(found)
    return starts[:0] if np.isnan(starts[:, :2]).any() else starts


READER = Reader(_FORMAT, _recognizes, _read, by_folder=True, subfolder="meta")
