"""AndroSensor: every sensor in one table, with local stamps such as `2018-08-06 15:01:06:525`."""

from collections.abc import Sequence

from sleepangle.analysis.model.night import Channel
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.tables import Table
from sleepangle.io.parsing.time_columns import TimeColumns
from sleepangle.io.readers.plain import signal_columns

_FORMAT = "AndroSensor"
_TIMES = ("yyyymodd", "timesincestart")  # the column of stamps is headed by its pattern


def _time(table: Table) -> int | None:
    return next((at for name in _TIMES for at, one in enumerate(table.labels) if name in squeezed(one.text)), None)


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    if table is None or _time(table) is None:
        return False
    return "accelerometerx" in table.names and Channel.ACCEL in signal_columns(table)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    table = candidates[0].table
    assert table
    time = _time(table)
    assert time is not None
    axes = {Channel.ACCEL: signal_columns(table)[Channel.ACCEL]}
    return read_table(table, TimeColumns(table, time), axes, _FORMAT, report)


READER = Reader(_FORMAT, _recognizes, _read)
