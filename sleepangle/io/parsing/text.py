"""A file as text, whatever its encoding, line ends or typography. A workbook reads as CSV."""

import codecs
import io
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.workbook import workbook_as_csv

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = {ord("−"): "-", ord("–"): "-", ord("\ufeff"): None, ord("\u200e"): None, ord("\u200f"): None}
_WIDE_COMMA = "，"  # Wellue writes it inside a date, where it must not become a separator


def plain(text: str) -> str:
    """With typographic minus signs, no-break spaces and full-width characters as ASCII."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text.replace(_WIDE_COMMA, " ")).translate(_PLAIN)


def is_workbook(file: File) -> bool:
    """Whether the file is an xlsx: a zip with `xl/` in its first bytes, or with that ending to its name."""
    return file.head.startswith(b"PK") and (b"xl/" in file.head or file.name.lower().endswith(".xlsx"))


def encoding_of(head: bytes) -> str | None:
    """None for what is not text."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    start = head[:1024]
    for zeros, others, encoding in ((start[1::2], start[::2], "utf-16-le"), (start[::2], start[1::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and 0 not in others:
            return encoding
    start = start.rstrip(b"\0")  # a flat battery can leave a run of zeros at the end
    if sum(byte < 9 for byte in start) > len(start) // 100:
        return None
    decoded = head.decode("utf-8", "replace")
    undecoded = decoded[:-1].count("\ufffd")
    if 2 * undecoded <= len(decoded) - len(decoded.encode("ascii", "ignore")):
        return "utf-8"
    return _code_page(head)


def _code_page(head: bytes) -> str:
    # A table has too few letters to tell all code pages apart, so the guess is among those that keep digits intact.
    from charset_normalizer import from_bytes

    if all(head[at - 1] < 0x80 for at in range(1, len(head)) if head[at] >= 0x80):
        return "cp1252"  # accents stand alone; other scripts come in runs
    guess = from_bytes(head, cp_isolation=["cp1251", "cp1252", "gb18030", "cp932"]).best()
    return guess.encoding if guess else "cp1252"


@contextmanager
def open_text(file: File, report: Report) -> Iterator[TextIO]:
    """The file as a text stream in the encoding that it seems to have, or a workbook's longest sheet as CSV."""
    if is_workbook(file):
        yield workbook_as_csv(file, report)
        return
    encoding = encoding_of(file.head) or "utf-8"
    with file.open(report) as stream, io.TextIOWrapper(stream, encoding, errors="replace") as text:
        yield text


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would take for a formula, or for that apostrophe."""
    return f"'{text}" if plain(text).lstrip().startswith(tuple("=+-@'")) or text.startswith(("\t", "\r")) else text


def unguarded(cell: str) -> str:
    """The cell without the apostrophe that `guarded` put before it. Any other apostrophe stays."""
    return cell[1:] if cell.startswith("'") and guarded(cell[1:]) == cell else cell
