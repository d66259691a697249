import random
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from sleepangle.errors import InputError
from sleepangle.io.library import migrations
from sleepangle.io.library.database import schema
from sleepangle.io.library.exchange import export_night, read_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file import container
from sleepangle.io.library.night_file.container import Container
from tests.io.library.contents import contents
from tests.io.library.making import add, flip, noted, small, snapshot, step


@pytest.mark.exhaustive
def test_fifty_kills_lose_no_confirmed_edit_and_leave_no_half_night(tmp_path, mishap):
    rng, scorings, cut_imports = random.Random(1), [small()[0].automatic], 0
    for _ in range(6):
        scorings.append(step(scorings[-1]))
    for kill in range(50):
        if kill % 5 == 0:  # a new library now and then, so that its creation is hit too
            folder, confirmed = tmp_path / str(kill), {}
        steps = rng.choice([1, 1, 1, 2, 3, 5, 7, 9]) if kill % 10 else 0
        said = mishap("work_forever", folder, kill_after=[steps, rng.uniform(0, 0.04 if steps in (1, 9) else 0.015)])
        cut_imports += said[-1:] == ["importing"]
        confirmed |= dict(line for line in said if line != "importing")

        library = Library(folder)
        library.files.database.verify()
        nights = {night.id: night for night in library.nights()}
        assert confirmed.keys() <= nights.keys() and len(nights) <= len(confirmed) + 1
        assert {path.name for path in folder.glob("nights/*")} == {f"{night_id}.h5" for night_id in nights}
        for night in nights.values():
            edits = len(library.log(night.id)) - 1
            assert edits - confirmed.get(night.id, 0) in (0, 1)  # one may be on disk and not yet confirmed
            Container(library.files.path(night.id)).verify()
            assert [scoring.name for scoring in library.scorings(night.id)] == ["Automatic", "Review"]
            with closing(library.open_scoring(night.scoring_id)) as opened:
                assert opened.scoring == scorings[edits] and not opened.read_only
            confirmed[night.id] = edits
    assert 0 < cut_imports < 50


def test_a_disk_that_refuses_to_grow_loses_nothing(library, night, mishap):
    save, *others, again = mishap("fill_the_disk", library.folder)
    assert "the disk is full" in save and all("cannot be written" in message for message in others)
    assert again == "done"
    assert [one.id for one in library.nights()] == [night.id] and len(library.summary(night.id).scoring.notes) == 1
    assert list(library.folder.parent.iterdir()) == [library.folder] and len(list(library.folder.glob("nights/*"))) == 1


def test_a_really_full_disk_loses_nothing(tmp_path, mishap):
    mount = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting is not allowed here")
    try:
        *refusals, events, again, counts = mishap("fill_a_real_disk", tmp_path / "library")
    finally:
        subprocess.run(["umount", tmp_path], check=True)
    assert all("disk is full" in message or "no space left" in message for message in refusals), refusals
    assert (events, again, counts) == (len(small()[0].automatic.events), "done", [1, 1, 2])


def test_a_read_only_library_can_be_read_exported_and_backed_up(mishap):
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        Path(name).chmod(0o777)
        folder = Path(name) / "library"
        add(Library(folder))
        for path in (*folder.rglob("*"), folder):
            path.chmod(0o555 if path.is_dir() else 0o444)
        before = snapshot(folder)
        state, save, imported, export, backup = mishap("only_read", folder)
        assert snapshot(folder) == before
    assert state == [True, "The library is read-only.", len(small()[0].automatic.events)]
    assert "read-only" in save and "read-only" in imported and (export, backup) == ("done", "done")


def test_any_changed_bit_of_a_night_file_is_noticed(library, night):
    path, rng = library.files.path(night.id), random.Random(2)
    size, mapped = path.stat().st_size, [entry.span for entry in Container(path).entries.values() if entry.mapped]
    assert mapped
    for at in [*rng.sample(range(4096), 40), *rng.sample(range(size), 40), size - 1]:
        flip(path, at)
        with pytest.raises(InputError, match=r"damaged|newer"):
            if any(first <= at < after for first, after in mapped):
                Container(path).verify()
            else:
                library.load_study(night.id)
        flip(path, at)
    assert contents(library.load_study(night.id)) == contents(small())


def test_damaged_samples_change_no_figure_and_are_never_passed_on(library, night, tmp_path):
    path, before = library.files.path(night.id), library.summary(night.id).measures
    flip(path, next(entry.offset for entry in Container(path).entries.values() if entry.mapped) + 3)
    assert library.summary(night.id).measures == before
    for action in (
        lambda: export_night(library, night.id, tmp_path / "out", identity=True),
        lambda: library.add_analysis(night.id, *library.load_study(night.id)),
    ):
        with pytest.raises(InputError, match="fails its checksum"):
            action()
    assert list(tmp_path.iterdir()) == [library.folder]


@pytest.mark.parametrize("harm", ["cut", "empty", "missing", "swapped"])
def test_a_lost_night_file_costs_that_night_s_signals_only(library, night, harm):
    other, path = add(library, 1), library.files.path(night.id)
    content = {"cut": path.read_bytes()[:-100], "empty": b"", "swapped": library.files.path(other.id).read_bytes()}
    path.write_bytes(content[harm]) if harm in content else path.unlink()
    with pytest.raises(InputError, match=r"damaged|cannot be read"):
        library.load_study(night.id)
    assert library.load_scoring(night.scoring_id) == library.summary(other.id).scoring


@pytest.mark.parametrize("content", [b"", b"not a database" * 100, None])
def test_a_lost_database_is_not_replaced_and_its_night_files_still_open(library, night, content):
    path = library.files.database.path
    path.unlink() if content is None else path.write_bytes(content)
    before = snapshot(library.folder)
    with pytest.raises(InputError, match=r"damaged.*Restore a backup"):
        Library(library.folder)
    assert snapshot(library.folder) == before
    assert contents(read_night_file(library.files.path(night.id)).study) == contents(small()[0])


def test_an_old_copy_of_the_database_deletes_no_night_file(library):
    old = library.files.database.path.read_bytes()
    night = add(library)
    library.files.database.path.write_bytes(old)
    assert Library(library.folder).files.path(night.id).exists()


def test_damage_to_any_page_of_the_database_gives_a_message_or_the_right_scoring(library, night):
    path = library.files.database.path
    whole = path.read_bytes()
    for at in range(0, len(whole), 4096):
        path.write_bytes(whole[:at] + random.Random(at).randbytes(4096) + whole[at + 4096 :])
        try:
            opened = Library(library.folder)
            assert opened.load_scoring(opened.nights()[0].scoring_id) == small()[0].automatic
        except InputError as error:
            assert "damaged" in str(error)


def test_a_changed_digit_in_the_database_is_noticed(library, night):
    path = library.files.database.path
    path.write_bytes(path.read_bytes().replace(b'"start_s":100', b'"start_s":101'))
    with pytest.raises(InputError, match="fails its checksum"):
        library.load_scoring(night.scoring_id)


def test_a_newer_library_is_refused_by_name_and_left_untouched(library, review):
    with closing(sqlite3.connect(library.files.database.path)) as db:
        db.execute("PRAGMA user_version = 7")
    before = snapshot(library.folder)
    for action in (lambda: Library(library.folder), lambda: review.save(noted(review.scoring, "x"), "Note", "A")):
        with pytest.raises(InputError, match="format 7, from a newer version"):
            action()
    assert snapshot(library.folder) == before


def test_a_newer_night_file_is_refused_by_name(library, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(container, "FORMAT", 7)
        night = add(library)
    with pytest.raises(InputError, match="format 7, from a newer version"):
        library.load_study(night.id)


def test_an_older_library_is_copied_and_then_migrated_whole_or_not_at_all(library, night, monkeypatch):
    def migrate(db, statement="SELECT 1"):
        db.execute("INSERT INTO preferences VALUES ('migrated', 'true')")
        db.execute(statement)

    old = schema.FORMAT
    monkeypatch.setattr(schema, "FORMAT", old + 1)
    monkeypatch.setitem(migrations.DATABASE, old, lambda db: migrate(db, "DELETE FROM log"))
    with pytest.raises(InputError):
        Library(library.folder)
    assert not library.preference("migrated", False)

    monkeypatch.setitem(migrations.DATABASE, old, migrate)
    for _ in range(2):
        assert Library(library.folder).preference("migrated", False)
    with closing(sqlite3.connect(library.folder / f"library.format-{old}.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchall() == [(old,)]
        assert db.execute("SELECT id FROM nights").fetchall() == [(night.id,)]
        assert not db.execute("SELECT * FROM preferences").fetchall()


def test_an_older_night_file_is_migrated_as_it_is_read(library, night, monkeypatch):
    def migrate(content):
        content["analyses"][0]["study"]["night"]["warnings"] = ["migrated"]
        return content

    before = snapshot(library.folder)
    monkeypatch.setitem(migrations.NIGHT_FILE, container.FORMAT, migrate)
    monkeypatch.setattr(container, "FORMAT", container.FORMAT + 1)
    assert library.load_study(night.id)[0].night.warnings == ("migrated",)
    assert snapshot(library.folder) == before
