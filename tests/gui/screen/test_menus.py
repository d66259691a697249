"""After any item of any menu, the screen shows, to the pixel, what a window opened afresh in the same state shows."""

import random
import socket
import subprocess
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.gui import window_menus
from sleepangle.gui.common import playback
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.compare.place import ComparePlace
from sleepangle.gui.report import printing
from sleepangle.gui.window import Place
from sleepangle.io.library.library import Library, default_folder
from sleepangle.io.library.records import Patient
from tests.gui.screen.menus import action_of, answering, bar_items, context_items, others_open
from tests.gui.screen.pictures import difference, on_screen, settle
from tests.gui.screen.state import State, activate, afresh, discard, files_in, open_on, state_of
from tests.nights import audio, breath_sounds, chest, held, spo2, study_of

SIZES = [(1366, 700), (1600, 900), (1920, 1080)]
"""The first is what a screen of 1366×768 leaves to a window."""
SHARES = 9
"""The items are dealt into this many hands. Unless the run is exhaustive, each size takes one."""
RANDOM_STEPS = 15


@pytest.fixture(scope="module")
def study():
    """Twenty minutes with six apneas, all on the back. It is marked as outdated, so that it can be analysed again."""
    pauses = [(start, start + 20) for start in range(100, 700, 100)]
    supine, left = chest(720, [(*pause, 0) for pause in pauses]), chest(480, angle=0)
    found = study_of(
        accel=replace(supine, values=np.concatenate([supine.values, left.values])),
        audio=audio(breath_sounds(1200, [(*pause, -60) for pause in pauses])),
        spo2=spo2(1200, [end for _, end in pauses]),
        pulse=Signal(held((60, 720), (66, 480)), 1.0, unit="/min"),
    )
    return replace(found, version=found.version - 1)


@pytest.fixture
def confined(monkeypatch, tmp_path, qapp):
    """Nothing leaves the test's folders: no file is chosen, and there is no printer, speaker, browser or network."""

    def forbidden(*arguments, **_):
        raise AssertionError(f"a menu item reached outside the test: {arguments[1:]}")

    def no_speaker():
        raise playback._CannotPlay("There is no speaker.")

    def enter(compare, night, enter=ComparePlace.enter):
        compare.setProperty("all_signed", compare._all_signed)  # which it forgets on entering
        enter(compare, night)

    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE", "XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("getOpenFileName", "getOpenFileNames", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_, **__: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: "")
    monkeypatch.setattr(QFileDialog, "exec", lambda _: 0)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: True)
    monkeypatch.setattr(printing, "ask_and_print", lambda *_: False)
    monkeypatch.setattr(window_menus, "add_launcher", lambda: tmp_path)
    monkeypatch.setattr(playback, "_open_sink", no_speaker)
    monkeypatch.setattr(ComparePlace, "enter", enter)
    for owner, name in ((socket.socket, "connect"), (socket.socket, "bind"), (subprocess.Popen, "__init__")):
        monkeypatch.setattr(owner, name, forbidden)
    flash_ms = QApplication.cursorFlashTime()
    QApplication.setCursorFlashTime(0)
    yield
    QApplication.setCursorFlashTime(flash_ms)


@pytest.fixture
def tour(study, request):
    library, traces = Library(default_folder()), build_traces(study)
    later = replace(study, night=replace(study.night, start=study.night.start + timedelta(days=7)))
    first = library.add_night(study, traces, Patient("Simulated patient A"), therapy=Treatment.NONE, files=[], who="a")
    library.add_night(later, traces, first.patient, therapy=Treatment.POSITIONAL, files=[], who="a")
    library.add_scoring(first.id, "Second scorer", library.summary(first.id), "a")
    request.getfixturevalue("confined")  # only now, since h5py starts a process as it loads
    tour = Tour(State(library.folder, files_in(library.folder), Preferences(user_name="a"), SIZES[0]), first.id)
    yield tour
    tour.end()


class Tour:
    """Chooses menu items in one window, and keeps the picture and the state after each.

    The fresh windows come afterwards, because opening one styles the whole application anew and so repaints this one.
    """

    def __init__(self, start, night_id):
        self._start, self._night_id = start, night_id
        self.window, self._seen = None, []

    def begin(self, size=None):
        self.end()
        self._start = replace(self._start, size=size or self._start.size)
        self.window = open_on(self._start)
        self.window.open_night(self._night_id)
        self.window.document.viewport.choose("Chest effort")
        settle(self.window)

    def end(self):
        if self.window:
            discard(self.window)
            self.window = None

    def items(self):
        found = bar_items(self.window)
        for place in Place:
            self.go(place)
            found += context_items(self.window)
        self.go(Place.SCORE)
        return found

    def go(self, place):
        if self.window.place is not place:
            self.window.go(place)
            settle(self.window)

    def make_possible(self, item):
        """Does what a user would, one thing after another, until the item can be chosen."""
        self.go(Place.SCORE if item.place is None else item.place)
        for prepare in (None, *PREPARATIONS):
            if prepare and self.window.document:
                prepare(self)
                settle(self.window)
            if action_of(self.window, item):
                return True
        return False

    def choose(self, item):
        window = self.window
        with answering(window):
            action_of(window, item).trigger()
            settle(window)
            for _ in range(200):
                if not others_open(window):
                    break
                QTest.qWait(3)
            settle(window)
            assert not others_open(window), f"what {item} opened cannot be closed"
        if window.isVisible():
            self.look(str(item))
        else:
            self.begin()

    def look(self, step):
        activate(self.window)
        self.window.statusBar().clearMessage()  # it tells of the past, and goes by itself
        self._seen.append((step, on_screen(self.window), state_of(self.window)))

    def faults(self, folder):
        """A line for each step after which the screen was wrong. Both pictures are left in `folder`."""
        self.end()
        faults, last, expected = [], None, None
        for number, (step, shown, state) in enumerate(self._seen):
            if state != last:
                last, expected = state, afresh(state)
            if found := difference(shown, expected):
                shown.save(str(folder / f"{number}-shown.png"))
                expected.save(str(folder / f"{number}-afresh.png"))
                faults.append(f"{number}. {step}, at {state.size}: {found}")
        return "\n".join([*faults, f"The pictures are in {folder}"] if faults else [])


def _select(tour):
    document = tour.window.document
    ahead = (event for event in document.scoring.events if event.start_s > document.viewport.cursor_s)
    document.reveal(event.id for event in [*ahead, *document.scoring.events][:1])


def _mark(tour):
    view = tour.window.document.viewport
    view.mark((view.start_s + 0.4 * view.page_s, view.start_s + 0.5 * view.page_s))


def _lay_over(tour):
    if not tour.window.document.overlay:
        tour.window.scorings.lay_over(tour.window.library.scorings(tour.window.document.stored.night.id)[0])


def _command(name):
    def run(tour):
        _mark(tour)
        tour.window.menus.bindings[name].action.trigger()

    return run


PREPARATIONS = (
    _select,
    _mark,
    _lay_over,
    *map(_command, ("position.left", "reference.supine", "lights.off", "undo")),
)


def visit(tour, items):
    for item in items:
        document = tour.window.document
        if document is None or document.read_only or not tour.make_possible(item):
            tour.begin()
            if not tour.make_possible(item):
                commands = {binding.action.text().replace("&", "") for binding in tour.window.menus.bindings.values()}
                assert item.path[-1] not in commands, f"{item} is never enabled: add what it needs to PREPARATIONS"
                continue  # a line that only says why something cannot be done
        tour.choose(item)


@pytest.mark.parametrize(
    ("size", "share"),
    [
        pytest.param(size, share, id=f"{size[0]}-{share}", marks=[pytest.mark.exhaustive] * (share != 3 * at))
        for at, size in enumerate(SIZES)
        for share in range(SHARES)
    ],
)
def test_after_each_menu_item_the_screen_is_that_of_a_fresh_window(tour, size, share, tmp_path):
    tour.begin(size)
    items = tour.items()
    assert {"View ▸ Traces ▸ SpO2", "Edit ▸ Undo", "Nights ▸ edge ▸ Open"} <= set(map(str, items))
    visit(tour, items[share::SHARES])
    assert not (faults := tour.faults(tmp_path)), faults


@pytest.mark.exhaustive
@pytest.mark.parametrize(("seed", "size"), list(enumerate(SIZES)))
def test_so_it_is_through_a_random_run_of_them(tour, seed, size, tmp_path):
    chance = random.Random(seed)
    tour.begin(size)
    for _ in range(RANDOM_STEPS):
        if tour.window.document and chance.random() < 0.3:
            chance.choice((_select, _mark))(tour)
        if chance.random() < 0.1:
            tour.window.resize(*chance.choice(SIZES))
        settle(tour.window)
        items = bar_items(tour.window) + context_items(tour.window)
        chance.shuffle(items)
        tour.choose(next(item for item in items if action_of(tour.window, item)))
    assert not (faults := tour.faults(tmp_path)), faults
