"""The whole night for paper: what the report's figures count, with a row for each type of event."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import PULSE_KINDS, Kind, Origin
from sleepangle.analysis.numerics.arrays import Mask
from sleepangle.analysis.wording.tables import observed
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.plots import marks
from sleepangle.gui.plots.overview import Overview

_GUTTER, _BAND, _ROW, _SPO2, _PULSE, _SPACE = 118, 17, 13, 66, 42, 7


class NightChart(Overview):
    """Rows tell the types apart, as colours would not on grey paper. A row with nothing in it is left out."""

    def __init__(self, summary: Summary, theme: Theme) -> None:
        super().__init__(summary, theme, _GUTTER)

    def _add_rows(self) -> None:
        summary, study = self.summary, self.summary.study
        if summary.posture.known:
            self._add_row("Position", _BAND, self._paint_positions)
        for title, rows in event_rows(summary).items():
            self._add_row(title, _ROW, partial(self._paint_counted, rows))
        if observed(summary, "oral_pct") and summary.measures["oral_pct"].value:
            self._add_row("Oral breathing", _ROW, self._paint_oral)
        # Without the artifacts, or the curves would go beyond the lowest and highest values that are printed.
        if (spo2 := summary.denominators.spo2) and spo2.valid:
            self._add_spo2("SpO2, %", _SPO2, spo2)
        if study.pulse and (pulse := study.pulse.without(summary.time.artifacts)).valid:
            span = 20 * math.floor(np.nanmin(pulse.values) / 20), 20 * math.floor(np.nanmax(pulse.values) / 20 + 1)
            self._add_row("", _SPACE, lambda *_: None)
            self._add_trace("Pulse, /min", _PULSE, pulse, span)
        if not self.plots:
            self._add_row("No events", _ROW, lambda *_: None)

    def _paint_counted(self, rows: Mask, painter: QPainter, area: QRectF) -> None:
        plot, band = self.plots[0], area.adjusted(0, 2, 0, -2)
        marks.paint_uncounted(painter, plot, self.summary, self.theme)
        marks.paint_ticks(painter, plot, self.summary.counts, np.flatnonzero(rows), band, self.theme)


def event_rows(summary: Summary) -> dict[str, Mask]:
    """The counted events by the title of their row, for the rows that have any."""
    counts = summary.counts
    origins = (Origin.OBSTRUCTIVE, Origin.CENTRAL, Origin.MIXED)
    apneas = {
        f"{origin.capitalize()} apneas": counts.counted & counts.columns.apneas_from(origin) for origin in origins
    }
    other_apneas = "Other apneas" if any(rows.any() for rows in apneas.values()) else "Apneas"
    typed = counts.counted_of([Kind.APNEA, Kind.HYPOPNEA]).any()
    rows = {
        **apneas,
        other_apneas: counts.counted & counts.columns.apneas_from(None),
        "Hypopneas": counts.counted_of([Kind.HYPOPNEA]),
        "Type unknown" if typed else "Respiratory events": counts.counted_of([Kind.RESPIRATORY]),
        "Cheyne-Stokes": counts.counted_of([Kind.PERIODIC_BREATHING]),
        "Desaturations": counts.counted_of([Kind.DESATURATION]),
        "Pulse rhythm": counts.counted_of(PULSE_KINDS),
        "Movement": counts.counted_of([Kind.MOVEMENT, Kind.ROLLOVER]) & bool(summary.study.activity),
        "Snoring": counts.counted_of([Kind.SNORE]),
    }
    return {title: chosen for title, chosen in rows.items() if chosen.any()}
