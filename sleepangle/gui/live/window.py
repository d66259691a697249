"""The Live window: starts and stops a recording, and keeps its parts up to date."""

import time
from collections.abc import Callable
from datetime import datetime
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from sleepangle.analysis.live.monitor import Status
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.settings import Settings
from sleepangle.errors import InputError
from sleepangle.gui.common.collector import collect_on_main_thread
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, button, card, column, confirmed, holding, label, row, show_problem
from sleepangle.gui.live.check import CheckPanel
from sleepangle.gui.live.cues import CuePanel
from sleepangle.gui.live.readout import Readout
from sleepangle.gui.live.setup import Connection, Setup
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.live.recorder import Recorder
from sleepangle.io.live.storing import KEPT, Outcome, store

_REFRESH_MS = 500
_REFUSAL_SHOWN_S = 10
_NOT_STORED = "The night could not be stored."


class LiveWindow(QWidget):
    """Shows a phone's position as it arrives, and stores the recording in `library` as a night."""

    stored = Signal(str)
    """With the night's id."""

    def __init__(self, parent: QWidget | None, library: Library, theme: Theme, who: Callable[[], str]) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Live – SleepAngle")
        self._library, self._who, self._settings = library, who, Settings()
        self.recorder: Recorder | None = None
        self._status: Status | None = None
        self._collecting: QObject | None = None
        self.setup, self.connection = Setup(PatientChoice([], frozenset(), frozenset()), None), Connection()
        self.start_stop = button("Start", self._start_or_stop, "primary")
        self.state, self.problem = label("Not listening.", "strong", wrap=True), label(role="problem", wrap=True)
        self.readout, self.check, self.cues = Readout(theme), CheckPanel(), CuePanel(self._cue_status)
        self._side = column(
            self.setup, self.connection, self.start_stop, self.state, self.problem, STRETCH, self.cues, spacing=10
        )
        side = holding(self._side)
        side.setFixedWidth(390)
        main = column(self.readout, card(self.check))
        main.setStretch(0, 1)
        self.setLayout(row(side, main, margin=14, spacing=14))
        self.connection.hide()
        self.readout.reset(self._settings.position)
        self.check.changed.connect(self.refresh)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        self.resize(1180, 640)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous() and not self.recorder:
            self._renew_setup(None)
        self._timer.start()
        self.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        """While recording it stays open, and closes itself once the night is stored."""
        event.setAccepted(self.recorder is None)
        if self.recorder is None:
            self._timer.stop()
        elif confirmed(self, "Stop the recording?", "It is stored as a night, unless it is under 2 min.", "Stop"):
            self.stop(then_close=True)

    def start(self) -> None:
        host = self.setup.address.currentData()
        try:
            filing, self._settings = self.setup.filing(), self._library.settings()
            self.recorder = Recorder(self._library, filing, host)
        except InputError as problem:
            self.problem.setText(str(problem))
            return
        self._collecting = QObject(self)
        collect_on_main_thread(self._collecting)
        self.connection.show_recording(filing, self.recorder.server.url, host)
        self.readout.reset(self._settings.position)
        self.cues.timer.start()
        self._show_controls()

    def stop(self, *, then_close: bool = False) -> None:
        recorder, self.recorder = self.recorder, None
        if recorder is None:
            return
        recorder.stop()
        self.cues.timer.stop()
        if self._status:
            self.readout.show_status(self._status, current=False)
        self._status = None
        self._show_controls()
        self.state.setText(f"Not listening. {KEPT}")  # which stands if the storing is cancelled
        work = partial(store, self._library, recorder.path, self._who())
        Task(self, "Storing the night", _NOT_STORED, work, partial(self._finish, then_close))
        if self._collecting:
            self._collecting.deleteLater()

    def refresh(self) -> None:
        self.readout.clock.setText(f"{datetime.now():%H:%M:%S}")
        if recorder := self.recorder:
            self._status = recorder.status(self._settings)
            if self._status:
                self.readout.show_status(self._status, current=recorder.arriving)
            self.state.setText(_state_of(recorder))
            self.problem.setText(_problem_of(recorder))

    def _start_or_stop(self) -> None:
        if self.recorder:
            self.stop()
        else:
            self.start()

    def _cue_status(self) -> Status | None:
        return self._status if self.recorder and self.recorder.arriving and not self.check.under_way else None

    def _show_controls(self) -> None:
        recording = self.recorder is not None
        self.setup.setVisible(not recording)
        self.connection.setVisible(recording)
        self.start_stop.setText("Stop and store" if recording else "Start")
        self.problem.clear()
        self.check.follow(self.recorder)
        if recording:  # and not on the button, where a second press would stop it
            self.connection.url.setFocus()

    def _renew_setup(self, patient: Patient | None) -> None:
        """With the patients and the networks that there are now."""
        try:
            old, self.setup = self.setup, Setup(PatientChoice.of(self._library), patient)
        except InputError as problem:
            self.problem.setText(str(problem))
            return
        if patient:
            self.setup.tag.setCurrentIndex(old.tag.currentIndex())
            self.setup.address.setCurrentIndex(max(self.setup.address.findData(old.address.currentData()), 0))
        self._side.replaceWidget(old, self.setup)
        old.hide()
        old.deleteLater()
        self.setup.show()
        # A new widget joins the Tab order at its end. That order is a ring, so it still leads on to Start.
        self.setup.picker.setFocus()

    def _finish(self, then_close: bool, outcome: Outcome | None) -> None:
        outcome = outcome or Outcome("Another window is storing the night.")
        if outcome.night:
            self.stored.emit(outcome.night.id)
        if self.recorder:  # the next has begun already
            return
        self.state.setText(f"Not listening. {outcome.text}")
        if outcome.night:
            self._renew_setup(outcome.night.patient)
        if outcome.failed:
            show_problem(self, _NOT_STORED, outcome.text)
        elif then_close:
            self.close()
            if not outcome.night and (parent := self.parentWidget()):
                show_problem(parent, "No night was stored.", outcome.text)


def _state_of(recorder: Recorder) -> str:
    if recorder.silent_s is None:
        return "Listening. No data has arrived yet."
    if not recorder.arriving:
        return f"No data for {labels.duration(recorder.silent_s)}. Check the phone and the network."
    left_out = f" Unusable readings left out: {recorder.unusable:,}." if recorder.unusable else ""
    return ("Data is arriving, but is not being saved." if recorder.disk_problem else "Data is arriving.") + left_out


def _problem_of(recorder: Recorder) -> str:
    if recorder.disk_problem:
        return f"{recorder.disk_problem} What was recorded so far is safe."
    at, text = recorder.server.refusal or (0.0, "")
    return text if text and time.monotonic() - at < _REFUSAL_SHOWN_S else ""
