"""A signal drawn from its min/max levels."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPainterPath

from sleepangle.analysis.model.levels import Levels
from sleepangle.analysis.numerics.arrays import Floats


class Trace(pg.PlotCurveItem):
    """One signal's curve. `draw` outlines a stretch at the plot's width in pixels, and loses no peak."""

    def __init__(self, levels: Levels, color: str, *, steps: bool = False, top: float | None = None) -> None:
        """With `steps`, each value is held until the next, as an oximeter holds it. Values stop at `top`."""
        self._bounds, self._path, self._smooth = QRectF(), QPainterPath(), False
        super().__init__(pen=pg.mkPen(color, width=1))
        self.levels, self._steps, self._top = levels, steps, top

    def boundingRect(self) -> QRectF:
        """Generous. pyqtgraph's own is exact to the pixel, and slow."""
        return self._bounds

    def viewTransformChanged(self) -> None:
        """Its bounds do not depend on the view."""

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._smooth)
        painter.strokePath(self._path, self.opts["pen"])

    def draw(self, start_s: float, end_s: float, pixels: int) -> Floats:
        """Returns the values that are now on view."""
        times, lows, highs = self.levels.outline(start_s, end_s, pixels)
        if lows is not highs:
            x, y = np.repeat(times, 2), np.column_stack([lows, highs]).ravel()
        elif self._steps:
            x, y = np.column_stack([times, times + 1 / self.levels.signal.rate_hz]).ravel(), np.repeat(lows, 2)
        else:
            x, y = times, lows
        shown = y[~np.isnan(y)]
        self.prepareGeometryChange()
        self._bounds = QRectF()
        if len(shown):
            low, high = float(shown.min()), float(shown.max())
            room, page_s = (high - low) + 0.1 * abs(high) + 1e-3, end_s - start_s
            self._bounds = QRectF(
                start_s - page_s, min(low, self._top or low) - room, 3 * page_s, high - low + 3 * room
            )
        # Smoothing pays only where single samples show; on a dense outline it is slow and blurs.
        self._smooth = lows is highs and not self._steps and len(x) < pixels / 2
        y, whole = y if self._top is None else np.minimum(y, self._top), len(shown) == len(y)
        self._path = pg.arrayToQPath(x, y, "all" if whole else "finite", finiteCheck=not whole)
        self.update()
        return np.asarray(shown)
