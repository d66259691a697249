"""Chooses the supine cue, and sounds it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QWidget

from sleepangle.analysis.live.cues import CUES, tone
from sleepangle.analysis.live.monitor import Status
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.therapy.feedback import BUZZ_EVERY_S
from sleepangle.gui.common.playback import Player
from sleepangle.gui.common.widgets import button, column, label, named, row


class CuePanel(QWidget):
    def __init__(self, current: Callable[[], Status | None]) -> None:
        """`current` gives None whenever a cue would be unfounded."""
        super().__init__()
        self._current = current
        self._player: Player | None = None
        self.choice = named(QComboBox(), "Supine cue")
        self.choice.addItems(["Off", *(cue.name for cue in CUES)])
        self.test = named(button("Test", lambda: self._play(tone())), "Test the sound")
        self.problem = label(role="problem", wrap=True)
        self.problem.hide()
        controls = row(self.choice, self.test)
        controls.setStretch(0, 1)
        self.setLayout(column(label("Supine cue", "heading"), controls, self.problem, spacing=4))
        self.timer = QTimer(self, interval=round(1000 * BUZZ_EVERY_S), timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self.sound_if_due)

    def sound_if_due(self) -> None:
        index, status = self.choice.currentIndex(), self._current()
        if index and status and (level := CUES[index - 1].level(status.recorded_s, status.supine_s)):
            self._play(tone(level))

    def _play(self, sound: Signal) -> None:
        if self._player:
            self._player.stop()
            self._player.deleteLater()
        self._player = Player(sound, self)
        self._player.failed.connect(self._show_failure)
        self._player.play(0)
        if self._player.playing:
            self.problem.hide()

    def _show_failure(self, text: str) -> None:
        self.problem.setText(f"{text} Recording is not affected.")
        self.problem.show()
