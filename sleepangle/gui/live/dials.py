"""An angle around a circle: the last minutes run outward, and the present is at the rim."""

import math
from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.gui.common.theme import Theme, font, tint
from sleepangle.gui.plots.canvas import CENTER, Canvas, Panel, around, write
from sleepangle.gui.plots.polar import paint_positions

SHOWN_S = 300
_HUB = 0.27
Arcs = Mapping[Position, tuple[float, float]]


class Dial(Canvas):
    def __init__(self, theme: Theme, name: str, cardinals: Mapping[int, str]) -> None:
        super().__init__(theme, name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(240, 240)
        self.arcs: Arcs = {}
        self.reading = "–"
        self._cardinals, self._now = cardinals, math.nan
        self._track: list[tuple[float, float]] = []
        self._face = Panel(self._paint)
        self.ci.addItem(self._face)

    def show_angles(self, ages_s: Ints, degrees: Floats, *, current: bool) -> None:
        """Without `current`, the last angle is old and gets no needle."""
        shown = (ages_s < SHOWN_S) & ~np.isnan(degrees)
        self._track = list(zip(degrees[shown].tolist(), (1 - ages_s[shown] / SHOWN_S).tolist(), strict=True))
        self._now = float(degrees[-1]) if current else math.nan
        self.reading = "–" if math.isnan(self._now) else labels.degrees(self._now)
        self.setAccessibleDescription(self.reading)
        self._face.update()

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        theme, radius = self.theme, min(area.width(), area.height()) / 2 - 26
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(area.center())
        self._paint_face(painter, radius)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.trace))
        for degrees, outward in self._track:
            painter.drawEllipse(_point(degrees, radius * (_HUB + (1 - _HUB) * outward)), 1.5, 1.5)
        if not math.isnan(self._now):
            painter.setPen(QPen(tint(theme.accent, 0.6), 2))
            painter.drawLine(_point(self._now, radius * _HUB), _point(self._now, radius))
            painter.setPen(QPen(QColor(theme.paper), 1.5))
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(_point(self._now, radius), 7, 7)
        painter.setPen(QPen(QColor(theme.line), 1))
        painter.setBrush(QColor(theme.paper))
        painter.drawEllipse(QPointF(), radius * _HUB, radius * _HUB)
        write(painter, around(0, 0), self.reading, theme.ink, CENTER, font(20, bold=True))

    def _paint_face(self, painter: QPainter, radius: float) -> None:
        theme, disc = self.theme, QRectF(-radius, -radius, 2 * radius, 2 * radius)
        painter.setPen(QPen(tint(theme.muted, 0.55), 0.8, Qt.PenStyle.DotLine))
        for age_s in range(0, SHOWN_S, 60):
            ring = radius * (1 - (1 - _HUB) * age_s / SHOWN_S)
            painter.drawEllipse(QPointF(), ring, ring)
        paint_positions(painter, disc, self.arcs, theme)
        for degrees in range(-150, 181, 30):
            name = self._cardinals.get(degrees, "")
            painter.save()
            painter.translate(_point(degrees, radius + 16))
            painter.rotate(90 - degrees if degrees >= 0 else -90 - degrees)
            color, face = (theme.ink, font(13, bold=True)) if name else (theme.muted, font(11))
            write(painter, around(0, 0), f"{name} {labels.degrees(degrees)}".strip(), color, CENTER, face)
            painter.restore()


def _point(degrees: float, radius: float) -> QPointF:
    return QPointF(radius * math.cos(math.radians(degrees)), -radius * math.sin(math.radians(degrees)))
