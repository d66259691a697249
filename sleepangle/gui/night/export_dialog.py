"""Choose what to export of a night, and where to."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.api import Case
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import Dialog, card, column, label, ok_or_cancel
from sleepangle.gui.library.exporting import ask_path
from sleepangle.io.exports.registry import ANGLES, EXPORTS, Export

_CAUTION = "Without it there are no names, notes or true dates. Sound in an EDF or a night file may still hold voices."


class ExportChoice(Dialog):
    def __init__(self, parent: QWidget, case: Case, said: Callable[[str], object]) -> None:
        super().__init__(parent, "Export", 480)
        self._owner, self._case, self._said = parent, case, said
        self.choices = {export: QRadioButton(f"{export.title} ({export.suffix})") for export in EXPORTS}
        self.choices[EXPORTS[0]].setChecked(True)
        self.identity = QCheckBox("Include the patient’s identity")
        self.identity.setChecked(True)
        options = [column(choice, self._explanation(export), spacing=0) for export, choice in self.choices.items()]
        heading, caution = label(case.title, "heading", wrap=True), label(_CAUTION, "caption", wrap=True)
        identity = card(self.identity, caution)
        self.setLayout(column(heading, *options, identity, ok_or_cancel(self, "Export…"), margin=14))

    def _explanation(self, export: Export) -> QWidget:
        text = export.content
        if export is ANGLES and isinstance(angles := self._case.summary.angles, Unavailable):
            self.choices[export].setEnabled(False)
            text = f"This night has none: {angles.reason}."
        explanation = label(text, "muted", wrap=True)
        explanation.setIndent(22)
        return explanation

    def accept(self) -> None:
        case, identity = self._case, self.identity.isChecked()
        export = next(export for export, choice in self.choices.items() if choice.isChecked())
        if not (path := ask_path(self, export.title, export.file_name(case, identity=identity))):
            return

        def write(progress: Progress) -> str:
            export.write(case, path, identity=identity, progress=progress)
            return f"Exported {path.name}"

        super().accept()
        Task(self._owner, "Exporting", "Nothing was exported.", write, self._said)


def ask_export(parent: QWidget, case: Case, said: Callable[[str], object]) -> None:
    """Opens the choice of exports for `case` without waiting. `said` gets the message for the status bar."""
    ExportChoice(parent, case, said).open()
