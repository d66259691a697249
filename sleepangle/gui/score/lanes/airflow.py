"""The lanes of a recorder's flow sensors and belts."""

from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.derived import BELT_SUM
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import FLOWS
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import hatch, write_fitting
from sleepangle.gui.score.lanes.lane import Lane
from sleepangle.gui.score.lanes.layout import Range

_BREATH_S, _AROUND_S, _FEW_BREATHS = 5, 150, 20
_LARGE, _LEAST_OF_NIGHT, _MARGIN = 0.85, 0.25, 0.22
_BAND_PX, _TALLEST_PX = 15, 320


class SensorLane(Lane):
    """Names the events that were scored on its sensor, and marks the time in which that did not work."""

    @cached_property
    def _used(self) -> dict[str, Intervals]:
        airflow = self.document.study.airflow
        return dict(airflow.used) if airflow else {}

    @cached_property
    def _working(self) -> Intervals:
        airflow = self.document.study.airflow
        return airflow.working.get(self.channel, Intervals()) if airflow else self.traces[0].levels.signal.valid

    @cached_property
    def _breaths(self) -> tuple[Floats, Floats, Floats]:
        """The time, trough and peak of each few seconds in which the sensor worked."""
        levels = self.traces[0].levels
        start_s, end_s = levels.signal.start_s, levels.signal.end_s
        times_s, lows, highs = levels.outline(start_s, end_s, round((end_s - start_s) / _BREATH_S))
        kept = self._working.holds(times_s) & (highs > lows)
        return times_s[kept], lows[kept], highs[kept]

    @cached_property
    def _least_swing(self) -> float:
        _, lows, highs = self._breaths
        return _LEAST_OF_NIGHT * float(np.median(highs - lows))

    def _scale(self, values: Floats) -> Range:
        """By the larger breaths of the minutes around: a spike flattens nothing, and a page within an apnea is flat."""
        view, (times_s, lows, highs) = self.document.viewport, self._breaths
        if not len(times_s):
            return super()._scale(values)
        near = slice(*np.searchsorted(times_s, [view.start_s - _AROUND_S, view.end_s + _AROUND_S]))
        page = slice(*np.searchsorted(times_s, [view.start_s - _BREATH_S, view.end_s + _BREATH_S]))
        swings = highs[near] - lows[near]
        swing = max(float(np.quantile(swings, _LARGE)) if len(swings) else 0, self._least_swing)
        if len(times_s[page]) > _FEW_BREATHS:  # a long page makes room for a wandering baseline
            low, high = float(np.quantile(lows[page], 1 - _LARGE)), float(np.quantile(highs[page], _LARGE))
        else:
            low = high = float(np.median((lows[page] + highs[page]) / 2 if len(times_s[page]) else values))
        spare = max(self.height() / _TALLEST_PX, 1)  # breaths as tall as the window lose their shape
        middle, half = (low + high) / 2, (0.5 + _MARGIN) * spare * max(high - low, swing)
        return middle - half, middle + half

    @cached_property
    def _captioned(self) -> Intervals:
        """The lane of the sensor most used also takes the events that were scored on no flow sensor."""
        if not self.spec.captions:
            return self._used.get(self.channel, Intervals())
        others = (used for sensor, used in self._used.items() if sensor not in (self.channel, BELT_SUM))
        return ~Intervals.of(span for used in others for span in used)

    def _paint_gaps(self, painter: QPainter) -> None:
        pixel_s = self.document.viewport.page_s / max(self.width(), 1)
        gaps = (marks.on_view(self) - self._working).lasting(2 * pixel_s)
        for span in gaps:
            hatch(painter, self.column(*span), self.theme.line)
        for sensor, used in self._used.items() if self.channel in FLOWS else ():
            instead = f"{labels.SENSOR_NAMES[sensor]} used"
            self._name(painter, gaps & used, [f"No signal: {instead}", instead.capitalize(), "No signal"])
            gaps -= used
        self._name(painter, gaps, ["No signal"])

    def _name(self, painter: QPainter, gaps: Intervals, texts: list[str]) -> None:
        """Near the foot, clear of a flat trace and of the events' captions."""
        strip = QRectF(0, self.height() - self._foot_px - _BAND_PX + 4, self.width(), _BAND_PX)
        for span in gaps:
            band = self.column(*span).intersected(strip)
            painter.fillRect(band, QColor(self.theme.notice))
            write_fitting(painter, band, texts, self.theme.notice_ink)
