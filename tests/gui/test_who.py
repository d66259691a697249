"""The name in the log, and what the window does about signed nights."""

import getpass
import json
from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.review.event_list import Listing
from sleepangle.gui.common.preferences import Preferences, preferences_file
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.night.sign_dialog import SignDialog
from sleepangle.gui.window import Place


@pytest.fixture
def newcomer(request):
    """With the preferences that an earlier version wrote unasked."""
    preferences_file().parent.mkdir(parents=True, exist_ok=True)
    preferences_file().write_text(json.dumps({"scorer": getpass.getuser()}))
    return request.getfixturevalue("scorer")


@pytest.fixture
def asked():
    """Types a name whenever one is asked for, and lists the dialogs that asked."""
    titles, timer = [], QTimer(interval=5)

    def fill():
        if (dialog := QApplication.activeModalWidget()) and (line := dialog.findChild(QLineEdit)):
            titles.append(dialog.windowTitle())
            line.setText("The technician")
            dialog.accept()

    timer.timeout.connect(fill)
    timer.start()
    yield titles
    timer.stop()


def names(scorer):
    return [entry.who for entry in scorer.window.library.log(scorer.document.stored.night.id)[1:]]


def test_the_name_is_asked_for_once_before_the_first_edit(newcomer, asked):
    newcomer.drag("SpO2", 100, 120)
    assert (100, 120) in newcomer.spans()
    newcomer.document.undo()
    assert asked == ["Your name"]
    assert names(newcomer) == ["The technician"] * 2
    assert Preferences.load().user_name == "The technician"


def test_without_a_name_no_edit_is_made(newcomer):
    newcomer.click("SpO2", 45)
    newcomer.answer(newcomer.window.menus.bindings["delete"].action.trigger, lambda dialog: dialog.reject())
    assert (len(newcomer.spans()), names(newcomer)) == (3, [])
    assert "name" in QApplication.activeModalWidget().text()


def test_a_worker_thread_has_the_main_one_ask(newcomer, asked, qtbot):
    given = []
    Task(newcomer.window, "Title", "Failure", lambda _: newcomer.document.stored.who(), given.append)
    qtbot.waitUntil(lambda: bool(given))
    assert given == ["The technician"]


def test_a_name_that_was_typed_into_an_earlier_version_is_kept():
    preferences_file().parent.mkdir(parents=True)
    preferences_file().write_text(json.dumps({"scorer": "The technician"}))
    assert Preferences.load().user_name == "The technician"


def test_the_caution_about_unreviewed_events_does_not_follow_the_tables_filter(scorer):
    scorer.document.list_as(Listing(frozenset({Kind.SNORE})))
    dialog = SignDialog(scorer.window, scorer.document)
    assert any(label.text().startswith("3 of 3 ") for label in dialog.findChildren(QLabel))


def test_renaming_the_patient_of_a_signed_night_opens_its_amendment_and_stays_in_the_library(scorer):
    window = scorer.window
    scorer.document.sign("The physician", lambda case: b"%PDF")
    window.go(Place.LIBRARY)
    window.library.save_patient(replace(scorer.document.stored.night.patient, name="Renamed"), "test", "Misspelt")
    window.library_place.changed.emit()
    assert (scorer.document.title, scorer.document.signature, window.place) == ("Renamed", None, Place.LIBRARY)
