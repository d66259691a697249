import mmap
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import build_traces
from sleepangle.errors import InputError
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.exchange import export_night, import_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.writing import write_bytes
from tests.io.library.making import PATIENT, add, sign, small, step


def test_the_imitation_refuses_what_windows_refuses(windows, tmp_path):
    (path := tmp_path / "file").write_bytes(b"content")
    with path.open("rb") as file:
        with pytest.raises(PermissionError):
            path.unlink()
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    with mapped, pytest.raises(InputError, match="cannot be written"):
        write_bytes(path, b"other")
    path.unlink()
    for early in (datetime(1900, 1, 1).timestamp, datetime(1900, 1, 1, tzinfo=UTC).astimezone):
        with pytest.raises(OSError, match="Invalid argument"):
            early()
    with pytest.raises(OSError, match="Invalid argument"):
        datetime.fromtimestamp(-86400, UTC)


def test_no_folder_of_a_library_shuts_colleagues_out(windows, library, night, tmp_path):
    back_up(library, tmp_path / "backup.zip")
    restore(tmp_path / "backup.zip", tmp_path / "restored").set_shared(True)
    assert not windows.owner_only


def test_saving_into_a_folder_without_rights_fails_at_once(windows, library, night, tmp_path):
    back_up(library, tmp_path / "backup.zip")
    (folder := tmp_path / "closed").mkdir()
    windows.closed.append(folder)
    for action in (
        lambda: write_bytes(folder / "report.pdf", b""),
        lambda: export_night(library, night.id, folder / "night.h5", identity=True),
        lambda: back_up(library, folder / "backup.zip"),
        lambda: restore(tmp_path / "backup.zip", folder),
        lambda: Library(folder),
    ):
        with pytest.raises(InputError, match="cannot be written"):
            action()


def test_a_night_of_1900_is_stored_signed_exported_and_backed_up(windows, library, tmp_path):
    study = detect(replace(small()[0].night, start=datetime(1900, 1, 1, 23)), Settings())
    night = library.add_night(study, build_traces(study), PATIENT, therapy=False, files=[], who="Technician A")
    add(library, 1)
    opened = library.open_scoring(night.scoring_id)
    sign(opened, summarize(study, step(opened.scoring)))
    for identity in (False, True):
        export_night(library, night.id, tmp_path / "night.h5", identity=identity)
    back_up(library, tmp_path / "backup.zip")
    restored = restore(tmp_path / "backup.zip", tmp_path / "restored")
    import_night_file(restored, tmp_path / "night.h5", who="Technician A")
    assert [one.start.year for one in restored.nights()] == [2025, 1900, 1900]


def test_a_deleted_night_that_is_being_read_leaves_the_disk_later(windows, library, night):
    library.delete_night(night.id, "Technician A")
    with library.files.path(night.id).open("rb"):
        library.empty_bin()
    assert library.files.path(night.id).exists()
    assert not Library(library.folder).files.path(night.id).exists()
