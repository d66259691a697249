"""The CSV exports: each is a function from a night to rows."""

import csv
import math
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.errors import InputError
from sleepangle.io.exports.case import Disclosed
from sleepangle.io.exports.marks import event_marks, other_marks
from sleepangle.io.parsing.text import guarded
from sleepangle.io.readers.scorings.marks import Mark
from sleepangle.io.result import angles_dict, flat_summary

Row: TypeAlias = Mapping[str, object]
Rows: TypeAlias = Callable[[Disclosed], Iterable[Row]]
_BY_POSITION = ("minutes", "percent", "odi3", "odi4", "rei")
_POSITIONS = ("supine", "left", "right", "prone", "non_supine")


def write_table(path: Path, nights: Iterable[Disclosed], rows_of: Rows) -> None:
    """UTF-8 with a byte-order mark, without which a spreadsheet misreads names."""
    rows = [
        {
            key: cell(value)
            for key, value in {"night": shown.title, "simulated": shown.summary.study.night.simulated, **row}.items()
        }
        for shown in nights
        for row in rows_of(shown)
    ]
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def cell(value: object) -> str:
    """A value as CSV text: six decimals at most, empty for None or NaN, and never a spreadsheet formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".") if math.isfinite(value) else ""
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds")  # with the T, a spreadsheet does not drop the seconds
    return "" if value is None else guarded(str(value)) if isinstance(value, str) else str(value)


def event_rows(shown: Disclosed) -> list[Row]:
    counts = shown.summary.counts

    def cells(mark: Mark, row: int | None = None) -> Row:
        return {
            "kind": mark.what,
            "origin": mark.origin,
            "start_s": float(mark.start_s),
            "end_s": float(mark.end_s),
            "time": shown.wall_time(mark.start_s),
            "counted": None if row is None else mark.counted,
            "why_not_counted": mark.why_not_counted,
            "depth_pct": mark.depth_pct,
            "position": None if row is None else counts.position(row),
            "angle_deg": None if row is None else round(float(counts.angles_deg[row]), 1),
            "source": None if row is None else counts.events[row].source,
            "text": mark.text,
        }

    rows = [(mark.start_s, cells(mark)) for mark in other_marks(shown)]
    rows += [(mark.start_s, cells(mark, row)) for row, mark in enumerate(event_marks(shown.summary))]
    return [row for _, row in sorted(rows, key=lambda pair: pair[0])]


def angle_rows(shown: Disclosed) -> list[Row]:
    if isinstance(angles := shown.summary.angles, Unavailable):
        raise InputError("Angle curves", f"this night has none ({angles.reason})", "Choose another export")
    curves = angles_dict(angles)
    assert curves
    return [{key: curve[at] if curve else None for key, curve in curves.items()} for at in range(len(curves["deg"]))]


def summary_rows(shown: Disclosed) -> list[Row]:
    summary, patient = shown.summary, shown.patient
    row: dict[str, object] = {
        **{key: getattr(patient, key, None) for key in ("name", "identifier")},
        "age": patient and patient.age_at(shown.start),
        **{
            key: getattr(patient, key, None)
            for key in ("sex", "bmi", "birth_date", "referrer", "indication", "epworth")
        },
        "start_time": shown.wall_time(0),
        "end_time": shown.wall_time(summary.study.night.duration_s),
        **flat_summary(summary)[0],
        **_counts(shown),
    }
    positions = {} if isinstance(summary.positions, Unavailable) else summary.positions
    parts = {**{str(position): figures for position, figures in positions.items()}, "non_supine": summary.non_supine}
    for name in _POSITIONS:
        part = parts.get(name)
        for key in _BY_POSITION:
            row[f"{name}_{key}"] = None if part is None or isinstance(part, Unavailable) else part[key].value
    fields = {f"field_{key}": value for key, value in patient.fields.items()} if patient else {}
    row["treatment"] = None if shown.treatment is None else shown.treatment.key
    return [{**row, "signed_by": shown.signed_by, "interpretation": shown.interpretation, **fields}]


def _counts(shown: Disclosed) -> Row:
    """The counters of Lazazzera 2021, table 4. Empty, not 0, without the signal to count in."""
    summary = shown.summary
    counts, pulse = summary.counts, (Kind.PREMATURE_BEAT, Kind.IRREGULAR_RHYTHM, Kind.BRADYCARDIA, Kind.TACHYCARDIA)
    # A night that was signed before the result held counts has only these.
    indices = {"respiratory": "rei", "apnea": "apnea_index", "hypopnea": "hypopnea_index", "desaturation": "odi"}
    return {
        f"{name}_count": None if summary.measures[key].value is None else int(counts.by_index[key].sum())
        for name, key in indices.items()
    } | {f"{kind}_count": int(counts.counted_of([kind]).sum()) if summary.study.wave else None for kind in pulse}
