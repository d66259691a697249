"""Heatmaps and curves under one angle axis, which has supine in the middle and prone at both ends."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen, QResizeEvent

from sleepangle.analysis.detection.position.posture import sectors
from sleepangle.analysis.indices.by_angle import DEGREES, ByAngle, EventCurves
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.settings.indices import AngleSettings
from sleepangle.analysis.model.settings.position import PositionSettings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.gui.common.theme import LIGHT, POSITION_COLORS, Theme, font, tint
from sleepangle.gui.plots.canvas import (
    CENTER,
    LEFT,
    RIGHT,
    Canvas,
    Panel,
    Plot,
    around,
    hatch,
    rule,
    write,
    write_fitting,
)
from sleepangle.gui.plots.families import DESATURATIONS, Family

_AXIS = np.arange(-90, 270)
_ORDER = (_AXIS + 180) % 360
_BLANK = np.full(len(DEGREES), np.nan)
_GUTTER, _BAR = 150, 104
_ROW_PX, _MOST_NAME_PX = 28, 150
_BAND_PX, _AXIS_PX, _GAP_PX, _CURVES_PX = 19, 16, 5, 56
_TRUSTED_S = 60


@dataclass(frozen=True)
class Map:
    title: Callable[[Family], str]
    meaning: Callable[[Family], str]
    unit: str
    least_top: float
    """The scale never ends below this, so that a healthy night does not look alarming."""
    curve: Callable[[ByAngle, EventCurves | None], Floats]
    per_time: bool = False
    most_top: float = math.inf
    """Nor above this, or a few events in a few minutes would wash out every other angle and night."""

    def with_unit(self, number: str) -> str:
        return f"{number} {self.unit}".replace(" %", "%").strip()


MAPS = (
    Map(lambda f: f.name, lambda _: "share at this angle", "%", 10, lambda _, e: e.percent if e else _BLANK),
    Map(lambda _: "Time", lambda _: "share at this angle", "%", 10, lambda angles, _: angles.position_pct),
    Map(
        lambda _: "Ratio",
        lambda _: "above 1: more than its share",
        "",
        2,
        lambda _, e: e.ratio if e else _BLANK,
        True,
        5,
    ),
    Map(
        lambda f: f"Local {f.index}",
        lambda _: "per hour at this angle",
        "/h",
        30,
        lambda _, e: e.local_index if e else _BLANK,
        True,
    ),
)


def heatmap_caption(settings: AngleSettings) -> str:
    """The sentences under the heatmaps: how wide each angle's window is, and what hatching means."""
    return (
        f"Each angle takes in {settings.window_deg / 2:g}° either way. Hatching is not zero: it marks angles with "
        f"under a minute scored. A local index reads low under {labels.duration(settings.min_time_s)}."
    )


def round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value - 1e-9)


class Heatmaps(Canvas):
    """Each map has a row a night, all on one colour scale. The curves below are those of the first night."""

    nights: Sequence[tuple[str, ByAngle]] = ()  # already while the base class is made, which resizes it

    def __init__(self, theme: Theme, *, curves: bool = True) -> None:
        super().__init__(theme, "Time and events by sleep angle")
        self.family, self._settings = DESATURATIONS, PositionSettings()
        # Labels reach out of their cells, so a cell that moves would leave scraps of them behind.
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self._peaks, self._reason, self._names_px = [1.0] * len(MAPS), "", 0
        self._colors = pg.colormap.get(theme.colormap)
        self.ci.layout.setVerticalSpacing(_GAP_PX)
        self._band = self._add_row(0, Plot(self._paint_sectors), None, None)
        self._band.setFixedHeight(_BAND_PX)
        self._maps, self._images = [], [pg.ImageItem(axisOrder="row-major") for _ in MAPS]
        for index, image in enumerate(self._images):
            gutter, bar = Panel(partial(self._paint_title, index)), Panel(partial(self._paint_bar, index))
            self._maps.append(self._add_row(index + 1, Plot(partial(self._paint_blank, index)), gutter, bar))
            self._maps[-1].addItem(image, ignoreBounds=True)
            self._maps[-1].setYRange(0, 1)
            Panel(self._paint_frame).cover(self._maps[-1])
        self._curves = Plot(self._paint_grid)
        self._key = Panel(self._paint_key)
        if curves:
            self._add_row(5, self._curves, self._key, None)
        self._lines = [pg.PlotCurveItem(antialias=True) for _ in range(3)]
        for line in self._lines:
            self._curves.addItem(line, ignoreBounds=True)
        self.ci.addItem(Panel(self._paint_axis, height=_AXIS_PX), 6, 1)
        for row, share in enumerate((2, 2, 2, 2, 5 * curves), 1):
            self.ci.layout.setRowStretchFactor(row, share)
        self.ci.layout.setColumnFixedWidth(2, _BAR)

    def show_nights(self, nights: Sequence[tuple[str, ByAngle]], family: Family, settings: PositionSettings) -> None:
        self.nights, self.family, self._settings = nights, family, settings
        widths = [QFontMetrics(font(11)).horizontalAdvance(name) + 8 for name, _ in nights if name]
        self._names_px = min(max(widths, default=0), _MOST_NAME_PX)
        self.ci.layout.setColumnFixedWidth(0, _GUTTER + self._names_px)
        curves = family.curves(nights[0][1])
        self._reason = "" if isinstance(curves, EventCurves) else curves.reason
        if isinstance(curves, EventCurves) and not curves.count:
            self._reason = f"no {family.name.lower()}"
        for index, image in enumerate(self._images):
            rows = np.array([self.values(index, night)[_ORDER] for night in range(len(nights))])[::-1]
            trust = np.array([self._trust(angles) for _, angles in nights])[::-1] if MAPS[index].per_time else 1
            self._peaks[index] = round_up(float(np.nanmax(rows * (trust == 1), initial=MAPS[index].least_top)))
            top = min(self._peaks[index], MAPS[index].most_top)
            pixels = self._colors.map(np.nan_to_num(rows) / top, mode="byte")
            pixels[np.isnan(rows)] = 0
            pixels[..., 3] = pixels[..., 3] * trust
            image.setImage(pixels, levels=(0, 255))
            image.setRect(QRectF(_AXIS[0] - 0.5, 0, len(_AXIS), 1))
            self.ci.layout.setRowMinimumHeight(index + 1, self._row_px)
        self._fit_curves()
        self._draw_curves()
        for item in self.ci.items:
            item.update()

    @property
    def least_height(self) -> int:
        """In pixels, for the maps and their axis without the curves."""
        return _BAND_PX + len(MAPS) * (self._row_px + _GAP_PX) + 2 * _GAP_PX + _AXIS_PX

    @property
    def _row_px(self) -> int:
        return max(_ROW_PX, 13 * len(self.nights))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self.nights:
            self._fit_curves()
        super().resizeEvent(event)

    def _fit_curves(self) -> None:
        """They repeat the first two maps, so they give way where their key would overprint the last."""
        if self._curves.scene():
            fits = self.height() >= self.least_height + _CURVES_PX
            for part in (self._curves, self._key):
                part.setVisible(fits)
            self.ci.layout.setRowStretchFactor(5, 5 * fits)

    def values(self, index: int, night: int) -> Floats:
        angles = self.nights[night][1]
        curves = self.family.curves(angles)
        return MAPS[index].curve(angles, curves if isinstance(curves, EventCurves) else None)

    def reading(self, degrees: int, night: int) -> str:
        lines = []
        for index, heatmap in enumerate(MAPS):
            value = self.values(index, night)[degrees + 180]
            text = "blank" if math.isnan(value) else heatmap.with_unit(f"{value:.1f}")
            lines.append(f"{heatmap.title(self.family)}: {text}")
        return "\n".join([*filter(None, self.nights[night][:1]), f"Around {labels.degrees(degrees)}", *lines])

    def under(self, point: QPointF) -> tuple[int, int] | None:
        """The angle and the night under a pixel."""
        for plot in (self._band, *self._maps, self._curves):
            if plot.scene() and plot.isVisible() and plot.sceneBoundingRect().contains(point):
                at = plot.mapSceneToView(point)
                night = int((1 - at.y()) * len(self.nights)) if plot in self._maps else 0
                return int(circular.wrap(round(at.x()))), min(max(night, 0), len(self.nights) - 1)
        return None

    def _trust(self, angles: ByAngle) -> Floats:
        """An angle that was only passed through in a turn must not look safe, so the hatching shows through it."""
        curves = self.family.curves(angles)
        scored_s = curves.scored_s if isinstance(curves, EventCurves) else np.zeros(len(DEGREES))
        return np.minimum(scored_s / _TRUSTED_S, 1)[_ORDER]

    def _add_row(self, row: int, plot: Plot, gutter: Panel | None, bar: Panel | None) -> Plot:
        plot.setXRange(_AXIS[0] - 0.5, _AXIS[-1] + 0.5)
        for place, item in enumerate((gutter, plot, bar)):
            if item is not None:
                item.setPreferredHeight(0)
                self.ci.addItem(item, row, place)
        return plot

    def _draw_curves(self) -> None:
        theme, color = self.theme, self.theme.kinds[self.family.color]
        events, time = self.values(0, 0), self.values(1, 0)
        curves = self.family.curves(self.nights[0][1])
        excess = curves.excess if isinstance(curves, EventCurves) else _BLANK
        self._pens = [
            QPen(QColor(theme.muted), 1.2),
            QPen(QColor(color), 2),
            QPen(QColor(theme.ink), 1, Qt.PenStyle.DashLine),
        ]
        for line, curve, pen in zip(self._lines, (time, events, excess), self._pens, strict=True):
            pen.setCosmetic(True)
            line.setData(_AXIS, curve[_ORDER], pen=pen, connect="finite")
        self._lines[0].setFillLevel(0)
        self._lines[0].setBrush(tint(theme.muted, 0.2))
        low, high = np.nanmin(excess, initial=0), np.nanmax([time, events], initial=1)
        self._curves.setYRange(low - 0.06 * (high - low), high + 0.06 * (high - low))

    def _arcs(self) -> list[tuple[QRectF, str, str]]:
        return [
            (
                self._band.column(first + turn, last + turn).intersected(self._band.rect()),
                position,
                POSITION_COLORS[position],
            )
            for position, (first, last) in sectors(self._settings).items()
            for turn in (0, 360)
            if first + turn < _AXIS[-1]
        ]

    def _paint_sectors(self, painter: QPainter, _: QRectF) -> None:
        for area, name, color in self._arcs():
            painter.fillRect(area, QColor(color))
            write_fitting(painter, area, [name.capitalize(), name[0].upper()], LIGHT.ink)

    def _paint_frame(self, painter: QPainter, area: QRectF) -> None:
        painter.setPen(QPen(QColor(self.theme.line), 1))
        painter.drawRect(area)
        for night in range(1, len(self.nights)):
            y = night * area.height() / len(self.nights)
            rule(painter, (0, y), (area.width(), y), self.theme.line)

    def _paint_title(self, index: int, painter: QPainter, area: QRectF) -> None:
        middle = area.height() / 2
        write(painter, around(0, middle - 7), MAPS[index].title(self.family), self.theme.ink, LEFT, font(13, bold=True))
        write(painter, around(0, middle + 8), MAPS[index].meaning(self.family), self.theme.muted, LEFT, font(11))
        for night, (name, _) in enumerate(self.nights):
            shown = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, self._names_px)
            at = around(area.width() - 5, (night + 0.5) * area.height() / len(self.nights))
            write(painter, at, shown, self.theme.ink, RIGHT, font(11))

    def _paint_blank(self, index: int, painter: QPainter, area: QRectF) -> None:
        if self._reason and index != 1 and np.isnan(self.values(index, 0)).all() and len(self.nights) == 1:
            painter.fillRect(area, QColor(self.theme.grid))
            write(painter, area, labels.sentence(self._reason), self.theme.muted, CENTER)
        else:
            hatch(painter, area, tint(self.theme.muted, 0.55))

    def _paint_bar(self, index: int, painter: QPainter, area: QRectF) -> None:
        if all(np.isnan(self.values(index, night)).all() for night in range(len(self.nights))):
            return
        bar = QRectF(14, area.height() / 2 - 12, area.width() - 16, 9)
        painter.setPen(QPen(QColor(self.theme.line), 0.7))
        painter.setBrush(self._colors.getGradient(bar.topLeft(), bar.topRight()))
        painter.drawRect(bar)
        peak, most = self._peaks[index], MAPS[index].most_top
        top = f"{most:g} or more" if peak > most else MAPS[index].with_unit(f"{peak:g}")
        y = bar.bottom() + 8
        write(painter, around(bar.left(), y), "0", self.theme.muted, LEFT, font(11))
        write(painter, around(bar.right(), y), top, self.theme.muted, RIGHT, font(11))

    def _levels(self) -> range:
        low, high = self._curves.state["viewRange"][1]
        step = next((step for step in (1, 2, 5, 10, 20) if (high - low) / step <= self._curves.height() / 20), 50)
        return range(math.ceil(low / step) * step, math.floor(high) + 1, step)

    def _paint_grid(self, painter: QPainter, area: QRectF) -> None:
        for sector, _, color in self._arcs():
            painter.fillRect(QRectF(sector.left(), 0, sector.width(), area.height()), tint(color, 0.1))
        for level in self._levels():
            y = self._curves.y_of(level)
            rule(painter, (0, y), (area.width(), y), tint(self.theme.muted, 0.2 if level else 0.6))

    def _paint_key(self, painter: QPainter, area: QRectF) -> None:
        if not self.nights:
            return
        names = ["time"] if self._reason else ["time", "events", "difference"]
        for index, (name, pen) in enumerate(zip(names, self._pens, strict=False)):
            y = area.height() / 2 + 17 * (index - 1)
            painter.setPen(pen)
            painter.drawLine(QPointF(0, y), QPointF(20, y))
            write(painter, around(26, y), name, self.theme.ink)
        for level in self._levels():
            text = f"{level}%".replace("-", "−")
            write(painter, around(area.width() - 5, self._curves.y_of(level)), text, self.theme.muted, RIGHT, font(11))

    def _paint_axis(self, painter: QPainter, area: QRectF) -> None:
        for degrees in range(-90, 271, 30 if area.width() > 420 else 90):
            text = labels.degrees(degrees)
            write(painter, around(self._band.x_of(degrees), 6), text, self.theme.muted, CENTER, font(11))
