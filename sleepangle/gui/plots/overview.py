"""The whole night in one strip: position, events and SpO2."""

from collections.abc import Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QResizeEvent

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import PULSE_KINDS, RESPIRATORY_KINDS, Kind
from sleepangle.analysis.model.levels import build_levels
from sleepangle.gui.common.theme import Theme, font
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import LEFT, RIGHT, Canvas, Paint, Panel, Plot, around, keep_painted, rule, write
from sleepangle.gui.plots.time_axis import AXIS_HEIGHT, paint_axis, ticks_of
from sleepangle.gui.plots.trace import Trace

_EVENT_ROWS = (("Breathing events", RESPIRATORY_KINDS), ("Desaturations", frozenset({Kind.DESATURATION})))
_ROW = 17


class Overview(Canvas):
    """A row for each thing that the night has, named in a `gutter` of pixels. `compact` keeps the main rows."""

    def __init__(self, summary: Summary, theme: Theme, gutter: int, *, compact: bool) -> None:
        super().__init__(theme, "The whole night")
        self.summary, self._gutter, self._height = summary, gutter, AXIS_HEIGHT + 4
        self._compact = compact
        self.plots: list[Plot] = []
        self._event_rows: list[Plot] = []
        self._trace: Trace | None = None
        self.ci.setContentsMargins(0, 4, 8, 0)
        study = summary.study
        if study.gravity or summary.posture.known:
            self._add_row("Position", _ROW, self._paint_positions)
        for title, kinds in _EVENT_ROWS[: 2 if study.spo2 else 1]:
            self._event_rows.append(self._add_row(title, _ROW - 2, partial(self._paint_events, kinds)))
        if study.sound:
            self._event_rows.append(
                self._add_row("Snoring, oral" if compact else "Snoring", _ROW - 2, self._paint_sounds)
            )
            if not compact:
                self._add_row("Oral breathing", _ROW - 2, self._paint_oral)
        if study.wave and not compact:
            self._add_row("Rhythm", _ROW - 2, partial(self._paint_events, PULSE_KINDS))
        if study.depth and not compact:
            self._add_row("Movement", _ROW - 2, partial(self._paint_events, {Kind.MOVEMENT, Kind.ROLLOVER}))
            self._add_row("Sleep estimate", _ROW - 2, self._paint_sleep)
        if study.spo2 and study.spo2.valid:
            plot = self._add_row("SpO2", 38 if compact else 92, self._paint_spo2, self._paint_spo2_scale)
            self._floor = min(80, 10 * int(np.nanmin(study.spo2.values) // 10))
            plot.setYRange(self._floor - 1, 101)
            self._trace = Trace(build_levels(study.spo2), theme.trace, steps=True)
            plot.addItem(self._trace, ignoreBounds=True)
        self.ci.addItem(Panel(self._paint_axis, height=AXIS_HEIGHT), len(self.plots), 1)
        self.setFixedHeight(self._height)
        keep_painted(*self.ci.items, *([self._trace] if self._trace else []))

    def show_summary(self, summary: Summary) -> None:
        changed = self._event_rows if summary.denominators is self.summary.denominators else self.plots
        self.summary = summary
        for plot in changed:
            plot.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if trace := self.__dict__.get("_trace"):  # pyqtgraph calls this from its constructor
            trace.draw(0, self.summary.study.night.duration_s, 2 * self.width())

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
        if self._compact:
            self._paint_oral(painter, area.adjusted(0, area.height() - 7, 0, 0))
        self._paint_events({Kind.SNORE}, painter, area.adjusted(0, 0, 0, -4 * self._compact))

    def _paint_oral(self, painter: QPainter, area: QRectF) -> None:
        if sound := self.summary.study.sound:
            marks.paint_spans(painter, self.plots[0], sound.oral, area.adjusted(0, 2, 0, -2), QColor(self.theme.oral))

    def _paint_sleep(self, painter: QPainter, area: QRectF) -> None:
        marks.paint_sleep(painter, self.plots[0], self.summary, area.adjusted(0, 2, 0, -2), self.theme)

    def _spo2_levels(self) -> range:
        plot = self.plots[-1]
        step = next((step for step in (5, 10, 20) if plot.y_of(0) - plot.y_of(step) >= 12), 30)
        return range(100, self._floor - 1, -step)

    def _paint_spo2(self, painter: QPainter, area: QRectF) -> None:
        plot = self.plots[-1]
        marks.paint_uncounted(painter, plot, self.summary, self.theme)
        self._underline(painter, area, Kind.SPO2_ARTIFACT)
        for level in self._spo2_levels():
            color = self.theme.line if level == 90 else self.theme.grid
            rule(painter, (0, plot.y_of(level)), (area.width(), plot.y_of(level)), color)

    def _paint_spo2_scale(self, painter: QPainter, area: QRectF) -> None:
        for level in self._spo2_levels():
            y = min(max(self.plots[-1].y_of(level), 5), area.height() - 5)
            write(painter, around(area.width() - 5, y), str(level), self.theme.muted, RIGHT, font(11))

    def _paint_axis(self, painter: QPainter, area: QRectF) -> None:
        paint_axis(painter, area, ticks_of(self.plots[0], self.summary.study.night), self.theme)
