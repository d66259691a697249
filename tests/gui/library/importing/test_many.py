import threading

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from sleepangle.gui.library.importing.many import ManyImport, OutcomeDialog
from sleepangle.gui.library.place import LibraryPlace
from sleepangle.io.importing import steps
from tests.batch.test_batch import oximetry


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "nights").mkdir()
    files = {"a.csv": oximetry(2), "b.csv": oximetry(9), "b2.csv": oximetry(9), "c.csv": "", "notes.txt": "Call back."}
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def held(monkeypatch):
    """Holds the import before its second night."""
    reached, release, read = threading.Event(), threading.Event(), steps.read_files

    def read_slowly(library, paths, *rest):
        if paths[0].name == "b.csv":
            reached.set()
            release.wait(20)
        return read(library, paths, *rest)

    monkeypatch.setattr(steps, "read_files", read_slowly)
    yield reached, release
    release.set()


def test_each_night_goes_to_a_patient_named_after_it_and_the_rest_are_listed(empty, library, folder, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    empty.click("Import many nights…")
    dialog = empty.dialog(OutcomeDialog)
    assert dialog.headline.text() == "Imported: 2. In the library already: 1. Failed: 1."
    assert all(part in dialog.details.toPlainText() for part in ("c.csv: the file is empty", "b2.csv", "notes.txt"))
    assert {night.patient.name: night.figures["odi3"] for night in library.nights()} == {"a.csv": 2, "b.csv": 9}


def test_the_window_stays_in_use_and_cancel_keeps_what_is_stored(window, folder, held, qtbot):
    view = window.findChild(LibraryPlace)
    view.import_many(folder)
    view.import_many(folder)
    (task,) = view.findChildren(ManyImport)
    qtbot.waitUntil(lambda: task.isVisible() and len(view.browser.nights) == 1, timeout=20_000)
    assert QApplication.activeModalWidget() is None
    task.cancel_button.click()
    held[1].set()
    qtbot.waitUntil(lambda: view.findChild(OutcomeDialog) is not None, timeout=20_000)
    assert view.findChild(OutcomeDialog).headline.text().startswith("Cancelled. Imported: 1.")


def test_closing_the_window_ends_the_import_quietly(window, folder, held, qtbot):
    view = window.findChild(LibraryPlace)
    view.import_many(folder)
    qtbot.waitUntil(held[0].is_set, timeout=20_000)
    window.close()
    held[1].set()
    qtbot.waitUntil(lambda: not view.findChildren(ManyImport), timeout=20_000)
    assert (len(window.library.nights()), view.findChild(OutcomeDialog)) == (1, None)
