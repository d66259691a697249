"""The page of traces, and the mouse on it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QWheelEvent

from sleepangle.analysis.model.events import Event, Kind
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import tip
from sleepangle.gui.document.document import Document
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import Canvas, Panel
from sleepangle.gui.plots.time_axis import AXIS_HEIGHT, paint_axis, ticks_of
from sleepangle.gui.score.commands.events import add_event
from sleepangle.gui.score.commands.night import ask_clocks
from sleepangle.gui.score.gestures import Drag, Grip
from sleepangle.gui.score.lanes.airflow import SensorLane
from sleepangle.gui.score.lanes.arrangement import Arrangement, Row, completed, heights, least_height
from sleepangle.gui.score.lanes.body import PulseWaveLane, SleepLane
from sleepangle.gui.score.lanes.lane import GUTTER, Lane, PositionLane
from sleepangle.gui.score.lanes.layout import (
    POSITION,
    PPG,
    SENSOR_TITLES,
    SLEEP,
    SNORING,
    SOUND,
    SPECTROGRAM,
    LaneSpec,
    lanes_for,
)
from sleepangle.gui.score.lanes.sound import SnoringLane, SoundLane, SpectrogramLane

_REACH_PX = 5
_DRAG_PX = 10  # a hand that clicks slips by less
_MARGIN_PX = 8
NOTCH = 120
_LANE_TYPES = {
    POSITION: PositionLane,
    SOUND: SoundLane,
    SPECTROGRAM: SpectrogramLane,
    SNORING: SnoringLane,
    PPG: PulseWaveLane,
    SLEEP: SleepLane,
}


def _lane_type(spec: LaneSpec) -> type[Lane]:
    return SensorLane if SENSOR_TITLES.keys() & spec.series else _LANE_TYPES.get(spec, Lane)


@dataclass
class _Press:
    lane: Lane
    x: float
    time_s: float
    drag: Drag | None
    """None marks a stretch."""
    moved: bool = False
    sliding: bool = False
    """It moves the lane's recording against the others."""


class Timeline(Canvas):
    """The document's lanes, stacked over one page of time as `arrangement` has them."""

    menu_wanted = Signal(QPoint)
    placed = Signal()
    """The lanes may have another width, as when a scroll bar appears."""
    rearranged = Signal()
    """The scorer changed the arrangement."""
    sight_wanted = Signal(int, int)
    """A height, and a margin around it, that should be scrolled into sight."""

    def __init__(self, document: Document, theme: Theme, arrangement: Arrangement) -> None:
        super().__init__(theme, "Timeline")
        self.document = document
        self.overlays: list[Callable[[QPainter], None]] = []
        """Each paints over all the lanes."""
        self._press: _Press | None = None
        self._wheel = 0
        self._basis: object = None
        has_position = document.study.gravity is not None or document.summary.posture.known
        specs = lanes_for(document.traces, has_position, document.study.airflow)
        self._by_title = {spec.title: _lane_type(spec)(spec, document, theme) for spec in specs}
        self._specs = specs
        # Not the canvas's grid, whose rows fall between pixels and depend on the order in which they were added.
        self._sheet, self._axis = pg.GraphicsWidget(), Panel(self.paint_axis)
        self.setCentralItem(self._sheet)
        for lane in self._by_title.values():
            lane.setParentItem(self._sheet)
            lane.gutter.setParentItem(self._sheet)
        self._axis.setParentItem(self._sheet)
        self._axis.hide()
        self._over = Panel(self._paint_overlays)
        self._over.setParentItem(self._sheet)
        self._over.setZValue(1)
        self.arrange(arrangement)
        self._sheet.geometryChanged.connect(self._place)
        document.viewport.moved.connect(self._draw)
        document.changed.connect(self._follow)
        document.viewport.pointed.connect(self._repaint)
        document.selected.connect(self._repaint)

    def arrange(self, arrangement: Arrangement) -> None:
        """A lane that it does not name is as standard. One always stays."""
        self.arrangement = styles = completed(arrangement, self._specs)
        self.all_lanes = [self._by_title[title] for title in styles if title in self._by_title]
        self.lanes = [lane for lane in self.all_lanes if styles[lane.spec.title].shown] or self.all_lanes[:1]
        for lane in self.all_lanes:
            style = styles[lane.spec.title]
            lane.look = style if style.unit == lane.unit else replace(style, span=0.0)
            lane.top = lane is self.lanes[0]
            lane.setVisible(lane in self.lanes)
            lane.gutter.setVisible(lane in self.lanes)
        self.rows = [Row.of(lane.spec, lane.look) for lane in self.lanes]
        self.setMinimumHeight(least_height(self.rows))
        self._place()

    def rearrange(self, arrangement: Arrangement) -> None:
        """As `arrange`, for a change that is to be kept."""
        self._abandon()
        self.arrange(arrangement)
        self.rearranged.emit()

    def shows(self, arrangement: Arrangement) -> bool:
        return list(completed(arrangement, self._specs).items()) == list(self.arrangement.items())

    @property
    def chosen(self) -> Lane | None:
        return next((lane for lane in self.lanes if lane.spec.title == self.document.viewport.chosen), None)

    def show_chosen(self) -> None:
        if lane := self.chosen:
            self.sight_wanted.emit(round(lane.geometry().center().y()), round(lane.height() / 2))

    def _place(self) -> None:
        area, top = self._sheet.rect(), 0
        width = max(area.width() - GUTTER - _MARGIN_PX, 1)
        room_px = area.height() - AXIS_HEIGHT * self._axis.isVisible()
        for lane, height in zip(self.lanes, heights(self.rows, room_px), strict=True):
            lane.gutter.setGeometry(QRectF(0, top, GUTTER, height))
            lane.setGeometry(QRectF(GUTTER, top, width, height))
            top += height
        self._axis.setGeometry(QRectF(GUTTER, top, width, AXIS_HEIGHT))
        self._over.setGeometry(area)
        self._draw()
        self._repaint()
        self.placed.emit()

    def _paint_overlays(self, painter: QPainter, _: QRectF) -> None:
        for paint in self.overlays:
            paint(painter)

    def for_paper(self) -> None:
        """With its own axis, and no cursor."""
        for lane in self.lanes:
            lane.live = False
        self._axis.show()
        self.setMinimumHeight(self.minimumHeight() + AXIS_HEIGHT)
        self._place()

    def paint_axis(self, painter: QPainter, _: QRectF) -> None:
        paint_axis(painter, self.lanes[0].rect(), ticks_of(self.lanes[0], self.document.study.night), self.theme)

    def lane_titled(self, title: str) -> Lane:
        return next(lane for lane in self.lanes if lane.spec.title == title)

    def _draw(self) -> None:
        for lane in self.lanes:
            lane.draw()

    def _follow(self) -> None:
        """Most edits change events alone, which only some lanes show."""
        document, scoring = self.document, self.document.scoring
        before, self._basis = self._basis, (document.summary.denominators, scoring.notes)
        for lane in self.lanes:
            if lane.spec.kinds or self._basis != before:
                lane.follow()

    def _repaint(self) -> None:
        self.scene().update()  # through the scene, so that it is one round of painting with the lanes' own

    def lane_at(self, point: QPointF) -> Lane | None:
        return next((lane for lane in self.lanes if lane.geometry().contains(point)), None)

    def time_at(self, x: float) -> float:
        lane, view = self.lanes[0], self.document.viewport
        share = min(max((x - lane.x()) / lane.width(), 0), 1)
        return round(float(view.start_s + share * view.page_s), 2)

    def _event_at(self, lane: Lane, point: QPointF) -> tuple[Event, Grip] | None:
        """An artifact is drawn at full height, so it can also be gripped wherever no dip is in the way."""
        spec, at_foot = lane.spec, point.y() >= lane.geometry().bottom() - marks.FOOT_HEIGHT - 1
        choices = (spec.foot, spec.kinds) if at_foot else (spec.kinds, spec.foot & {Kind.SPO2_ARTIFACT})
        return next((hit for kinds in choices if kinds and (hit := self._nearest(lane, kinds, point.x()))), None)

    def _nearest(self, lane: Lane, kinds: frozenset[Kind], x: float) -> tuple[Event, Grip] | None:
        counts, x = self.document.summary.counts, x - lane.x()
        near = [
            (max(left - x, x - right), counts.events[row], left, right)
            for row in marks.rows_on_view(lane, counts, kinds)
            if (left := lane.x_of(counts.starts_s[row])) - _REACH_PX <= x
            and x <= (right := lane.x_of(counts.ends_s[row])) + _REACH_PX
        ]
        if not near:
            return None
        _, event, left, right = min(near, key=lambda hit: hit[0])
        edge = min(_REACH_PX, (right - left) / 4)  # a narrow event keeps a body to drag
        return event, Grip.START if x < left + edge else Grip.END if x > right - edge else Grip.BODY

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, document, modifiers = event.position(), self.document, event.modifiers()
        if event.button() != Qt.MouseButton.LeftButton or (lane := self.lane_at(point)) is None:
            return
        time_s, drag = self.time_at(point.x()), None
        document.viewport.choose(lane.spec.title)
        marking = bool(modifiers & Qt.KeyboardModifier.ShiftModifier)
        hit = None if marking else self._event_at(lane, point)
        document.viewport.mark(None)
        document.viewport.point(time_s)
        if marking and modifiers & Qt.KeyboardModifier.ControlModifier and lane.channel and not document.read_only:
            self._press = _Press(lane, point.x(), time_s, None, sliding=True)
            return
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            document.select(document.selection ^ {hit[0].id} if hit else document.selection)
            return
        offered = document.proposal
        if offered and offered.kind in lane.spec.kinds and offered.start_s <= time_s <= offered.end_s:
            add_event(document, offered)
            return
        document.select([hit[0].id] if hit else [])
        if hit:
            drag = Drag.on(document, *hit, time_s)
        elif lane.spec.adds and not marking:
            drag = Drag.adding(document, lane.spec.adds, time_s)
        self._press = _Press(lane, point.x(), time_s, drag)

    mouseDoubleClickEvent = mousePressEvent

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if (press := self._press) is None:
            self._hover(event.position())
        elif press.moved or abs(x - press.x) >= _DRAG_PX:
            press.moved, time_s = True, self.time_at(x)
            if press.sliding:
                press.lane.slide(time_s - press.time_s)
            elif press.drag:
                press.lane.draft = press.drag.draft(time_s)
            else:
                self.document.viewport.mark((min(press.time_s, time_s), max(press.time_s, time_s)))
            self.document.viewport.point(time_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or (press := self._abandon()) is None:
            return
        if not press.moved:
            if press.drag and press.drag.grip is Grip.NEW:
                press.drag.propose(self.document, by_sound=press.lane.spec is SOUND)
        elif press.sliding:
            ask_clocks(self.document, (press.lane.channel, self.time_at(event.position().x()) - press.time_s))
        elif press.drag:
            press.drag.finish(self.document, self.time_at(event.position().x()))
        else:
            self.menu_wanted.emit(event.globalPosition().toPoint())

    def _abandon(self) -> _Press | None:
        press, self._press = self._press, None
        if press:
            press.lane.draft = None
            press.lane.slide(0)
            self._repaint()
        return press

    def _hover(self, point: QPointF) -> None:
        lane, shape = self.lane_at(point), Qt.CursorShape.ArrowCursor
        reason, counts = "", self.document.summary.counts
        if lane and (hit := self._event_at(lane, point)):
            reason = counts.why_not_counted(counts.rows[hit[0].id])
            shape = Qt.CursorShape.OpenHandCursor if hit[1] is Grip.BODY else Qt.CursorShape.SizeHorCursor
        elif lane and lane.spec.adds:
            shape = Qt.CursorShape.CrossCursor
        self.viewport().setCursor(shape)
        self.setToolTip(tip(reason and f"Not counted: {reason}."))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Escape:
            event.ignore()
        elif self._abandon() is None:
            self.document.select([])
            self.document.viewport.mark(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        point, document = QPointF(event.pos()), self.document
        if event.reason() is QContextMenuEvent.Reason.Mouse and (lane := self.lane_at(point)):
            document.viewport.point(self.time_at(point.x()))
            if (hit := self._event_at(lane, point)) is None or hit[0].id not in document.selection:
                document.select([hit[0].id] if hit else [])
        self.menu_wanted.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        turned = event.angleDelta().y() or event.angleDelta().x()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._wheel += turned  # a touchpad sends a notch in many small parts
            if abs(self._wheel) >= NOTCH:
                self.document.viewport.zoom(-self._wheel, self.time_at(event.position().x()))
                self._wheel = 0
        else:
            self.document.viewport.turn(-0.1 * turned / NOTCH)


class TimeAxis(Canvas):
    """Apart from the timeline, so that it stays in sight when there are lanes enough to scroll."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline.theme, "Clock time")
        self._timeline = timeline
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedHeight(AXIS_HEIGHT)
        self.ci.addItem(Panel(self._paint))
        timeline.document.viewport.moved.connect(self.viewport().update)
        timeline.placed.connect(self.viewport().update)

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        painter.translate(self._timeline.lanes[0].x(), 0)
        self._timeline.paint_axis(painter, area)
