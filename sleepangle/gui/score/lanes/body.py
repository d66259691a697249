"""The lanes of the pulse wave and of sleep."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.gui.common.theme import tint
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import write_fitting
from sleepangle.gui.score.lanes.lane import Lane

_MOST_BEATS = 150


class PulseWaveLane(Lane):
    """With a dot over each beat on short pages, and a bar under each drop in amplitude."""

    def _paint_content(self, painter: QPainter) -> None:
        if wave := self.document.study.wave:
            view, theme = self.document.viewport, self.theme
            unreadable = (marks.on_view(self) & self.traces[0].levels.signal.valid) - wave.pulses.readable
            marks.paint_spans(painter, self, unreadable, self.rect(), tint(theme.muted, 0.2))
            for span in unreadable.lasting(view.page_s / 15):
                write_fitting(painter, self.column(*span), ["Unreadable"], theme.muted)
            marks.paint_spans(painter, self, wave.drops, QRectF(0, self.height() - 4, 0, 3), tint(theme.accent, 1))
            beats = wave.pulses.times_s[slice(*np.searchsorted(wave.pulses.times_s, [view.start_s, view.end_s]))]
            if len(beats) <= _MOST_BEATS:
                dots = Intervals(beats - view.page_s / 900, beats + view.page_s / 900)
                marks.paint_spans(painter, self, dots, QRectF(0, 2, 0, 2), tint(theme.accent, 1))
        super()._paint_content(painter)


class SleepLane(Lane):
    """A lane with the estimated sleep as a band along its foot."""

    def _paint_content(self, painter: QPainter) -> None:
        band = self.rect().adjusted(0, self.height() - 8, 0, -1)
        marks.paint_sleep(painter, self, self.document.summary, band, self.theme)
        super()._paint_content(painter)
