"""A dot a patient: the scatter plot and the Bland-Altman plot."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.wording.groups import Cloud, Point
from sleepangle.gui.common.theme import Theme, font, tint
from sleepangle.gui.plots.canvas import CENTER, LEFT, RIGHT, Canvas, Panel, around, rule, write

_REACH_PX, _INSET_PX = 8, 10


def ticks(values: Sequence[float]) -> list[float]:
    """Round numbers that enclose the values."""
    low, high = min(values), max(values)
    if high - low < 1e-6 * max(abs(high), 1):
        low, high = low - max(1, abs(low) / 10), high + max(1, abs(high) / 10)
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= 6.001)
    return [count * step for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


class Scatter(Canvas):
    def __init__(self, theme: Theme, name: str) -> None:
        super().__init__(theme, name)
        self.cloud: Cloud | Unavailable = Unavailable("nothing is chosen")
        self._across, self._up = [0.0, 1.0], [0.0, 1.0]
        self._panel = Panel(self._paint)
        self.ci.addItem(self._panel, 0, 0)

    def show_cloud(self, cloud: Cloud | Unavailable) -> None:
        self.cloud = cloud
        if isinstance(cloud, Cloud):
            self._across = ticks([point.x for point in cloud.points])
            self._up = ticks([*(point.y for point in cloud.points), *(level for _, level in cloud.levels)])
        self._panel.update()

    def place(self, x: float, y: float) -> QPointF:
        area = self._frame().adjusted(_INSET_PX, _INSET_PX, -_INSET_PX, -_INSET_PX)
        right, up = ((at - axis[0]) / (axis[-1] - axis[0]) for at, axis in ((x, self._across), (y, self._up)))
        return QPointF(area.left() + right * area.width(), area.bottom() - up * area.height())

    def under(self, pixel: QPointF) -> list[Point]:
        points = self.cloud.points if isinstance(self.cloud, Cloud) else ()
        return [point for point in points if QLineF(self.place(point.x, point.y), pixel).length() <= _REACH_PX]

    def _frame(self) -> QRectF:
        named = isinstance(self.cloud, Cloud) and self.cloud.levels
        return QRectF(self._panel.rect()).adjusted(44, 24, -104 if named else -10, -40)

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        if isinstance(self.cloud, Unavailable):
            write(painter, area, labels.sentence(self.cloud.reason), self.theme.muted, CENTER, font(13))
            return
        frame = self._frame()
        self._paint_axes(painter, frame, self.cloud)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for place, (name, level) in enumerate(self.cloud.levels):
            y = self.place(0, level).y()
            painter.setPen(
                QPen(QColor(self.theme.ink), 1, Qt.PenStyle.DashLine if place != 1 else Qt.PenStyle.SolidLine)
            )
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
            write(painter, around(frame.right() + 6, y), name, self.theme.ink)
        painter.setPen(QPen(QColor(self.theme.paper), 0.8))
        painter.setBrush(tint(self.theme.accent, 0.85))
        for point in self.cloud.points:
            painter.drawEllipse(self.place(point.x, point.y), 4.5, 4.5)

    def _paint_axes(self, painter: QPainter, frame: QRectF, cloud: Cloud) -> None:
        theme, bold = self.theme, font(13, bold=True)
        for value in self._across:
            x = self.place(value, 0).x()
            rule(painter, (x, frame.top()), (x, frame.bottom()), theme.grid)
            write(painter, around(x, frame.bottom() + 10), f"{value:g}".replace("-", "−"), theme.muted, CENTER)
        for value in self._up:
            y = self.place(0, value).y()
            rule(painter, (frame.left(), y), (frame.right(), y), theme.grid if value else theme.faint)
            write(painter, around(frame.left() - 5, y), f"{value:g}".replace("-", "−"), theme.muted, RIGHT)
        across, up = (
            QFontMetrics(bold).elidedText(title, Qt.TextElideMode.ElideMiddle, int(frame.width()))
            for title in (cloud.x_title, cloud.y_title)
        )
        write(painter, around(frame.center().x(), frame.bottom() + 29), across, theme.ink, CENTER, bold)
        write(painter, around(0, 10), up, theme.ink, LEFT, bold)
