"""The name that the log records, which is asked for when it is first needed."""

from PySide6.QtCore import QObject, Qt, QThread, Signal
from PySide6.QtWidgets import QApplication, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.questions import ask_text

_ADVICE = "The log records your name with each import and edit. You can change it in the Edit menu."


class UserName(QObject):
    """The user's name in `preferences`. It asks over `window`."""

    _wanted = Signal()

    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._preferences = window, preferences
        self._wanted.connect(self.ask, Qt.ConnectionType.BlockingQueuedConnection)

    def required(self) -> str:
        """From any thread. Waits for the user if they have given none yet, and raises InputError if they decline."""
        if not self._preferences.user_name:
            if QThread.currentThread() is self.thread():
                self.ask()
            else:
                self._wanted.emit()
        if not self._preferences.user_name:
            raise InputError("Your name", "the log needs it", "Try again, and type it when asked")
        return self._preferences.user_name

    def ask(self) -> None:
        parent = QApplication.activeModalWidget() or self._window
        if name := ask_text(parent, "Your name", _ADVICE, self._preferences.user_name):
            self._preferences.user_name = name
            self._preferences.save()
