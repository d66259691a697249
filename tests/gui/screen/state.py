"""All that decides what a window shows, and a new window opened on it."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, SignalInstance
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QScrollBar, QWidget

from sleepangle.gui.night.scorings import open_document
from sleepangle.gui.window import Place
from sleepangle.gui.window_menus import open_window
from sleepangle.io.library.files import LOCKS, NIGHTS
from sleepangle.io.library.library import Library
from tests.gui.screen.pictures import on_screen, settle


@dataclass
class Night:
    night_id: str
    scoring_id: str
    viewport: dict
    selection: frozenset
    proposal: object
    listing: object
    warnings_unfolded: bool
    overlay_name: str
    overlay: object = field(compare=False)


@dataclass
class State:
    folder: Path
    files: dict = field(repr=False)
    preferences: object
    size: tuple
    place: Place = Place.LIBRARY
    night: Night | None = None
    listed: tuple | None = None
    """In the Library: the patient, the order and the selected nights."""
    undo_offer: str = ""
    compared: tuple | None = None
    """In Compare: the chosen nights, whether all signed comparisons were asked for, and the version shown."""
    scrolled: tuple = ()
    focus: tuple | None = None


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != LOCKS)
    return {
        path: _night_file(path, path.stat().st_size) if path.parent.name == NIGHTS else path.read_bytes()
        for path in paths
    }


@lru_cache(maxsize=16)
def _night_file(path, size):
    """They are large, and change only by growing."""
    return path.read_bytes()


def put_back(folder, files):
    present = files_in(folder)
    for path, content in present.items():
        if files.get(path) != content:
            path.unlink()
    for path, content in files.items():
        if present.get(path) != content:
            path.write_bytes(content)


def in_sight(window, kind):
    """By where they lie, since the order in which they were made depends on what went before."""
    found = [widget for widget in window.findChildren(kind) if widget.isVisible() and widget.window() is window]
    return sorted(found, key=lambda one: (one.mapTo(window, one.rect().center()).toTuple(), type(one).__name__))


def _name(widget):
    return widget and (type(widget), widget.accessibleName(), isinstance(widget, QAbstractButton) and widget.text())


def state_of(window):
    folder, document = window.library.folder, window.document
    state = State(folder, files_in(folder), deepcopy(window.preferences), window.size().toTuple(), window.place)
    state.scrolled = tuple(bar.value() for bar in in_sight(window, QScrollBar))
    state.focus = _name(window.focusWidget())
    if document:
        overlay = document.overlay
        state.night = Night(
            document.stored.night.id,
            document.stored.opened.record.id,
            {name: value for name, value in vars(document.viewport).items() if not isinstance(value, SignalInstance)},
            document.selection,
            document.proposal,
            document.listing,
            window.page.notices._unfolded,
            overlay.name if overlay else "",
            overlay and overlay.summary,
        )
    if window.place is Place.LIBRARY:
        browser = window.library_place.browser
        header = browser.table.horizontalHeader()
        order = header.sortIndicatorSection(), header.sortIndicatorOrder()
        state.listed = browser.patient and browser.patient.id, order, {one.id for one in browser.table.selected_nights}
        state.undo_offer = bar._text.text() if (bar := window.library_place.undo_bar).isVisible() else ""
    if window.place is Place.COMPARE:
        compare = window.compare
        state.compared = compare._chosen, compare.property("all_signed"), compare.versions.currentIndex()
    return state


def open_on(state):
    """The night is put in its state before any view of it exists, and nothing is painted until all is in place."""
    put_back(state.folder, state.files)
    window = open_window(Library(state.folder), deepcopy(state.preferences))
    window.setUpdatesEnabled(False)
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(*state.size)
    if night := state.night:
        document = open_document(window.library, night.night_id, night.scoring_id, window.user_name.required)
        window.show_document(_in_state(document, night))
        if night.warnings_unfolded:
            window.page.notices.show_all()
    if state.compared:
        window.compare.choose(state.compared[0], all_signed=state.compared[1])
    window.go(state.place)
    window.show()
    activate(window)
    _restore_controls(window, state)
    window.statusBar().clearMessage()
    window.setUpdatesEnabled(True)
    return window


def _in_state(document, night):
    vars(document.viewport).update(deepcopy(night.viewport))
    document.select(night.selection, night.proposal)
    document.list_as(night.listing)
    document.lay_over(night.overlay_name, night.overlay)
    return document


def _restore_controls(window, state):
    if state.listed:
        browser, (patient_id, order, selected) = window.library_place.browser, state.listed
        browser.reveal(patient_id or "")
        browser.table.horizontalHeader().setSortIndicator(*order)
        browser.table.select(selected)
    if state.undo_offer:
        window.library_place.undo_bar.offer(state.undo_offer, [], lambda: None)
    if state.compared and (version := state.compared[2]) != window.compare.versions.currentIndex():
        window.compare.versions.setCurrentIndex(version)
        window.compare.versions.activated.emit(version)
    settle(window)
    if state.focus != _name(window.focusWidget()):
        window.setFocus()
        for widget in [widget for widget in in_sight(window, QWidget) if _name(widget) == state.focus][:1]:
            widget.setFocus()
    for bar, value in zip(in_sight(window, QScrollBar), state.scrolled, strict=False):
        bar.setValue(value)


def activate(window):
    if QApplication.activeWindow() is not window:
        window.activateWindow()
        assert QTest.qWaitForWindowActive(window)
    settle(window)


def discard(window):
    window.close()
    settle(window)
    window.deleteLater()
    QApplication.sendPostedEvents(window, QEvent.Type.DeferredDelete)


def afresh(state):
    """The picture of a window that was opened in this state."""
    window = open_on(state)
    try:
        return on_screen(window)
    finally:
        discard(window)
