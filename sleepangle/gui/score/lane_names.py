"""The mouse on the names of the lanes, and the marks that tell how a lane is drawn."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QWheelEvent

from sleepangle.gui.common.theme import tint
from sleepangle.gui.common.widgets import tip
from sleepangle.gui.score.lanes.arrangement import Arrangement, Row, resized, weighted
from sleepangle.gui.score.lanes.lane import GUTTER, Lane
from sleepangle.gui.score.measuring import amount, paint_tag
from sleepangle.gui.score.timeline import NOTCH, Timeline
from sleepangle.gui.score.trace_controls import TraceControls

_BORDER_PX = _DRAG_PX = 4
_AMBER = "#F2B53C"
_ADVICE = "Drag the name to move the trace, and its lower border to resize it.\nRight-click to scale, invert or hide."


@dataclass
class _Held:
    """A name or a border under the button, with the lanes as they were."""

    lane: Lane
    y: float
    resizing: bool
    arrangement: Arrangement
    rows: list[Row]
    height_px: float
    room_px: int
    scrolling: bool
    moved: bool = False
    border: int | None = None
    """Where a dragged name would go."""


def style_note(lane: Lane) -> str:
    """What the scorer did to its trace, such as "Inverted · Fixed scale: 2 cmH2O". Empty if nothing."""
    notes = ["Inverted"] if lane.look.inverted else []
    if lane.look.span:
        notes.append(f"Fixed scale: {amount(lane.look.span, lane.unit)}")
    return " · ".join(notes)


class LaneNames(QObject):
    """Takes the timeline's mouse events over the names, before the timeline sees them."""

    menu_wanted = Signal(QPoint)
    """For the chosen trace."""

    def __init__(self, timeline: Timeline, controls: TraceControls) -> None:
        super().__init__(timeline)
        self._timeline, self._controls = timeline, controls
        self._held: _Held | None = None
        self._wheel = 0
        timeline.overlays.append(self._paint)
        timeline.viewport().installEventFilter(self)
        timeline.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return event.type() is QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape and self._give_up()
        if not isinstance(event, QMouseEvent | QWheelEvent | QContextMenuEvent) or watched is self._timeline:
            return False
        if isinstance(event, QContextMenuEvent):
            return self._offer_menu(event)
        if isinstance(event, QWheelEvent):
            return self._turn(event)
        if event.type() is QEvent.Type.MouseMove:
            return self._drag(event.position().y()) if event.buttons() else self._hover(event.position())
        if event.button() != Qt.MouseButton.LeftButton:
            return False
        return self._release() if event.type() is QEvent.Type.MouseButtonRelease else self._press(event)

    def _named_at(self, point: QPointF) -> Lane | None:
        return next((lane for lane in self._timeline.lanes if lane.gutter.geometry().contains(point)), None)

    def _border_at(self, point: QPointF) -> Lane | None:
        """The lane above it."""
        lanes = self._timeline.lanes if point.x() < GUTTER else []
        return next((lane for lane in lanes if abs(lane.geometry().bottom() - point.y()) <= _BORDER_PX), None)

    def _hover(self, point: QPointF) -> bool:
        border, lane = self._border_at(point), self._named_at(point)
        if border or lane:
            shape = Qt.CursorShape.SplitVCursor if border else Qt.CursorShape.OpenHandCursor
            self._timeline.viewport().setCursor(shape)
            self._timeline.setToolTip(tip(f"{lane.spec.title}\n{_ADVICE}" if lane else ""))
        return bool(border or lane)

    def _press(self, event: QMouseEvent) -> bool:
        timeline, point = self._timeline, event.position()
        border, self._held = self._border_at(point), None
        if (lane := border or self._named_at(point)) is None:
            return False
        if border and event.type() is QEvent.Type.MouseButtonDblClick:
            self._controls.reset_heights()
            return True
        if not border:
            timeline.document.viewport.choose(lane.spec.title)
        self._held = _Held(
            lane,
            point.y(),
            resizing=border is not None,
            arrangement=timeline.arrangement,
            rows=timeline.rows,
            height_px=lane.height(),
            room_px=timeline.height(),
            scrolling=timeline.visibleRegion().boundingRect().height() < timeline.height(),
        )
        return True

    def _drag(self, y: float) -> bool:
        timeline, held = self._timeline, self._held
        if held is None:
            return False
        held.moved = held.moved or abs(y - held.y) >= _DRAG_PX
        if held.moved and held.resizing:
            index = [row.title for row in held.rows].index(held.lane.spec.title)
            weights = resized(held.rows, index, held.height_px + y - held.y, held.room_px, trade=not held.scrolling)
            timeline.arrange(weighted(held.arrangement, weights))
        elif held.moved:
            held.border = sum(lane.geometry().center().y() < y for lane in timeline.lanes)
            timeline.sight_wanted.emit(round(y), 0)
            timeline.scene().update()
        return True

    def _release(self) -> bool:
        held, self._held = self._held, None
        if held and held.moved and held.resizing:
            self._timeline.rearrange(self._timeline.arrangement)
        elif held and held.border is not None and held.lane in self._timeline.lanes:
            self._controls.move_to(held.lane, held.border)
            self._timeline.scene().update()
        return held is not None

    def _give_up(self) -> bool:
        held, self._held = self._held, None
        if held:
            self._timeline.arrange(held.arrangement)
        return held is not None

    def _offer_menu(self, event: QContextMenuEvent) -> bool:
        if event.reason() is not QContextMenuEvent.Reason.Mouse or not (lane := self._named_at(QPointF(event.pos()))):
            return False
        self._give_up()
        self._timeline.document.viewport.choose(lane.spec.title)
        self.menu_wanted.emit(event.globalPos())
        return True

    def _turn(self, event: QWheelEvent) -> bool:
        if (lane := self._named_at(event.position())) is None:
            return False
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()  # so that it scrolls the lanes, if they do not all fit
            return True
        self._wheel += event.angleDelta().y()
        if abs(self._wheel) >= NOTCH:
            self._timeline.document.viewport.choose(lane.spec.title)
            self._controls.scale(up=self._wheel > 0)
            self._wheel = 0
        return True

    def _paint(self, painter: QPainter) -> None:
        timeline, theme = self._timeline, self._timeline.theme
        for lane in timeline.lanes:
            if note := style_note(lane):
                painter.fillRect(lane.gutter.geometry(), tint(_AMBER, 0.2))
                foot = lane.geometry().bottomLeft()
                paint_tag(painter, foot + QPointF(2, -16), note, theme.notice, theme.notice_ink)
        if chosen := timeline.chosen:
            painter.fillRect(QRectF(0, chosen.y() + 2, 4, chosen.height() - 2), QColor(theme.accent))
        if (held := self._held) and held.border is not None:
            painter.fillRect(held.lane.gutter.geometry(), tint(theme.accent, 0.18))
            y = sum(lane.height() for lane in timeline.lanes[: held.border])
            painter.fillRect(QRectF(0, min(y, timeline.height() - 3), timeline.width(), 3), QColor(theme.accent))
