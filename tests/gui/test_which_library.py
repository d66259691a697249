"""Which library is open: it is shown, remembered, and never swapped or made anew in silence."""

from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from sleepangle.app import main
from sleepangle.gui.launch import run_window
from sleepangle.gui.shell import faults
from sleepangle.io.library.library import Library


@pytest.fixture(autouse=True)
def default(monkeypatch, tmp_path):
    monkeypatch.delenv("SLEEPANGLE_LIBRARY")
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "default")
    return tmp_path / "default"


@pytest.fixture
def share(window, tmp_path):
    """A library that the user has switched to."""
    window.use_library(Library(tmp_path / "share"))
    return tmp_path / "share"


@pytest.fixture
def start(monkeypatch, qtbot):
    """Starts the program, and gives the folder of the library that it opened."""
    monkeypatch.setattr(QApplication, "exec", lambda *_: 0)
    monkeypatch.setattr(faults, "Faults", lambda window: None)
    monkeypatch.setattr("sleepangle.gui.launch._WARMED", ())
    held = []

    def run(folder=None):
        windows = []
        run_window(folder, windows.append)
        held.extend(windows)
        for window in windows:
            qtbot.addWidget(window)
            window.close()
        return windows[0].library.folder if windows else None

    return run


def answer(verb, before=lambda: None):
    """Presses `verb` in the next message box. The list that is returned then holds the box's text."""
    texts = []

    def press():
        if box := QApplication.activeModalWidget():
            texts.append(box.text())
            before()
            next(button for button in box.buttons() if button.text() == verb).click()

    QTimer.singleShot(0, press)
    return texts


def recent(window):
    menu = next(menu for menu in window.findChildren(QMenu) if menu.title() == "Recent libraries")
    menu.aboutToShow.emit()
    return {Path(action.text()): action for action in menu.actions()}


def test_the_window_names_its_library_and_the_next_start_opens_it(window, share, start):
    assert str(share) in window.windowTitle()
    assert window.library_label.isVisible()
    assert str(share) in window.library_label.toolTip()
    assert start() == share


def test_a_named_library_wins_and_is_not_remembered(share, start, tmp_path, monkeypatch):
    assert start(tmp_path / "demo") == tmp_path / "demo"
    with monkeypatch.context() as patch:
        patch.setenv("SLEEPANGLE_LIBRARY", str(tmp_path / "named"))
        assert start() == tmp_path / "named"
    assert start() == share


def test_a_window_that_closes_later_does_not_undo_the_choice(window, new_window, start, tmp_path):
    new_window().use_library(Library(tmp_path / "share"))
    window.close()
    assert start() == tmp_path / "share"


def test_the_library_that_was_left_is_among_the_recent_ones(window, share, default):
    assert list(recent(window)) == [share, default]
    recent(window)[default].trigger()
    assert window.library.folder == default
    share.rename(share.with_name("unplugged"))
    recent(window)[share].trigger()
    assert "not there" in QApplication.activeModalWidget().text()
    assert (window.library.folder, share.exists()) == (default, False)


def test_a_library_that_is_gone_is_neither_made_anew_nor_forgotten(share, default, start):
    away = share.rename(share.with_name("unplugged"))
    share.mkdir()  # a mount point stays behind
    texts = answer("Quit")
    assert start() is None
    assert str(share) in texts[0]
    answer("Use the default library this time")
    assert start() == default
    assert list(share.iterdir()) == []
    answer("Try again", lambda: (share.rmdir(), away.rename(share)))
    assert start() == share


def test_a_folder_without_a_library_gets_one_only_after_a_question(window, default, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "new"))
    answer("Cancel")
    window.menus.bindings["library.open"].action.trigger()
    assert (window.library.folder, (tmp_path / "new").exists()) == (default, False)
    answer("Start a new library")
    window.menus.bindings["library.open"].action.trigger()
    assert window.library.folder == tmp_path / "new"


def test_commands_follow_the_remembered_library(share, tmp_path, capsys, monkeypatch):
    def interrupted(batch, *_):
        filled.append(batch.library)
        raise KeyboardInterrupt

    filled = []
    monkeypatch.setattr("sleepangle.batch.run.run_batch", interrupted)
    batch = ["batch", str(tmp_path), "--out", str(tmp_path / "all.csv"), "--into-library", "--jobs", "1"]
    main(batch)
    assert filled == [share]
    share.rename(share.with_name("unplugged"))
    assert (main(batch), main(["train", "--list"]), share.exists()) == (2, 2, False)
    assert str(share) in capsys.readouterr().err
