"""The lanes of sound: the trace with its envelope, the spectrogram, and snoring with the route of breathing."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from sleepangle.analysis.detection.sound.spectrogram import spectrogram
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Channel
from sleepangle.analysis.model.traces import ENVELOPE, THRESHOLD
from sleepangle.gui.common.theme import Theme, font, tint
from sleepangle.gui.document.document import Document
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import LEFT, RIGHT, Panel, around, write, write_fitting
from sleepangle.gui.plots.trace import Trace
from sleepangle.gui.score.lanes.lane import Lane
from sleepangle.gui.score.lanes.layout import LaneSpec

_ENVELOPE_TOP = 0.7  # ordinary breaths nearly fill the lane; louder sounds are cut off
_MOST_COLUMNS = 700
_UNHEARD = [
    "Sound does not hear the patient here: the other signals score",
    "Sound does not hear the patient",
    "Patient not heard",
    "Not heard",
]
_UNHEARD_PX = 15


class SoundLane(Lane):
    """The waveform under its envelope and threshold, with the time that could not be scored marked."""

    def __init__(self, spec: LaneSpec, document: Document, theme: Theme) -> None:
        super().__init__(spec, document, theme)
        self._overlays: list[Trace] = []
        if ENVELOPE in document.traces:
            self.traces[0].setPen(theme.faint)
            colors = {ENVELOPE: theme.trace, THRESHOLD: theme.accent}
            self._overlays = [Trace(document.traces[name], color, top=_ENVELOPE_TOP) for name, color in colors.items()]
            self._overlays[1].setPen(pg.mkPen(theme.accent, style=Qt.PenStyle.DashLine))
        for overlay in self._overlays:
            self.addItem(overlay, ignoreBounds=True)

    def draw(self) -> None:
        super().draw()
        if marks.on_view(self) & self.document.study.unheard:
            self._frame(marks.CAPTION_HEIGHT + _UNHEARD_PX + 3)
        view, (low, high) = self.document.viewport, self._range
        if self.look.inverted:  # the waveform alone: silence stays at the foot
            low, high = high, low
        for overlay in self._overlays:
            overlay.draw(view.start_s, view.end_s, round(self.width()))
            overlay.setTransform(QTransform(1, 0, 0, (high - low) / _ENVELOPE_TOP, 0, low))

    def _paint_content(self, painter: QPainter) -> None:
        sound, recorded = self.document.study.sound, self.traces[0].levels.signal.valid
        if sound and (unscored := (marks.on_view(self) & recorded) - sound.usable):
            self._paint_unscored(painter, unscored)
        super()._paint_content(painter)
        self._paint_unheard(painter)

    def _paint_unheard(self, painter: QPainter) -> None:
        """Under the captions of the events, which other signals found there and which may leave no room between."""
        for span in marks.on_view(self) & self.document.study.unheard:
            band = self.column(*span).intersected(QRectF(0, marks.CAPTION_HEIGHT + 1, self.width(), _UNHEARD_PX))
            painter.fillRect(band, QColor(self.theme.notice))
            write_fitting(painter, band, _UNHEARD, self.theme.notice_ink)

    def _paint_unscored(self, painter: QPainter, unscored: Intervals) -> None:
        """Between the events that other signals found there, whose captions take the same strip."""
        counts, pixel_s = self.document.summary.counts, self.document.viewport.page_s / max(self.width(), 1)
        rows = marks.rows_on_view(self, counts, self.spec.kinds)
        for span in (unscored - Intervals(counts.starts_s[rows], counts.ends_s[rows])).lasting(2 * pixel_s):
            cap = self.column(*span).intersected(QRectF(0, 2, self.width(), marks.CAPTION_HEIGHT - 1))
            painter.fillRect(cap, tint(self.theme.muted, 0.1))
            write_fitting(painter, cap, ["Breathing not scored from sound", "Sound not scored"], self.theme.muted)

    def _paint_gutter(self, painter: QPainter, area: QRectF) -> None:
        super()._paint_gutter(painter, area)
        if self._overlays and area.height() > 52:
            write(painter, around(10, 31), "— breath level", self.theme.trace, LEFT, font(11))
            write(painter, around(10, 45), "- - silence below", self.theme.accent, LEFT, font(11))


class SpectrogramLane(Lane):
    """The sound's frequencies over time, computed for the page on view."""

    def __init__(self, spec: LaneSpec, document: Document, theme: Theme) -> None:
        super().__init__(spec, document, theme)
        self._range = (0.0, AUDIO_RATE_HZ / 2)
        self._image = pg.ImageItem(axisOrder="row-major")
        self._image.setColorMap(theme.colormap)
        self.addItem(self._image, ignoreBounds=True)
        self._cursor = Panel(self._paint_cursor)
        self._cursor.cover(self)

    def draw(self) -> None:
        view, audio = self.document.viewport, self.document.study.night.signals[Channel.AUDIO]
        picture = spectrogram(audio, view.start_s, view.end_s, min(max(round(self.width()), 1), _MOST_COLUMNS))
        self._image.setImage(np.nan_to_num(picture), levels=(0, 1))
        self._image.setRect(QRectF(view.start_s, 0, view.page_s, self._range[1]))
        self._frame(3)

    def _levels(self) -> list[tuple[float, str]]:
        return [(0, "0"), (1000, "1 kHz")]


class SnoringLane(Lane):
    """A lane of snores, with oral breathing as a band along its foot."""

    def _paint_content(self, painter: QPainter) -> None:
        if sound := self.document.study.sound:
            marks.paint_spans(
                painter, self, sound.oral, QRectF(0, self.height() - 7, self.width(), 5), QColor(self.theme.oral)
            )
        super()._paint_content(painter)

    def _paint_gutter(self, painter: QPainter, area: QRectF) -> None:
        super()._paint_gutter(painter, area)
        write(painter, around(area.width() - 5, area.height() - 7), "oral", self.theme.oral, RIGHT, font(11))
