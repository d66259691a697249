"""Ticks at round times of the clock."""

import math
from datetime import datetime
from functools import lru_cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.night import Night
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.plots.canvas import CENTER, Plot, around, rule, rules, write

_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
AXIS_HEIGHT = 20


def clock_ticks(night: Night, start_s: float, end_s: float, at_most: float) -> list[tuple[float, str]]:
    """Round clock times from `start_s` to `end_s`, about `at_most` or fewer, as (second of the night, text)."""
    return _ticks(night.start, night.start and night.start.tzinfo, start_s, end_s, at_most)


@lru_cache(maxsize=8)
def _ticks(
    wall: datetime | None, zone: object, start_s: float, end_s: float, at_most: float
) -> list[tuple[float, str]]:
    """Every lane asks for the same ones. The zone is part of the key, as equal moments differ on the clock."""
    night = Night({}, wall)
    step = next((step for step in _STEPS_S if (end_s - start_s) / step <= at_most), _STEPS_S[-1])
    offset = wall.hour * 3600 + wall.minute * 60 + wall.second + wall.microsecond / 1e6 if wall else 0
    counts = range(math.ceil((start_s + offset) / step), math.floor((end_s + offset) / step) + 1)
    return [(n * step - offset, labels.clock(night, n * step - offset, seconds=step < 60)) for n in counts]


def ticks_of(plot: Plot, night: Night) -> list[tuple[float, str]]:
    """The ticks of a plot over time, at their pixels."""
    (start_s, end_s), width = plot.state["viewRange"][0], plot.width()
    ticks = clock_ticks(night, start_s, end_s, width / 70)
    return [((time_s - start_s) / (end_s - start_s) * width, text) for time_s, text in ticks]


def paint_axis(painter: QPainter, area: QRectF, ticks: list[tuple[float, str]], theme: Theme) -> None:
    """Draws a time axis along the top of `area` from (pixel, text) ticks. Text too near an end is left out."""
    rule(painter, (0, 0), (area.width(), 0), theme.line)
    rules(painter, [(x, 0, x, 3) for x, _ in ticks], theme.muted)
    for x, text in ticks:
        if 14 < x < area.width() - 14:
            write(painter, around(x, 11), text, theme.muted, CENTER)
