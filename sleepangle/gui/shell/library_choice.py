"""Opening a library that the user picks, or picked last time."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common import libraries
from sleepangle.gui.common.widgets import confirmed, message_box
from sleepangle.io.library.library import Library, default_folder


def ask_library(parent: QWidget | None) -> Library | None:
    """The library in a folder that the user picks, or None if they cancel. InputError if it cannot be opened."""
    if not (name := QFileDialog.getExistingDirectory(parent, "Choose a library, or an empty folder for a new one")):
        return None
    folder = Path(name)
    if libraries.holds_library(folder) or confirmed(
        parent, "This folder holds no library.", name, "Start a new library"
    ):
        return Library(folder)
    return None


def starting_library(named: Path | None) -> Library | None:
    """The library to start on. If the remembered one will not open, it asks; None if the user would rather quit."""
    if named or not (last := libraries.remembered()):
        return Library(named or default_folder())
    choice = "again"
    while choice:
        try:
            if choice == "default":
                return Library(default_folder())
            if choice == "other" and (other := ask_library(None)):
                libraries.remember(other.folder)
                return other
            return Library(libraries.existing(last))
        except InputError as error:
            choice = _ask_instead(error)
    return None


def _ask_instead(error: InputError) -> str:
    box = message_box(None, "SleepAngle cannot open your library.", str(error))
    verbs = {"again": "Try again", "other": "Open another library…", "default": "Use the default library this time"}
    buttons = {choice: box.addButton(verb, QMessageBox.ButtonRole.AcceptRole) for choice, verb in verbs.items()}
    box.addButton("Quit", QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(buttons["again"])
    box.exec()
    return next((choice for choice, pressed in buttons.items() if box.clickedButton() is pressed), "")
