from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

import sleepangle
from sleepangle.gui.common import file_dialogs
from sleepangle.gui.common.file_dialogs import Folder, ask_open_path, ask_save_path
from sleepangle.io.library.backup import back_up


@pytest.fixture
def save(monkeypatch):
    """Types a name into the dialog. Gives the path to save to, and what the dialog proposed."""

    def typing(name, folder=Folder.REPORTS):
        proposed = []
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given: proposed.append(given[2]) or (str(name), ""))
        return ask_save_path(None, "Save", folder, "night.pdf", "PDF"), proposed[0]

    return typing


@pytest.mark.parametrize(
    ("typed", "saved"), [("a", "a.pdf"), ("a.", "a.pdf"), ("a 3.1.25", "a 3.1.25.pdf"), ("a.PDF", "a.PDF")]
)
def test_a_saved_file_has_its_suffix(save, tmp_path, typed, saved):
    assert save(tmp_path / typed)[0] == tmp_path / saved


@pytest.mark.parametrize("replace", [False, True])
def test_a_file_that_the_suffix_leads_to_is_replaced_only_if_the_user_agrees(save, tmp_path, monkeypatch, replace):
    (tmp_path / "a.pdf").touch()
    monkeypatch.setattr(file_dialogs, "confirmed", lambda *_: replace)
    assert save(tmp_path / "a")[0] == (tmp_path / "a.pdf" if replace else None)


def test_each_kind_of_file_remembers_its_folder_while_that_exists(save, tmp_path, monkeypatch):
    (disk := tmp_path / "disk").mkdir()
    save(tmp_path / "a")
    save(disk / "b", Folder.BACKUPS)
    assert save("") == (None, str(tmp_path / "night.pdf"))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *given: (given[2], ""))
    assert ask_open_path(None, "Restore", Folder.BACKUPS, "") == disk
    disk.rmdir()
    assert save("", Folder.BACKUPS)[1] == "night.pdf"


def test_no_other_code_asks_where_to_save():
    sources = Path(sleepangle.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if b"getSaveFile" in path.read_bytes()] == ["file_dialogs.py"]


def test_restore_lists_and_restores_a_backup_with_no_suffix(window, qtbot, tmp_path, monkeypatch):
    back_up(window.library, backup := tmp_path / "monday")

    def choose(_parent, _title, _start, filters):
        pattern = filters.split(";;")[0].partition("(")[2].removesuffix(")")
        return (str(backup) if backup.match(pattern) else ""), ""

    monkeypatch.setattr(QFileDialog, "getOpenFileName", choose)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "restored"))
    window.menus.bindings["library.restore"].action.trigger()
    qtbot.waitUntil(lambda: window.library.folder == tmp_path / "restored", timeout=30_000)
