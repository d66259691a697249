"""All use of the HDF5 library, which lays a night file out and inspects one from elsewhere.

It never writes to a disk or reads unchecked bytes, since it can crash the process on a full disk or a damaged file.
"""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sleepangle.errors import InputError
from sleepangle.io.library.failures import damaged

_ALIGNMENT = 16


class Sketch(io.RawIOBase):
    """A file in memory that holds only what was written to it, so that room for the samples costs nothing."""

    def __init__(self) -> None:
        self.writes: list[tuple[int, bytes]] = []
        self.size = self._at = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self.size)[whence]
        return self._at

    def write(self, content: Any) -> int:
        self.writes.append((self._at, written := bytes(content)))
        self._at += len(written)
        self.size = max(self.size, self._at)
        return len(written)

    def readinto(self, buffer: Any) -> int:
        found = bytearray(len(buffer))
        for at, content in self.writes:
            first, after = max(at, self._at), min(at + len(content), self._at + len(found))
            if first < after:
                found[first - self._at : after - self._at] = content[first - at : after - at]
        memoryview(buffer).cast("B")[:] = found
        self._at += len(found)
        return len(found)

    def truncate(self, size: int | None = None) -> int:
        self.size = self._at if size is None else size
        return self.size


@contextmanager
def laying_out(sketch: Sketch, header_bytes: int) -> Iterator[Any]:
    with h5py.File(sketch, "w", userblock_size=header_bytes, alignment_interval=_ALIGNMENT) as file:
        yield file


def reserve(file: Any, name: str, kind: str, shape: tuple[int, ...]) -> int:
    """Make a contiguous dataset, and return where its bytes belong."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    properties.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    properties.set_obj_track_times(False)
    space = h5py.h5s.create_simple(shape) if shape else h5py.h5s.create(h5py.h5s.SCALAR)
    stored = h5py.h5t.py_create(np.dtype(kind), logical=True)
    dataset = h5py.h5d.create(file.id, name.encode(), stored, space, dcpl=properties)
    return int(dataset.get_offset()) if all(shape) else 0


def inspect(path: Path, expected: Mapping[str, tuple[int, ...]]) -> None:
    """Refuse a file that holds anything but these datasets, each with its samples inside the file."""
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            for name in file:
                if not isinstance(file.get(name, getlink=True), h5py.HardLink):
                    raise _reaches_out(path, "a link")
                item = file[name]
                if isinstance(item, h5py.Dataset) and (item.is_virtual or item.external):
                    raise _reaches_out(path, "a dataset that is stored elsewhere")
                if not isinstance(item, h5py.Dataset) or item.chunks or item.shape != expected.get(name):
                    raise damaged(path.name, "it holds data that is no part of a night")
    except (OSError, RuntimeError) as error:
        raise damaged(path.name, "it is not valid HDF5") from error


def _reaches_out(path: Path, what: str) -> InputError:
    return InputError(path.name, f"it holds {what}, which a night file never does", "Ask for a new export of the night")
