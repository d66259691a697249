"""The whole-night strip with the page on view as a box to drag."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from sleepangle.gui.common.theme import Theme, tint
from sleepangle.gui.document.document import Document
from sleepangle.gui.plots.canvas import Panel
from sleepangle.gui.plots.overview import Overview
from sleepangle.gui.score.lanes.lane import GUTTER


class Navigator(Overview):
    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__(document.summary, theme, GUTTER)
        self._document, self._held_s = document, 0.0
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self._box = Panel(self._paint_box)
        self._box.setZValue(1)
        self.scene().addItem(self._box)
        for plot in self.plots:
            plot.geometryChanged.connect(self._place_box)
        document.viewport.moved.connect(self._place_box)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        self.show_summary(self._document.summary)

    def _place_box(self) -> None:
        view, top = self._document.viewport, self.plots[0]
        page = top.column(view.start_s, view.end_s, at_least=3).translated(top.pos())
        page.setBottom(self.plots[-1].geometry().bottom())
        self._box.setGeometry(page.adjusted(-2, -3, 2, 2))

    def _paint_box(self, painter: QPainter, area: QRectF) -> None:
        painter.setPen(QPen(QColor(self.theme.accent), 2))
        painter.setBrush(tint(self.theme.accent, 0.14))
        painter.drawRect(area.adjusted(1, 1, -1, -1))

    def _time_at(self, event: QMouseEvent) -> float:
        return float(self.plots[0].mapSceneToView(event.position()).x())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        view, time_s = self._document.viewport, self._time_at(event)
        self._held_s = time_s - view.start_s if view.start_s <= time_s <= view.end_s else view.page_s / 2
        self.mouseMoveEvent(event)

    mouseDoubleClickEvent = mousePressEvent

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._document.viewport.show(self._time_at(event) - self._held_s)
