"""SomnoPose: `Orientation` in degrees from supine and `Inclination` from upright, by seconds since 2001 UTC."""

from collections.abc import Sequence
from datetime import timedelta, timezone
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.model.night import Channel
from sleepangle.io.parsing.dates import DAY_S, parse_stamps
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import named
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_rows, share
from sleepangle.io.parsing.tables import Table, number, numbers
from sleepangle.io.parsing.time_columns import TimeColumns
from sleepangle.io.parsing.units import wrapped_deg

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = "SomnoPose"
_COLUMNS = ("timestamp", "orientation", "inclination")
_YEAR_2001_S = 978_307_200
_FROM_1970_ABOVE_S = 1.3e9  # 2011 counted from 1970, as other programs that write this layout may; else 2042
_ZONE_STEP_S = 900
_WESTMOST_S, _EASTMOST_S = -12 * 3600, 14 * 3600


class _Since2001(TimeColumns):
    def add(self, frame: "pd.DataFrame") -> None:
        if not self.as_text:
            stamps = numbers(frame[self.time])
            frame[self.time] = np.where(stamps < _FROM_1970_ABOVE_S, stamps + _YEAR_2001_S, stamps)
        super().add(frame)


def _recognizes(candidate: Candidate) -> bool:
    return candidate.table is not None and candidate.table.names >= set(_COLUMNS)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    table = candidates[0].table
    assert table
    time, *angles = (named(table.labels, [name])[0] for name in _COLUMNS)
    rows = read_rows(table, _Since2001(table, time), angles, share(report, 0, 0.8))
    orientation, inclination = np.where(np.abs(rows.values) <= 360, rows.values, np.nan).T
    signals = {
        Channel.ANGLE: rows.signal(Channel.ANGLE, wrapped_deg(90 + orientation), share(report, 0.8, 0.9)),
        Channel.TILT: rows.signal(Channel.TILT, 90 - inclination, share(report, 0.9, 1)),
    }
    rows.warnings.append(
        f"The sleep angle in {rows.name} was taken as 90° plus its orientation, so that a positive one is the right "
        "side. That sign is unconfirmed: if left and right are the wrong way round, use the setting "
        "“Swap left and right”."
    )
    return Recording(rows.name, _FORMAT, rows.start, signals, zone=_zone(table, time), warnings=rows.warnings)


def _zone(table: Table, time: int) -> timezone | None:
    """From how far the local time of day stands from the stamps. A date tells −10 h from +14 h."""

    def cells(name: str) -> list[str]:
        at = next(iter(named(table.labels, [name])), None)
        return [row[at] if at is not None and at < len(row) else "" for row in table.sample]

    stamps = np.array([number(row[time]) if time < len(row) else np.nan for row in table.sample])
    stamps[np.abs(stamps) > 1e10] = np.nan
    utc_s = np.where(stamps < _FROM_1970_ABOVE_S, stamps + _YEAR_2001_S, stamps)
    ahead_s, dates = parse_stamps(cells("timeofday")).clock_s - utc_s, parse_stamps(cells("date"))
    undated = (ahead_s + 10.5 * 3600) % DAY_S - 10.5 * 3600  # from Hawaii to New Zealand's summer
    for offsets_s in (dates.day_first * DAY_S + ahead_s, dates.month_first * DAY_S + ahead_s, undated):
        steps = np.round(offsets_s / _ZONE_STEP_S) * _ZONE_STEP_S
        possible = steps[(steps >= _WESTMOST_S) & (steps <= _EASTMOST_S) & (np.abs(offsets_s - steps) < 90)]
        if len(possible):
            return timezone(timedelta(seconds=float(possible[0])))
    return None


READER = Reader(_FORMAT, _recognizes, _read)
