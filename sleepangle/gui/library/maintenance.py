"""Backing a library up, and restoring one."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import message_box
from sleepangle.io.library.library import Library

_BACKUPS = "Library backup (*.zip)"


def back_up_library(parent: QWidget, library: Library) -> None:
    """Asks where to save a zip file, and writes the library to it in the background."""
    from sleepangle.io.library.backup import back_up

    proposed = f"SleepAngle library {date.today()}.zip"
    if name := QFileDialog.getSaveFileName(parent, "Back up the library", proposed, _BACKUPS)[0]:
        work = partial(back_up, library, Path(name))
        Task(parent, "Backing up the library", "No backup was made.", work, lambda _: _report(parent, Path(name)))


def restore_library(parent: QWidget, done: Callable[[Library], object]) -> None:
    """Into another folder, so that the library in use is never overwritten. `done` is given the restored one."""
    from sleepangle.io.library.backup import restore

    name = QFileDialog.getOpenFileName(parent, "Choose the backup to restore", "", _BACKUPS)[0]
    if name and (folder := QFileDialog.getExistingDirectory(parent, "Choose an empty folder for the restored library")):
        work = partial(restore, Path(name), Path(folder))
        Task(parent, "Restoring the library", "The library was not restored.", work, done)


def _report(parent: QWidget, path: Path) -> None:
    box = message_box(parent, "The library is backed up.", f"{path}\n\nIt names the patients and is not encrypted.")
    box.setIcon(QMessageBox.Icon.Information)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
