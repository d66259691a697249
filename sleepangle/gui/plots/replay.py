"""When a device would have vibrated on the back."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.therapy.feedback import replays
from sleepangle.gui.common.theme import POSITION_COLORS, Theme
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.canvas import CENTER, Canvas, Plot, around, rule, write
from sleepangle.gui.plots.time_axis import ticks_of

_HEAD, _ROW = 25, 22  # in line with the table beside it


class ReplayStrip(Canvas):
    """A row for each delay, marking when a device would have vibrated in the night given to `show_summary`."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "When a device would have vibrated")
        self._summary: Summary | None = None
        self._plot = Plot(self._paint)
        self.ci.addItem(self._plot)

    def show_summary(self, summary: Summary) -> None:
        self._summary = summary
        self._plot.setXRange(0, summary.study.night.duration_s)
        self._plot.update()

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        if self._summary is None:
            return
        for x, text in ticks_of(self._plot, self._summary.study.night):
            rule(painter, (x, _HEAD - 4), (x, area.height()), self.theme.grid)
            if 16 < x < area.width() - 16:
                write(painter, around(x, 11), text, self.theme.muted, CENTER)
        for index, replay in enumerate(replays(self._summary)):
            band = QRectF(0, _HEAD + _ROW * index + 5, 0, _ROW - 10)
            marks.paint_spans(painter, self._plot, replay.time, band, QColor(POSITION_COLORS[Position.SUPINE]), least=1)
