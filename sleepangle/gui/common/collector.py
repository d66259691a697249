"""Keep Python's garbage collection on the main thread while other threads work.

A collection runs in whichever thread happens to allocate. If it frees a widget there, Qt crashes.
"""

import gc

from PySide6.QtCore import QCoreApplication, QObject, QTimer

_INTERVAL_MS = 1000
_holders = 0


def collect_on_main_thread(owner: QObject) -> None:
    """For as long as `owner` lives."""
    global _holders
    _holders += 1
    gc.disable()
    timer = QTimer(owner, interval=_INTERVAL_MS)
    timer.timeout.connect(_collect)
    timer.start()
    owner.destroyed.connect(_release)


def _collect() -> None:
    counts, limits = gc.get_count(), gc.get_threshold()
    gc.collect(2 if counts[2] > limits[2] else 1)


def _release() -> None:
    global _holders
    _holders -= 1
    # Not now: this runs inside Qt's destructors, and a collection there can deadlock on a lock that they hold.
    if not QCoreApplication.closingDown():
        QTimer.singleShot(0, _resume)


def _resume() -> None:
    if not _holders:
        _collect()
        gc.enable()
