"""The bytes of a night file: HDF5 with one dataset of JSON and a contiguous dataset for each array.

A header in HDF5's user block locates the JSON, which locates the arrays, and every byte is under a checksum.
So reading needs no HDF5 parser, and nothing in a file can point outside it.

Arrays are read, never mapped: a map holds its file open, and kills the process if the file shrinks or its disk goes.
"""

import hashlib
import json
import math
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.library import migrations
from sleepangle.io.library.codec import Array, Json, as_text, decode, encode, numeric_type, type_name
from sleepangle.io.library.failures import damaged, newer, reading
from sleepangle.io.library.night_file.packing import PIECE_BYTES, digest, pieces

FORMAT = 2
MAGIC = b"SleepAngle night\n"
HEADER_BYTES = 512
_CONTENTS = "contents"
_MOST_JSON_BYTES = 1 << 28


@dataclass(frozen=True)
class Entry:
    type: str
    shape: tuple[int, ...]
    offset: int
    mapped: bool
    """Bulk: too large to check at every opening. The name is part of the format."""

    @property
    def size(self) -> int:
        return math.prod(self.shape) * numeric_type(self.type).itemsize

    @property
    def span(self) -> tuple[int, int]:
        return self.offset, self.offset + self.size


def write(path: Path, content: Json, arrays: Mapping[str, Array], bulk: Collection[str], progress: Progress) -> str:
    """Returns the checksum that tells this file from any other. The caller syncs it."""
    from sleepangle.io.library.night_file import hdf5

    sketch, entries = hdf5.Sketch(), {}
    with hdf5.laying_out(sketch, HEADER_BYTES) as layout:
        for name, array in arrays.items():
            kind = type_name(array)
            entries[name] = Entry(kind, array.shape, hdf5.reserve(layout, name, kind, array.shape), name in bulk)
        text = as_text({"arrays": {name: encode(entry) for name, entry in entries.items()}, **content}).encode()
        text_at = hdf5.reserve(layout, _CONTENTS, "|u1", (len(text),))

    with path.open("w+b") as file:
        for at, written in (*sketch.writes, (text_at, text)):
            file.seek(at)
            file.write(written)
        for name, array in arrays.items():
            file.seek(entries[name].offset)
            for piece in pieces(array):
                progress(file.tell() / sketch.size, "Storing the night")
                file.write(piece)
        file.truncate(sketch.size)
        return _seal(file, (text_at, text_at + len(text)), entries.values())


def _seal(file: IO[bytes], text: tuple[int, int], entries: Iterable[Entry]) -> str:
    size, checksum = file.seek(0, os.SEEK_END), _hashed(file, [text])
    structure = _hashed(file, _gaps([text, *(entry.span for entry in entries)], size))
    header = {"format": FORMAT, "size": size, "contents": text, "sha256": checksum, "structure": structure}
    file.seek(0)
    file.write((MAGIC + as_text(header).encode()).ljust(HEADER_BYTES))
    return checksum


def _gaps(spans: Iterable[tuple[int, int]], size: int) -> Iterator[tuple[int, int]]:
    """What is left of the file, which is HDF5's own. ValueError where spans overlap or leave the file."""
    at = HEADER_BYTES
    for first, after in [*sorted(span for span in spans if span[0] != span[1]), (size, size)]:
        if not at <= first <= after:
            raise ValueError("an array lies outside its place")
        yield at, first
        at = after


def _read(file: IO[bytes], first: int, after: int) -> Iterator[bytes]:
    file.seek(first)
    for at in range(first, after, PIECE_BYTES):
        yield file.read(min(PIECE_BYTES, after - at))


def _hashed(file: IO[bytes], spans: Iterable[tuple[int, int]]) -> str:
    found = hashlib.sha256()
    for span in list(spans):
        for piece in _read(file, *span):
            found.update(piece)
    return found.hexdigest()


class Container:
    """A night file whose structure has been checked. The file is open only while something is read from it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._arrays: dict[str, Array] = {}
        with reading(path.name), path.open("rb") as file:
            header = self._header(file)
            self._size: int = header["size"]
            self.checksum: str = header["sha256"]
            first, after = header["contents"]
            self.content: Json = self._contents(file, first, after)
            self._text_bytes: int = after - first
            self.entries = {name: decode(Entry, entry) for name, entry in self.content.pop("arrays").items()}
            if any(not 0 <= length <= self._size for entry in self.entries.values() for length in entry.shape):
                raise damaged(path.name, "an array is larger than the file")
            spans = [(first, after), *(entry.span for entry in self.entries.values())]
            if _hashed(file, _gaps(spans, self._size)) != header["structure"]:
                raise damaged(path.name, "its structure was changed")
            for version in range(header["format"], FORMAT):
                self.content = migrations.NIGHT_FILE[version](self.content)

    def _header(self, file: IO[bytes]) -> Json:
        name, head = self.path.name, file.read(HEADER_BYTES)
        if not head.startswith(MAGIC):
            cause = "it is not a night file of SleepAngle, or its beginning is damaged"
            raise InputError(name, cause, "Choose an exported night, or restore a backup")
        header = json.loads(head.removeprefix(MAGIC))
        if header["format"] > FORMAT:
            raise newer(name, header["format"], FORMAT)
        limits.check_size(name, size := file.seek(0, os.SEEK_END))
        if size != header["size"]:
            raise damaged(name, f"it has {size:,} bytes in place of {header['size']:,}")
        return header

    def _contents(self, file: IO[bytes], first: int, after: int) -> Json:
        if not HEADER_BYTES <= first < after <= min(self._size, first + _MOST_JSON_BYTES):
            raise damaged(self.path.name, "its description is out of place")
        text = b"".join(_read(file, first, after))
        if hashlib.sha256(text).hexdigest() != self.checksum:
            raise damaged(self.path.name, "its description fails its checksum")
        return json.loads(text)

    def array(self, name: str) -> Array:
        """Read-only, and in memory."""
        if name not in self._arrays:
            try:
                with reading(self.path.name):
                    self._arrays[name] = self._load(name, self.entries[name])
            except MemoryError:
                raise limits.out_of_memory(self.path.name) from None
        return self._arrays[name]

    def _load(self, name: str, entry: Entry) -> Array:
        content = np.empty(entry.size, np.uint8)
        with self.path.open("rb") as file:
            file.seek(entry.offset)
            if file.readinto(content.data) != entry.size:
                raise damaged(self.path.name, "it was cut short while it was read")
        if not entry.mapped:
            self._check(name, pieces(content))
        content.flags.writeable = False
        return content.view(entry.type).reshape(entry.shape)

    def _check(self, name: str, content: Iterable[bytes]) -> None:
        if digest(self.entries[name].type, self.entries[name].shape, content) != name:
            raise damaged(self.path.name, "a signal fails its checksum")

    def verify(self, progress: Progress = silent) -> None:
        """Check every sample."""

        def watched(file: IO[bytes], entry: Entry) -> Iterator[bytes]:
            for piece in _read(file, *entry.span):
                progress(file.tell() / self._size, "Checking the night")
                yield piece

        with reading(self.path.name), self.path.open("rb") as file:
            for name, entry in self.entries.items():
                self._check(name, watched(file, entry))

    def inspect(self) -> None:
        """For a file from elsewhere: refuse what would lead another HDF5 reader out of it."""
        from sleepangle.io.library.night_file import hdf5

        shapes = {name: entry.shape for name, entry in self.entries.items()}
        with reading(self.path.name):
            hdf5.inspect(self.path, shapes | {_CONTENTS: (self._text_bytes,)})
