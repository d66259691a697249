"""What every plot has: a theme, painting in pixels, and a picture of itself."""

from collections.abc import Callable, Iterable
from functools import cache

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsItem

from sleepangle.gui.common.theme import Theme, font

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTER = Qt.AlignmentFlag.AlignCenter
Paint = Callable[[QPainter, QRectF], None]
_UNCLIPPED = Qt.TextFlag.TextDontClip.value
_LIVE = QGraphicsItem.CacheMode.NoCache


def keep_painted(*items: QGraphicsItem) -> None:
    """Show these from a copy until they are updated, however often what lies over them moves."""
    for item in items:
        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)


class Canvas(pg.GraphicsLayoutWidget):
    """The base of every plot: no margins, the theme's paper behind it, and `name` for screen readers."""

    def __init__(self, theme: Theme, name: str) -> None:
        super().__init__()
        self.theme = theme
        self.setAccessibleName(name)
        self.setBackground(theme.paper)
        self.ci.setContentsMargins(0, 0, 0, 0)
        self.ci.setSpacing(0)

    def sizeHint(self) -> QSize:
        """Small: a plot takes the room that is left, and never makes its page scroll."""
        return QSize(240, 120)

    def picture(self, scale: float = 2.0) -> QImage:
        """As it is on screen, with `scale` dots to a pixel."""
        image = QImage(QSize(round(self.width() * scale), round(self.height() * scale)), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(scale)
        image.fill(QColor(self.theme.paper))
        self.scene().prepareForPaint()
        area = QRectF(0, 0, self.width(), self.height())
        # Curves are drawn with pens measured in dots, which would come out as hairlines.
        cached = [item for item in self.scene().items() if item.cacheMode() is not _LIVE]
        for item in cached:
            item.setCacheMode(_LIVE)
        pens = {item: item.opts["pen"] for item in self.scene().items() if isinstance(item, pg.PlotCurveItem)}
        for item, pen in pens.items():
            item.setPen(pg.mkPen(pen.color(), width=0.75 * scale * pen.widthF(), style=pen.style()))
        with QPainter(image) as painter:
            self.scene().render(painter, area, area)
        for item, pen in pens.items():
            item.setPen(pen)
        keep_painted(*cached)
        return image


class Panel(pg.GraphicsWidget):
    """A cell of a canvas that a function paints, in pixels."""

    def __init__(self, paint: Paint, *, width: float | None = None, height: float | None = None) -> None:
        super().__init__()
        self._paint = paint
        self.setMinimumSize(0, 0)
        if width is not None:
            self.setFixedWidth(width)
        if height is not None:
            self.setFixedHeight(height)

    def cover(self, below: pg.GraphicsWidget) -> None:
        """Lie over another item, at whatever size that has."""
        self.setParentItem(below)
        self.setZValue(1)
        below.geometryChanged.connect(self._fit)

    def _fit(self) -> None:
        self.setGeometry(self.parentItem().rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        self._paint(painter, self.rect())


class Plot(pg.ViewBox):
    """A view box that the mouse does not move, with a backdrop painted in pixels under its curves."""

    def __init__(self, backdrop: Paint) -> None:
        super().__init__(enableMouse=False, enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        self.setMinimumSize(0, 0)
        self._backdrop = backdrop

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setClipRect(self.rect(), Qt.ClipOperation.IntersectClip)
        self._backdrop(painter, self.rect())

    def show_range(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """As `setRange`, but cheaper: there are no limits, links or automatic ranges to consult."""
        self.state["viewRange"], self.state["targetRange"] = [list(x), list(y)], [list(x), list(y)]
        across, down = self.width() / (x[1] - x[0]), self.height() / (y[0] - y[1])
        self.childGroup.setTransform(QTransform(across, 0, 0, down, -x[0] * across, -y[1] * down))
        self._matrixNeedsUpdate = False

    def width(self) -> float:
        """pyqtgraph's own builds a rectangle, and painting asks very often."""
        return float(self.size().width())

    def height(self) -> float:
        return float(self.size().height())

    def x_of(self, value: float) -> float:
        low, high = self.state["viewRange"][0]
        return float((value - low) / (high - low) * self.width())

    def y_of(self, value: float) -> float:
        low, high = self.state["viewRange"][1]
        return float((high - value) / (high - low) * self.height())

    def column(self, start: float, end: float, at_least: float = 1.0) -> QRectF:
        """The full height between two values of x, kept near the view: far coordinates make dashes slow."""
        (low, high), area = self.state["viewRange"][0], self.size()
        width = area.width()
        left, right = (min(max((value - low) / (high - low) * width, -9), width + 9) for value in (start, end))
        return QRectF(left, 0, max(right - left, at_least), area.height())


def write(
    painter: QPainter, area: QRectF, text: str, color: str, align: Qt.AlignmentFlag = LEFT, face: QFont | None = None
) -> None:
    """Draws `text` aligned in `area`, which does not clip it. The default face is 12 pixels high."""
    painter.setFont(face or font(12))
    painter.setPen(_pen(color))
    painter.drawText(area, align.value | _UNCLIPPED, text)


def write_fitting(
    painter: QPainter, area: QRectF, texts: list[str], color: str, align: Qt.AlignmentFlag = CENTER
) -> None:
    """The first of `texts` that fits, if any does."""
    painter.setFont(font(12))
    metrics = painter.fontMetrics()
    if text := next((text for text in texts if metrics.horizontalAdvance(text) + 2 <= area.width()), ""):
        write(painter, area, text, color, align)


def around(x: float, y: float) -> QRectF:
    """A place for unclipped text to be aligned on."""
    return QRectF(x, y - 10, 0.01, 20)


def rule(painter: QPainter, a: tuple[float, float], b: tuple[float, float], color: str | QColor) -> None:
    """Draws a line one pixel wide between two (x, y) pixels."""
    rules(painter, [(*a, *b)], color)


def rules(painter: QPainter, lines: Iterable[tuple[float, float, float, float]], color: str | QColor) -> None:
    """Many such lines at once, each as x, y, x, y."""
    painter.setPen(_pen(color) if isinstance(color, str) else QPen(color, 1))
    painter.drawLines([QLineF(*line) for line in lines])


@cache
def _pen(color: str) -> QPen:
    return QPen(QColor(color), 1)


def hatch(painter: QPainter, area: QRectF, color: str | QColor) -> None:
    """Lines and not a pattern brush, which would turn to grey at the resolution of paper."""
    painter.save()
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(color), 1))
    top, bottom, height = area.top(), area.bottom(), area.height()
    feet = range(int(area.left() - height) // 7 * 7, int(area.right()), 7)
    painter.drawLines([QLineF(x, bottom, x + height, top) for x in feet])
    painter.restore()
