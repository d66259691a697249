import pytest
from PySide6.QtCore import Qt

from sleepangle.analysis.model.traces import build_traces
from sleepangle.gui.common.preferences import Preferences, preferences_file
from sleepangle.gui.window_menus import open_window
from sleepangle.io.library.library import Library, default_folder
from sleepangle.io.library.records import Patient
from tests.gui.scorer import Scorer
from tests.nights import accel, dips_only, spo2


@pytest.fixture
def new_window(qtbot):
    # Held to the end: Qt crashes if a child that is being deleted drops the last reference to its window.
    windows = []

    def start():
        if not preferences_file().exists():  # or the first edit would wait for a name
            Preferences(user_name="test").save()
        windows.append(window := open_window(Library(default_folder()), Preferences.load()))
        qtbot.addWidget(window)
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.show()
        return window

    return start


@pytest.fixture
def window(new_window):
    return new_window()


@pytest.fixture
def scorer_of(window, qtbot):
    def open_study(study, name="Test night", therapy=False):
        patient = next((known for known in window.library.patients() if known.name == name), Patient(name))
        night = window.library.add_night(study, build_traces(study), patient, therapy=therapy, files=[], who="test")
        window.open_night(night.id)
        window.document.viewport.show(0)
        window.document.viewport.point(0)
        qtbot.wait(1)
        return Scorer(window, qtbot)

    return open_study


@pytest.fixture
def scorer(scorer_of):
    """An hour, supine and then on the left, with three dips of 10 s in the first half: ODI3 3.0."""
    return scorer_of(dips_only(accel=accel((90, 1800), (0, 1800)), spo2=spo2(3600, [40, 200, 1000])))
