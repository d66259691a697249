"""Whatever takes the keyboard has a name for a screen reader, and Tab reaches it."""

from datetime import UTC

import numpy as np
import pytest
from edfio import Edf, EdfSignal
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLabel, QTabBar, QTabWidget, QWidget

from sleepangle.analysis.review.event_list import Order
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import Switch
from sleepangle.gui.library.importing.answers import ZoneDialog
from sleepangle.gui.library.importing.dialog import ImportDialog
from sleepangle.gui.library.importing.many import ImportOutcome, OutcomeDialog
from sleepangle.gui.live.window import LiveWindow
from sleepangle.gui.window import Place
from tests.nights import angles, dips_only, spo2


def controls(top):
    return [
        widget
        for widget in top.findChildren(QWidget)
        if widget.window() is top
        and widget.isVisible()
        and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and not widget.focusProxy()
    ]


def name_of(widget):
    """The inner part of a compound control, which takes the focus for it, goes by its name."""
    buddies = [label.text() for label in widget.window().findChildren(QLabel) if label.buddy() is widget]
    own = widget.text() if isinstance(widget, QAbstractButton) else ""
    if isinstance(widget, QTabBar):
        own = widget.tabText(widget.currentIndex())
    parent = widget.parentWidget()
    return widget.accessibleName() or own or "".join(buddies) or (parent.focusProxy() is widget and name_of(parent))


def tab_stops(top):
    stops = []
    for _ in range(2 * len(controls(top)) + 2):
        QTest.keyClick(top.focusWidget() or top, Qt.Key.Key_Tab)
        stops.append(top.focusWidget())
    return stops


def faults(top):
    stops, found = tab_stops(top), []
    for widget in controls(top):
        # Tab stops once in a set of exclusive buttons, and the arrow keys move within it.
        exclusive = isinstance(widget, QAbstractButton) and widget.autoExclusive()
        kin = widget.parentWidget().children() if exclusive else [widget]
        where = f"{top.windowTitle()}: {type(widget).__name__} in {type(widget.parentWidget()).__name__}"
        if not name_of(widget):
            found.append(f"{where} has no name")
        if widget.isEnabled() and not any(one in stops for one in kin):
            found.append(f"{where} ({name_of(widget)}) is not reached by Tab")
    return found


def faults_of_every_page(top):
    found = faults(top)
    for switch in top.findChildren(Switch):
        if switch.isVisible() and switch.window() is top and switch.accessibleName() != "Places":
            for choice in filter(QWidget.isEnabled, [*switch.buttons[1:], switch.buttons[0]]):
                choice.click()
                found += faults(top)
    for tabs in top.findChildren(QTabWidget):
        for index in range(1, tabs.count()):
            tabs.setCurrentIndex(index)
            found += faults(top)
    return sorted(set(found))


@pytest.fixture
def scorer(scorer_of):
    study = dips_only(angle=angles((90, 900), (0, 900)), spo2=spo2(1800, [40, 200, 1000]))
    scorer_of(study, "Patient B")
    scorer_of(study, therapy=True)
    return scorer_of(study)


def settle(scorer):
    scorer.qtbot.waitUntil(lambda: not scorer.window.findChildren(Task), timeout=60_000)


def faults_of_dialog(scorer, open_it):
    """Whether `open_it` waits for the answer or not."""
    results, before = [], QApplication.activeModalWidget()

    def inspect():
        dialog = QApplication.activeModalWidget()
        if dialog is not before and isinstance(dialog, QDialog) and not isinstance(dialog, Task):
            timer.stop()
            try:
                results.append(faults_of_every_page(dialog))
            finally:
                dialog.reject()

    timer = QTimer(interval=5)
    timer.timeout.connect(inspect)
    timer.start()
    open_it()
    scorer.qtbot.waitUntil(lambda: bool(results), timeout=60_000)
    return results[0]


def press(top, name):
    return next(one for one in controls(top) if name_of(one) == name).click


def test_the_places(scorer):
    window, found = scorer.window, []
    for place in Place:
        window.go(place)
        settle(scorer)
        found += faults_of_every_page(window)
    found += faults_of_dialog(scorer, window.compare.choose_button.click)
    window.compare_nights(window.library.nights())
    settle(scorer)
    assert found + faults_of_every_page(window) == []


def test_the_dialogs_of_the_menus(scorer):
    window, found = scorer.window, []
    for name in ("settings", "clocks", "note", "scorer", "keys", "about", "log", "sign", "export", "library.model"):
        found += faults_of_dialog(scorer, window.menus.bindings[name].action.trigger)
    found += faults_of_dialog(scorer, window.page.report.click)
    window.menus.bindings["live"].action.trigger()
    assert found + faults_of_every_page(window.findChild(LiveWindow)) == []


def test_the_dialogs_of_the_library(scorer):
    window, found = scorer.window, []
    window.go(Place.LIBRARY)
    window.library_place.select_night(scorer.document.stored.night.id)
    for name in ("New patient", "Move to patient…", "Export…", "Summary table…", "Delete nights"):
        found += faults_of_dialog(scorer, press(window, name))
    found += faults_of_dialog(scorer, lambda: ZoneDialog(window, UTC, print).open())
    found += faults_of_dialog(scorer, lambda: OutcomeDialog(window, ImportOutcome(failed=["a.csv: empty."])).open())
    assert found == []


def test_the_dialogs_of_an_import(scorer, tmp_path):
    values = {"SpO2": np.full(900, 96.0), "Position": np.repeat([2.0, 1.0], 450)}
    Edf([EdfSignal(some, 1, label=label, physical_range=(0, 100)) for label, some in values.items()]).write(
        study := tmp_path / "study.edf"
    )
    (table := tmp_path / "pulse.csv").write_text("time,pulse\n" + "".join(f"{second},60\n" for second in range(900)))
    scorer.window.library_place.import_paths([study, table])
    scorer.qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), ImportDialog), timeout=60_000)
    dialog = QApplication.activeModalWidget()
    found = faults_of_every_page(dialog)
    for name in ("Columns of pulse.csv", "Channels of study.edf", "Name the codes…"):
        found += faults_of_dialog(scorer, press(dialog, name))
    dialog.reject()
    assert found == []


def test_space_presses_a_button_that_was_reached_by_tab(scorer):
    scorer.page.score.events.doubtful.setFocus(Qt.FocusReason.TabFocusReason)
    scorer.window.menus.bindings["play"].action.setEnabled(True)  # as on a night with sound
    QTest.keyClick(scorer.window.windowHandle(), Qt.Key.Key_Space)
    assert scorer.document.listing.order is Order.CONFIDENCE
