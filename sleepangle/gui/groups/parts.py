"""The pieces that the pages of the group view are made of."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QBoxLayout, QComboBox, QFrame

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.wording.tables import Table
from sleepangle.gui.common.widgets import STRETCH, Part, column, label, named, row
from sleepangle.gui.plots.text_table import TextTable

_WIDEST_NAME_PX = 280


def chooser(name: str, items: Iterable[str], *preferred: str) -> QComboBox:
    """Starts on the first of `preferred` that it has. A long item does not widen the window."""
    box = named(QComboBox(), name)
    box.addItems(list(items))
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(20)
    box.setCurrentIndex(next((place for text in preferred if (place := box.findText(text)) >= 0), 0))
    box.setEnabled(box.count() > 0)
    return box


def captioned(text: str, control: Part) -> QBoxLayout:
    return row(label(text, "muted"), control, spacing=5)


class _ScrollingTable(TextTable):
    """As tall as its rows where there is room for them."""

    def show_table(self, table: Table) -> None:
        super().show_table(table)
        self.setMinimumHeight(min(self.maximumHeight(), 90))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setColumnWidth(0, min(self.columnWidth(0), _WIDEST_NAME_PX))
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), self.maximumHeight() if self.rowCount() else 0)


class TableCard(QFrame):
    """A table with its footnote, or the reason why there is none."""

    def __init__(self, title: str, *controls: Part) -> None:
        super().__init__()
        self.setObjectName("card")
        self.table, self.note = _ScrollingTable(title), label(role="caption", wrap=True)
        heading = row(label(title, "heading"), STRETCH, *controls)
        self.setLayout(column(heading, self.table, self.note, STRETCH, margin=10, spacing=4))

    def show_table(self, table: Table | Unavailable) -> None:
        self.table.setVisible(isinstance(table, Table))
        if isinstance(table, Table):
            self.table.show_table(table)
        self.note.setText(table.footnote if isinstance(table, Table) else labels.sentence(table.reason))
