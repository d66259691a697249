"""What is on the screen, as opposed to what a widget would paint if it were asked."""

import numpy as np
from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from sleepangle.gui.common.tasks import Task

_MOST_ROUNDS = 50


class _PaintCount(QObject):
    count = 0

    def eventFilter(self, watched, event):
        self.count += event.type() in (QEvent.Type.UpdateRequest, QEvent.Type.LayoutRequest)
        return False


def settle(window):
    """Until no task runs, and the window asks for no more painting."""
    window.installEventFilter(painted := _PaintCount())
    quiet = rounds = 0
    while quiet < 3:
        before = painted.count
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if window.findChildren(Task):
            QTest.qSleep(10)
            quiet = rounds = 0
        else:
            quiet, rounds = (quiet + 1) * (painted.count == before), rounds + 1
            assert rounds < _MOST_ROUNDS, "the window never stops painting"
    window.removeEventFilter(painted)


def on_screen(window):
    """From the backing store. `QWidget.grab` would paint anew, and so hide what was left stale."""
    settle(window)
    return window.screen().grabWindow(window.winId()).toImage().convertToFormat(QImage.Format.Format_RGB32)


def difference(shown, expected):
    """Where two pictures differ, in words; empty if they are the same in every pixel."""
    if shown.size() != expected.size():
        return f"{shown.size().toTuple()} pixels and not {expected.size().toTuple()}"
    if shown == expected:
        return ""
    first, second = (np.frombuffer(one.constBits(), np.uint32).reshape(one.height(), -1) for one in (shown, expected))
    y, x = np.nonzero(first != second)
    return f"{len(x)} pixels differ, in x {x.min()} to {x.max()} and y {y.min()} to {y.max()}"
