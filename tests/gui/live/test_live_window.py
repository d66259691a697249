import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from sleepangle.analysis.model.events import Position
from sleepangle.gui.common import playback
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.live import window as live_window
from sleepangle.gui.live.recovery import recover
from sleepangle.io.library.library import Library, default_folder
from sleepangle.io.library.records import Patient
from sleepangle.io.live.journal import Filing, journals
from sleepangle.io.live.recorder import Recorder
from tests.io.live.phone import BACK, LEFT, RIGHT, UP, held, post


@pytest.fixture
def library():
    return Library(default_folder())


@pytest.fixture
def live(qtbot, library):
    window = live_window.LiveWindow(None, library, LIGHT, lambda: "test")
    qtbot.addWidget(window, before_close_func=lambda window: window.recorder and pytest.fail("still recording"))
    with qtbot.waitActive(window):
        window.show()
    return window


def started(live):
    live.setup.picker.form.name.setText("A")
    live.start_stop.click()
    return live.connection.url.text()


def stop(live, qtbot):
    live.start_stop.click()
    qtbot.waitUntil(lambda: "is kept" not in live.state.text(), timeout=30_000)


def test_it_does_not_listen_without_a_patient(live, library):
    live.start_stop.click()
    assert live.recorder is None
    assert "name is missing" in live.problem.text()
    assert not journals(library)


def test_the_check_orients_an_iphone_on_screen_and_in_the_night(live, library, qtbot):
    url = started(live)
    for at, posture in enumerate((BACK, BACK, LEFT, UP)):
        post(url, held(-posture, 10 * at, 10))
        live.check.confirm.click()
        assert ("Step 2" in live.check.problem.text()) == (at == 1)
    assert "screen outward, bottom edge to the chin, iPhone signs" in live.check.step.text()
    for at, posture in enumerate((RIGHT, BACK)):
        for second in range(40 + 100 * at, 140 + 100 * at, 10):
            post(url, held(-posture, second, 10))
    live.refresh()
    shown = live.readout
    assert (shown.position.text(), shown.sleep.reading, shown.rollovers.text()) == ("Supine", "90°", "2")
    with qtbot.waitSignal(live.stored, timeout=30_000) as signal:
        live.start_stop.click()
    posture = library.summary(signal.args[0]).posture
    assert [posture.position_at(at) for at in (90, 200)] == [Position.RIGHT, Position.SUPINE]
    assert live.setup.picker.patient == library.patients()[0]


def test_no_sound_device_costs_only_the_cue(live, qtbot, monkeypatch):
    def missing():
        raise playback._CannotPlay("There is no device.")

    monkeypatch.setattr(playback, "_open_sink", missing)
    url = started(live)
    live.cues.choice.setCurrentIndex(1)
    for at, posture in enumerate((LEFT, BACK)):
        assert post(url, held(posture, 10 * at, 10))[0] == 200
        live.refresh()
        live.cues.sound_if_due()
        assert live.cues.problem.isVisible() == (posture is BACK)
    assert live.state.text() == "Data is arriving."
    stop(live, qtbot)
    assert "dropped" in live.state.text()


def test_closing_asks_and_then_stores(live, library, qtbot, monkeypatch):
    post(started(live), held(BACK, 0, 130))
    monkeypatch.setattr(live_window, "confirmed", lambda *_: False)
    assert not live.close()
    assert live.recorder
    monkeypatch.setattr(live_window, "confirmed", lambda *_: True)
    live.close()
    qtbot.waitUntil(live.isHidden, timeout=30_000)
    assert len(library.nights()) == 1


def test_tab_reaches_every_control(live, qtbot):
    def reached():
        found = set()
        for _ in range(30):
            qtbot.keyClick(live.focusWidget(), Qt.Key.Key_Tab)
            found.add(live.focusWidget())
        return found

    assert {live.setup.picker.form.name, live.setup.address, live.start_stop, live.cues.choice} <= reached()
    started(live)
    assert {live.connection.copy, live.check.confirm, live.start_stop, live.cues.test} <= reached()
    stop(live, qtbot)


def test_recovery_leaves_a_recording_that_is_still_being_written(window, library, qtbot):
    found = []
    left, running = (Recorder(library, Filing(Patient(name), False)) for name in "AB")
    for recorder in (left, running):
        post(recorder.server.url, held(BACK, 0, 130))
    left.stop()
    recover(window, library, lambda: "test", found.append)
    qtbot.waitUntil(lambda: bool(found), timeout=30_000)
    running.stop()
    assert [(night.id, night.patient.name) for night in library.nights()] == [(found[0], "A")]
    assert journals(library) == [running.path]
    assert "was stored for A" in window.findChild(QMessageBox).text()


def test_the_main_window_stays_open_while_it_records_and_lists_the_night(window, qtbot, monkeypatch):
    window.menus.bindings["live"].action.trigger()
    live = window.findChild(live_window.LiveWindow)
    url = started(live)
    for second in range(0, 130, 10):
        post(url, held(BACK, second, 10))
    monkeypatch.setattr(live_window, "confirmed", lambda *words: True)
    with qtbot.waitSignal(live.stored, timeout=30_000):
        assert not window.close()
    assert [night.patient.name for night in window.library_place.selected_nights] == ["A"]
    assert window.close()
