"""A library's files: who may read them, the locks, and night files that appear whole or not at all."""

import os
import re
import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from sleepangle.errors import InputError
from sleepangle.io.library.database import catalog
from sleepangle.io.library.database.transactions import Database
from sleepangle.io.library.failures import damaged, writing
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.writing import sync

NIGHTS, LOCKS = "nights", "locks"
SHARED = "library.shared"
REMOVAL = "removal"
"""The lock of whoever removes night files, or needs them to stay."""
UNFINISHED = "unfinished restore"
"""The folder in which a backup is unpacked and checked."""
_LEFT_BY_SYSTEMS = re.compile(
    r"\.(DS_Store|_.*|localized|directory|fseventsd|Spotlight-V100|TemporaryItems|Trashes|Trash-\d+)|Icon\r"
    r"|(eh)?Thumbs\.db|desktop\.ini|\$RECYCLE\.BIN|System Volume Information|lost\+found|@eaDir",
    re.IGNORECASE,
)
_RANDOM_ID = re.compile(r"[0-9a-f]{32}(-[0-9a-f]{12})?")


class Files:
    def __init__(self, folder: Path, read_only: bool = False) -> None:
        self.folder, self.subject = folder, f"Library {folder}"
        self.database = Database(folder)
        if read_only:
            self.database.prepare(may_create=False, read_only=True)
            return
        with writing(self.subject):
            make_folder(folder)
            if not names_in(folder) and os.access(folder, os.W_OK):
                set_mode(folder, shared=False)
            self._refuse_unfinished()
            has_nights = any((folder / NIGHTS).glob("*.h5"))
        self.database.prepare(may_create=not has_nights)
        if not self.database.read_only:
            self.sweep()

    def _refuse_unfinished(self) -> None:
        """A restore is over once its database is in place."""
        if (self.folder / UNFINISHED).exists():
            if not self.database.path.exists():
                cause = "a restore into this folder has not finished"
                raise InputError(self.subject, cause, "Restore the backup into it again, or choose another library")
            shutil.rmtree(self.folder / UNFINISHED, ignore_errors=True)

    @property
    def shared(self) -> bool:
        with self.database.read() as db:
            return catalog.preference(db, SHARED, False)

    def set_shared(self, shared: bool) -> None:
        with self.database.write() as db:
            catalog.set_preference(db, SHARED, shared)
            own = [self.folder, *self.folder.glob("library.*")]
            own += [path for name in (NIGHTS, LOCKS) for path in (self.folder / name, *(self.folder / name).glob("*"))]
            with writing(self.subject):
                for path in own:
                    with suppress(FileNotFoundError):
                        set_mode(path, shared)

    def _inside(self, subfolder: str, name: str, suffix: str) -> Path:
        if not re.fullmatch(r"[0-9a-z-]{1,80}", name):  # it comes from the database, which may come from anywhere
            raise damaged(self.subject, "it names a file that is not its own")
        return self.folder / subfolder / f"{name}{suffix}"

    def _make(self, subfolder: str) -> None:
        make_folder(folder := self.folder / subfolder)
        if not any(folder.iterdir()):  # new, or its maker was killed before this
            set_mode(folder, self.shared)

    def path(self, name: str) -> Path:
        return self._inside(NIGHTS, name, ".h5")

    def refuse_own(self, path: Path) -> None:
        """An export or a backup must not take the place of a file of the library."""
        folder, target = self.folder.resolve(), path.resolve()
        is_database = target.parent == folder and target.name.casefold().startswith(self.database.path.name)
        if is_database or target.parent in (folder / NIGHTS, folder / LOCKS):
            raise InputError(str(path), "that place belongs to the library", "Choose another folder")

    def open(self, name: str, checksum: str) -> Container:
        file = Container(self.path(name))
        if file.checksum != checksum:
            raise damaged(file.path.name, "it is not the file that the library stored")
        return file

    def lock(self, name: str, wait_s: float = 0) -> BaseFileLock | None:
        """Held until it is released or its process ends. None where someone else holds it."""
        mode = 0o660 if self.shared else 0o600
        with writing(self.subject):
            self._make(LOCKS)
            lock = FileLock(self._inside(LOCKS, name, ".lock"), mode=mode, thread_local=False)
            try:
                lock.acquire(timeout=wait_s)
            except Timeout:
                return None
        return lock

    @contextmanager
    def holding(self, name: str, wait_s: float = 0) -> Iterator[bool]:
        lock = self.lock(name, wait_s)
        try:
            yield lock is not None
        finally:
            if lock:
                lock.release()

    @contextmanager
    def adding(self, name: str) -> Iterator[None]:
        """Around `creating` a night file and the transaction that claims it. Unclaimed, the file is removed."""
        with ExitStack() as held:
            with self.database.write() as db:
                held.enter_context(self.holding(name))  # inside the transaction, for the sake of `_sweep_locks`
                db.execute("INSERT INTO loose_files VALUES (?)", (name,))
            try:
                yield
            finally:
                with suppress(InputError, OSError):  # the next sweep tries again
                    self._remove_if_loose(name)
        self.forget_lock(name)

    @contextmanager
    def creating(self, name: str) -> Iterator[Path]:
        partial = self._inside(NIGHTS, name, ".part")
        with writing(self.subject):
            self._make(NIGHTS)
            partial.touch(0o600)
            yield partial
            set_mode(partial, self.shared)
            sync(partial)
            partial.replace(self.path(name))
            sync_folder(partial.parent)
            sync_folder(self.folder)

    def sweep(self) -> None:
        """Remove the files of deleted nights and of imports that were cut short.

        What is locked, or open on Windows, stays listed for the next time.
        """
        with self.database.read() as db:
            names = [row["file"] for row in db.execute("SELECT file FROM loose_files")]
        for name in names:
            with suppress(InputError, OSError), self.holding(REMOVAL) as free, self.holding(name) as abandoned:
                if not (free and abandoned):
                    continue
                self._remove_if_loose(name)
            self.forget_lock(name)
        self._sweep_locks()

    def _sweep_locks(self) -> None:
        """Those of scorings that are gone, and of imports that were killed at their very start or end."""
        names = {path.stem for path in (self.folder / LOCKS).glob("*.lock") if _RANDOM_ID.fullmatch(path.stem)}
        with self.database.read() as db:
            names -= {row[0] for row in db.execute("SELECT id FROM scorings UNION SELECT file FROM loose_files")}
        for name in names:
            with suppress(InputError), self.database.write():  # so that no import is just taking its lock
                if lock := self.lock(name):
                    lock.release()
                    self.forget_lock(name)

    def _remove_if_loose(self, name: str) -> None:
        with self.database.read() as db:
            if not db.execute("SELECT 1 FROM loose_files WHERE file = ?", (name,)).fetchone():
                return
        self._inside(NIGHTS, name, ".part").unlink(missing_ok=True)
        self.path(name).unlink(missing_ok=True)
        with self.database.write() as db:
            db.execute("DELETE FROM loose_files WHERE file = ?", (name,))

    def forget_lock(self, name: str) -> None:
        """Safe once a file's import is over, since its name is never used again."""
        with suppress(OSError):
            self._inside(LOCKS, name, ".lock").unlink()


def names_in(folder: Path) -> set[str]:
    """Without what file managers and systems leave in a folder that the user sees as empty."""
    return {path.name for path in folder.iterdir() if not _LEFT_BY_SYSTEMS.fullmatch(path.name)}


def make_folder(folder: Path) -> None:
    """With no mode: on Windows, 0o700 makes an access list that chmod cannot open again (cpython#118486)."""
    folder.mkdir(parents=True, exist_ok=True)


def set_mode(path: Path, shared: bool) -> None:
    """For its owner only, or for its group too. On Windows, the folder's own permissions stay in force."""
    # With the set-group bit, what one member of the group creates belongs to the group.
    mode = (0o2770 if shared else 0o700) if path.is_dir() else (0o660 if shared else 0o600)
    if stat.S_IMODE(path.stat().st_mode) != mode:
        # Some network disks have no modes, and a colleague's file is theirs to change. The folder above guards it.
        with suppress(PermissionError):
            path.chmod(mode)


def sync_folder(folder: Path) -> None:
    """So that a new name outlasts a power cut. Windows and some network disks have no such call."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
