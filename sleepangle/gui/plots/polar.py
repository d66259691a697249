"""The sleep angle around a circle, as seen from the foot of the bed: over time, or as a rose of shares."""

import math
from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from sleepangle.analysis.detection.position.posture import Posture, sectors
from sleepangle.analysis.indices.by_angle import DEGREES, ByAngle, EventCurves
from sleepangle.analysis.indices.event_columns import KINDS
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.gui.common.theme import POSITION_COLORS, Theme, font, tint
from sleepangle.gui.plots.canvas import CENTER, Canvas, Panel, around, keep_painted, write
from sleepangle.gui.plots.families import DESATURATIONS, Family
from sleepangle.gui.plots.time_axis import clock_ticks

_HUB = 0.2
_CARDINALS = {Position.SUPINE: 90, Position.LEFT: 0, Position.RIGHT: 180, Position.PRONE: -90}
_TRACK_POINTS = 1500


class Polar(Canvas):
    """Radii run from 0 at the edge of the hub to 1 at the rim."""

    def __init__(self, summary: Summary, theme: Theme, *, small: bool = False) -> None:
        super().__init__(theme, "Sleep angle around a circle")
        self.summary, self._small = summary, small
        self.family = DESATURATIONS
        self.rose: tuple[ByAngle, EventCurves | None] | None = None
        self._face = Panel(self._paint)
        self.ci.addItem(self._face)
        self._events, self._marker = Panel(self._paint_events), Panel(self._paint_marker)
        self._events.cover(self._face)
        self._marker.cover(self._events)
        keep_painted(self._face, self._events)
        self._cursor_s: float | None = None
        self._painted: object = None
        self.arc: Arc | None = None

    def show_summary(self, summary: Summary) -> None:
        self.summary = summary
        if (basis := (summary.denominators, self.rose is None)) != self._painted:
            self._painted = basis
            self._face.update()
        self._events.update()

    def show_arc(self, arc: Arc | None) -> None:
        self.arc = arc
        self._marker.update()

    def point(self, time_s: float) -> None:
        self._cursor_s = time_s
        self._marker.update()

    @property
    def radius(self) -> float:
        return float(max(min(self.width(), self.height()) / 2 - (19 if self._small else 24), 10))

    @property
    def centre(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2)

    def place(self, degrees: Floats | float, radii: Floats | float) -> tuple[Floats, Floats]:
        pixels, radians = self._pixels(radii), np.radians(degrees)
        return self.centre.x() + pixels * np.cos(radians), self.centre.y() - pixels * np.sin(radians)

    def polar_of(self, point: QPointF) -> tuple[float, float]:
        """The angle and the radius under a pixel."""
        x, y = point.x() - self.centre.x(), self.centre.y() - point.y()
        return math.degrees(math.atan2(y, x)), (math.hypot(x, y) / self.radius - _HUB) / (1 - _HUB)

    def dots(self) -> tuple[list[int], Floats, Floats]:
        """The rows of `summary.counts` that are drawn, and their pixels."""
        counts = self.summary.counts
        rows = np.flatnonzero(counts.by_index[self.family.key] & ~np.isnan(counts.angles_deg))
        return rows.tolist(), *self.place(counts.angles_deg[rows], counts.starts_s[rows] / self._duration_s)

    @property
    def _duration_s(self) -> float:
        return self.summary.study.night.duration_s

    def _pixels(self, radii: Floats | float) -> Floats:
        return np.asarray(self.radius * (_HUB + (1 - _HUB) * np.asarray(radii)))

    def _point(self, degrees: float, radius: float) -> QPointF:
        return QPointF(*map(float, self.place(degrees, radius)))

    def _ring(self, painter: QPainter, radius: float, pen: QPen) -> None:
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(self.centre, float(self._pixels(radius)), float(self._pixels(radius)))

    def _paint(self, painter: QPainter, _: QRectF) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_sectors(painter)
        if not self.rose:
            self._paint_night(painter)

    def _paint_events(self, painter: QPainter, _: QRectF) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.rose:
            self._paint_rose(painter, *self.rose)
        else:
            self._paint_dots(painter)

    def _paint_sectors(self, painter: QPainter) -> None:
        theme, radius = self.theme, self.radius
        disc = QRectF(self.centre.x() - radius, self.centre.y() - radius, 2 * radius, 2 * radius)
        paint_positions(painter, disc, sectors(self.summary.scoring.settings.position), theme)
        rim = 1 + (11 if self._small else 13) / (radius * (1 - _HUB))
        names = {degrees: position.capitalize() for position, degrees in _CARDINALS.items()}
        for degrees in names if self._small else range(-150, 181, 30):
            number = labels.degrees(degrees)
            text = number if degrees not in names else names[degrees] + ("" if self._small else f" {number}")
            painter.save()
            painter.translate(self._point(degrees, rim))
            painter.rotate(90 - degrees if degrees >= 0 else -90 - degrees)
            color, face = (theme.ink, font(13, bold=True)) if degrees in names else (theme.muted, font(11))
            write(painter, around(0, 0), text, color, CENTER, font(12) if self._small else face)
            painter.restore()

    def _paint_rings(self, painter: QPainter, rings: list[tuple[float, str]]) -> None:
        """Labelled along the spoke where the patient lay least."""
        angles = self.summary.angles
        spokes = np.array([-90, -65, -115, -135, -45, 135, 45])
        crowding = angles.position_pct[spokes + 180].round() if isinstance(angles, ByAngle) else 0 * spokes
        for radius, text in rings:
            self._ring(painter, radius, QPen(tint(self.theme.muted, 0.55), 0.8, Qt.PenStyle.DotLine))
            if not self._small and 0.02 < radius < 0.97:
                at = self._point(spokes[crowding.argmin()], radius)
                write(painter, around(at.x(), at.y()), text, self.theme.muted, CENTER, font(11))

    def _paint_night(self, painter: QPainter) -> None:
        summary, duration_s = self.summary, self._duration_s
        for start_s, end_s in summary.time.upright:
            width = max(float(self._pixels(end_s / duration_s) - self._pixels(start_s / duration_s)), 1.5)
            pen = QPen(tint(POSITION_COLORS[Position.UPRIGHT], 0.3 if self.theme.dark else 0.5), width)
            self._ring(painter, (start_s + end_s) / 2 / duration_s, pen)
        ticks = clock_ticks(summary.study.night, 0, duration_s, min(self.radius / 14, 13))
        self._paint_rings(painter, [(time_s / duration_s, text) for time_s, text in ticks])
        if summary.posture.has_angles:
            self._paint_track(painter, summary.posture)

    def _paint_track(self, painter: QPainter, posture: Posture) -> None:
        seconds = np.arange(0, len(posture.sleep_deg), max(len(posture.sleep_deg) // _TRACK_POINTS, 1))
        seconds = seconds[~np.isnan(posture.sleep_deg[seconds]) & self.summary.time.lights_out.holds(seconds)]
        if len(seconds) < 2:
            return
        degrees = np.unwrap(posture.sleep_deg[seconds], period=360)
        joined = np.diff(seconds) == np.diff(seconds).min()
        turning = np.abs(np.diff(degrees)) > 8
        # A turn is drawn faintly and along the circle, the short way round, never as a chord through the hub.
        arcs = np.flatnonzero(joined & turning)
        along = np.linspace(degrees[arcs], degrees[arcs + 1], 24, axis=1)
        x, y = self.place(along, seconds[arcs, None] / self._duration_s)
        ends = np.arange(along.size) % 24 == 23
        painter.strokePath(pg.arrayToQPath(x.ravel(), y.ravel(), ~ends), QPen(tint(self.theme.trace, 0.35), 0.8))
        x, y = self.place(degrees, seconds / self._duration_s)
        steady = np.flatnonzero(joined & ~turning)
        painter.setPen(QPen(QColor(self.theme.trace), 1.3 if self._small else 2, c=Qt.PenCapStyle.RoundCap))
        painter.drawLines([QLineF(x[at], y[at], x[at + 1], y[at + 1]) for at in steady])

    def _paint_dots(self, painter: QPainter) -> None:
        rows, x, y = self.dots()
        size = 1.7 if self._small else 3.2
        # Of dots that would hide each other, one is enough.
        cells = np.column_stack([np.round(x / size), np.round(y / size)]) @ [10_000, 1]
        shown = np.unique(cells, return_index=True)[1]
        kinds = self.summary.counts.kinds[rows][shown]
        painter.setPen(Qt.PenStyle.NoPen if self._small else QPen(QColor(self.theme.paper), 0.4))
        for code in np.unique(kinds):
            painter.setBrush(tint(self.theme.kinds[KINDS[code]], 0.85))
            for at in shown[kinds == code].tolist():
                painter.drawEllipse(QPointF(x[at], y[at]), size, size)

    def _paint_rose(self, painter: QPainter, angles: ByAngle, events: EventCurves | None) -> None:
        petals = [(angles.position_pct, self.theme.muted)]
        if events and events.count:
            petals.append((events.percent, self.theme.kinds[self.family.color]))
        highest = max(float(curve.max()) for curve, _ in petals)
        step = next(step for step in (2, 5, 10, 20, 25) if highest / step <= 5)
        top = step * math.ceil(highest / step + 0.1)
        self._paint_rings(painter, [(share / top, f"{share}%") for share in range(step, top, step)])
        for curve, color in petals:
            path = pg.arrayToQPath(*self.place(DEGREES, curve / top))
            path.closeSubpath()
            shaded = curve is angles.position_pct  # and not only another colour, which grey paper would lose
            painter.setPen(QPen(QColor(color), 0.6 if shaded else 2.2))
            painter.setBrush(tint(color, 0.4 * shaded))
            painter.drawPath(path)

    def _paint_arc(self, painter: QPainter, arc: Arc) -> None:
        ink, radius = QColor(self.theme.ink), self.radius
        disc = QRectF(self.centre.x() - radius, self.centre.y() - radius, 2 * radius, 2 * radius)
        painter.setPen(QPen(ink, 5, c=Qt.PenCapStyle.FlatCap))
        painter.drawArc(disc, round(16 * arc.from_deg), round(16 * arc.width_deg))
        for degrees in (arc.from_deg, arc.to_deg):
            painter.setPen(QPen(ink, 1.2, Qt.PenStyle.DashLine))
            painter.drawLine(self._point(degrees, 0), self._point(degrees, 1))
            painter.setPen(QPen(ink, 2))
            painter.setBrush(QColor(self.theme.paper))
            painter.drawEllipse(self._point(degrees, 1), 5.5, 5.5)

    def _paint_marker(self, painter: QPainter, _: QRectF) -> None:
        """The torso in the hub, turned as at the cursor, and the cursor's dot."""
        theme, hub = self.theme, self.radius * _HUB
        angle = None if self._cursor_s is None else self.summary.posture.angle_at(self._cursor_s)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.arc:
            self._paint_arc(painter, self.arc)
        if angle is not None and self._cursor_s is not None:
            painter.setPen(QPen(QColor(theme.paper), 1.5))
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(self._point(angle, self._cursor_s / self._duration_s), 5, 5)
        painter.setPen(QPen(QColor(theme.line), 1))
        painter.setBrush(QColor(theme.paper))
        painter.drawEllipse(self.centre, hub - 1, hub - 1)
        painter.translate(self.centre)
        painter.rotate(0 if angle is None else 90 - angle)
        painter.scale(hub, hub)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(theme.muted, 0.45))
        painter.drawRoundedRect(QRectF(-0.76, -0.2, 1.52, 0.58), 0.29, 0.29)
        painter.setBrush(QColor(theme.muted))
        painter.drawEllipse(QPointF(0, 0), 0.33, 0.37)
        painter.drawPolygon([QPointF(-0.12, -0.31), QPointF(0, -0.58), QPointF(0.12, -0.31)])


def polar_caption(family: Family, *, rose: bool = False) -> str:
    """The sentences that say how to read the polar plot of `family`, or with `rose` that of its shares."""
    view = "Seen from the foot of the bed: the angle is the way the chest faces."
    if rose:
        return f"{view} Shading is the share of time at each angle, and the line that of {family.name.lower()}."
    return f"{view} The night runs outward. Dots are {family.name.lower()}, and grey rings are time spent upright."


def paint_positions(
    painter: QPainter, disc: QRectF, arcs: Mapping[Position, tuple[float, float]], theme: Theme
) -> None:
    """Tints a sector of `disc` for each position. `arcs` are in degrees, anticlockwise from the right."""
    for position, (first, last) in arcs.items():
        color, arc = POSITION_COLORS[position], (round(16 * first), round(16 * (last - first)))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(color, 0.15 if theme.dark else 0.2))
        painter.drawPie(disc, *arc)
        painter.setPen(QPen(QColor(color), 3, c=Qt.PenCapStyle.FlatCap))
        painter.drawArc(disc, *arc)
