"""A kill before each statement and file operation in turn. `benchmarks/kills.py` also kills between them."""

import itertools
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sleepangle.errors import InputError
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.library import Library
from tests.io.library.making import PATIENT

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1" / "library"


def names(folder):
    """Without the two empty files that a library keeps once it has needed them."""
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    return found - {"library.sqlite-journal", "locks/removal.lock"}


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return [db.execute("PRAGMA user_version").fetchone(), *db.iterdump()]


def test_a_migration_survives_a_kill_at_every_step(tmp_path, mishap):
    whole = shutil.copytree(FORMAT_1, tmp_path / "whole")
    old = dump(whole / "library.sqlite")
    new = dump(Library(whole).files.database.path)
    assert names(whole) == names(FORMAT_1) | {"library.format-1.sqlite"} and old != new
    for step in itertools.count():
        folder = shutil.copytree(FORMAT_1, tmp_path / str(step))
        if mishap("open_library", folder, kill_at=step):
            break
        assert dump(folder / "library.sqlite") in (old, new)
        Library(folder)
        assert names(folder) == names(whole)
        assert dump(folder / "library.sqlite") == new and dump(folder / "library.format-1.sqlite") == old
    assert step > 20


def test_the_lock_of_an_import_that_was_killed_at_its_start_or_end_is_removed(library, review):
    before = names(library.folder)
    (library.folder / "locks" / f"{'5a' * 16}.lock").touch()
    assert Library(library.folder).open_scoring(review.record.id).read_only and names(library.folder) == before


def test_the_next_backup_removes_what_a_killed_one_left(library, night, tmp_path, mishap):
    (disk := tmp_path / "disk").mkdir()
    before = names(library.folder)
    for step in itertools.count():
        if mishap("make_a_backup", library.folder, disk / "monday.zip", kill_at=step):
            break
        left = [path for path in disk.rglob("*") if path.is_file() and not path.name.endswith(".zip")]
        assert sum(PATIENT.identifier.encode() in path.read_bytes() for path in left) <= 1  # the zip, all but finished
        back_up(Library(library.folder), disk / "tuesday.zip")
        assert {path.name for path in disk.iterdir()} <= {"monday.zip", "tuesday.zip"}
        assert names(library.folder) == before


def test_a_killed_restore_is_not_taken_for_a_library_and_can_be_repeated(library, night, tmp_path, mishap):
    back_up(library, path := tmp_path / "backup.zip")
    for step in itertools.count():
        (folder := tmp_path / str(step)).mkdir()
        if mishap("restore_a_backup", path, folder, kill_at=step):
            break
        if not (folder / "library.sqlite").exists():
            if any(folder.iterdir()):
                with pytest.raises(InputError, match=r"not finished.*Restore the backup"):
                    Library(folder)
            restore(path, folder)
        assert Library(folder).nights() == [night] and names(folder) == names(library.folder)
        assert {entry.name for entry in folder.iterdir() if entry.is_dir()} <= {"nights", "locks"}
