"""Choose what to export of a night, and where to."""

from collections.abc import Callable

from PySide6.QtWidgets import QRadioButton, QWidget

from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.gui.common.file_dialogs import Folder, ask_save_path
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import Dialog, card, column, label, ok_or_cancel
from sleepangle.gui.library.exporting import Disclosure
from sleepangle.io.exports.registry import ANGLES, EXPORTS, Export
from sleepangle.io.library.case import Case


class ExportChoice(Dialog):
    def __init__(self, parent: QWidget, case: Case, said: Callable[[str], object]) -> None:
        super().__init__(parent, "Export", 480)
        self._owner, self._case, self._said = parent, case, said
        self.choices = {export: QRadioButton(f"{export.title} ({export.suffix})") for export in EXPORTS}
        self.choices[EXPORTS[0]].setChecked(True)
        self.disclosure = Disclosure()
        self.disclosure.sound.setEnabled(False)
        for export, choice in self.choices.items():
            if export.has_signals:
                choice.toggled.connect(self.disclosure.sound.setEnabled)
        options = [column(choice, self._explanation(export), spacing=0) for export, choice in self.choices.items()]
        heading = label(case.title, "heading", wrap=True)
        self.setLayout(column(heading, *options, card(self.disclosure), ok_or_cancel(self, "Export…"), margin=14))

    def _explanation(self, export: Export) -> QWidget:
        text = export.content
        if export is ANGLES and isinstance(angles := self._case.summary.angles, Unavailable):
            self.choices[export].setEnabled(False)
            text = f"This night has none: {angles.reason}."
        explanation = label(text, "muted", wrap=True)
        explanation.setIndent(22)
        return explanation

    def accept(self) -> None:
        case = self._case
        identity, sound = self.disclosure.identity.isChecked(), self.disclosure.sound.isChecked()
        export = next(export for export, choice in self.choices.items() if choice.isChecked())
        proposed = export.file_name(case, identity=identity)
        if not (path := ask_save_path(self, "Export", Folder.EXPORTS, proposed, export.title)):
            return

        def write(progress: Progress) -> str:
            export.write(case, path, identity=identity, sound=sound, progress=progress)
            return f"Exported {path.name}"

        super().accept()
        Task(self._owner, "Exporting", "Nothing was exported.", write, self._said)


def ask_export(parent: QWidget, case: Case, said: Callable[[str], object]) -> None:
    """Opens the choice of exports for `case` without waiting. `said` gets the message for the status bar."""
    ExportChoice(parent, case, said).open()
