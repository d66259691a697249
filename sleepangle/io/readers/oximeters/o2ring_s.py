"""The file that Wellue's O2Ring S stores: 10 bytes of header, 3 bytes a reading, and 48 bytes of trailer.

A reading is SpO2, pulse and a byte that is not used, since descriptions differ on whether it holds motion or flags.
"""

import struct
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing import units
from sleepangle.io.parsing.dates import EPOCH, epoch_unit_s, moment_in
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.parsing.text import plain

_FORMAT = "O2Ring S binary"
_HEADER = bytes.fromhex("01030000000000000400")
_READING_BYTES, _TRAILER_BYTES = 3, 48
_MARK, _MARK_AT = bytes.fromhex("48125ada"), 4
_TRAILER_FIELDS = struct.Struct("<8xIIB")
_STEPS_S = (1, 2, 3, 4)
_SAME_START = timedelta(minutes=1)
_REMEDY = "Copy it from the oximeter again, or export it as CSV"


class _Trailer(NamedTuple):
    start_s: int
    """Local time, counted from 1970 as if it were UTC."""
    readings: int
    step_s: int


def _trailer(name: str, body: bytes, warnings: list[str]) -> _Trailer:
    """Checked against the readings before it. A file that has lost it gets the one that it most likely had."""
    at = body.find(_MARK, _MARK_AT) - _MARK_AT
    if at < 0 or at + _TRAILER_FIELDS.size > len(body):
        # The last bytes may be what is left of a trailer, which would pass for a desaturation.
        count = max(len(body) - _TRAILER_BYTES, 0) // _READING_BYTES
        warnings.append(
            f"{name} is cut off. The {count / 60:.1f} min that are there were used, at the usual reading a second."
        )
        return _Trailer(0, count, 1)
    trailer = _Trailer(*_TRAILER_FIELDS.unpack_from(body, at))
    if trailer.readings * _READING_BYTES != at:
        cause = f"it does not hold the {trailer.readings:,} readings that it states, so it is damaged"
        raise InputError(name, cause, _REMEDY)
    if trailer.step_s not in _STEPS_S:
        raise InputError(name, f"it states a reading every {trailer.step_s} s, so it is damaged", _REMEDY)
    if extra := body[at + _TRAILER_BYTES :].strip(b"\0\xff"):
        warnings.append(f"{name} has {len(extra):,} bytes after the end of its recording, which were not read.")
    return trailer


def _start(name: str, trailer: _Trailer, warnings: list[str]) -> Start:
    """The ring names a file by its start. The trailer's serves for one that was renamed."""
    named = moment_in(plain(name))
    stored = EPOCH + timedelta(seconds=trailer.start_s) if epoch_unit_s(trailer.start_s) else None
    if named and stored and abs(named.replace(tzinfo=None) - stored) > _SAME_START:
        warnings.append(f"{name} states the start {stored:%Y-%m-%d %H:%M:%S}, but the one in its name was used.")
    start = named or stored
    return Start((start,) if start else ())


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    size = file.size(report)
    limits.check_duration(file.name, size // _READING_BYTES)
    with file.open(report) as stream:
        body = stream.read(size)[len(_HEADER) :]
    trailer = _trailer(file.name, body, warnings)
    if not trailer.readings:
        raise InputError(file.name, "it ends before its first readings", _REMEDY)
    limits.check_duration(file.name, trailer.readings * trailer.step_s)
    readings = np.frombuffer(body, np.uint8, trailer.readings * _READING_BYTES).reshape(-1, _READING_BYTES)
    spo2, pulse, _ = readings.astype(np.float32).T
    values = {Channel.SPO2: units.spo2_pct(spo2), Channel.PULSE: units.pulse_bpm(pulse)}
    signals = {channel: Signal(one, 1 / trailer.step_s, 0.0, units.UNITS[channel]) for channel, one in values.items()}
    return Recording(file.name, _FORMAT, _start(file.name, trailer, warnings), signals, warnings=warnings)


READER = Reader(_FORMAT, lambda candidate: candidate.file.head.startswith(_HEADER), _read)
