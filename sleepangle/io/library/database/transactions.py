"""Transactions on a library's database. Each has its own connection, so any thread may make one."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from sleepangle.errors import InputError
from sleepangle.io.library import migrations
from sleepangle.io.library.database import schema
from sleepangle.io.library.failures import damaged, newer, reading, writing
from sleepangle.io.writing import replacing, scratch_file

NAME = "library.sqlite"
BUSY_S = 30.0

_ROOM = "Make room on the disk and try again; all that was saved before is safe"
_READ_ONLY = ("it is read-only", "Ask for the right to write to its folder, or work on a copy")
_FAILURES = {
    sqlite3.SQLITE_FULL: ("the disk is full", _ROOM),
    sqlite3.SQLITE_IOERR: ("the disk is full, failing or disconnected", _ROOM),
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_BUSY: ("another window is keeping it busy", "Try again in a moment"),
    sqlite3.SQLITE_CANTOPEN: ("it cannot be opened", "Check that its disk is connected, has room and is open to you"),
    sqlite3.SQLITE_CONSTRAINT: ("the change conflicts with what it now holds", "Open the night again"),
}


class Database:
    """The SQLite file in a library's folder. After `prepare`, `read` and `write` each give one transaction."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / NAME
        self.read_only = False
        self.subject = f"Library {folder}"
        self._migrated: bytes | None = None
        """The database in today's format, where it is in an older one and may not be written."""

    def prepare(self, may_create: bool, read_only: bool = False) -> None:
        """Create, migrate or refuse it. With `read_only`, an older format is migrated in memory only."""
        if may_create:
            with writing(self.subject), suppress(FileExistsError):
                self.path.touch(0o600, exist_ok=False)
        elif not os.path.lexists(self.path):
            raise damaged(self.subject, f"{NAME} is missing")
        with self._connected() as db:
            version = self._version(db)
        if not version and not may_create:
            raise damaged(self.subject, f"{NAME} is empty")
        self.read_only = read_only or not _writable(self.path)
        if version and version < schema.FORMAT and self.read_only:
            self._migrate_in_memory(version)
        elif version < schema.FORMAT:
            self._upgrade()

    def _version(self, db: sqlite3.Connection) -> int:
        """0 for a database with nothing in it."""
        version, application, tables = db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        ).fetchone()
        if (tables or version) and (application != schema.APPLICATION_ID or version < 1):
            raise damaged(self.subject, f"{NAME} is not a database of SleepAngle")
        if version > schema.FORMAT:
            raise newer(self.subject, version, schema.FORMAT)
        return int(version)

    def _migrate_in_memory(self, version: int) -> None:
        with self.read() as db, closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            db.backup(copy)
            copy.row_factory = sqlite3.Row
            _migrate(copy, version)
            self._migrated = copy.serialize()

    def _upgrade(self) -> None:
        with self.write() as db:
            version = self._version(db)  # again, since another window may have been first
            if 0 < version < schema.FORMAT:
                with replacing(self.path.with_name(f"library.format-{version}.sqlite")) as copy:
                    self.copy_to(copy)
            _migrate(db, version)

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        # Not Path.as_uri, which puts the server of a Windows share where SQLite refuses one.
        path = quote(os.fsencode(self.path.absolute().as_posix()))
        address = f"file://{'' if path.startswith('/') else '/'}{path}?mode={'ro' if self.read_only else 'rw'}"
        try:
            with closing(sqlite3.connect(address, timeout=BUSY_S, isolation_level=None, uri=True)) as db:
                if self._migrated:
                    db.deserialize(self._migrated)
                db.row_factory = sqlite3.Row
                yield db
        except sqlite3.ProgrammingError:
            raise
        except sqlite3.DatabaseError as error:
            known = _FAILURES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            raise InputError(self.subject, *known) if known else self._damaged() from error
        except UnicodeDecodeError as error:  # SQLite's message quoted the damaged bytes
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return damaged(self.subject, f"{NAME} cannot be read")

    @contextmanager
    def read(self) -> Iterator[sqlite3.Connection]:
        with self._connected() as db:
            db.execute("BEGIN")
            self._version(db)
            with reading(self.subject):
                yield db

    @contextmanager
    def write(self) -> Iterator[sqlite3.Connection]:
        """All of it is on disk when the block ends, or none of it: closing the connection rolls back."""
        self.check_writable()
        with self._connected() as db:
            # A rollback journal, because WAL fails on network shares. Truncating it is synced; deleting it is not.
            db.execute("PRAGMA journal_mode = TRUNCATE")
            db.execute("PRAGMA synchronous = FULL")
            db.execute("PRAGMA fullfsync = ON")
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = ON")
            db.execute("BEGIN IMMEDIATE")
            self._version(db)
            with reading(self.subject):
                yield db
            db.execute("COMMIT")

    def check_writable(self) -> None:
        if self.read_only:
            raise InputError(self.subject, *_READ_ONLY)

    def copy_to(self, path: Path) -> None:
        """As it is at one moment, whoever is editing."""
        with self.read() as db, closing(sqlite3.connect(path)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")  # which a kill would leave behind
            db.backup(copy)

    def verify(self) -> None:
        with self.read() as db:
            if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                raise self._damaged()


def _migrate(db: sqlite3.Connection, version: int) -> None:
    """From that format to today's. Format 0 is an empty database."""
    if version:
        for step in range(version, schema.FORMAT):
            migrations.DATABASE[step](db)
    else:
        for statement in schema.STATEMENTS:
            db.execute(statement)
    # A pragma takes no parameters.
    db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID:d}")
    db.execute(f"PRAGMA user_version = {schema.FORMAT:d}")


def _writable(path: Path) -> bool:
    """By trying, since os.access does not know the access lists of Windows. That also clears what a kill left."""
    try:
        with scratch_file(path.parent):
            return os.access(path, os.W_OK)
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)  # full, which passes
