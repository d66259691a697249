"""Writing the texts that an interpretation can start from."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QPlainTextEdit, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import button, column, named, row
from sleepangle.io.library.report_setup import Template

_UNNAMED = "(no name)"
_NAME_CHARACTERS = 60


class TemplateEditor(QWidget):
    """A list of templates, and beside it the name and text of the chosen one."""

    def __init__(self, templates: Sequence[Template]) -> None:
        super().__init__()
        self._templates = list(templates)
        self.list = named(QListWidget(), "Templates")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.addItems([template.name for template in templates])
        self.add_button, self.remove_button = button("Add", self._add), button("Remove", self._remove)
        self.name = named(QLineEdit(placeholderText="Name", maxLength=_NAME_CHARACTERS), "Name of the template")
        self.text = named(QPlainTextEdit(), "Text of the template")
        self.text.setTabChangesFocus(True)
        layout = row(column(self.list, row(self.add_button, self.remove_button)), column(self.name, self.text))
        layout.setStretch(0, 1)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        self.list.setCurrentRow(0)
        self._show()
        self.list.currentRowChanged.connect(self._show)
        self.name.textChanged.connect(self._keep)
        self.text.textChanged.connect(self._keep)

    def templates(self) -> tuple[Template, ...]:
        """Without those left empty. At a missing name or text, or a name used twice, it shows that one and raises."""
        kept: dict[str, Template] = {}
        for number, template in enumerate(self._templates):
            if not (template.name or template.text):
                continue
            if not template.name:
                problem = "Template", "it has no name", "Give it one"
            elif not template.text:
                problem = f"Template {template.name}", "it has no text", "Write it, or remove the template"
            elif template.name.casefold() in kept:
                problem = f"Template {template.name}", "two have this name", "Rename one of them"
            else:
                kept[template.name.casefold()] = template
                continue
            self.list.setCurrentRow(number)
            raise InputError(*problem)
        return tuple(kept.values())

    def _show(self) -> None:
        chosen = self.list.currentRow() >= 0
        template = self._templates[self.list.currentRow()] if chosen else Template("", "")
        with QSignalBlocker(self.name), QSignalBlocker(self.text):
            self.name.setText(template.name)
            self.text.setPlainText(template.text)
        self.text.setPlaceholderText("Its text, which is inserted as typed" if chosen else "Press Add to write one")
        for part in (self.name, self.text, self.remove_button):
            part.setEnabled(chosen)

    def _keep(self) -> None:
        template = Template(self.name.text().strip(), self.text.toPlainText().strip())
        self._templates[self.list.currentRow()] = template
        self.list.currentItem().setText(template.name or _UNNAMED)

    def _add(self) -> None:
        self._templates.append(Template("", ""))
        self.list.addItem(_UNNAMED)
        self.list.setCurrentRow(len(self._templates) - 1)
        self.name.setFocus()

    def _remove(self) -> None:
        number = self.list.currentRow()
        del self._templates[number]
        with QSignalBlocker(self.list):
            self.list.takeItem(number)
        self._show()
