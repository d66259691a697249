"""Who changed what, and when."""

from collections.abc import Sequence

from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QWidget

from sleepangle.gui.common.widgets import STRETCH, Dialog, button, column, label, plain_table, row
from sleepangle.io.library.records import LogEntry

_HEADINGS = {"When": 140, "Who": 110, "Scoring": 100, "What": 220, "Detail": 300}


class LogDialog(Dialog):
    def __init__(self, parent: QWidget, entries: Sequence[LogEntry]) -> None:
        super().__init__(parent, "Edit log")
        self._entries = entries[::-1]
        self.table = plain_table(QTableWidget(len(entries), len(_HEADINGS)), "Edits, the latest first")
        self.table.setHorizontalHeaderLabels(list(_HEADINGS))
        self.table.horizontalHeader().setStretchLastSection(True)
        for place, width in enumerate(_HEADINGS.values()):
            self.table.setColumnWidth(place, width)
        for index, entry in enumerate(self._entries):
            texts = f"{entry.at.astimezone():%Y-%m-%d %H:%M:%S}", entry.who, entry.scoring, entry.what, entry.detail
            for place, text in enumerate(texts):
                self.table.setItem(index, place, QTableWidgetItem(" ".join(text.split())))
        self._detail = label(role="muted", wrap=True)
        self.table.currentCellChanged.connect(
            lambda index, *_: self._detail.setText(self._entries[index].detail[:1500])
        )
        self.setLayout(column(self.table, self._detail, row(STRETCH, button("Close", self.accept)), margin=14))
        self.resize(1080, 560)
