"""A whole library as one zip, and back."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.library.database import scorings, transactions
from sleepangle.io.library.database.transactions import Database
from sleepangle.io.library.failures import damaged, reading, writing
from sleepangle.io.library.files import NIGHTS, REMOVAL, Files, sync, sync_folder
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file.packing import PIECE_BYTES
from sleepangle.io.writing import replacing

_NIGHT_FILE = re.compile(rf"{NIGHTS}/[0-9a-z-]{{1,80}}\.h5")
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeDecodeError)


def back_up(library: Library, path: Path, progress: Progress = silent) -> None:
    """Of the library as it was at one moment. A damaged one is refused, so that it never replaces a good backup."""
    files = library.files
    files.refuse_own(path)
    with _keeping_files(files), replacing(path) as temporary, _scratch(path.parent) as scratch:
        snapshot = Database(scratch)
        files.database.copy_to(snapshot.path)
        stored = _verified(snapshot, files.subject)
        with zipfile.ZipFile(temporary, "w") as archive:
            # Not compressed: sound is most of a library, and noise does not pack.
            _pack(archive, snapshot.path, transactions.NAME, part_of(progress, 0, 0))
            for done, (name, checksum) in enumerate(stored.items()):
                step = part_of(progress, done / len(stored), (done + 1) / len(stored))
                files.open(name, checksum).verify(part_of(step, 0, 0.5))
                _pack(archive, files.path(name), f"{NIGHTS}/{name}.h5", part_of(step, 0.5, 1))
    sync_folder(path.parent)


@contextmanager
def _keeping_files(files: Files) -> Iterator[None]:
    if files.database.read_only:
        yield
        return
    with files.holding(REMOVAL, transactions.BUSY_S) as held:
        if not held:
            raise InputError(files.subject, "another window is backing it up", "Try again when that has finished")
        yield


@contextmanager
def _scratch(parent: Path) -> Iterator[Path]:
    """Beside the destination, because patients' data must not be left in the system's temporary folder."""
    with tempfile.TemporaryDirectory(prefix=".", suffix=".part", dir=parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


def _verified(store: Database, subject: str) -> dict[str, str]:
    """The checksum of each night file, by its name."""
    store.subject = subject
    store.verify()
    with store.read() as db:
        for row in db.execute("SELECT * FROM scorings"):
            scorings.checked_texts(db, row)
        return {row["file"]: row["checksum"] for row in db.execute("SELECT file, checksum FROM analyses")}


def _pack(archive: zipfile.ZipFile, path: Path, name: str, progress: Progress) -> None:
    entry = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
    entry.external_attr = 0o100600 << 16
    with path.open("rb") as source, archive.open(entry, "w") as target:
        _copy(source, target, entry.file_size, progress)


def _copy(source: IO[bytes], target: IO[bytes], size: int, progress: Progress) -> None:
    while piece := source.read(PIECE_BYTES):
        target.write(piece)
        progress(source.tell() / max(size, 1), "Copying the library")


def restore(path: Path, folder: Path, progress: Progress = silent) -> Library:
    """Into an empty or new folder. The library appears there only once all of it has been checked."""
    with writing(str(folder)):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(str(folder), "it is not empty", "Restore into an empty or new folder")
        is_new = not folder.exists()
        folder.mkdir(0o700, parents=True, exist_ok=True)
        try:
            with _scratch(folder) as scratch:
                _unpack(path, scratch, part_of(progress, 0, 0.6))
                _check(scratch, path.name, part_of(progress, 0.6, 1))
                # The database comes last: without it, the folder is refused and not taken for a smaller library.
                for name in (NIGHTS, *(older.name for older in scratch.glob("library.format-*")), transactions.NAME):
                    (scratch / name).replace(folder / name)
        finally:
            if is_new:
                with suppress(OSError):  # it is empty only after a failure
                    folder.rmdir()
        sync_folder(folder)
    library = Library(folder)
    library.set_shared(False)  # the group here may be other people than where the backup was made
    return library


def _unpack(path: Path, folder: Path, progress: Progress) -> None:
    with reading(path.name):
        stream = path.open("rb")
    try:
        with stream, zipfile.ZipFile(stream) as archive:
            entries = _entries(archive, path, shutil.disk_usage(folder).free)
            (folder / NIGHTS).mkdir(0o700)
            for done, entry in enumerate(entries):
                step = part_of(progress, done / len(entries), (done + 1) / len(entries))
                target = folder / entry.filename
                target.touch(0o600)
                with archive.open(entry) as source, target.open("wb") as file:
                    _copy(source, file, entry.file_size, step)
                sync(target)
            sync_folder(folder / NIGHTS)
    except _ZIP_DAMAGE as error:
        raise damaged(path.name, "it is not a whole zip") from error


def _entries(archive: zipfile.ZipFile, path: Path, free_bytes: int) -> list[zipfile.ZipInfo]:
    """Only names that a library has, so that none can lead out of the folder."""
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    if [entry.filename for entry in entries if not _NIGHT_FILE.fullmatch(entry.filename)] != [transactions.NAME]:
        raise InputError(path.name, "it is not a backup of a library", "Choose a zip that SleepAngle made as a backup")
    size = sum(entry.file_size for entry in entries)
    limits.check_growth(path.name, path.stat().st_size, size)
    if size > free_bytes:
        raise InputError(path.name, f"it needs {size / 1e6:,.1f} MB, more than the disk has free", "Make room first")
    return entries


def _check(folder: Path, subject: str, progress: Progress) -> None:
    try:
        files = Files(folder)
    except InputError as error:
        raise InputError(subject, error.cause, error.remedy) from error
    stored = _verified(files.database, subject)
    for done, (name, checksum) in enumerate(stored.items()):
        files.open(name, checksum).verify(part_of(progress, done / len(stored), (done + 1) / len(stored)))
