"""The list of a night's notes."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QListWidget, QWidget

from sleepangle.analysis.model import labels
from sleepangle.gui.common.widgets import STRETCH, Dialog, button, column, label, named, row
from sleepangle.gui.document.document import Document

_NONE = "This scoring has no notes. To write one, choose Time ▸ Note at the cursor."


class NotesDialog(Dialog):
    """The timeline follows the note that is chosen. Enter or a double click goes there and closes the list."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Notes")
        self._viewport, self._notes = document.viewport, document.scoring.notes
        self.list = named(QListWidget(), "Notes")
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.addItems([f"{labels.clock(document.study.night, one.time_s)}   {one.text}" for one in self._notes])
        if self._notes:
            distances_s = [abs(note.time_s - self._viewport.cursor_s) for note in self._notes]
            self.list.setCurrentRow(distances_s.index(min(distances_s)))
        self.list.currentRowChanged.connect(self._show)
        self.list.clicked.connect(self._show)
        self.list.activated.connect(self.accept)
        self.accepted.connect(self._show)
        advice = label("Choose a note to go to it." if self._notes else _NONE, "caption", wrap=True)
        self.setLayout(column(self.list, advice, row(STRETCH, button("Close", self.reject)), margin=14))
        self.resize(380, 340)
        self.move(parent.mapToGlobal(QPoint(parent.width() - 400, parent.height() // 3)))  # clear of the traces

    def _show(self) -> None:
        if self._notes:
            time_s = self._notes[self.list.currentRow()].time_s
            self._viewport.reveal(time_s, time_s)
