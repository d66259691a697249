import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

from sleepangle.analysis.numerics.progress import Cancelled
from sleepangle.errors import InputError
from sleepangle.io.library import backup
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.writing import replacing, write_bytes
from tests.io.library.making import PATIENT, add, edited, flip, sign, snapshot


@pytest.fixture
def disk(tmp_path):
    (tmp_path / "disk").mkdir()
    return tmp_path / "disk"


@pytest.mark.parametrize("harm", ["missing", "damaged", "missing from the bin"])
def test_a_lost_night_file_is_named_and_all_the_rest_is_backed_up(library, night, disk, tmp_path, harm):
    other, file = add(library, 1, replace(PATIENT, name="Another")), library.files.path(night.id)
    back_up(library, disk / "backup.zip")
    good = snapshot(disk)
    if harm == "damaged":
        flip(file, next(entry.offset for entry in Container(file).entries.values() if entry.mapped))
    else:
        file.unlink()
    if in_bin := "bin" in harm:
        library.delete_night(night.id, "Technician A")

    made, again = back_up(library, disk / "backup.zip"), back_up(library, disk / "backup.zip")
    assert (made.path.name, again.path.name) == ("backup (incomplete).zip", "backup (incomplete 2).zip")
    assert good.items() < snapshot(disk).items()
    assert made.lacking == [f"Placeholder Pätient · MRN-77123, 26 Oct 2025{' (in the bin)' * in_bin}"]

    restored = restore(made.path, tmp_path / "restored")
    assert backup.nights_without_files(restored) == made.lacking
    assert restored.summary(other.id).measures == library.summary(other.id).measures
    assert restored.load_scoring(night.scoring_id) == library.load_scoring(night.scoring_id)


def test_a_damaged_signed_result_never_replaces_a_good_backup(library, review, disk):
    sign(review, edited(review.scoring))
    path = library.files.database.path
    with closing(sqlite3.connect(path)) as db:
        (result,) = db.execute("SELECT content FROM signed_results").fetchone()
    flip(path, path.read_bytes().index(result[-40:-20]))
    with pytest.raises(InputError, match="signed result"):
        back_up(library, disk / "backup.zip")
    assert not list(disk.iterdir())


def test_the_database_reaches_the_destination_only_as_the_end_of_the_zip(library, night, disk):
    def look(done, doing):
        if doing == "Checking the night":
            seen.extend(path.read_bytes() for path in disk.rglob("*") if path.is_file())

    seen = []
    back_up(library, disk / "backup.zip", look)
    assert seen and not any(b"SQLite format" in content for content in seen)


def test_a_library_on_a_full_disk_is_backed_up_without_a_copy_there(library, night, disk, monkeypatch):
    before, seen = set(library.folder.iterdir()) | {library.folder / "locks"}, set()
    monkeypatch.setattr(backup.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    back_up(library, disk / "backup.zip", lambda *_: seen.update(library.folder.iterdir()))
    assert seen == before and zipfile.is_zipfile(disk / "backup.zip")


def test_writing_a_file_spares_one_that_is_still_being_written(disk):
    with replacing(disk / "first") as temporary:
        temporary.write_bytes(b"first")
        write_bytes(disk / "second", b"second")
    assert {path.name: path.read_bytes() for path in disk.iterdir()} == {"first": b"first", "second": b"second"}


def test_what_a_file_manager_leaves_does_not_block_a_restore(library, night, disk, tmp_path):
    back_up(library, tmp_path / "backup.zip")
    for name in (".DS_Store", "._.DS_Store", "Thumbs.db", "desktop.ini"):
        (disk / name).touch()
    (disk / ".notes").touch()
    with pytest.raises(InputError, match="not empty"):
        restore(tmp_path / "backup.zip", disk)
    (disk / ".notes").unlink()
    assert restore(tmp_path / "backup.zip", disk).nights() == [night]


def test_night_files_without_their_database_are_not_taken_for_a_killed_restore(library, night, tmp_path):
    back_up(library, tmp_path / "backup.zip")
    for path in library.folder.glob("library.*"):
        path.unlink()
    (library.folder / "locks").rename(tmp_path / "locks")
    with pytest.raises(InputError, match="not empty"):
        restore(tmp_path / "backup.zip", library.folder)
    assert library.files.path(night.id).exists()


def test_a_restore_under_way_is_not_disturbed(library, night, disk, tmp_path):
    def meddle(done, doing):
        with pytest.raises(InputError, match="another window"):
            restore(path, disk)
        with pytest.raises(InputError, match="not finished"):
            Library(disk)

    back_up(library, path := tmp_path / "backup.zip")
    assert restore(path, disk, meddle).nights() == [night]


def test_a_cancelled_restore_leaves_its_folder_as_it_was(library, night, disk, tmp_path):
    def cancel(done, doing):
        if done > 0.8:
            raise Cancelled

    back_up(library, tmp_path / "backup.zip")
    with pytest.raises(Cancelled):
        restore(tmp_path / "backup.zip", disk, cancel)
    assert not list(disk.iterdir())
