import sys
import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from sleepangle.gui.shell.faults import Faults, log_file

pytestmark = pytest.mark.qt_no_exception_capture


@pytest.fixture
def guarded(scorer, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    Faults(scorer.window)
    return scorer


def fail():
    try:
        raise KeyError("Test night")
    except KeyError as error:
        raise RuntimeError("Test night") from error


def boxes(qtbot, window):
    qtbot.waitUntil(lambda: bool(window.findChildren(QMessageBox)))
    return window.findChildren(QMessageBox)


def test_an_unexpected_error_is_shown_once_logged_without_its_text_and_loses_no_edit(guarded, qtbot):
    window = guarded.window
    guarded.click("SpO2", 45)
    guarded.press("Del")
    for _ in range(3):
        QTimer.singleShot(0, fail)
    (box,) = boxes(qtbot, window)
    assert "RuntimeError" in box.text() and str(log_file()) in box.text()
    log = log_file().read_text()
    assert log.count("RuntimeError") == 1 and "after builtins.KeyError" in log and "in fail" in log
    assert "Test night" not in log
    box.close()
    night_id = guarded.document.stored.night.id
    window.show_document(None)
    window.open_night(night_id)
    assert len(guarded.spans()) == 2


def test_an_error_in_a_thread_is_shown_too(guarded, qtbot):
    threading.Thread(target=fail).start()
    assert "RuntimeError" in boxes(qtbot, guarded.window)[0].text()
