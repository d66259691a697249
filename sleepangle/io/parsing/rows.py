"""A table's rows in time order, and the signals that they make. Every table format is read through here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta, tzinfo

import numpy as np

from sleepangle.analysis.model.night import OXIMETER_MOTION, Channel, Signal
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing import plausibility, units
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.grid import grid_length, measure_rate, on_grid, spread_repeats
from sleepangle.io.parsing.headings import Label
from sleepangle.io.parsing.recording import Recording, Start
from sleepangle.io.parsing.tables import Table, numbers
from sleepangle.io.parsing.time_columns import TimeColumns

_PARSING_SHARE = 0.8
_ROWS_FOR_RATE = 100_000
_SMOOTH = (Channel.ACCEL, Channel.PPG)


@dataclass(frozen=True)
class Rows:
    """At least two rows, with rising times."""

    name: str
    seconds: Floats
    values: Floats
    start: Start
    zone: tzinfo | None
    warnings: list[str]

    def signal(self, channel: Channel | None, values: Floats, report: Report) -> Signal:
        """`values`, which has one entry a row, at the rate that the stamps show."""
        seconds, lead = self.seconds, 0
        rate_hz = measure_rate(seconds)
        filled = ~np.isnan(values if values.ndim == 1 else values[:, 0])
        count = np.count_nonzero(filled)
        if rate_hz > 1.5 and count > 4 and np.count_nonzero(filled[1:] & filled[:-1]) < count / 10:
            # A slow channel beside a fast one is written on some rows only, and has a rate of its own.
            seconds, values = seconds[filled], values[filled]
            rate_hz = measure_rate(seconds)
            lead = int(seconds[0] * rate_hz)
        limits.check_grid(self.name, (grid_length(self.seconds, rate_hz) - len(seconds)) * values[0].size)
        report(0)
        grid = on_grid(seconds, values, rate_hz, smooth=channel in _SMOOTH, report=report)
        if seconds is not self.seconds:
            tail = int((self.seconds[-1] - seconds[-1]) * rate_hz)
            grid = np.pad(grid, [(lead, tail), (0, 0)][: grid.ndim], constant_values=np.nan)
        return Signal(
            grid, rate_hz, float(seconds[0] - lead / rate_hz), units.UNITS.get(channel, "") if channel else ""
        )


def read_rows(table: Table, times: TimeColumns, columns: Sequence[int], report: Report) -> Rows:
    """The numbers in `columns` in time order, with seconds from the first row. Rows without a time are left out."""
    name, warnings = table.file.name, list[str]()
    cells = bytearray()  # grows in place, where joining a list of blocks would hold a night twice
    for frame in table.blocks({*times.columns, *columns}, times.as_text, report, warnings):
        times.add(frame)
        cells += np.stack([numbers(frame[column]) for column in columns], axis=1, dtype=np.float32).tobytes()
    values: Floats = np.frombuffer(cells, np.float32).reshape(-1, len(columns))
    timeline = times.timeline(warnings)
    _blank_strays(timeline.seconds, values, times.strays)
    seconds, untimed = timeline.seconds, np.isnan(timeline.seconds)
    report(1)
    if untimed.any():
        _check_untimed(name, int(np.sum(~np.isnan(values[untimed]).all(axis=1))), len(seconds), warnings)
        seconds, values = seconds[~untimed], values[~untimed]
    seconds, values = _in_order(name, spread_repeats(seconds), values, warnings)
    if len(seconds) < 2:
        raise InputError(name, "it holds only one moment in time", "Export the whole recording again")
    limits.check_duration(name, float(seconds[-1] - seconds[0]))
    limits.check_step(name, float(np.quantile(np.diff(seconds[:100_000]), 0.9, method="lower")))
    start = timeline.start
    if first_s := float(seconds[0]):
        seconds = seconds - first_s
        start = replace(start, moments=tuple(moment + timedelta(seconds=first_s) for moment in start.moments))
    return Rows(name, seconds, values, start, timeline.zone, warnings)


def _blank_strays(seconds: Floats, values: Floats, strays: Ints) -> None:
    """A row with a stray stamp loses its values, but keeps its place between its neighbours: it shows the rate."""
    values[strays] = np.nan
    inner = strays[(strays > 0) & (strays < len(seconds) - 1)]
    seconds[inner] = (seconds[inner - 1] + seconds[inner + 1]) / 2


def _check_untimed(name: str, count: int, total: int, warnings: list[str]) -> None:
    if count > total / 2:
        raise InputError(name, "most of its rows have no usable time", "Write every time in the same way")
    if count:
        warnings.append(f"{name} has no usable time on {count} of its {total} rows, which were left out.")


def _in_order(name: str, seconds: Floats, values: Floats, warnings: list[str]) -> tuple[Floats, Floats]:
    if (seconds[1:] > seconds[:-1]).all():
        return seconds, values
    went_back = bool((seconds[1:] < seconds[:-1]).any())
    if went_back:
        order = np.argsort(seconds, kind="stable")
        seconds, values = seconds[order], values[order]
    repeats = np.flatnonzero(seconds[1:] == seconds[:-1]) + 1
    differing = np.count_nonzero((np.abs(values[repeats] - values[repeats - 1]) > 0).any(axis=1))
    if went_back and differing > max(1, len(seconds) / 100):
        cause = "its clock goes back, so that the same times hold different values"
        raise InputError(name, cause, "Split it where the clock restarts, and open the parts one at a time")
    if len(repeats):
        warnings.append(f"{name} repeats a time on {len(repeats)} of its {len(seconds)} rows, which were left out.")
    return np.delete(seconds, repeats), np.delete(values, repeats, axis=0)


def share(report: Report, first: float, last: float) -> Report:
    """A report for one step, whose 0 to 1 fills the part of `report` from `first` to `last`."""
    return lambda done: report(first + done * (last - first))


def read_table(
    table: Table,
    times: TimeColumns,
    columns: Mapping[Channel, Sequence[int]],
    format: str,
    report: Report,
    motion: int | None = None,
) -> Recording:
    """The whole job, for a format that needs no more than to say which columns hold what.

    `motion` is the column of an oximeter's own measure of movement.
    """
    wanted = [at for some in columns.values() for at in some] + ([] if motion is None else [motion])
    rows = read_rows(table, times, wanted, share(report, 0, _PARSING_SHARE))
    signals, first = dict[Channel, Signal](), 0
    for channel, some in columns.items():
        values = rows.values[:, first : first + len(some)]
        first += len(some)
        try:
            values = _converted(channel, values, table.labels[some[0]], rows)
        except InputError as problem:
            if not signals and channel is list(columns)[-1]:
                raise
            rows.warnings.append(str(problem))
        else:
            signals[channel] = rows.signal(channel, values, share(report, _PARSING_SHARE, 1))
    extras = {}
    if motion is not None and np.any(rows.values[:, -1] > 0):
        extras[OXIMETER_MOTION] = rows.signal(None, np.ascontiguousarray(rows.values[:, -1]), share(report, 1, 1))
    return Recording(rows.name, format, rows.start, signals, extras, rows.zone, rows.warnings, table.simulated)


def _check_claim(channel: Channel, values: Floats, label: Label, rows: Rows) -> None:
    filled = ~np.isnan(values)
    if np.count_nonzero(filled) < 2:
        return
    values, rate_hz = values[filled], measure_rate(rows.seconds[filled][:_ROWS_FOR_RATE])
    heading, title = f"“{label.text:.30}”", units.TITLES[channel]
    if instead := plausibility.contradiction(channel, values, rate_hz):
        cause = f"its column {heading} was not read as {title}, because it holds {instead}"
        raise InputError(rows.name, cause, "Choose what it holds under Columns… in the window, or rename it")
    if other := plausibility.doubt(channel, values, rate_hz):
        rows.warnings.append(f"The column {heading} of {rows.name} was read as {title}, but could hold {other}.")


def _converted(channel: Channel, values: Floats, label: Label, rows: Rows) -> Floats:
    if channel is Channel.ANGLE and label.likely_unit.startswith("rad"):
        values = np.degrees(values)
    if channel is not Channel.ACCEL:
        _check_claim(channel, values[:, 0], label, rows)
    match channel:
        case Channel.ACCEL:
            units.scale_to_g(values, label.likely_unit, rows.name, rows.warnings)
            return np.ascontiguousarray(values)
        case Channel.SPO2:
            return units.spo2_pct(values[:, 0])
        case Channel.PULSE:
            return units.pulse_bpm(values[:, 0])
        case Channel.ANGLE:
            return units.wrapped_deg(values[:, 0])
        case _:
            return np.ascontiguousarray(values[:, 0])
