"""Contec's `.spo2`: a header wherever the first two bytes point, then a record a second that ends in SpO2 and pulse."""

import struct
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing import units
from sleepangle.io.parsing.files import Report, unreported
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start

_FORMAT = "Contec"
_HEADER = struct.Struct("<200x7I")  # year to second, and the count of records
_WIDTHS = (2, 4)
_NO_READING = 127


class _Header(NamedTuple):
    start: datetime | None
    seconds: int
    end: int


def _header(head: bytes) -> _Header | None:
    at = int.from_bytes(head[:2], "little")
    if at + _HEADER.size > len(head):
        return None
    year, month, day, hour, minute, second, count = _HEADER.unpack_from(head, at)
    try:
        start = datetime(year, month, day, hour, minute, second) if year else None
    except (ValueError, OverflowError):
        return None
    return _Header(start, count, at + _HEADER.size) if not year or 2000 <= year < 2100 else None


def _recognizes(candidate: Candidate) -> bool:
    """There is no signature, so the date has to vouch for the file, or else its size, or else its name."""
    file, header = candidate.file, _header(candidate.file.head)
    if header is None or not (header.start or header.seconds):
        return False
    if header.start or file.name.lower().endswith(".spo2"):
        return True
    return (file.size(unreported) - header.end) / header.seconds in _WIDTHS


def _width(content: bytes, count: int) -> int:
    """By the size. Where that does not fit, by whether every second byte is an SpO2 that mostly repeats the last."""
    if len(content) / count in _WIDTHS:
        return len(content) // count
    fours = np.frombuffer(content, np.uint8, len(content) // 4 * 4).reshape(-1, 4)
    fours = fours[(fours[:, 2] > 0) & (fours[:, 2] <= 100)]
    return 2 if 2 * np.count_nonzero(fours[:, 0] == fours[:, 2]) >= len(fours) else 4


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, []
    header = _header(file.head)
    assert header
    left = file.size(report) - header.end
    if not header.seconds or left < max(_WIDTHS):
        raise InputError(file.name, "it ends before its first readings", "Save it from the oximeter again")
    limits.check_duration(file.name, min(header.seconds, left // min(_WIDTHS)))
    with file.open(report) as stream:
        content = stream.read(header.end + min(left, header.seconds * max(_WIDTHS) + 1))[header.end :]
    width = _width(content, header.seconds)
    count = min(header.seconds, len(content) // width)
    if left != header.seconds * width:
        warnings.append(f"{file.name} is not as long as its header says. Its first {count / 60:.1f} min were used.")
    spo2, pulse = np.frombuffer(content, np.uint8, count * width).reshape(-1, width)[:, -2:].astype(np.float32).T
    spo2 = units.spo2_pct(spo2)
    pulse[np.isnan(spo2) & (pulse == _NO_READING)] = np.nan  # beside a valid SpO2 it is a pulse of 127
    values = {Channel.SPO2: spo2, Channel.PULSE: units.pulse_bpm(pulse)}
    signals = {channel: Signal(one, 1.0, 0.0, units.UNITS[channel]) for channel, one in values.items()}
    return Recording(file.name, _FORMAT, Start((header.start,) if header.start else ()), signals, warnings=warnings)


READER = Reader(_FORMAT, _recognizes, _read)
