"""A scoring in text, as numbered lines of cells. Scorings are short, and a bad row must be named, not skipped."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sleepangle.errors import InputError
from sleepangle.io.hints import SECONDS_PER_UNIT
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.headings import Label, named, squeezed
from sleepangle.io.parsing.text import open_text, plain

MOST_CHARACTERS = 20_000_000  # 100 h of dense scoring takes about a quarter of this
_MOST_LINES = 200_000
_LONGEST_LINE = 4096
_TITLE_LINES = 200
_SEPARATORS = "\t;|,"
_CLOCK = re.compile(r"\d:\d\d")


@dataclass(frozen=True)
class Line:
    number: int
    cells: tuple[str, ...]
    noun: str = "line"
    """What `number` counts."""

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def bad_line(file: File, line: Line, cause: str) -> InputError:
    return InputError(file.name, f"in {line.noun} {line.number}, {cause}", "Correct it, or export the scoring again")


def text_of(file: File, report: Report) -> str:
    with open_text(file, report) as stream:
        text = stream.read(MOST_CHARACTERS + 1)
    if len(text) > MOST_CHARACTERS or text.count("\n") > _MOST_LINES * (5 if "</" in text else 1):
        cause = f"it is over the limit for a scoring, {MOST_CHARACTERS // 10**6} MB or {_MOST_LINES:,} rows"
        raise InputError(file.name, cause, "Export one night at a time")
    return text.replace("\0", "").rstrip("\x1a")


def _split(text: str, separator: str) -> tuple[str, ...]:
    cells = next(csv.reader([text[:_LONGEST_LINE]], delimiter=separator, skipinitialspace=True), [])
    return tuple(cell.strip() for cell in cells)


def _cells(text: str, separators: str) -> tuple[str, ...]:
    cells = next((cells for one in separators if one in text and len(cells := _split(text, one)) > 1), None)
    if cells is None or not any(cells[1:]):
        # A spreadsheet that expected another separator keeps the whole line in its first cell.
        whole = (cells or _split(text, "\t"))[0]
        return next((_split(whole, one) for one in _SEPARATORS if one in whole), (whole,))
    return cells


def lines_in(text: str, separators: str = _SEPARATORS) -> Iterator[Line]:
    """Without blank ones. Each is split at the first of `separators` that it holds."""
    for number, line in enumerate(plain(text).replace("\r", "").split("\n"), 1):
        if line.strip() and any(cells := _cells(line, separators)):
            yield Line(number, cells)


def whole_lines(file: File, text: str, lines: Sequence[Line], warnings: list[str]) -> Sequence[Line]:
    """Without a last line that has no line end and fewer cells than those before it."""
    if text.endswith("\n") or len(lines) < 2 or len(lines[-1].cells) >= min(len(one.cells) for one in lines[-6:-1]):
        return lines
    warnings.append(f"The last line of {file.name} is cut off and was left out.")
    return lines[:-1]


def stated(text: str, *keys: str) -> str:
    """The value of a `Key: value` line above the rows."""
    for line in text.split("\n", _TITLE_LINES)[:_TITLE_LINES]:
        key, _, value = plain(line[:_LONGEST_LINE]).partition(":")
        if squeezed(key) in keys:
            return value.strip(f' "\r{_SEPARATORS}')
    return ""


@dataclass(frozen=True)
class Header:
    line: Line
    separator: str
    columns: Mapping[str, int]

    @classmethod
    def find(cls, text: str, names: Mapping[str, str], needed: set[str]) -> "Header | None":
        """`names` gives each role's squeezed headings, with spaces between."""
        for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
            for separator in (one for one in _SEPARATORS if one in line and not _CLOCK.search(line)):
                cells = _cells(plain(line).replace("\r", ""), separator)
                labels = [Label.of(cell) for cell in cells]
                columns = {role: at[0] for role, some in names.items() if (at := named(labels, some.split()))}
                if needed <= columns.keys():
                    return cls(Line(number, cells), separator, columns)
        return None

    def cell(self, line: Line, role: str) -> str:
        return line.cell(self.columns.get(role))

    def rows(self, file: File, text: str, warnings: list[str]) -> tuple[list[Line], float]:
        """The rows of events, and the seconds in a unit of their durations."""
        lines = [line for line in lines_in(text, self.separator) if line.number > self.line.number]
        units = [Label.of(self.cell(self.line, "duration")).unit, *(self.cell(one, "duration") for one in lines[:1])]
        unit_s = next((SECONDS_PER_UNIT[unit] for unit in map(squeezed, units) if unit in SECONDS_PER_UNIT), 1.0)
        rows = list(whole_lines(file, text, list(filter(self._is_row, lines)), warnings))
        width = max(at for at, cell in enumerate(self.line.cells, 1) if cell)
        for row in rows:
            if any(row.cells[width:]):
                raise bad_line(file, row, "there are more values than the header has names")
        return rows, unit_s

    def _is_row(self, line: Line) -> bool:
        """Not a row of units, a repeated header or a remark."""
        if sum(map(bool, line.cells)) == 1:
            return line.cells[0][:1].isdigit()
        return any(character.isdigit() for role in ("start", "duration") for character in self.cell(line, role))
