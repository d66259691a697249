"""A patient's index and supine share, night by night."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.gui.common.theme import POSITION_COLORS, Theme, font, tint
from sleepangle.gui.plots.canvas import CENTER, LEFT, RIGHT, Canvas, Panel, around, rule, write, write_fitting
from sleepangle.gui.plots.heatmaps import round_up

_SIDE, _HEAD, _FOOT = 36, 22, 32


@dataclass(frozen=True)
class Point:
    date: str
    side: str
    index: float | None
    interval: Span | None
    supine_pct: float | None


def trend_of(comparison: Comparison, others: Sequence[Summary] = ()) -> list[Point]:
    """`others` are the patient's nights that are on neither side."""
    sides = {"before": comparison.before.nights, "after": comparison.after.nights, "": others}
    nights = [(night, side) for side, some in sides.items() for night in some]
    if all(night.study.night.start for night, _ in nights):
        nights.sort(key=lambda entry: f"{entry[0].study.night.start:%Y%m%d%H%M}")
    index, treatments = comparison.index, comparison.treatments
    named = len(set(treatments.values())) > 1
    return [
        Point(
            labels.date(night.study.night),
            treatments[night].text + " (left out)" * (not side) if named and night in treatments else side,
            night.measures[index].value,
            Pool([night]).interval(index),
            night.measures["supine_pct"].value,
        )
        for night, side in nights
    ]


class Trend(Canvas):
    """A dot with its interval for each night's `index`, over a bar for its share of supine time."""

    def __init__(self, points: Sequence[Point], index: str, theme: Theme) -> None:
        super().__init__(theme, "The trend over all nights")
        self._points, self._name = points, labels.index_name(index)
        self._top = round_up(max([10, *(point.interval[1] for point in points if point.interval)]))
        self.ci.addItem(Panel(self._paint))

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        theme, plot = self.theme, area.adjusted(_SIDE, _HEAD, -_SIDE, -_FOOT)
        write(painter, around(0, 7), f"● {self._name} per hour, with its interval", theme.ink, LEFT)
        write(painter, around(area.width(), 7), "Bars: supine time", theme.muted, RIGHT)
        for share in (0, 0.5, 1):
            y = plot.bottom() - share * plot.height()
            rule(painter, (plot.left(), y), (plot.right(), y), theme.grid if share else theme.line)
            write(painter, around(_SIDE - 5, y), f"{share * self._top:g}", theme.ink, RIGHT, font(11))
            write(painter, around(plot.right() + 5, y), f"{share:.0%}", theme.muted, LEFT, font(11))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        width, last = plot.width() / len(self._points), None
        for place, point in enumerate(self._points):
            last = self._paint_night(
                painter, QRectF(plot.left() + place * width, plot.top(), width, plot.height()), point, last
            )

    def _paint_night(self, painter: QPainter, slot: QRectF, point: Point, last: QPointF | None) -> QPointF | None:
        theme, x = self.theme, slot.center().x()
        height, half = slot.height() * (point.supine_pct or 0) / 100, min(slot.width() * 0.3, 26)
        painter.fillRect(
            QRectF(x - half, slot.bottom() - height, 2 * half, height), tint(POSITION_COLORS[Position.SUPINE], 0.5)
        )
        foot = QRectF(slot.left(), slot.bottom() + 2, slot.width(), 14)
        write_fitting(painter, foot, [point.date, point.date.rsplit(" ", 1)[0]], theme.ink, CENTER)
        write_fitting(
            painter, foot.translated(0, 14), [point.side, point.side.split(" ")[0], point.side[:2]], theme.muted, CENTER
        )
        if point.index is None or point.interval is None:
            return last
        low, middle, high = (
            slot.bottom() - slot.height() * v / self._top for v in (point.interval[0], point.index, point.interval[1])
        )
        if last is not None:
            rule(painter, (last.x(), last.y()), (x, middle), theme.muted)
        painter.setPen(QPen(QColor(theme.ink), 1.5))
        painter.drawLine(QPointF(x, low), QPointF(x, high))
        painter.setBrush(QColor(theme.ink))
        painter.drawEllipse(QPointF(x, middle), 3.5, 3.5)
        return QPointF(x, middle)
