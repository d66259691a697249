"""A recording on disk: checksummed frames, only ever appended, so that whatever was written survives a kill."""

import hashlib
import os
import struct
import uuid
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.library.codec import dumps, loads
from sleepangle.io.library.failures import reading, writing
from sleepangle.io.library.files import sync_folder
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.live.messages import SAMPLE, Samples

_MAGIC = b"SleepAngle live 1\n"
_FRAME = struct.Struct("<cII")
"""The kind, the length and the CRC-32 of what follows."""
_FILING, _SAMPLES, _FIT = b"P", b"S", b"F"
_MOST_BYTES = 10**9


@dataclass(frozen=True)
class Filing:
    """Where the night goes."""

    patient: Patient
    therapy: Treatment


@dataclass(frozen=True, eq=False)
class Content:
    filing: Filing | None
    """None if the recording was cut off before it began."""
    samples: Samples
    fit: Floats | None
    sha256: str
    damaged: bool
    """Some of it could not be read, beyond a last frame that was cut off."""


def journals(library: Library) -> list[Path]:
    """With those still being written, but without a colleague's."""
    return sorted(path for path in library.folder.glob(f"live-{'[0-9a-f]' * 32}.rec") if os.access(path, os.R_OK))


class Journal:
    """Holds the library's lock of its name until it is closed, or its process ends."""

    def __init__(self, library: Library, filing: Filing) -> None:
        library.files.database.check_writable()
        self.path = library.folder / f"live-{uuid.uuid4().hex}.rec"
        self._size, self._lock = 0, library.files.lock(self.path.stem)
        with writing("The recording"):
            self.path.touch(0o600, exist_ok=False)
            self._file = self.path.open("r+b", buffering=0)
        try:
            self._append(_MAGIC + _frame(_FILING, dumps(filing).encode()))
        except InputError:
            self.close()
            with suppress(OSError):
                self.path.unlink()
            raise
        sync_folder(library.folder)

    def add_samples(self, samples: Samples) -> None:
        if self._size > _MOST_BYTES:
            raise InputError("The recording", "it has reached its limit of 1 GB", "Stop it, and start another")
        self._append(_frame(_SAMPLES, samples.tobytes()))

    def add_fit(self, fit: Floats | None) -> None:
        """The last one counts."""
        self._append(_frame(_FIT, b"" if fit is None else fit.astype("<f8").tobytes()))

    def close(self) -> None:
        with suppress(OSError):  # all that was acknowledged has been synced
            self._file.close()
        if self._lock:
            self._lock.release()

    def _append(self, data: bytes) -> None:
        with writing("The recording"):
            if self._file.tell() != self._size:  # a full disk took part of the last frame
                self._file.truncate(self._file.seek(self._size))
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        self._size += len(data)


def _frame(kind: bytes, payload: bytes) -> bytes:
    return _FRAME.pack(kind, len(payload), zlib.crc32(kind + payload)) + payload


def _frames(data: bytes) -> Iterator[tuple[bytes, memoryview | None]]:
    """None for a frame whose checksum is wrong. Zeros, which a power cut may leave, end the file."""
    at = len(_MAGIC)
    while at + _FRAME.size <= len(data):
        kind, length, checksum = _FRAME.unpack_from(data, at)
        payload = memoryview(data)[at + _FRAME.size :][:length]
        if len(payload) < length or kind == b"\0":
            return
        yield kind, payload if zlib.crc32(payload, zlib.crc32(kind)) == checksum else None
        at += _FRAME.size + length


def read_journal(path: Path) -> Content:
    with reading(str(path)):
        data = path.read_bytes()
        if not _MAGIC.startswith(data[: len(_MAGIC)]):
            raise InputError(str(path), "it is not a recording that this version can read", "Update SleepAngle")
        filing, fit, parts, damaged = None, None, [], False
        for kind, payload in _frames(data):
            if payload is None:
                damaged = True
            elif kind == _FILING:
                filing = loads(Filing, str(payload, "utf-8"))
            elif kind == _FIT:
                fit = np.frombuffer(bytes(payload), "<f8").reshape(3, 3) if len(payload) else None
            else:
                parts.append(payload)
        return Content(filing, np.frombuffer(b"".join(parts), SAMPLE), fit, hashlib.sha256(data).hexdigest(), damaged)
