"""A table of text that is as tall as its rows."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from sleepangle.analysis.model import labels
from sleepangle.analysis.wording.tables import Table
from sleepangle.gui.common.theme import POSITION_COLORS
from sleepangle.gui.common.widgets import plain_table, tip
from sleepangle.gui.plots.canvas import LEFT, RIGHT

_ROW_PX = 22


class TextTable(QTableWidget):
    """Shows a worded `Table`, with each cell's note as its tooltip. `name` is for screen readers."""

    def __init__(self, name: str) -> None:
        super().__init__()
        plain_table(self, name, _ROW_PX)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._table = Table((), ())

    def show_table(self, table: Table) -> None:
        if (table.headings, [row.name for row in table.rows]) != (
            self._table.headings,
            [row.name for row in self._table.rows],
        ):
            self._lay_out(table)
        self._table = table
        for index, row in enumerate(table.rows):
            for place, cell in enumerate(row.cells, 1):
                if item := self.item(index, place):
                    item.setText(cell.text)
                    item.setToolTip(tip(labels.sentence(cell.note)) if cell.note else "")
        self._share_width()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        """Each column gets what its longest text needs, and an equal part of the rest."""
        lines = [
            ("", *self._table.headings),
            *((row.name, *(cell.text for cell in row.cells)) for row in self._table.rows),
        ]
        needs = [max(map(self.fontMetrics().horizontalAdvance, texts)) + 12 for texts in zip(*lines, strict=True)]
        needs[0] += 26 * any(row.position for row in self._table.rows)
        spare = max(self.viewport().width() - sum(needs), 0) // len(needs)
        for place, need in enumerate(needs):
            self.setColumnWidth(place, need + spare)

    def _lay_out(self, table: Table) -> None:
        align = LEFT if table.words else RIGHT
        self.horizontalHeader().setDefaultAlignment(align)
        self.setColumnCount(1 + len(table.headings))
        self.setRowCount(len(table.rows))
        self.setHorizontalHeaderLabels(["", *table.headings])
        for index, row in enumerate(table.rows):
            name = QTableWidgetItem(row.name)
            if row.position:
                name.setData(Qt.ItemDataRole.DecorationRole, QColor(POSITION_COLORS[row.position]))
            self.setItem(index, 0, name)
            for place in range(len(row.cells)):
                item = QTableWidgetItem()
                item.setTextAlignment(align)
                self.setItem(index, place + 1, item)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + _ROW_PX * len(table.rows) + 2)
