"""An xlsx workbook as CSV.

calamine allocates what a workbook claims, and ends the process if that fails. So the claims are checked here first.
"""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from itertools import islice
from typing import IO, TYPE_CHECKING, TextIO

from sleepangle.errors import InputError
from sleepangle.io.parsing.files import File, Report

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_SAMPLE_ROWS = 200
_BLOCK_BYTES = 1 << 20
_MOST_EMPTY_CELLS = 10**7  # calamine holds 32 bytes for each
_CELL = re.compile(rb"[<:]c[\s>]")
_COLUMN = re.compile(rb"""r\s*=\s*["']\$?([A-Za-z]+)\$?\d""")
_ROW = re.compile(rb"""r\s*=\s*["'][$A-Za-z]*(\d{1,18})""")
_STRINGS = re.compile(rb"""uniqueCount\s*=\s*["'](\d{1,30})""")


def workbook_as_csv(file: File, report: Report) -> TextIO:
    """The longest sheet: the others hold notes or a summary."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with file.open() as stream:
            _check_claims(file.name, stream, report)
            stream.seek(0)
            workbook = CalamineWorkbook.from_filelike(stream)
        sheet = max(map(workbook.get_sheet_by_name, workbook.sheet_names), key=lambda sheet: sheet.height)
        return _as_csv(sheet, report)
    except InputError:
        raise
    except (CalamineError, ValueError, OverflowError) as error:
        raise _damaged(file.name) from error
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how Rust fails; the class cannot be imported
            raise
        raise _damaged(file.name) from error


def _as_csv(sheet: "CalamineSheet", report: Report) -> TextIO:
    text = io.StringIO()
    if not sheet.height:
        return text
    writer, sample = csv.writer(text, lineterminator="\n"), islice(sheet.iter_rows(), _SAMPLE_ROWS)
    stamped = {at for row in sample for at, cell in enumerate(row) if isinstance(cell, datetime)}
    for index, row in enumerate(sheet.iter_rows()):
        if index % 10_000 == 0:
            report(index / sheet.height)
        for at in stamped:
            if type(row[at]) is date:  # calamine gives midnight as a bare date
                row[at] = f"{row[at]} 00:00:00"
        writer.writerow(row)
    text.seek(0)
    return text


def _damaged(name: str) -> InputError:
    return InputError(name, "the workbook is damaged", "Save it again, or export it as CSV")


def _check_claims(name: str, stream: IO[bytes], report: Report) -> None:
    with zipfile.ZipFile(stream) as archive:
        for member in archive.infolist():
            if member.flag_bits & 1:
                raise _damaged(name)
            with archive.open(member) as part:  # read to its end, which holds it to its stated size
                _check_part(name, _blocks(part, report), member.file_size, ".xml" in member.filename.lower())


def _blocks(part: IO[bytes], report: Report) -> Iterator[bytes]:
    """Each ends before a tag, so that none is split."""
    rest = b""
    while block := part.read(_BLOCK_BYTES):
        report(0)
        whole, bracket, after = block.rpartition(b"<")
        yield rest + whole if bracket else rest
        rest = bracket + after
    yield rest


def _check_part(name: str, blocks: Iterator[bytes], size: int, is_xml: bool) -> None:
    cells = rows = columns = 0
    for block in blocks:
        if not is_xml:
            continue
        if b"<!ENTITY" in block:
            raise InputError(name, "it defines XML entities, which no workbook needs", "Export it as CSV")
        if any(int(count) > size for count in _STRINGS.findall(block)):
            raise _damaged(name)
        cells += len(_CELL.findall(block))
        rows = max([rows, *map(int, set(_ROW.findall(block)))])
        columns = max([columns, *map(_column_number, set(_COLUMN.findall(block)))])
    if cells and rows * max(columns, 1) - cells > _MOST_EMPTY_CELLS:
        cause = f"a sheet spans {rows:,} rows and {columns:,} columns, nearly all empty"
        raise InputError(name, cause, "Delete the stray cells, or export the table as CSV")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))
