"""Slow work off the main thread, with progress and Cancel."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from sleepangle.analysis.numerics.progress import Cancelled, Progress
from sleepangle.errors import InputError
from sleepangle.gui.common.collector import collect_on_main_thread
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, button, column, label, row, show_problem

T = TypeVar("T")
_POLL_MS = 15
_POLLS_UNSEEN = 12  # work that is over at once never flashes a dialog


class Task(QDialog, Generic[T]):
    """Runs `work` in a thread, then `done` on the main one. An InputError is shown to the user under `failure`."""

    def __init__(
        self, parent: QWidget, title: str, failure: str, work: Callable[[Progress], T], done: Callable[[T], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("SleepAngle")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(440)
        self._owner, self._failure, self._done = parent, failure, done
        self._state, self._cancelled, self._polls = (0.0, "Starting"), False, 0
        self._bar, self._doing = QProgressBar(maximum=1000, textVisible=False), ShortLabel(role="muted")
        self._bar.setAccessibleName(title)
        self.cancel_button = button("Cancel", self.reject)
        self.setLayout(
            column(label(title, "heading"), self._bar, self._doing, row(STRETCH, self.cancel_button), margin=18)
        )

        collect_on_main_thread(self)
        pool = ThreadPoolExecutor(1)
        self._future: Future[T] = pool.submit(work, self._report)
        pool.shutdown(wait=False)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    def reject(self) -> None:
        self._cancelled = True
        self.hide()

    def _report(self, done: float, doing: str) -> None:
        if self._cancelled:
            raise Cancelled
        self._state = done, doing

    def _poll(self) -> None:
        self._polls += 1
        self._bar.setValue(max(self._bar.value(), round(1000 * self._state[0])))
        self._doing.setText(self._state[1])
        if self._future.done():
            self._finish()
        elif self._polls == _POLLS_UNSEEN and not self._cancelled:
            self.show()

    def _finish(self) -> None:
        self._timer.stop()
        self.hide()
        self.deleteLater()
        try:
            result = self._future.result()
        except Cancelled:
            return
        except InputError as error:
            show_problem(self._owner, self._failure, str(error))
            return
        # Work that ran to its end has had its effect, even if Cancel came in its last moment.
        self._done(result)
