"""The physician's interpretation and signature, of a night or of a comparison."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QLineEdit, QMenu, QPlainTextEdit, QPushButton, QWidget

from sleepangle.gui.common.widgets import STRETCH, Dialog, Part, button, column, label, named, row
from sleepangle.io.library.report_setup import Template


class SigningDialog(Dialog):
    """However it is closed, `interpretation` is to be kept. It is accepted only to sign."""

    def __init__(
        self,
        parent: QWidget,
        figures: str,
        cautions: Sequence[str],
        interpretation: str,
        templates: Sequence[Template],
        effect: str,
        *more: Part,
    ) -> None:
        """`effect` says what signing does. `more` goes between the interpretation and the name."""
        super().__init__(parent, "Interpretation and signature", 640)
        self.text = named(QPlainTextEdit(interpretation), "Interpretation")
        self.text.setTabChangesFocus(True)
        self.text.moveCursor(QTextCursor.MoveOperation.End)
        self.templates = QMenu(self)
        for template in templates:
            self.templates.addAction(template.name.replace("&", "&&"), partial(self._insert, template.text))
        if not templates:
            self.templates.addAction("None yet: write them in File ▸ Report setup…").setEnabled(False)
        insert = QPushButton("Insert &template", autoDefault=False)
        insert.setMenu(self.templates)
        self.name = named(QLineEdit(placeholderText="Your name, as it should appear on the report"), "Signed by")
        self.sign_button = button("Sign", self.accept)
        self.sign_button.setDefault(True)
        self.sign_button.setEnabled(False)
        self.name.textChanged.connect(self.check)
        self.setLayout(
            column(
                label(figures, wrap=True),
                label("\n".join(cautions), "problem", wrap=True),
                row(label("Interpretation", "heading"), STRETCH, insert),
                self.text,
                *more,
                row(label("Signed by"), self.name),
                label(effect, "caption", wrap=True),
                row(STRETCH, button("Keep unsigned", self.reject), self.sign_button),
                margin=14,
            )
        )
        self.resize(720, 460)
        self.text.setFocus()

    def _insert(self, text: str) -> None:
        """At the cursor, on lines of its own. It replaces nothing, and one undo takes it out."""
        cursor = self.text.textCursor()
        cursor.setPosition(cursor.selectionEnd())
        cursor.insertText("\n" * (not cursor.atBlockStart()) + text + "\n" * (not cursor.atBlockEnd()))
        self.text.setTextCursor(cursor)
        self.text.setFocus()

    @property
    def interpretation(self) -> str:
        return self.text.toPlainText().strip()

    @property
    def complete(self) -> bool:
        return bool(self.name.text().strip())

    def check(self) -> None:
        self.sign_button.setEnabled(self.complete)
