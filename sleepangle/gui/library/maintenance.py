"""Backing a library up, and restoring one."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from sleepangle.gui.common.file_dialogs import Folder, ask_open_path, ask_save_path
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import message_box
from sleepangle.io.library.library import Library

if TYPE_CHECKING:
    from sleepangle.io.library.backup import Backup

_BACKUPS = "All files (*);;Zip files (*.zip)"  # earlier versions saved a backup without a suffix if none was typed
_MOST_LISTED = 12


def back_up_library(parent: QWidget, library: Library) -> None:
    """Asks where to save a zip file, and writes the library to it in the background."""
    from sleepangle.io.library.backup import back_up

    proposed = f"SleepAngle library {date.today()}.zip"
    if path := ask_save_path(parent, "Back up the library", Folder.BACKUPS, proposed, "Library backup"):
        work = partial(back_up, library, path)
        Task(parent, "Backing up the library", "No backup was made.", work, partial(_report, parent))


def restore_library(parent: QWidget, done: Callable[[Library], object]) -> None:
    """Into another folder, so that the library in use is never overwritten. `done` is given the restored one."""
    from sleepangle.io.library.backup import nights_without_files, restore

    def restored(library: Library) -> None:
        lacking = nights_without_files(library)
        done(library)
        if lacking:
            detail = "The backup lacked their signals. Their scorings are restored, but they will not open."
            _show(parent, "The library is restored, but these nights are incomplete:", lacking, detail)

    path = ask_open_path(parent, "Choose the backup to restore", Folder.BACKUPS, _BACKUPS)
    if path and (folder := QFileDialog.getExistingDirectory(parent, "Choose an empty folder for the restored library")):
        work = partial(restore, path, Path(folder))
        Task(parent, "Restoring the library", "The library was not restored.", work, restored)


def _report(parent: QWidget, backup: "Backup") -> None:
    detail = f"{backup.path}\n\nIt names the patients and is not encrypted."
    if backup.lacking:
        detail = (
            "Their files are missing or damaged in the library, so keep your earlier backups: none was replaced. "
            f"Everything else, with these nights’ scorings, is in\n{detail}"
        )
        _show(parent, "The backup lacks the signals of these nights:", backup.lacking, detail)
    else:
        _show(parent, "The library is backed up.", [], detail)


def _show(parent: QWidget, headline: str, nights: list[str], detail: str) -> None:
    """A warning if there are nights to name. A long list goes under Show Details."""
    listed, more = nights[:_MOST_LISTED], nights[_MOST_LISTED:]
    if more:
        listed.append(f"and {len(more)} more")
    box = message_box(parent, headline, "\n".join([*listed, "", detail]).lstrip())
    box.setDetailedText("\n".join(nights) if more else "")
    box.setIcon(QMessageBox.Icon.Warning if nights else QMessageBox.Icon.Information)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
