"""Domino's text export of SpO2: `Key: value` lines, then rows such as `30.05.2024 20:59:00,000; 93` with no header."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sleepangle.analysis.model.night import Channel
from sleepangle.errors import InputError
from sleepangle.io.parsing.files import HEAD_BYTES, File, Report, unreported
from sleepangle.io.parsing.headings import Label, squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.tables import Table, number
from sleepangle.io.parsing.text import encoding_of, is_workbook, open_text, plain
from sleepangle.io.parsing.time_columns import TimeColumns

_FORMAT = "Domino SpO2"
_HEADER_LINES = 60
_SAMPLE_ROWS = 200
_ROW = re.compile(r'\s*"?(\d[^;\t|"]*?:\d\d:\d\d[^;\t|"]*)"? *([;\t|,])\s*"?([^;\t|,"]*)"?[\s;|,]*')
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d\d")
_SHORTFALL_S = 2


def _lines(file: File) -> list[str]:
    with open_text(file, unreported) as text:
        return plain(text.read(HEAD_BYTES).replace("\0", "")).split("\n")


def _header(lines: Sequence[str]) -> dict[str, str]:
    pairs = (line.partition(":") for line in lines[:_HEADER_LINES])
    return {squeezed(key): value.strip('\t ;,|"') for key, _, value in pairs}


def _recognizes(candidate: Candidate) -> bool:
    file = candidate.file
    if candidate.table is None if is_workbook(file) else encoding_of(file.head):
        return squeezed(_header(_lines(file)).get("signaltype", "")) in ("spo2type", "spo2")
    return False


def _table(file: File, lines: Sequence[str]) -> Table:
    matches = (_ROW.fullmatch(line[:200]) for line in lines[: _HEADER_LINES + _SAMPLE_ROWS])
    rows = {at: match for at, match in enumerate(matches) if match}
    if not rows:
        raise InputError(file.name, "it has a header but no rows of SpO2", "Export it again")
    sample = tuple((row[1].strip(), row[3].strip()) for row in rows.values())
    return Table(file, rows[min(rows)][2], min(rows) - 1, (Label.of("time"), Label.of("spo2")), sample)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file = candidates[0].file
    lines = _lines(file)
    table, header = _table(file, lines), _header(lines)
    recording = read_table(table, TimeColumns(table, 0), {Channel.SPO2: [1]}, _FORMAT, report)
    if _DOTTED_DATE.match(table.sample[0][0]):  # day first, though the header's date is month first
        recording.start = replace(recording.start, moments=recording.start.moments[:1])
    rate_hz = number(header.get("samplerate", ""))
    if rate_hz > 0 and number(header.get("length", "")) / rate_hz > recording.duration_s + _SHORTFALL_S:
        recording.warnings.append(f"{file.name} is shorter than its header says. The part that is there was used.")
    return recording


READER = Reader(_FORMAT, _recognizes, _read)
