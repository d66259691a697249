"""Asking before acting, and saying when the library refuses."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QMessageBox, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import Dialog, column, label, message_box, named, ok_or_cancel, show_problem

FAILED = "That did not work."
"""The headline of a failure that has no better one."""


def offer(
    parent: QWidget, headline: str, detail: str, choices: Mapping[str, Callable[[], object]], *, safe: bool = False
) -> None:
    """A button for each choice, and Cancel. Enter takes the first choice if it is `safe`, and otherwise cancels."""
    box = message_box(parent, headline, detail)
    buttons = {verb: box.addButton(verb, QMessageBox.ButtonRole.AcceptRole) for verb in choices}
    cancel = box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(next(iter(buttons.values())) if safe else cancel)

    def answered() -> None:
        box.deleteLater()
        for verb, pressed in buttons.items():
            if box.clickedButton() is pressed:
                choices[verb]()

    box.finished.connect(answered)
    box.setWindowModality(Qt.WindowModality.WindowModal)
    box.show()


def attempt(parent: QWidget, failure: str, action: Callable[[], object]) -> bool:
    """Runs `action` and returns whether it was done. An InputError is shown under the headline `failure`."""
    try:
        action()
    except InputError as error:
        show_problem(parent, failure, str(error))
        return False
    return True


def ask_text(parent: QWidget, title: str, advice: str, text: str = "") -> str | None:
    """Waits for a line, which starts as `text`. Returns it stripped, or None if the user cancels."""
    dialog, line = Dialog(parent, title, 420), named(QLineEdit(text), title)
    line.selectAll()
    dialog.setLayout(
        column(label(title, "heading"), line, label(advice, "caption", wrap=True), ok_or_cancel(dialog), margin=14)
    )
    return line.text().strip() if dialog.exec() else None
