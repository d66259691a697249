"""The whole night in one strip: position, events and SpO2."""

from collections.abc import Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QResizeEvent

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind
from sleepangle.analysis.model.levels import build_levels
from sleepangle.analysis.model.night import Signal
from sleepangle.gui.common.theme import Theme, font
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import LEFT, RIGHT, Canvas, Paint, Panel, Plot, around, keep_painted, rule, write
from sleepangle.gui.plots.time_axis import AXIS_HEIGHT, paint_axis, ticks_of
from sleepangle.gui.plots.trace import Trace

_EVENT_ROWS = (("Breathing events", RESPIRATORY_KINDS), ("Desaturations", frozenset({Kind.DESATURATION})))
_ROW = 17


class Overview(Canvas):
    """A row for each of the main things that the night has, named in a `gutter` of pixels."""

    def __init__(self, summary: Summary, theme: Theme, gutter: int) -> None:
        super().__init__(theme, "The whole night")
        self.summary, self._gutter, self._height = summary, gutter, AXIS_HEIGHT + 4
        self.plots: list[Plot] = []
        self._event_rows: list[Plot] = []
        self._traces: list[Trace] = []
        self.ci.setContentsMargins(0, 4, 8, 0)
        self._add_rows()
        self.ci.addItem(Panel(self._paint_axis, height=AXIS_HEIGHT), len(self.plots), 1)
        self.setFixedHeight(self._height)
        keep_painted(*self.ci.items, *self._traces)

    def show_summary(self, summary: Summary) -> None:
        changed = self._event_rows if summary.denominators is self.summary.denominators else self.plots
        self.summary = summary
        for plot in changed:
            plot.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        for trace in self.__dict__.get("_traces", ()):  # pyqtgraph calls this from its constructor
            trace.draw(0, self.summary.study.night.duration_s, 2 * self.width())

    def _add_rows(self) -> None:
        study = self.summary.study
        if study.gravity or self.summary.posture.known:
            self._add_row("Position", _ROW, self._paint_positions)
        for title, kinds in _EVENT_ROWS[: 2 if study.spo2 else 1]:
            self._event_rows.append(self._add_row(title, _ROW - 2, partial(self._paint_events, kinds)))
        if study.sound:
            self._event_rows.append(self._add_row("Snoring, oral", _ROW - 2, self._paint_sounds))
        if study.spo2 and study.spo2.valid:
            self._add_spo2("SpO2", 38, study.spo2)

    def _add_row(self, title: str, height: int, paint: Paint, scale: Paint | None = None) -> Plot:
        def paint_gutter(painter: QPainter, area: QRectF) -> None:
            write(painter, area.adjusted(10, 0, 0, 0), title, self.theme.muted, LEFT)
            if scale:
                scale(painter, area)

        plot = Plot(paint)
        plot.setFixedHeight(height)
        plot.setXRange(0, self.summary.study.night.duration_s)
        self.ci.addItem(Panel(paint_gutter, width=self._gutter, height=height), len(self.plots), 0)
        self.ci.addItem(plot, len(self.plots), 1)
        self.plots.append(plot)
        self._height += height
        return plot

    def _add_spo2(self, title: str, height: int, spo2: Signal) -> None:
        floor = min(80, 10 * int(np.nanmin(spo2.values) // 10))
        self._add_trace(title, height, spo2, (floor, 100), spo2=True)

    def _add_trace(self, title: str, height: int, signal: Signal, span: tuple[int, int], *, spo2: bool = False) -> None:
        """A row with a curve, on a scale over `span`. That of SpO2 stresses 90% and underlines the artifacts."""
        low, high = span
        step = next((step for step in (5, 10, 20) if height * step / (high - low + 2) >= 12), 30)
        levels, row = range(high, low - 1, -step), len(self.plots)

        def paint_grid(painter: QPainter, area: QRectF) -> None:
            marks.paint_uncounted(painter, self.plots[row], self.summary, self.theme)
            if spo2:
                self._underline(painter, area, Kind.SPO2_ARTIFACT)
            for level in levels:
                y, color = self.plots[row].y_of(level), self.theme.line if spo2 and level == 90 else self.theme.grid
                rule(painter, (0, y), (area.width(), y), color)

        def paint_scale(painter: QPainter, area: QRectF) -> None:
            for level in levels:
                y = min(max(self.plots[row].y_of(level), 5), area.height() - 5)
                write(painter, around(area.width() - 5, y), str(level), self.theme.muted, RIGHT, font(11))

        plot = self._add_row(title, height, paint_grid, paint_scale)
        plot.setYRange(low - 1, high + 1)
        self._traces.append(Trace(build_levels(signal), self.theme.trace, steps=True))
        plot.addItem(self._traces[-1], ignoreBounds=True)

    def _paint_positions(self, painter: QPainter, area: QRectF) -> None:
        marks.paint_positions(painter, self.plots[0], self.summary, area.height() - 1)

    def _paint_events(self, kinds: Collection[Kind], painter: QPainter, area: QRectF) -> None:
        plot, counts = self.plots[0], self.summary.counts
        marks.paint_uncounted(painter, plot, self.summary, self.theme)
        rows = marks.rows_on_view(plot, counts, kinds)
        marks.paint_ticks(painter, plot, counts, rows, area.adjusted(0, 2, 0, -2), self.theme)
        if kinds == RESPIRATORY_KINDS:
            self._underline(painter, area, Kind.PERIODIC_BREATHING)

    def _underline(self, painter: QPainter, area: QRectF, kind: Kind) -> None:
        plot, counts = self.plots[0], self.summary.counts
        rows = marks.rows_on_view(plot, counts, {kind})
        marks.paint_ticks(painter, plot, counts, rows, area.adjusted(0, area.height() - 4, 0, 0), self.theme)

    def _paint_sounds(self, painter: QPainter, area: QRectF) -> None:
        self._paint_oral(painter, area.adjusted(0, area.height() - 7, 0, 0))
        self._paint_events({Kind.SNORE}, painter, area.adjusted(0, 0, 0, -4))

    def _paint_oral(self, painter: QPainter, area: QRectF) -> None:
        if sound := self.summary.study.sound:
            marks.paint_spans(painter, self.plots[0], sound.oral, area.adjusted(0, 2, 0, -2), QColor(self.theme.oral))

    def _paint_axis(self, painter: QPainter, area: QRectF) -> None:
        paint_axis(painter, area, ticks_of(self.plots[0], self.summary.study.night), self.theme)
