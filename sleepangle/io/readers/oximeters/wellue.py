"""Wellue and Viatom oximeters' CSV: time, SpO2, pulse and motion every 1, 2 or 4 s, in local time."""

import re
from collections.abc import Sequence
from statistics import median

from sleepangle.analysis.model.night import Channel
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.tables import Table, number
from sleepangle.io.parsing.time_columns import TimeColumns
from sleepangle.io.readers.plain import signal_columns

_FORMAT = "Wellue CSV"
_TIME_THEN_DATE = re.compile(r"\d\d?:\d\d:\d\d.* .*\d{4}")
_USUAL = {1: ("spo2", 70, 100), 2: ("pulse", 25, 220)}
_MOTION_COLUMN = 3


def _in_usual_order(table: Table) -> bool:
    """The app translates the header but keeps the order, so the values have to vouch for the columns."""
    if len(table.labels) <= _MOTION_COLUMN or not any(map(_TIME_THEN_DATE.fullmatch, table.cells(0))):
        return False
    for column, (role, low, high) in _USUAL.items():
        values = [value for value in map(number, table.cells(column)) if 0 < value < 255]
        plausible = all(value.is_integer() for value in values) and (not values or low <= median(values) <= high)
        if table.column(role) != column and (table.labels[column].role or not plausible):
            return False
    return True


def _by_name(table: Table) -> bool:
    return {"time", "pulserate", "motion"} <= table.names and Channel.SPO2 in signal_columns(table)


def _recognizes(candidate: Candidate) -> bool:
    return candidate.table is not None and (_by_name(candidate.table) or _in_usual_order(candidate.table))


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    table = candidates[0].table
    assert table
    columns = signal_columns(table)
    unnamed = Channel.SPO2 not in columns
    if not _by_name(table):
        columns |= {Channel.SPO2: [1], Channel.PULSE: [2]}
    motion = next((at for at, label in enumerate(table.labels) if label.name == "motion"), _MOTION_COLUMN)
    recording = read_table(table, TimeColumns.find(table) or TimeColumns(table, 0), columns, _FORMAT, report, motion)
    if unnamed:
        recording.warnings.append(
            f"{table.file.name} is laid out like a Wellue export, so its column “{table.labels[1].text}” was read as "
            f"SpO2 and “{table.labels[2].text}” as pulse."
        )
    return recording


READER = Reader(_FORMAT, _recognizes, _read)
