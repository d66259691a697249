"""A patient's index and supine share, night by night or by week or month."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.therapy.follow_up import ListedNight, Period, nights_by_period
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.wording.follow_up import night_names, period_name, treatment_name
from sleepangle.gui.common.theme import POSITION_COLORS, Theme, font, tint
from sleepangle.gui.plots.canvas import CENTER, LEFT, RIGHT, Canvas, Panel, around, rule, write, write_fitting
from sleepangle.gui.plots.heatmaps import round_up

_SIDE, _HEAD, _FOOT = 36, 22, 36


@dataclass(frozen=True)
class Point:
    """A night or a period. One without nights has no treatment and no figures."""

    name: str
    treatment: str = ""
    index: float | None = None
    bounds: Span | None = None
    supine_pct: float | None = None


def _by_night(nights: Sequence[ListedNight], index: str, anonymous: bool) -> list[Point]:
    years = {night.day.year for night in nights if night.day}
    shared_year = f" {years.pop()}" if len(years) == 1 else ""
    return [
        Point(
            name.split(",")[0].removesuffix(shared_year),
            treatment_name(night),
            night.index.value,
            None if night.index.value is None else Pool([night.summary]).interval(index),
            night.summary.measures["supine_pct"].value,
        )
        for night, name in zip(nights, night_names(nights, anonymous=anonymous), strict=True)
    ]


def _by_period(nights: Sequence[ListedNight], index: str, period: Period, anonymous: bool) -> list[Point]:
    points = []
    for pooled in nights_by_period(nights, period):
        name = period_name(pooled, pooled, period, anonymous=anonymous)
        if period is Period.WEEK and not anonymous:
            name = f"{pooled.start.day} {pooled.start:%b}"
        if not pooled.nights:
            points.append(Point(name))
            continue
        values = [night.index.value for night in pooled.nights if night.index.value is not None]
        bounds, supine = (min(values), max(values)) if values else None, pooled.pool.measures["supine_pct"].value
        points.append(Point(name, treatment_name(pooled.nights[0]), pooled.measure(index).value, bounds, supine))
    return points


class Trend(Canvas):
    """A dot for the `index` of each night or `period`, over a bar for its share of supine time."""

    def __init__(
        self,
        nights: Sequence[ListedNight],
        index: str,
        theme: Theme,
        period: Period | None = None,
        *,
        anonymous: bool = False,
    ) -> None:
        super().__init__(theme, f"The trend by {period or 'night'}")
        self.points = _by_period(nights, index, period, anonymous) if period else _by_night(nights, index, anonymous)
        self._legend = f"● {labels.index_name(index)} per hour, " + (
            f"with the {period}’s lowest and highest night" if period else "with its 95% interval"
        )
        self._has_index = any(point.index is not None for point in self.points)
        self._has_supine = any(point.supine_pct is not None for point in self.points)
        self._top = round_up(max([10, *(p.bounds[1] if p.bounds else p.index or 0 for p in self.points)]))
        self.ci.addItem(Panel(self._paint))

    @property
    def empty(self) -> bool:
        return not (self._has_index or self._has_supine)

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        theme, plot = self.theme, area.adjusted(_SIDE, _HEAD, -_SIDE, -_FOOT)
        write(painter, around(0, 7), self._legend * self._has_index, theme.ink, LEFT)
        write(painter, around(area.width(), 7), "Bars: supine time" * self._has_supine, theme.muted, RIGHT)
        for share in (0, 0.5, 1):
            y = plot.bottom() - share * plot.height()
            rule(painter, (plot.left(), y), (plot.right(), y), theme.grid if share else theme.line)
            write(painter, around(_SIDE - 5, y), f"{share * self._top:g}" * self._has_index, theme.ink, RIGHT, font(11))
            write(painter, around(plot.right() + 5, y), f"{share:.0%}" * self._has_supine, theme.muted, LEFT, font(11))
        width = plot.width() / len(self.points)
        slots = [QRectF(plot.left() + at * width, plot.top(), width, plot.height()) for at in range(len(self.points))]
        self._paint_labels(painter, slots)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        last = None
        for slot, point in zip(slots, self.points, strict=True):
            last = self._paint_point(painter, slot, point, last)

    def _paint_labels(self, painter: QPainter, slots: Sequence[QRectF]) -> None:
        """As many names as fit, and under them each run of one treatment."""
        metrics, top = QFontMetrics(font(12)), slots[0].bottom() + 2
        widest = max(metrics.horizontalAdvance(point.name) for point in self.points) + 10
        step = math.ceil(widest / max(slots[0].width(), 0.01))
        for slot, point in zip(slots[::step], self.points[::step], strict=True):
            write_fitting(
                painter, QRectF(slot.center().x() - widest / 2, top, widest, 14), [point.name], self.theme.ink
            )
        recorded = [(slot, point.treatment) for slot, point in zip(slots, self.points, strict=True) if point.treatment]
        for name, run in groupby(recorded, key=lambda entry: entry[1]):
            some = [slot for slot, _ in run]
            left, right = some[0].left() + 1, some[-1].right() - 1
            rule(painter, (left, top + 16), (right, top + 16), self.theme.muted)
            shorter = [name, name.split(",")[0], name.split(" ")[0] if name[:3] != "No " else "None"]
            write_fitting(painter, QRectF(left, top + 18, right - left, 14), shorter, self.theme.muted, CENTER)

    def _paint_point(self, painter: QPainter, slot: QRectF, point: Point, last: QPointF | None) -> QPointF | None:
        theme, x = self.theme, slot.center().x()
        height, half = slot.height() * (point.supine_pct or 0) / 100, min(slot.width() * 0.3, 26)
        painter.fillRect(
            QRectF(x - half, slot.bottom() - height, 2 * half, height), tint(POSITION_COLORS[Position.SUPINE], 0.5)
        )
        if point.index is None:
            return None
        values = (point.index, *(point.bounds or (point.index,) * 2))
        middle, low, high = (slot.bottom() - slot.height() * value / self._top for value in values)
        if last is not None:
            rule(painter, (last.x(), last.y()), (x, middle), theme.muted)
        radius = min(max(slot.width() / 4, 1), 3.5)
        painter.setPen(QPen(QColor(theme.ink), radius * 0.43))
        painter.drawLine(QPointF(x, low), QPointF(x, high))
        painter.setBrush(QColor(theme.ink))
        painter.drawEllipse(QPointF(x, middle), radius, radius)
        return QPointF(x, middle)
