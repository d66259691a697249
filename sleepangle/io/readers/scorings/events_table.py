"""A table of events, as `--export` writes it."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from sleepangle.analysis.model.events import Origin
from sleepangle.errors import InputError
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import ANONYMOUS_DAY, Candidate, Reader, Recording, Start
from sleepangle.io.parsing.tables import Table, number
from sleepangle.io.parsing.text import open_text, plain, unguarded
from sleepangle.io.readers.scorings.marks import Mark, labelled, scoring_of
from sleepangle.io.readers.scorings.vocabulary import KEYS, Other

_FORMAT = "Table of events"
_YES, _NO = {"true", "1", "yes", "y", "wahr", "vrai", "verdadero"}, {"false", "0", "no", "n", "falsch", "faux", "falso"}
_ORIGINS = {squeezed(origin): origin for origin in Origin}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?")
_FRACTION = re.compile(r"\d+([.,])(\d\d?|\d{4,})")
_THOUSAND = re.compile(r"([1-9]\d{0,2})([.,])(\d{3})")
_CLOCKS_AGREE_S = 1.5
Row = Mapping[str, str]


class _BadCell(ValueError):
    """Says which, and what it should be."""


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    return bool(table and {"kind", "start", "end"} <= {one.name for one in table.labels if one.unit in ("", "s")})


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    table, warnings = candidates[0].table, list[str]()
    assert table
    name, rows = table.file.name, dict(_rows(table, report))
    if not rows:
        raise InputError(name, "it lists no events", "Export it again")
    decimal = _decimal_mark(rows.values(), table.separator)
    marks, zeros = [], []
    for line, row in rows.items():
        try:
            marks.append(mark := _mark(row, decimal))
            zeros += [_time(row["time"]) - timedelta(seconds=mark.start_s)] if row.get("time") else []
        except (_BadCell, OverflowError) as error:
            raise InputError(name, f"in line {line}, {error}", "Correct it, or export the table again") from error
    simulated = any(squeezed(row.get("simulated", "")) in _YES for row in rows.values())
    scorings = [scoring_of(name, marks, warnings)]
    return Recording(
        name, _FORMAT, _start(name, zeros, warnings), {}, warnings=warnings, simulated=simulated, scorings=scorings
    )


def _rows(table: Table, report: Report) -> Iterator[tuple[int, Row]]:
    names = [label.name for label in table.labels]
    with open_text(table.file, report) as text:
        for _ in range(table.header_line + 1):
            text.readline()
        lines = csv.reader(text, delimiter=table.separator, skipinitialspace=True)
        try:
            for cells in lines:
                line, row = table.header_line + 1 + lines.line_num, dict(zip(names, cells, strict=False))
                row = {key: cell if key == "text" else plain(cell).strip() for key, cell in row.items()}
                if row.get("kind", "").casefold() == "kind" or sum(bool(cell.strip(" \0\x1a")) for cell in cells) < 2:
                    continue
                if squeezed(row.get("start", "")) == "s":  # a row of units
                    continue
                if any(cell.strip() for cell in cells[len(names) :]) or not {"kind", "start", "end"} <= row.keys():
                    cause = f"line {line} has {len(cells)} values where the header has {len(names)}"
                    raise InputError(table.file.name, cause, "Correct it, or export the table again")
                yield line, row
        except csv.Error as error:
            raise InputError(table.file.name, "a quotation mark is never closed", "Export the file again") from error


def _decimal_mark(rows: Iterable[Row], separator: str) -> str:
    """As a number that cannot be a thousand shows it. Failing that, a comma only beside semicolons."""
    found = (_FRACTION.fullmatch(row[key]) for row in rows for key in ("start", "end"))
    return next((match[1] for match in found if match), "," if separator == ";" else ".")


def _mark(row: Row, decimal: str) -> Mark:
    start_s = _number(row, "start", decimal)
    end_s = _number(row, "end", decimal) if row["end"] else start_s
    if end_s < start_s:
        raise _BadCell(f"the end ({row['end']}) comes before the start ({row['start']})")
    what, origin, counted = KEYS.get(squeezed(row["kind"])), row.get("origin", ""), squeezed(row.get("counted", ""))
    if origin and squeezed(origin) not in _ORIGINS:
        raise _BadCell(f"the origin “{origin:.30}” is not obstructive, central or mixed")
    if counted and counted not in _YES | _NO:
        raise _BadCell(f"“{row['counted']:.30}” under counted is not true or false")
    mark = Mark(what, start_s, end_s) if what else labelled(row["kind"], start_s, end_s)
    text = unguarded(row.get("text", ""))
    return replace(
        mark,
        origin=_ORIGINS.get(squeezed(origin), mark.origin),
        text=": ".join(filter(None, (mark.text, text))) if mark.what is Other.NOTE else text,
        counted=counted not in _NO,
        why_not_counted=row.get("whynotcounted", ""),
        depth_pct=_number(row, "depth", decimal) if row.get("depth") else None,
    )


def _number(row: Row, key: str, decimal: str) -> float:
    if (grouped := _THOUSAND.fullmatch(row[key])) and grouped[2] != decimal:
        return float(grouped[1] + grouped[3])
    if not math.isfinite(value := number(row[key])):
        raise _BadCell(f"the {key} “{row[key]:.30}” is not a number")
    return value


def _time(cell: str) -> datetime:
    wrong = _BadCell(f"the time “{cell:.30}” is not written as 2026-03-09T23:10:00 (the column may be deleted)")
    if not _ISO.fullmatch(cell):
        raise wrong
    try:
        return datetime.fromisoformat(cell)
    except ValueError as error:
        raise wrong from error


def _start(name: str, zeros: Sequence[datetime], warnings: list[str]) -> Start:
    """Each row's time less its seconds. Rows after a change of the clocks are an hour off."""
    if not zeros:
        return Start()
    off_s = (abs((zero - zeros[0]).total_seconds()) for zero in zeros)
    if count := sum(min(seconds, abs(seconds - 3600)) > _CLOCKS_AGREE_S for seconds in off_s):
        warnings.append(f"Rows of {name} whose time disagrees with their start_s, which was used: {count}.")
    return Start((zeros[0],), dated=zeros[0].date() != ANONYMOUS_DAY)


READER = Reader(_FORMAT, _recognizes, _read)
