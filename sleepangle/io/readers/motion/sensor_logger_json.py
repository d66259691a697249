"""Sensor Logger's JSON export: one list of flat objects, each naming its sensor.

A night runs to gigabytes and may be cut off, so the objects are picked out a block at a time. Those of each sensor
become the table that the CSV export would hold.
"""

import io
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sleepangle.errors import InputError
from sleepangle.io.parsing.files import HEAD_BYTES, File, Report, unreported
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import share
from sleepangle.io.parsing.tables import find_table
from sleepangle.io.parsing.text import open_text, plain
from sleepangle.io.readers.motion.sensor_logger import FORMAT, LOUDNESS_ONLY, SENSORS, read_sensors

_BLOCK_CHARACTERS = 1 << 22
_PREAMBLE = re.compile(r"\A\s*(//|```).*")
_OBJECT = re.compile(r"\{[^{}]*\}")
_WANTED = re.compile(rf'"({"|".join(SENSORS)}|metadata|microphone)"', re.IGNORECASE)


def _recognizes(candidate: Candidate) -> bool:
    text = _PREAMBLE.sub("", candidate.head_text).lstrip()
    return text.startswith(("[", "{")) and all(
        re.search(rf'"{key}"\s*:', text) for key in ("sensor", "seconds_elapsed")
    )


def _objects(file: File, report: Report, warnings: list[str]) -> Iterator[dict[str, Any]]:
    rest, damaged = "", 0
    with open_text(file, report) as text:
        while block := text.read(_BLOCK_CHARACTERS):
            whole, brace, rest = (rest[-HEAD_BYTES:] + plain(block)).rpartition("}")
            for written in filter(_WANTED.search, _OBJECT.findall(whole + brace)):
                try:
                    yield json.loads(written)
                except (ValueError, RecursionError):
                    damaged += 1
    if damaged:
        warnings.append(f"Entries of {file.name} that are damaged, and were left out: {damaged}.")
    if "{" in rest or ("]" not in rest and file.head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"[")):
        warnings.append(f"{file.name} is cut off, and was read as far as it goes.")


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings, metadata = candidates[0].file, list[str](), dict[str, str]()
    rows: dict[str, bytearray] = defaultdict(lambda: bytearray(b"time;x;y;z\n"))
    for entry in _objects(file, share(report, 0, 0.7), warnings):
        sensor = str(entry.get("sensor")).lower()
        if sensor in SENSORS:
            row = f"{entry.get('time')};{entry.get('x')};{entry.get('y')};{entry.get('z')}\n"
            rows[sensor] += row.encode(errors="replace")
        elif sensor == "metadata":
            metadata = {squeezed(key): str(value) for key, value in entry.items()}
        elif sensor == "microphone" and LOUDNESS_ONLY not in warnings:
            warnings.append(LOUDNESS_ONLY)
    tables = {}
    for sensor in list(rows):
        content = bytes(rows.pop(sensor))
        inner = File(f"{file.name} ({sensor})", file.folder, len(content), partial(io.BytesIO, content))
        if table := find_table(inner, unreported):
            tables[sensor] = table
    if not tables:
        cause = "this Sensor Logger export holds no readings of the accelerometer"
        raise InputError(file.name, cause, "Record with Accelerometer and Gravity switched on")
    return replace(read_sensors(tables, metadata, share(report, 0.7, 1), warnings), name=file.name)


READER = Reader(f"{FORMAT} JSON", _recognizes, _read)
