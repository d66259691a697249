"""Paths to files: folders are walked, and zips and gzips are opened in place."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

from sleepangle.errors import InputError
from sleepangle.io import limits

Report: TypeAlias = Callable[[float], None]
"""Takes the share of one file that is done. It may raise Cancelled."""

HEAD_BYTES = 1 << 16
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MAX_ZIP_DEPTH = 2
_SYSTEM_FILES = {"__macosx", "thumbs.db", "desktop.ini"}
_ZIP_END, _ZIP_END_BYTES = b"PK\x05\x06", 22
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError, UnicodeError)


def unreported(done: float) -> None:
    """The Report for a read that takes no time."""


def is_clutter(name: str) -> bool:
    """Whether a file or folder is one that systems and office programs leave behind."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES


def _open_binary(path: Path) -> IO[bytes]:
    return path.open("rb")


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(name, "the compressed data is cut off or damaged", "Copy or export it again") from error
    except OSError as error:
        cause = f"it cannot be read ({(error.strerror or 'input error').lower()})"
        raise InputError(name, cause, "Check that you may read it and that no other program holds it") from error


class _SalvagedGzip(gzip.GzipFile):
    """Ends where the file was cut off, as a plain file would."""

    def __init__(self, stored: IO[bytes], on_cut: Callable[[], None]) -> None:
        super().__init__(fileobj=stored)
        self._on_cut = on_cut

    def readinto(self, buffer: Any) -> int:
        try:
            return self.readinto1(buffer)  # a full read would drop what it had gathered before the cut
        except EOFError:
            if not self.tell():
                raise
            self._on_cut()
            return 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        try:
            return super().seek(offset, whence)
        except EOFError:
            self._on_cut()
            return super().seek(0, io.SEEK_CUR)


class _Watched(io.RawIOBase):
    """Reports each read, and holds a gzip to the limits, since its true size is written nowhere."""

    def __init__(self, file: "File", stored: IO[bytes], content: io.BufferedIOBase | IO[bytes], report: Report):
        self._file, self._stored, self._content, self._report = file, stored, content, report

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._content.seek(offset, whence)

    def tell(self) -> int:
        return self._content.tell()

    def readinto(self, buffer: Any) -> int:
        count: int = self._content.readinto(buffer)  # type: ignore[union-attr]
        limits.check_size(self._file.name, self.tell())
        limits.check_growth(self._file.name, self._file.stored_bytes, self.tell())
        self._report(self._stored.tell() / max(self._file.stored_bytes, 1))
        return count


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk or in a zip. Readers see its content, already unpacked if it was gzipped."""

    name: str
    folder: str
    """Equal for files that lie side by side. Never shown, because folders are often named after patients."""
    stored_bytes: int
    _open_stored: Callable[[], IO[bytes]]
    _zipped: bool = False
    _problems: list[InputError] | None = None
    """Where a gzip that is cut off says so, and is then read as far as it goes. Without this it is refused."""
    _cut: list[InputError] = field(default_factory=list)

    @property
    def cut_off(self) -> bool:
        """Whether reading has met the end of a gzip that has lost its tail."""
        return bool(self._cut)

    def _note_cut(self) -> None:
        if self._problems is not None and not self._cut:
            self._cut.append(InputError(f"The end of {self.name}", "the gzip is cut off", "Copy or export it again"))
            self._problems.extend(self._cut)

    def _unzipped(self, stored: IO[bytes]) -> gzip.GzipFile:
        return gzip.GzipFile(fileobj=stored) if self._problems is None else _SalvagedGzip(stored, self._note_cut)

    @contextmanager
    def open(self, report: Report = unreported) -> Iterator[IO[bytes]]:
        with _readable(self.name), self._open_stored() as stored:
            content = self._unzipped(stored) if self._gzipped else stored
            with content, io.BufferedReader(_Watched(self, stored, content, report), HEAD_BYTES) as stream:
                yield stream

    @cached_property
    def _gzipped(self) -> bool:
        with self._open_stored() as stored:
            return stored.read(len(_GZIP)) == _GZIP

    @property
    def packed(self) -> bool:
        """Whether reaching a place means unpacking all that lies before it."""
        return self._zipped or self._gzipped

    @cached_property
    def head(self) -> bytes:
        """The first bytes, by which a format is recognized."""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    def size(self, report: Report) -> int:
        """The length of the content. A gzip has to be unpacked once to learn it."""
        with self.open(lambda _: report(0)) as stream:
            if not self._gzipped:
                return self.stored_bytes
            return sum(map(len, iter(partial(stream.read, 1 << 22), b"")))


def _check_stated_count(file: File) -> None:
    """zipfile lists every member before any can be counted. A full 16-bit count is too many, folders or not."""
    if not file.packed:
        with file.open() as stream:
            stream.seek(max(file.stored_bytes - _ZIP_END_BYTES, 0))
            end = stream.read(_ZIP_END_BYTES)
        if end.startswith(_ZIP_END) and end[10:12] == b"\xff\xff":
            limits.check_count(file.name, 0xFFFF)


@dataclass
class Finder:
    """Finds the files under some paths. They can be read until `archives` is closed."""

    archives: ExitStack
    still_working: Callable[[], None]
    problems: list[InputError] = field(default_factory=list)
    _zipped: int = 0

    def find(self, paths: Sequence[Path]) -> Iterator[File]:
        distinct = {found.resolve(): found for given in paths for found in self._walk(given)}
        for path in distinct.values():
            self.still_working()
            with self._set_aside(path.name):
                folder = str(path.parent.resolve())
                yield from self._unpack(File(path.name, folder, path.stat().st_size, partial(_open_binary, path)))

    def _walk(self, path: Path) -> list[Path]:
        name = path.name or path.resolve().name
        with _readable(name):
            if path.is_file():
                return [path]
            if not path.is_dir():
                raise InputError(name, "there is no such file or folder", "Check the name and where it is")
            inside = (found for found in path.rglob("*") if self._wanted(found.relative_to(path).parts))
            files = sorted(islice(filter(Path.is_file, inside), limits.MAX_FILES + 1))
        limits.check_count(name, len(files))
        if not files:
            self.problems.append(InputError(name, "the folder is empty", "Choose the folder with the night's files"))
        return files

    def _wanted(self, parts: Sequence[str]) -> bool:
        self.still_working()
        return not any(map(is_clutter, parts))

    @contextmanager
    def _set_aside(self, name: str) -> Iterator[None]:
        """One bad file does not end the search."""
        try:
            with _readable(name):
                yield
        except InputError as problem:
            self.problems.append(problem)

    def _unpack(self, file: File, depth: int = 0) -> Iterator[File]:
        limits.check_size(file.name, file.stored_bytes)
        file = replace(file, _problems=self.problems)
        if not file.head.startswith(_ZIP):
            yield file
            return
        _check_stated_count(file)
        archive = self.archives.enter_context(zipfile.ZipFile(self.archives.enter_context(file.open())))
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        if not all(0 <= member.header_offset < limits.MAX_FILE_BYTES for member in members):
            raise zipfile.BadZipFile
        limits.check_count(file.name, len(members) + (self._zipped if depth else 0))
        limits.check_growth(file.name, file.stored_bytes, sum(member.file_size for member in members))
        self._zipped += len(members)
        if depth == _MAX_ZIP_DEPTH or "[Content_Types].xml" in archive.namelist():  # an Office document
            yield file
            return
        if any(member.flag_bits & 1 for member in members):
            raise InputError(file.name, "the zip is protected by a password", "Unpack it and open the folder")
        for member in members:
            path = PurePosixPath(member.filename.replace("\\", "/"))
            if self._wanted(path.parts):
                with self._set_aside(path.name):
                    folder = f"{file.folder}/{file.name}/{path.parent}"
                    inner = File(path.name, folder, member.file_size, partial(archive.open, member), _zipped=True)
                    yield from self._unpack(inner, depth + 1)
