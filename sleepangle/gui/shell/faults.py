"""Errors that nobody foresaw: log them, tell the user, and carry on.

An error's message can hold a name, a note or a file's path, so the log gets only its type and the lines of code.
"""

import platform
import sys
import threading
import time
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import preferences_file
from sleepangle.gui.common.widgets import message_box
from sleepangle.version import VERSION

_KEPT_BYTES = 500_000
# An error in painting comes again as soon as its dialog is closed.
_QUIET_S = 2.0


def log_file() -> Path:
    """Where unforeseen errors are written: errors.log, beside the preferences."""
    return preferences_file().with_name("errors.log")


class Faults(QObject):
    """Takes over Python's hooks for errors that reach the event loop or end a thread."""

    _met = Signal(str, str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._logged: set[str] = set()
        self._box: QMessageBox | None = None
        self._quiet_until = 0.0
        # Queued, since the error may come from another thread or from the middle of painting.
        self._met.connect(self._show, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = lambda kind, error, trace: self._meet(error)
        threading.excepthook = lambda ended: self._meet(ended.exc_value)

    def _meet(self, error: BaseException | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            QApplication.exit(130)
        elif isinstance(error, InputError):
            self._met.emit("That did not work.", str(error))
        elif isinstance(error, Exception):
            if (entry := _entry(error)) not in self._logged:
                self._logged.add(entry)
                _append(entry)
            self._met.emit(
                f"SleepAngle met an error of its own ({type(error).__name__}).",
                "The last step may not have been carried out: please check it. Earlier edits to nights in the library "
                f"are saved.\n\nTo report it, send this log, which holds no patient details:\n{log_file()}",
            )

    def _show(self, headline: str, detail: str) -> None:
        if self._box is None and time.monotonic() > self._quiet_until:
            self._box = message_box(QApplication.activeModalWidget() or self._window, headline, detail)
            self._box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self._box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self._box.destroyed.connect(self._closed)
            self._box.open()

    def _closed(self) -> None:
        self._box, self._quiet_until = None, time.monotonic() + _QUIET_S


def _entry(error: BaseException) -> str:
    chain: list[BaseException] = [error]
    while (cause := chain[-1].__cause__ or chain[-1].__context__) and cause not in chain:
        chain.append(cause)
    lines = []
    for link in chain:
        lines.append(f"{'' if link is error else 'after '}{type(link).__module__}.{type(link).__qualname__}")
        for frame, line in traceback.walk_tb(link.__traceback__):
            lines.append(f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_qualname}")
    return "\n".join(lines)


def _append(entry: str) -> None:
    setting = f"SleepAngle {VERSION}, Python {platform.python_version()}, {platform.platform()}"
    with suppress(OSError):  # the user is told even where nothing can be written
        path = log_file()
        path.parent.mkdir(parents=True, exist_ok=True)
        before = path.read_bytes()[-_KEPT_BYTES:] if path.exists() else b""
        path.write_bytes(before + f"{datetime.now():%Y-%m-%d %H:%M:%S} {setting}\n{entry}\n\n".encode())
