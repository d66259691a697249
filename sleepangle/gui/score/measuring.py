"""Rulers: the duration of a stretch of a trace, and its amplitude from the lowest sample to the highest."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen

from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.gui.common.theme import font, tint
from sleepangle.gui.plots.canvas import CENTER, write
from sleepangle.gui.score.lanes.lane import Lane
from sleepangle.gui.score.lanes.layout import Range
from sleepangle.gui.score.timeline import Timeline

_TAG_PX, _DRAG_PX = 16, 3


def _prefixed(size: float, unit: str) -> tuple[float, str]:
    """The factor and unit in which to give a value of this size. Recorders store a belt's microvolts as volts."""
    if unit not in ("V", "V/s") or not 0 < abs(size) < 0.1:
        return 1.0, unit
    return (1e3, f"m{unit}") if abs(size) >= 1e-3 else (1e6, f"µ{unit}")


def amount(value: float, unit: str = "") -> str:
    """To three figures or a whole number, and never with an exponent."""
    factor, unit = _prefixed(value, unit)
    value *= factor
    digits = f"{value:.0f}" if abs(value) >= 100 else np.format_float_positional(value + 0.0, 3, False, False, "-")
    return f"{digits.replace('-', '−')}{'' if unit in ('', '%', '°') else ' '}{unit}"


def _length(seconds: float) -> str:
    if round(seconds, 2) < 300:
        return f"{seconds:.{2 if seconds < 10 else 1}f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s"


def _extent(lane: Lane, span: Span) -> tuple[int, Range] | None:
    """The trace that swings most there, with its lowest and highest value."""
    found = [(index, extent) for index, trace in enumerate(lane.traces) if (extent := trace.levels.extent(*span))]
    return max(found, key=lambda one: one[1][1] - one[1][0], default=None)


def _swing(low: float, high: float, unit: str) -> str:
    if unit == "%":
        return f"{amount(high - low)} point{'s' * (high - low != 1)} ({amount(low)} to {amount(high, unit)})"
    factor, _ = _prefixed(high - low, unit)
    return f"{amount(high - low, unit)} ({amount(low * factor)} to {amount(high * factor)})"


def reading(lane: Lane, span: Span, before: Span | None = None) -> str:
    """Such as "12.0 s · 0.3 cmH2O (−0.1 to 0.2)". A wave is also compared with the stretch measured `before`."""
    parts = [_length(span[1] - span[0])]
    if found := _extent(lane, span):
        index, (low, high) = found
        axis = f"{'xyz'[index]}: " if len(lane.traces) > 1 else ""
        parts.append(axis + _swing(low, high, lane.unit))
        earlier = _extent(lane, before) if before and not lane.spec.unit else None
        if earlier and (earlier_swing := earlier[1][1] - earlier[1][0]):
            parts.append(f"{(high - low) / earlier_swing:.0%} of the one before")
        if (Intervals.of([span]) - lane.traces[index].levels.signal.valid).duration_s > 0.01:
            parts.append("partly without signal")
    elif lane.traces:
        parts.append("no signal")
    return " · ".join(parts)


def paint_tag(painter: QPainter, at: QPointF, text: str, ground: str, ink: str, right: float = math.inf) -> None:
    """A line of text on a ground of its own, from its top left corner, moved left so as not to pass `right`."""
    painter.setFont(face := font(12, bold=True))
    width = painter.fontMetrics().horizontalAdvance(text) + 10
    area = QRectF(round(min(at.x(), right - width)), round(at.y()), width, _TAG_PX)
    painter.fillRect(area, QColor(ground))
    write(painter, area, text, ink, CENTER, face)


@dataclass
class _Held:
    lane: Lane
    x: float
    time_s: float
    earlier: tuple[Span, ...]
    """The last ruler on that lane, if it has one."""
    moved: bool = False


class Rulers(QObject):
    """Takes the timeline's drags while the viewport is measuring, and those of the middle button at any time."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._timeline, self._view = timeline, timeline.document.viewport
        self._held: _Held | None = None
        timeline.overlays.append(self._paint)
        timeline.viewport().installEventFilter(self)
        timeline.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return event.type() is QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape and self._end()
        if not isinstance(event, QMouseEvent) or watched is self._timeline:
            return False
        if event.type() is QEvent.Type.MouseMove:
            return self._drag(event.position().x()) if event.buttons() else self._hover()
        if event.buttons() & ~event.button():  # a second button neither starts nor ends a drag
            return self._held is not None
        if event.type() is QEvent.Type.MouseButtonRelease:
            held, self._held = self._held, None
            return held is not None
        return self._press(event)

    def _end(self) -> bool:
        active, self._held = self._view.measuring or bool(self._view.rulers), None
        if active:
            self._view.measure(False)
        return active

    def _hover(self) -> bool:
        if self._view.measuring:
            self._timeline.viewport().setCursor(Qt.CursorShape.IBeamCursor)
            self._timeline.setToolTip("")
        return self._view.measuring

    def _press(self, event: QMouseEvent) -> bool:
        view, point, button = self._view, event.position(), event.button()
        self._held = None
        wanted = button == Qt.MouseButton.MiddleButton or (button == Qt.MouseButton.LeftButton and view.measuring)
        if not wanted or (lane := self._timeline.lane_at(point)) is None:
            return False
        earlier = view.rulers[-1:] if view.ruled == lane.spec.title else ()
        self._held = _Held(lane, point.x(), self._timeline.time_at(point.x()), earlier)
        view.choose(lane.spec.title)
        view.point(self._held.time_s)
        return True

    def _drag(self, x: float) -> bool:
        if (held := self._held) is None:
            return False
        held.moved = held.moved or abs(x - held.x) >= _DRAG_PX
        if held.moved and (time_s := self._timeline.time_at(x)) != held.time_s:
            span = min(held.time_s, time_s), max(held.time_s, time_s)
            self._view.lay_rulers(held.lane.spec.title, [*held.earlier, span])
        return True

    def _paint(self, painter: QPainter) -> None:
        view, theme = self._view, self._timeline.theme
        lane = next((lane for lane in self._timeline.lanes if lane.spec.title == view.ruled), None)
        if lane is None or not view.rulers:
            return
        painter.save()
        painter.translate(lane.pos())
        painter.setClipRect(lane.rect(), Qt.ClipOperation.IntersectClip)
        *earlier, span = view.rulers
        for one in earlier:
            self._paint_box(painter, lane, one, Qt.PenStyle.DashLine)
        box = self._paint_box(painter, lane, span, Qt.PenStyle.SolidLine)
        painter.restore()
        if span[1] > view.start_s and span[0] < view.end_s:
            box.translate(lane.pos())
            y = box.bottom() + 2 if box.top() - _TAG_PX - 2 < 0 else box.top() - _TAG_PX - 2
            at = QPointF(max(box.left(), lane.x()), min(y, self._timeline.height() - _TAG_PX))
            paint_tag(painter, at, reading(lane, span, *earlier), theme.ink, theme.paper, lane.geometry().right())

    def _paint_box(self, painter: QPainter, lane: Lane, span: Span, line: Qt.PenStyle) -> QRectF:
        box, theme = lane.column(*span), self._timeline.theme
        if found := _extent(lane, span):
            top, bottom = sorted(min(max(lane.y_of(value), 0), lane.height() - 1) for value in found[1])
            box.setTop(top)
            box.setBottom(bottom)
        painter.setPen(QPen(QColor(theme.accent), 1, line))
        painter.setBrush(tint(theme.accent, 0.12))
        painter.drawRect(box)
        return box
