"""One lane of the timeline: its traces, the events on it, and the gutter that names it."""

import math
from functools import cached_property

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.traces import ACCEL_AXES, EFFORT, EXTRA
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.gui.common.theme import Theme, font, tint
from sleepangle.gui.document.document import Document
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import LEFT, RIGHT, Panel, Plot, around, hatch, rule, rules, write, write_fitting
from sleepangle.gui.plots.time_axis import ticks_of
from sleepangle.gui.plots.trace import Trace
from sleepangle.gui.score.lanes.arrangement import LaneStyle, fixed_range
from sleepangle.gui.score.lanes.layout import LaneSpec, Range

GUTTER = 124
_FOOT = 5


class Lane(Plot):
    """Draws the series and events that `spec` names, over the page that the document has on view."""

    def __init__(self, spec: LaneSpec, document: Document, theme: Theme) -> None:
        super().__init__(self._paint)
        self.spec, self.document, self.theme = spec, document, theme
        self.draft: Event | None = None
        """An event as it would be if the drag ended here."""
        self.top = False
        """The top lane names the notes and the lights."""
        self.live = True
        """Off for paper, which has no cursor."""
        self.look = LaneStyle()
        self.automatic_span = 0.0
        """What the page on view would get without a fixed scale. 0 if it has no signal."""
        self.gutter = Panel(self._paint_gutter, width=GUTTER)
        self._range: Range = (0.0, 1.0)
        self._foot_px = _FOOT
        self._colors = (theme.trace, theme.accent, theme.muted)
        self.traces = [
            Trace(document.traces[name], color, steps=spec.steps)
            for name, color in zip(spec.series, self._colors, strict=False)
        ]
        for trace in self.traces:
            self.addItem(trace, ignoreBounds=True)

    @property
    def channel(self) -> str:
        """The recorded signal that it draws, if any."""
        name = next(iter(self.spec.series), "")
        return Channel.ACCEL if name in (*ACCEL_AXES, EFFORT) else name.removeprefix(EXTRA)

    @property
    def unit(self) -> str:
        """That of its trace, if it has one."""
        return self.spec.unit or next((trace.levels.signal.unit for trace in self.traces), "")

    def slide(self, by_s: float) -> None:
        """Show its traces as they would lie with their clock moved."""
        for item in self.childGroup.childItems():
            item.setX(by_s)

    def follow(self) -> None:
        """The scoring changed, which leaves the traces as they are unless they must make room at the foot."""
        if self._foot_px != self._foot_wanted():
            self.draw()
        self.update()

    def _foot_wanted(self) -> int:
        return _FOOT + marks.FOOT_HEIGHT * bool(
            self.spec.foot and self.document.summary.counts.of(self.spec.foot).any()
        )

    def draw(self) -> None:
        view = self.document.viewport
        pixels = round(self.width() * self.getViewWidget().devicePixelRatioF())
        shown = [trace.draw(view.start_s, view.end_s, pixels) for trace in self.traces]
        self._fit(np.concatenate([[], *shown]))
        named = self._captioned & Intervals([view.start_s], [view.end_s])
        self._frame(marks.CAPTION_HEIGHT + 5 if named and self.spec.kinds and self.spec.weight > 2 else 6)

    def _fit(self, values: Floats) -> None:
        self._range, self.automatic_span = (0.0, 1.0), 0.0
        if len(values):
            low, high = self._range = self._scale(values)
            self.automatic_span = float(high - low)
            if self.look.span:
                self._range = fixed_range(self.spec, self.look.span, self._range, values)

    def _scale(self, values: Floats) -> Range:
        return self.spec.scale(values)

    @cached_property
    def _captioned(self) -> Intervals:
        """The time whose events this lane names. It only tints the others."""
        return ~Intervals() if self.spec.captions else Intervals()

    def _frame(self, head: float) -> None:
        """Set the axes, with `head` pixels kept free for captions."""
        view, (low, high) = self.document.viewport, self._range
        foot = self._foot_px = self._foot_wanted()
        if self.look.inverted:
            low, high = high, low
        per_pixel = (high - low) / max(self.height() - head - foot, 1)
        self.show_range((view.start_s, view.end_s), (low - foot * per_pixel, high + head * per_pixel))
        self.update()
        self.gutter.update()

    def _levels(self) -> list[tuple[float, str]]:
        if not self.spec.unit or not self.automatic_span:
            return []
        low, high = self._range
        room = max(abs(self.y_of(low) - self.y_of(high)) / 17, 1)
        step = next((step for step in (1, 5, 10, 20, 50, 100, 200) if (high - low) / step <= room), 1000)
        values = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
        return [(value, str(value).replace("-", "−")) for value in values]

    def _reading(self) -> str:
        if len(self.traces) != 1 or not self.spec.unit:
            return ""
        value = self.traces[0].levels.signal.at(self.document.viewport.cursor_s)
        return labels.ABSENT if math.isnan(value) else f"{value:.0f} {self.spec.unit}".replace(" %", "%")

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        document, theme = self.document, self.theme
        width, height = area.width(), area.height()
        upright = [(x, 0.0, x, height) for x, _ in ticks_of(self, document.study.night)]
        level = [(0.0, y := self.y_of(value), width, y) for value, _ in self._levels()]
        rules(painter, upright + level, theme.grid)
        self._paint_content(painter)
        marks.paint_moments(painter, self, document.scoring, theme, labelled=self.top)
        if stretch := document.viewport.stretch:
            painter.fillRect(self.column(*stretch), tint(theme.accent, 0.18))
        self._paint_cursor(painter, area)
        rule(painter, (0, 1), (area.width(), 1), theme.line)

    def _paint_cursor(self, painter: QPainter, area: QRectF) -> None:
        if self.live:
            x = self.x_of(self.document.viewport.cursor_s)
            rule(painter, (x, 0), (x, area.height()), self.theme.accent)

    def _paint_content(self, painter: QPainter) -> None:
        document, theme = self.document, self.theme
        marks.paint_uncounted(painter, self, document.summary, theme)
        if self.traces:
            self._paint_gaps(painter)
        if self.spec.foot:
            marks.EventPen(painter, self, theme).paint_all(document.summary.counts, self.spec.foot, document.selection)
        if self.spec.kinds:
            for caps, time in ((True, self._captioned), (False, ~self._captioned)):
                if time:
                    pen = marks.EventPen(painter, self, theme, caps)
                    pen.paint_all(document.summary.counts, self.spec.kinds, document.selection, time)
        if self.spec.kinds and document.overlay:
            other = document.overlay.summary.counts
            rows = marks.rows_on_view(self, other, self.spec.kinds)
            marks.paint_ticks(
                painter, self, other, rows[other.counted[rows]], QRectF(0, self.height() - 8, 0, 7), theme
            )
        if document.proposal and document.proposal.kind in self.spec.kinds:
            marks.EventPen(painter, self, theme).paint_proposal(document.proposal)
        if self.draft:
            marks.EventPen(painter, self, theme).paint(self.draft, counted=True, selected=True)

    def _paint_gaps(self, painter: QPainter) -> None:
        moving = self.document.study.movement if self.spec.series[0] == EFFORT else Intervals()
        pixel_s = self.document.viewport.page_s / max(self.width(), 1)
        for start_s, end_s in (marks.on_view(self) - self.traces[0].levels.signal.valid).lasting(2 * pixel_s):
            gap = self.column(start_s, end_s)
            hatch(painter, gap, self.theme.grid)
            write_fitting(
                painter, gap, ["Moving" if moving.seconds_within(start_s, end_s) else self.spec.gap], self.theme.muted
            )

    def _paint_gutter(self, painter: QPainter, area: QRectF) -> None:
        theme = self.theme
        rule(painter, (0, 1), (area.width(), 1), theme.line)
        levels = self._levels()
        painter.setFont(font(13, bold=True))
        room = GUTTER - (26 if levels else 14)
        title = painter.fontMetrics().elidedText(self.spec.title, Qt.TextElideMode.ElideRight, room)
        write(painter, around(10, 12), title, theme.ink, LEFT, font(13, bold=True))
        write(painter, around(10, 27), self._reading() if self.live else "", theme.accent, LEFT, font(13))
        if len(self.traces) == len(self._colors):
            for index, color in enumerate(self._colors):
                write(painter, around(10 + 14 * index, 27), "xyz"[index], color, LEFT, font(13, bold=True))
        for kind in self.spec.foot if self._foot_px > _FOOT else ():
            legend = labels.KIND_NAMES[kind].removesuffix(" breathing")
            write(painter, around(10, area.height() - 9), legend, theme.kinds[kind], LEFT, font(11))
        for value, text in levels:
            y = min(self.y_of(value), area.height() - 7)
            write(painter, around(GUTTER - 5, y), text, theme.muted, RIGHT, font(11))


class PositionLane(Lane):
    """The position as a band, with the sleep angle drawn over it. Supine is in the middle and prone at both edges."""

    def __init__(self, spec: LaneSpec, document: Document, theme: Theme) -> None:
        super().__init__(spec, document, theme)
        self._range = (-90.0, 270.0)
        self._curve = pg.PlotCurveItem(pen=pg.mkPen(theme.ink, width=1))
        self.addItem(self._curve, ignoreBounds=True)

    def follow(self) -> None:
        self.draw()

    def draw(self) -> None:
        view = self.document.viewport
        first, step = max(int(view.start_s) - 1, 0), max(int(view.page_s / 4000), 1)
        angles = circular.wrap(self.document.summary.posture.sleep_deg[first : int(view.end_s) + 2 : step] - 90) + 90
        # Where the angle passes the edge the line breaks, instead of crossing every other position.
        joined = np.append(np.abs(np.diff(angles)) <= 180, False)
        self._curve.setData(first + 0.5 + step * np.arange(len(angles)), np.nan_to_num(angles), connect=joined)
        self._frame(marks.CAPTION_HEIGHT + 4)

    def _levels(self) -> list[tuple[float, str]]:
        shown = self.document.summary.posture.has_angles and self.height() >= 62
        return [(0, "left"), (90, "supine"), (180, "right")] if shown else []

    def _reading(self) -> str:
        posture, cursor_s = self.document.summary.posture, self.document.viewport.cursor_s
        position, angle = posture.position_at(cursor_s), posture.angle_at(cursor_s)
        if position is None:
            return labels.ABSENT
        return position + ("" if angle is None else " " + labels.degrees(angle))

    def _paint_content(self, painter: QPainter) -> None:
        summary = self.document.summary
        marks.paint_positions(painter, self, summary, marks.CAPTION_HEIGHT, body_opacity=0.16)
        for span in summary.study.unworn & summary.posture.time_in(None):
            hatch(painter, self.column(*span), self.theme.line)
            write_fitting(painter, self.column(*span), ["Sensor not worn", "Not worn"], self.theme.muted)
        for stretch in summary.scoring.overrides:
            hatch(
                painter,
                self.column(stretch.start_s, stretch.end_s).adjusted(0, marks.CAPTION_HEIGHT, 0, 0),
                self.theme.line,
            )
            write_fitting(
                painter,
                self.column(stretch.start_s, stretch.end_s).adjusted(0, 17, 0, 0),
                ["Set by hand"],
                self.theme.muted,
            )
        if (orientation := summary.posture.orientation) and orientation.supine:
            foot = self.column(*orientation.supine)
            foot.setTop(foot.bottom() - 14)
            painter.fillRect(foot, tint(self.theme.ink, 0.1))
            write_fitting(painter, foot.intersected(self.rect()), ["Taken for supine"], self.theme.ink)
