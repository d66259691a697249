"""A whole library as one zip, and back."""

import itertools
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from sleepangle.analysis.model.labels import day_text
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.library.database import catalog, scorings, transactions
from sleepangle.io.library.database.transactions import Database
from sleepangle.io.library.failures import damaged, reading, writing
from sleepangle.io.library.files import NIGHTS, REMOVAL, UNFINISHED, Files, make_folder, names_in, set_mode, sync_folder
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file.packing import PIECE_BYTES
from sleepangle.io.writing import scratch_file, sync, unwritable

_NIGHT_FILE = re.compile(rf"{NIGHTS}/[0-9a-z-]{{1,80}}\.h5")
_LACKING = "lacking.txt"
"""Lists the night files that were lost before the backup, so that one lost from the zip is still noticed."""
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeDecodeError)


@dataclass(frozen=True)
class Backup:
    """Where a backup was written, and the nights of which it lacks a file, each by its patient and date."""

    path: Path
    lacking: list[str]


def back_up(library: Library, path: Path, progress: Progress = silent) -> Backup:
    """Of the library as it was at one moment. A damaged database is refused.

    A night file that is missing or damaged is left out. Such a backup gets a name of its own and replaces no other.
    """
    files = library.files
    files.refuse_own(path)
    try:
        with _keeping_files(files), scratch_file(path.parent) as temporary, _snapshot(files, path.parent) as snapshot:
            lost = _write_zip(files, snapshot, temporary, progress)
            backup = Backup(_incomplete_name(path) if lost else path, _nights_of(snapshot, lost))
            sync(temporary)
            temporary.replace(backup.path)
    except OSError as error:
        raise unwritable(path, error) from error
    sync_folder(path.parent)
    return backup


def nights_without_files(library: Library) -> list[str]:
    """The patient and date of each night that lacks a file, as after restoring an incomplete backup."""
    files = library.files
    with files.database.read() as db:
        lost = {name for (name,) in db.execute("SELECT file FROM analyses") if not files.path(name).exists()}
    return _nights_of(files.database, lost)


def _nights_of(store: Database, file_names: Collection[str]) -> list[str]:
    with store.read() as db:
        rows = db.execute("SELECT night, file, deleted FROM analyses JOIN nights ON id = night").fetchall()
        in_bin = {row["night"]: row["deleted"] for row in rows if row["file"] in file_names}
        nights = [catalog.night(db, night_id) for night_id in in_bin]
    return sorted(
        f"{night.patient.title}, {day_text(night.start)}{' (in the bin)' if in_bin[night.id] else ''}"
        for night in nights
    )


def _incomplete_name(path: Path) -> Path:
    """One that is free, since even an incomplete backup may hold a night that has been lost since."""
    words = itertools.chain(["incomplete"], (f"incomplete {number}" for number in itertools.count(2)))
    paths = (path.with_stem(f"{path.stem} ({word})") for word in words)
    return next(free for free in paths if not os.path.lexists(free))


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
def _snapshot(files: Files, destination: Path) -> Iterator[Database]:
    """A copy of the database. It stays in the library's folder, unless that is read-only or short of room."""
    has_room = shutil.disk_usage(files.folder).free > 2 * files.database.path.stat().st_size
    folder = files.folder if has_room and not files.database.read_only else destination
    snapshot = Database(folder)
    with scratch_file(folder) as snapshot.path:
        files.database.copy_to(snapshot.path)
        yield snapshot


def _write_zip(files: Files, snapshot: Database, path: Path, progress: Progress) -> list[str]:
    """Returns the night files that had to be left out."""
    stored, lost = _verified(snapshot, files.subject), []
    with zipfile.ZipFile(path, "w") as archive:  # not compressed: sound is most of a library, and noise does not pack
        for done, (name, checksum) in enumerate(stored.items()):
            step = part_of(progress, done / len(stored), (done + 1) / len(stored))
            try:
                files.open(name, checksum).verify(part_of(step, 0, 0.5))
            except InputError:
                lost.append(name)
            else:
                _pack(archive, files.path(name), f"{NIGHTS}/{name}.h5", part_of(step, 0.5, 1))
        if lost:
            archive.writestr(_LACKING, "\n".join(lost))
        # Last, so that a backup that is cut short all but never holds the patients' names.
        _pack(archive, snapshot.path, transactions.NAME, part_of(progress, 1, 1))
    return lost


def _verified(store: Database, subject: str) -> dict[str, str]:
    """The checksum of each night file, by its name."""
    store.subject = subject
    store.verify()
    with store.read() as db:
        for row in db.execute("SELECT * FROM scorings"):
            scorings.checked_texts(db, row)
        for row in db.execute("SELECT content FROM signed_results UNION ALL SELECT content FROM signed_comparisons"):
            if not _is_whole(row["content"]):
                raise damaged(subject, "a signed result fails its checksum")
        return {row["file"]: row["checksum"] for row in db.execute("SELECT file, checksum FROM analyses")}


def _is_whole(compressed: bytes) -> bool:
    reader = zlib.decompressobj()
    with suppress(zlib.error):
        while reader.decompress(compressed, PIECE_BYTES) and not reader.eof:
            compressed = reader.unconsumed_tail
    return reader.eof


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
    """Into a folder that is new, empty, or left by a restore that was cut short.

    The library appears there only once all of it has been checked.
    """
    with writing(str(folder)), _staging(folder) as staged:
        _unpack(path, staged, part_of(progress, 0, 0.6))
        # The group here may be other people than where the backup was made.
        _checked(staged, path.name, part_of(progress, 0.6, 1)).set_shared(False)
        set_mode(folder, shared=False)
        for name in (NIGHTS, transactions.NAME):  # the database last: its arrival ends the restore
            (staged / name).replace(folder / name)
            sync_folder(folder)
    return Library(folder)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """An empty folder for the library, inside one whose name says that the restore has not finished."""
    unfinished, is_new = folder / UNFINISHED, not folder.exists()
    staged, lock = unfinished / "library", FileLock(unfinished / "restore.lock")
    _refuse_occupied(folder, staged)
    make_folder(unfinished)
    set_mode(unfinished, shared=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(str(folder), "another window is restoring into it", "Choose another folder") from None
    try:
        _refuse_occupied(folder, staged)  # again, since another window may just have finished
        _discard(folder, staged)
        make_folder(staged)
        yield staged
    finally:
        with suppress(OSError):  # what stays is marked as unfinished, and the next attempt clears it
            try:
                _discard(folder, staged)
            finally:
                lock.release()
            shutil.rmtree(unfinished)
            if is_new:
                folder.rmdir()  # it is empty only after a failure


def _refuse_occupied(folder: Path, staged: Path) -> None:
    own = {UNFINISHED, NIGHTS} if (staged / transactions.NAME).exists() else {UNFINISHED}
    if folder.exists() and (not folder.is_dir() or names_in(folder) - own):
        cause = "it is not empty" + (", but holds a library" if (folder / transactions.NAME).exists() else "")
        raise InputError(str(folder), cause, "Restore into an empty or new folder")


def _discard(folder: Path, staged: Path) -> None:
    """Night files in `folder` are the restore's own only if they have left `staged` and its database has not."""
    is_half_moved = (staged / transactions.NAME).exists() and not (staged / NIGHTS).exists()
    if is_half_moved and (folder / NIGHTS).exists() and not (folder / transactions.NAME).exists():
        shutil.rmtree(folder / NIGHTS)
    if staged.exists():
        shutil.rmtree(staged)


def _unpack(path: Path, folder: Path, progress: Progress) -> None:
    with reading(path.name):
        stream = path.open("rb")
    try:
        with stream, zipfile.ZipFile(stream) as archive:
            entries = _entries(archive, path, shutil.disk_usage(folder).free)
            make_folder(folder / NIGHTS)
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
    others = sorted(entry.filename for entry in entries if not _NIGHT_FILE.fullmatch(entry.filename))
    if others not in ([transactions.NAME], [_LACKING, transactions.NAME]):
        raise InputError(path.name, "it is not a backup of a library", "Choose a zip that SleepAngle made as a backup")
    size = sum(entry.file_size for entry in entries)
    limits.check_growth(path.name, path.stat().st_size, size)
    if size > free_bytes:
        raise InputError(path.name, f"it needs {size / 1e6:,.1f} MB, more than the disk has free", "Make room first")
    return entries


def _checked(folder: Path, subject: str, progress: Progress) -> Files:
    try:
        files = Files(folder)
    except InputError as error:
        raise InputError(subject, error.cause, error.remedy) from error
    stored, listing = _verified(files.database, subject), folder / _LACKING
    lost = listing.read_text("ascii", "replace").split() if listing.exists() else []
    for done, (name, checksum) in enumerate(stored.items()):
        if name not in lost or files.path(name).exists():
            files.open(name, checksum).verify(part_of(progress, done / len(stored), (done + 1) / len(stored)))
    return files
