"""The file that Wellue and Viatom oximeters store: 40 bytes of header, then 5 bytes a reading, little-endian."""

import struct
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from sleepangle.analysis.model.night import OXIMETER_MOTION, Channel, Signal
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing import units
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start

_FORMAT = "Wellue binary"
_HEADER = struct.Struct("<2xH5BIH25x")  # year, month to second, the file's size, the duration in seconds
_RECORD = np.dtype([("spo2", "u1"), ("pulse", "<u2"), ("motion", "u1"), ("flags", "u1")])
_STEPS_S = (1, 2, 3, 4)
_SLACK_RECORDS = 2


def _start(head: bytes) -> datetime | None:
    if len(head) < _HEADER.size or not head.startswith((b"\3\0", b"\5\0")):
        return None
    year, month, day, hour, minute, second, *_ = _HEADER.unpack_from(head)
    try:
        return datetime(year, month, day, hour, minute, second) if 2000 <= year < 2100 else None
    except ValueError:
        return None


def _step_s(duration_s: int, size: int) -> int | None:
    """The usual step at which a file of this size lasts as long as its header says."""
    count = (size - _HEADER.size) // _RECORD.itemsize
    step_s = min(_STEPS_S, key=lambda step_s: abs(duration_s / step_s - count))
    return step_s if abs(duration_s / step_s - count) <= max(_SLACK_RECORDS, count / 100) else None


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, []
    start, size = _start(file.head), file.size(report)
    assert start
    *_, claimed_size, duration_s = _HEADER.unpack_from(file.head)
    count = (size - _HEADER.size) // _RECORD.itemsize
    if not count:
        raise InputError(file.name, "it ends before its first reading", "Copy it from the oximeter again")
    # Duration ÷ records would stretch a file that is cut off over the whole night.
    if claimed_size > size and (step_s := _step_s(duration_s, claimed_size)):
        warnings.append(f"{file.name} is cut off. The {count * step_s / 60:.1f} min that are there were used.")
    elif not (step_s := _step_s(duration_s, size)):
        cause = f"its {count:,} readings do not fit the {duration_s:,} s in its header, so it is cut off or damaged"
        raise InputError(file.name, cause, "Copy it from the oximeter again, or export it as CSV")
    limits.check_duration(file.name, count * step_s)
    with file.open(report) as stream:
        content = stream.read(size)[_HEADER.size :]
    records = np.frombuffer(content, _RECORD, len(content) // _RECORD.itemsize)
    values = {
        Channel.SPO2: units.spo2_pct(records["spo2"].astype(np.float32)),
        Channel.PULSE: units.pulse_bpm(records["pulse"].astype(np.float32)),
    }
    signals = {channel: Signal(one, 1 / step_s, 0.0, units.UNITS[channel]) for channel, one in values.items()}
    motion = Signal(records["motion"].astype(np.float32), 1 / step_s, 0.0, "")
    extras = {OXIMETER_MOTION: motion} if motion.values.any() else {}
    return Recording(file.name, _FORMAT, Start((start,)), signals, extras, warnings=warnings)


READER = Reader(_FORMAT, lambda candidate: _start(candidate.file.head) is not None, _read)
