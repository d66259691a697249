"""Play the night's sound from the cursor, which moves with it."""

from collections.abc import Callable

from PySide6 import QtCore

from sleepangle.analysis.model.night import Signal
from sleepangle.gui.common.playback import Player
from sleepangle.gui.document.viewport import Viewport


class Listener(QtCore.QObject):
    failed = QtCore.Signal(str)

    def __init__(self, audio: Callable[[], Signal | None], viewport: Viewport) -> None:
        """`audio` is asked each time, since a change of clocks moves the sound."""
        super().__init__()
        self._audio, self._viewport, self._heard_s = audio, viewport, 0.0
        self._loaded: Signal | None = None
        self.player: Player | None = None

    @property
    def possible(self) -> bool:
        return self._audio() is not None

    def toggle(self) -> None:
        if self.player and self.player.playing:
            self.stop()
        else:
            self._start()

    def stop(self) -> None:
        if self.player:
            self.player.stop()

    def _start(self) -> None:
        if (audio := self._audio()) and audio is not self._loaded:
            self.player, self._loaded = Player(audio, self), audio
            self.player.advanced.connect(self._follow)
            self.player.failed.connect(self.failed)
        self._heard_s = self._viewport.cursor_s
        if self.player:
            self.player.play(self._heard_s)

    def _follow(self, time_s: float) -> None:
        view = self._viewport
        if view.cursor_s != self._heard_s:  # the scorer has gone elsewhere, and the sound goes along
            self._start()
            return
        if time_s > view.end_s:
            view.turn(1)
        view.point(time_s)
        self._heard_s = view.cursor_s
