"""The window's own plots as pictures for paper."""

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QCoreApplication, QEvent, Qt
from PySide6.QtGui import QImage

from sleepangle.analysis.indices.by_angle import ByAngle, EventCurves
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.levels import build_levels
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import drawn_series
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.document.document import Document, State
from sleepangle.gui.plots.canvas import Canvas
from sleepangle.gui.plots.families import Family
from sleepangle.gui.plots.heatmaps import Heatmaps
from sleepangle.gui.plots.night_chart import NightChart
from sleepangle.gui.plots.polar import Polar
from sleepangle.gui.score.lanes.arrangement import LaneStyle
from sleepangle.gui.score.lanes.layout import SENSOR_TITLES
from sleepangle.gui.score.timeline import Timeline

WIDTH = 820
"""Pixels across the text of a page, which makes a 12-pixel label 7.5 points."""
_EXCERPT_LANES = ("Position", "Sound", "Snoring", "Chest effort", "SpO2")
_SCALE = 2.6  # 300 dots an inch


def png(canvas: Canvas, width: int, height: int) -> bytes:
    """Draws `canvas` off screen at a size in pixels and returns the PNG file's bytes. The canvas is deleted."""
    canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    canvas.resize(width, height)
    canvas.show()
    canvas.ci.layout.activate()
    buffer = QBuffer()
    picture = canvas.picture(_SCALE).convertToFormat(QImage.Format.Format_RGB888)
    picture.save(buffer, "PNG", 80)  # type: ignore[call-overload]
    canvas.hide()
    canvas.deleteLater()
    QCoreApplication.sendPostedEvents(canvas, QEvent.Type.DeferredDelete)
    return bytes(buffer.data().data())


def whole_night(summary: Summary) -> bytes:
    strip = NightChart(summary, LIGHT)
    return png(strip, WIDTH, strip.height())


def polar(summary: Summary, family: Family, *, rose: bool = False, arc: Arc | None = None) -> bytes:
    plot = Polar(summary, LIGHT)
    plot.family, plot.arc = family, arc
    if rose and isinstance(summary.angles, ByAngle):
        curves = family.curves(summary.angles)
        plot.rose = summary.angles, curves if isinstance(curves, EventCurves) else None
    return png(plot, WIDTH // 2, 330)


def heatmaps(nights: Sequence[tuple[str, ByAngle]], family: Family, settings: Settings) -> bytes:
    plot = Heatmaps(LIGHT, curves=len(nights) == 1)
    plot.show_nights(nights, family, settings.position)
    return png(plot, WIDTH, 280 if len(nights) == 1 else 70 + 80 * len(nights))


def excerpt(summary: Summary, start_s: float, length_s: float) -> bytes:
    """A page of the timeline."""
    series = drawn_series(summary.study)
    traces = {
        name: build_levels(signal.between(start_s - 1, start_s + length_s + 1)) for name, signal in series.items()
    }
    document = Document("", State(summary.study, traces, summary.scoring), summary=summary)
    document.viewport.show(start_s, length_s)
    timeline = Timeline(document, LIGHT, {})
    shown = {*_EXCERPT_LANES, *(title for name, title in SENSOR_TITLES.items() if name in traces)}
    timeline.arrange({title: LaneStyle(shown=title in shown) for title in timeline.arrangement})
    timeline.for_paper()
    return png(timeline, WIDTH, round(1.1 * timeline.minimumHeight()))
