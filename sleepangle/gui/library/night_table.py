"""The table of nights."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from sleepangle.analysis.model import labels
from sleepangle.gui.common.theme import Theme, font
from sleepangle.gui.common.widgets import plain_table, tip
from sleepangle.gui.library.listing import COLUMNS, DATE, MARK, explanation, in_order
from sleepangle.io.library.records import NightRecord

Index = QModelIndex | QPersistentModelIndex
Role, Align = Qt.ItemDataRole, Qt.AlignmentFlag
_ROOT = QModelIndex()


def _alignment(place: int) -> Qt.AlignmentFlag:
    if COLUMNS[place] is MARK:
        return Align.AlignCenter
    return Align.AlignVCenter | (Align.AlignRight if COLUMNS[place].right else Align.AlignLeft)


class NightModel(QAbstractTableModel):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.nights: list[NightRecord] = []

    def show_nights(self, nights: list[NightRecord]) -> None:
        self.beginResetModel()
        self.nights = nights
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.nights)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation is not Qt.Orientation.Horizontal:
            return None
        column = COLUMNS[section]
        if role == Role.ToolTipRole and column.figure:
            return tip(labels.sentence(labels.LABELS[column.figure].meaning))
        if role == Role.AccessibleTextRole:
            return column.heading or "Simulated"
        if role == Role.TextAlignmentRole:
            return _alignment(section)
        return column.heading if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> object:
        column, night = COLUMNS[index.column()], self.nights[index.row()]
        if role == Role.DisplayRole:
            return column.text(night)
        if role == Role.TextAlignmentRole:
            return _alignment(index.column())
        if role == Role.ToolTipRole and not column.value:
            return tip(column.text(night))
        if role == Role.ToolTipRole and column.figure:
            return tip(explanation(column.figure, night))
        if column is MARK and role == Role.FontRole:
            return font(12, bold=True)
        return QColor(self._theme.notice_ink) if column is MARK and role == Role.ForegroundRole else None


class NightTable(QTableView):
    chosen = Signal()
    """Enter, or a double click."""
    delete_wanted = Signal()
    selected = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        plain_table(self, "Nights", 28)
        self._model = NightModel(theme)
        self._given: Sequence[NightRecord] = ()
        self.setModel(self._model)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header = self.horizontalHeader()
        header.setMinimumSectionSize(50)
        for place, column in enumerate(COLUMNS):
            header.resizeSection(place, column.width)
            mode = QHeaderView.ResizeMode.Interactive if column.width else QHeaderView.ResizeMode.Stretch
            header.setSectionResizeMode(place, mode)
        header.setSortIndicator(COLUMNS.index(DATE), Qt.SortOrder.DescendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.doubleClicked.connect(self.chosen)
        self.selectionModel().selectionChanged.connect(self.selected)

    @property
    def nights(self) -> list[NightRecord]:
        """As listed, from the top."""
        return self._model.nights

    @property
    def selected_nights(self) -> list[NightRecord]:
        selection = self.selectionModel().selection()
        parts = (selection.at(at) for at in range(selection.count()))
        return [self.nights[at] for at in sorted({at for part in parts for at in range(part.top(), part.bottom() + 1)})]

    def show_nights(self, nights: Sequence[NightRecord]) -> None:
        """Keeps the selection; where that is gone, the night now in its place is selected, ready for the keys."""
        kept, place = {night.id for night in self.selected_nights}, self.currentIndex().row()
        narrowed = len(self._given) - len(nights) != len(kept)
        self._given, header = nights, self.horizontalHeader()
        descending = header.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
        self._model.show_nights(in_order(nights, COLUMNS[header.sortIndicatorSection()], descending))
        self.setColumnHidden(COLUMNS.index(MARK), not any(night.simulated for night in nights))
        if not self.select(kept) and nights:
            self.select({self.nights[0 if narrowed else min(max(place, 0), len(nights) - 1)].id})
        self.selected.emit()

    def select(self, ids: Collection[str]) -> bool:
        """Whether any of them is listed."""
        rows = {at for at, night in enumerate(self.nights) if night.id in ids}
        if not rows:
            return False
        firsts, lasts = (sorted(at for at in rows if at + step not in rows) for step in (-1, 1))
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for first, last in zip(firsts, lasts, strict=True):
            selection.select(self._model.index(first, 0), self._model.index(last, len(COLUMNS) - 1))
        self.selectionModel().setCurrentIndex(self._model.index(firsts[0], 0), flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect)
        self.scrollTo(self.currentIndex())
        return True

    def sort_by(self, place: int) -> None:
        """As a click on the heading does: a second time turns the order round."""
        header, order = self.horizontalHeader(), Qt.SortOrder
        again = header.sortIndicatorSection() == place and header.sortIndicatorOrder() is order.AscendingOrder
        header.setSortIndicator(place, order.DescendingOrder if again else order.AscendingOrder)

    def _sort(self) -> None:
        self.show_nights(self._given)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.chosen.emit()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.delete_wanted.emit()
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End) and not event.modifiers():
            self.selectRow(0 if event.key() == Qt.Key.Key_Home else len(self.nights) - 1)
        else:
            super().keyPressEvent(event)
