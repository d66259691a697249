"""The list of events beside the timeline: sort, filter, and the evidence for the one selected."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
)
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QStaticText
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QCheckBox,
    QComboBox,
    QHeaderView,
    QStyle,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import PULSE_KINDS, RESPIRATORY_KINDS, REVIEWED_KINDS, Kind, Review
from sleepangle.analysis.numerics.arrays import Ints, runs
from sleepangle.analysis.review.event_list import Listing, Order
from sleepangle.analysis.review.triage import triage
from sleepangle.analysis.wording.evidence import describe
from sleepangle.gui.common.theme import Theme, font
from sleepangle.gui.common.widgets import STRETCH, column, label, plain_table, row, tip
from sleepangle.gui.document.document import Document

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_HEADINGS = {"Time": 60, "Event": 0, "Length": 48, "Position": 54, "Grade": 54}
_GRADES = (
    "How strong the evidence for the event is: strong, fair or weak. A question mark is on a doubtful one, a tick on "
    "one that has been reviewed, and a tick in brackets on one that was accepted in bulk."
)
_HINT = "Drag on a trace to add an event. Drag an event or its edges to change it. Press ? for the keys."
_FILTERS = {
    "Breathing and SpO2": REVIEWED_KINDS,
    "Breathing events": RESPIRATORY_KINDS,
    "Desaturations": frozenset({Kind.DESATURATION}),
    "SpO2 artifacts": frozenset({Kind.SPO2_ARTIFACT}),
    "Cheyne-Stokes runs": frozenset({Kind.PERIODIC_BREATHING}),
    "Snores": frozenset({Kind.SNORE}),
    "Pulse": PULSE_KINDS,
    "Movement and wake": frozenset({Kind.MOVEMENT, Kind.ROLLOVER, Kind.WAKE}),
    "All events": frozenset(Kind),
}


def _described(summary: Summary, at: int) -> str:
    triaged = triage(summary.counts)
    doubt = triaged.why_doubtful(at) if triaged.waiting[at] else ""
    return f"Doubtful: {doubt}. " * bool(doubt) + describe(summary, at)


def _advice(document: Document) -> str:
    """While nothing is selected."""
    if document.read_only or not (agreed := int(triage(document.summary.counts).agreed.sum())):
        return _HINT
    reviewed, total = Listing().progress(document.summary.counts)
    return (
        f"The signals agree on {agreed} events, which the Score menu accepts at once. "
        f"Doubtful: {total - reviewed - agreed}. Press ? for the keys."
    )


class EventModel(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.counts = document.summary.counts
        self.rows: Ints = np.empty(0, int)
        """The row of `counts` for each of the table's."""

    def refresh(self) -> None:
        """Not by a reset, which would lose the place that the table is scrolled to."""
        counts = self._document.summary.counts
        rows, before = self._document.listing.rows(counts), len(self.rows)
        if len(rows) > before:
            self.beginInsertRows(_ROOT, before, len(rows) - 1)
        elif len(rows) < before:
            self.beginRemoveRows(_ROOT, len(rows), before - 1)
        self.counts, self.rows = counts, rows
        if len(rows) != before:
            (self.endInsertRows if len(rows) > before else self.endRemoveRows)()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if role == Qt.ItemDataRole.ToolTipRole and section == Order.CONFIDENCE:
            return tip(_GRADES)
        shown = role == Qt.ItemDataRole.DisplayRole and orientation is Qt.Orientation.Horizontal
        return list(_HEADINGS)[section] if shown else None

    def data(self, index: Index, role: int = 0) -> object:
        if role in (Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleDescriptionRole):
            text = _described(self._document.summary, int(self.rows[index.row()]))
            return tip(text) if role == Qt.ItemDataRole.ToolTipRole else text
        spoken = role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole)
        return self.text(int(self.rows[index.row()]), index.column()) if spoken else None

    def text(self, at: int, place: int) -> str:
        event = self.counts.events[at]
        if place == 0:
            return labels.clock(self._document.study.night, event.start_s)
        if place == 1:
            name = labels.event_name(event) + (f" −{event.depth_pct:.0f}" if "depth_pct" in event.evidence else "")
            return name if self.counts.counted[at] else f"({name})"
        if place == Order.CONFIDENCE:
            if event.review is not Review.AUTOMATIC:
                return "(✓)" if event.in_bulk else "✓"
            # The grade of a dip takes its readings at their word.
            grade = "" if self.counts.confirmation.in_artifact[at] else event.grade or ""
            return grade + "?" * bool(triage(self.counts).doubts[at])
        return (
            labels.duration(event.duration_s, exact=True)
            if place == 2
            else str(self.counts.position(at) or labels.ABSENT)
        )


@lru_cache(maxsize=2000)
def _laid_out(text: str, room_px: int) -> QStaticText:
    """A text that is too long keeps its end, where a bracket says that the event is not counted."""
    metrics = QFontMetrics(font(13))
    if metrics.horizontalAdvance(text) > room_px:
        text = text.replace("Obstructive", "Obstr.").replace("Desaturation", "Desat.")
    result = QStaticText(metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room_px))
    result.setTextFormat(Qt.TextFormat.PlainText)
    return result


class EventCells(QAbstractItemDelegate):
    """Qt's own delegate asks the model seven questions a cell, which is a third of the time that an edit may take."""

    def __init__(self, model: EventModel, theme: Theme) -> None:
        super().__init__(model)
        self._model, self._theme = model, theme

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, theme, place, area = self._model, self._theme, index.column(), option.rect
        at = int(model.rows[index.row()])
        painter.setClipRect(area)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(area, QColor(theme.selected))
        color = theme.kinds[model.counts.events[at].kind] if place == Order.KIND else theme.ink
        painter.setPen(QColor(color if model.counts.counted[at] else theme.muted))
        painter.drawStaticText(area.left() + 3, area.top() + 3, _laid_out(model.text(at, place), area.width() - 3))
        painter.setClipping(False)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(40, 22)


class EventTable(QWidget):
    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self._following = document, False
        self.model = EventModel(document)
        self.filter = QComboBox()
        self.filter.setAccessibleName("Events to list")
        self.filter.addItems(list(_FILTERS))
        self.filter.setCurrentIndex(list(_FILTERS.values()).index(document.listing.kinds))
        self.doubtful, self._evidence = QCheckBox("Doubtful first"), label(role="caption", wrap=True)
        self._evidence.setFixedHeight(80)
        self._evidence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.table = self._build_table()
        self.table.setItemDelegate(EventCells(self.model, theme))
        self.setLayout(
            column(row(self.filter, STRETCH, self.doubtful), self.table, self._evidence, margin=6, spacing=4)
        )

        self.filter.currentTextChanged.connect(self._filter)
        self.table.selectionModel().selectionChanged.connect(self._choose)
        self.table.horizontalHeader().sectionClicked.connect(self._sort)
        self.doubtful.clicked.connect(lambda on: self._order(Order.CONFIDENCE if on else Order.TIME))
        for signal in (document.changed, document.listed):
            signal.connect(self._refresh)
        document.selected.connect(self._follow)
        self._refresh()
        if document.listing.order is Order.TIME and not document.listing.descending:
            before = np.searchsorted(self.model.counts.starts_s[self.model.rows], document.viewport.start_s)
            self.table.verticalScrollBar().setValue(int(before))

    def _build_table(self) -> QTableView:
        table = plain_table(QTableView(), "Events")
        table.setModel(self.model)
        table.setFont(font(13))
        table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        header = table.horizontalHeader()
        for place, width in enumerate(_HEADINGS.values()):
            header.resizeSection(place, width)
            header.setSectionResizeMode(
                place, QHeaderView.ResizeMode.Fixed if width else QHeaderView.ResizeMode.Stretch
            )
        header.setSortIndicatorShown(True)
        return table

    def _filter(self, name: str) -> None:
        self._document.list_as(replace(self._document.listing, kinds=_FILTERS[name]))

    def _sort(self, place: int) -> None:
        listing = self._document.listing
        self._order(Order(place), descending=listing.order == place and not listing.descending)

    def _order(self, order: Order, *, descending: bool = False) -> None:
        self._document.list_as(replace(self._document.listing, order=order, descending=descending))

    def _refresh(self) -> None:
        listing = self._document.listing
        self._following = True
        self.model.refresh()
        self.table.setColumnHidden(Order.POSITION, not self._document.summary.posture.known)
        self.table.doItemsLayout()
        self.doubtful.setChecked(listing.order is Order.CONFIDENCE and not listing.descending)
        direction = Qt.SortOrder.DescendingOrder if listing.descending else Qt.SortOrder.AscendingOrder
        self.table.horizontalHeader().setSortIndicator(listing.order, direction)
        self._follow()

    def _choose(self) -> None:
        if not self._following:
            chosen = [index.row() for index in self.table.selectionModel().selectedRows()]
            self._document.reveal(self.model.counts.events[self.model.rows[at]].id for at in chosen)

    def _follow(self) -> None:
        """Show the document's selection, without taking that for the user's choice."""
        model, document, selection = self.model, self._document, QItemSelection()
        rows = [document.summary.counts.rows[number] for number in document.selection]
        firsts, afters = runs(np.isin(model.rows, rows))
        for first, after in zip(firsts.tolist(), afters.tolist(), strict=True):
            selection.select(model.index(first, 0), model.index(after - 1, len(_HEADINGS) - 1))
        self._following = True
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if len(firsts) and len(rows) == 1:
            current = model.index(int(firsts[0]), 0)
            self.table.selectionModel().setCurrentIndex(current, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.table.scrollTo(model.index(min(current.row() + 2, len(model.rows) - 1), 0))  # to show what comes next
            self.table.scrollTo(current)
        self._following = False
        if len(rows) == 1:
            self._evidence.setText(_described(document.summary, rows[0]))
        else:
            self._evidence.setText(f"{len(rows)} events selected." if rows else _advice(document))
