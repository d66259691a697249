import threading

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from sleepangle.gui.common.tasks import Task
from sleepangle.io.library.library import Library
from sleepangle.simulation import Scenario, simulate
from tests.gui.scorer import LEFT


def test_the_library_is_listed_once_at_start_up(new_window, monkeypatch):
    asked, nights = [], Library.nights

    def counted(library, *, deleted=False):
        asked.append("bin" if deleted else "nights")
        return nights(library, deleted=deleted)

    monkeypatch.setattr(Library, "nights", counted)
    new_window()
    assert asked == ["nights", "bin"]


def test_a_simulated_night_opens_with_four_signals_and_is_marked(window, qtbot, tmp_path):
    simulate(tmp_path, Scenario(hours=0.1))
    window.library_place.import_paths([tmp_path], ask=False)
    qtbot.waitUntil(lambda: window.document is not None, timeout=60_000)
    assert {"Position", "Sound", "SpO2", "PPG"} <= {lane.spec.title for lane in window.page.score.timeline.lanes}
    assert window.page.header.badge.isVisibleTo(window)


def test_a_bad_file_gives_a_message_and_leaves_the_open_night(scorer, qtbot, tmp_path):
    before = scorer.document
    (tmp_path / "empty.csv").touch()
    scorer.window.library_place.import_paths([tmp_path / "empty.csv"], ask=False)
    qtbot.waitUntil(lambda: scorer.window.findChild(QMessageBox) is not None, timeout=60_000)
    assert "empty.csv" in scorer.window.findChild(QMessageBox).text()
    assert scorer.document is before


def test_cancel_stops_work_that_runs_off_the_main_thread(window, qtbot):
    results, threads, stopped = [], [], threading.Event()

    def work(progress):
        threads.append(threading.current_thread())
        try:
            for _ in range(6000):
                progress(0.5, "Working")
                stopped.wait(0.01)
        finally:
            stopped.set()

    task = Task(window, "Title", "Failure", work, results.append)
    qtbot.waitUntil(task.isVisible)
    QTest.mouseClick(task.cancel_button, LEFT)
    qtbot.waitUntil(lambda: not window.findChildren(Task))
    assert stopped.is_set()
    assert results == []
    assert threads != [threading.main_thread()]
