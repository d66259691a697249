"""Delimited text: where its header is, and its columns a block at a time."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.hints import SECONDS_PER_UNIT
from sleepangle.io.parsing.files import HEAD_BYTES, File, Report
from sleepangle.io.parsing.headings import NAMES, Label, named, squeezed
from sleepangle.io.parsing.text import encoding_of, is_workbook, open_text, plain

if TYPE_CHECKING:
    import pandas as pd

_SEPARATORS = ",;\t|"
_TITLE_LINES = 60
_SAMPLE_ROWS = 200
_BLOCK_CHARACTERS = 1 << 22
_VALUE = re.compile(r"[-+]?[.,]?\d")
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:%|°|bpm|deg|m?g|s)?", re.IGNORECASE)
_SPREADSHEET_NEGATIVE = re.compile(r"\((\d.*)\)|(\d.*)-")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}((,\d{3})+\.\d*|(,\d{3}){2,}|(\.\d{3})+,\d*|(\.\d{3}){2,})")


@dataclass(frozen=True, eq=False)
class Table:
    """A delimited file whose header has been found. It holds only its first rows; `blocks` reads them all."""

    file: File
    separator: str
    header_line: int
    labels: tuple[Label, ...]
    sample: tuple[tuple[str, ...], ...]
    """The first rows under the header."""
    titles: tuple[str, ...] = ()
    """The lines above the header."""

    @property
    def names(self) -> set[str]:
        return {label.name for label in self.labels}

    @property
    def simulated(self) -> bool:
        return squeezed(SIMULATED_MARK) in self.names

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    def columns(self, role: str) -> list[int]:
        """Every column whose heading claims `role`, the best first."""
        loose = [at for at, label in enumerate(self.labels) if label.likely_role == role and not label.role]
        return named(self.labels, NAMES[role]) + loose

    def cells(self, column: int) -> list[str]:
        """The sample's values in one column, without blanks."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def blocks(
        self, columns: Collection[int], as_text: Collection[int], report: Report, warnings: list[str]
    ) -> Iterator["pd.DataFrame"]:
        """Frames whose column names are positions in the header."""
        self._check_width()
        with open_text(self.file, report) as text:
            for _ in range(self.header_line + 1):
                text.readline()
            while block := text.read(_BLOCK_CHARACTERS) + text.readline(HEAD_BYTES):
                block = plain(block.replace("\0", ""))
                if not block.endswith("\n") and (self.file.cut_off or self._ends_cut_off(block)):
                    warnings.append(f"The last line of {self.file.name} is cut off and was left out.")
                    block = block[: block.rfind("\n") + 1]
                yield self._parse(block, columns, as_text)

    @property
    def wider_than_header(self) -> bool:
        return sum(any(row[len(self.labels) :]) for row in self.sample) > len(self.sample) / 2

    def _check_width(self) -> None:
        if self.wider_than_header:
            cause = "its rows hold more values than its header has names"
            raise InputError(self.file.name, cause, "Name every column, and use semicolons beside decimal commas")

    def _ends_cut_off(self, block: str) -> bool:
        """A last line with no line end may be whole, or may have turned an SpO2 of 95 into 9."""
        *before, last = (_split(line, self.separator) for line in block[-4096:].split("\n")[-21:])
        before = [row for row in before[1:] if any(row)] or [row for row in self.sample if any(row)]
        if not before or not any(last):
            return False
        if len(last) < min(map(len, before)):
            return True
        whole_parts = [len(re.split(r"[.,]", row[-1].lstrip("-"))[0]) for row in (last, *before) if row[-1]]
        return bool(last[-1]) and whole_parts[0] < min(whole_parts[1:], default=0)

    def _parse(self, block: str, columns: Collection[int], as_text: Collection[int]) -> "pd.DataFrame":
        import pandas as pd

        numbers = (cell for column in columns if column not in as_text for cell in self.cells(column))
        decimal_comma = self.separator != "," and any("," in cell for cell in numbers)
        header = self.separator.join(map(str, range(len(self.labels))))
        try:
            frame = pd.read_csv(
                io.BytesIO(f"{header}\n{block}".encode()),
                sep=self.separator,
                decimal="," if decimal_comma else ".",
                usecols=sorted(columns),
                dtype={str(column): object for column in as_text},
                index_col=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except pd.errors.ParserError as error:
            raise InputError(self.file.name, "a quotation mark is never closed", "Export the file again") from error
        return frame.rename(columns=int)


def find_table(file: File, report: Report) -> Table | None:
    """The header is the row of words, among the first lines, that names the most columns we know."""
    if not is_workbook(file) and encoding_of(file.head) is None:
        return None
    with open_text(file, report) as text:
        head = text.read(HEAD_BYTES)
    lines = plain(head.replace("\0", "")).split("\n")[: -1 if len(head) == HEAD_BYTES else None]
    best, found = (0, 1), None
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for separator in _SEPARATORS:
            cells = _split(line, separator) if separator in line else ()
            if not any(map(_VALUE.match, cells)):
                labels = [Label.of(cell) for cell in cells]
                roles = {label.likely_role for label in labels} - {None}
                score = (len(roles), sum(bool(label.name) for label in labels))
                if score > best and score[1] > 1:
                    best, found = score, (index, separator, labels)
    if found is None:
        return None
    index, separator, labels = found
    rows = tuple(_split(line, separator) for line in lines[index + 1 :][:_SAMPLE_ROWS] if line.strip())
    return Table(file, separator, index, _with_units(labels, rows[0] if rows else ()), rows, tuple(lines[:index]))


def _with_units(labels: Sequence[Label], next_row: Sequence[str]) -> tuple[Label, ...]:
    """A row of units may stand under the header."""
    units = dict(enumerate(map(squeezed, next_row)))
    return tuple(
        Label(label.text, label.name, units[index]) if units.get(index) in SECONDS_PER_UNIT else label
        for index, label in enumerate(labels)
    )


def _split(line: str, separator: str) -> tuple[str, ...]:
    return tuple(cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))


def number(cell: str) -> float:
    """NaN for whatever is not one, such as Wellue's `--`."""
    cell = "".join(cell.split())
    if negative := _SPREADSHEET_NEGATIVE.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    if _GROUPED.fullmatch(cell):
        cell = cell.replace(re.findall(r"[.,]", cell)[0], "")
    match = _NUMBER.fullmatch(cell.replace(",", "."))
    return float(match[1]) if match else np.nan


def numbers(column: "pd.Series") -> Floats:
    """A column as floats, with NaN for a cell that is no number or whose size is 1e30 or more."""
    if column.dtype.kind in "iuf":
        values = column.to_numpy(float)
    else:
        codes, distinct = column.factorize()
        values = np.array([*(number(str(cell)) for cell in distinct), np.nan])[codes]
    return np.where(np.abs(values) < 1e30, values, np.nan)
