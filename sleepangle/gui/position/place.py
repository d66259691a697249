"""Position: at which angles the night was spent, and at which of them breathing failed."""

from datetime import datetime
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from sleepangle.analysis.indices.by_angle import ByAngle, EventCurves
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.evidence import describe
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, Switch, card, column, holding, label, named, row, scrolled
from sleepangle.gui.document.document import Document
from sleepangle.gui.document.stored_night import night_name
from sleepangle.gui.plots.families import FAMILIES, Family, family_of
from sleepangle.gui.plots.heatmaps import Heatmaps, heatmap_caption
from sleepangle.gui.plots.polar import Polar, polar_caption
from sleepangle.gui.plots.probe import Finding, Probe
from sleepangle.gui.position.arc import ArcControl
from sleepangle.gui.position.findings import Findings
from sleepangle.io.library.records import NightRecord

_REACH_PX = 7
_LEAST_POLAR_PX = 220
_MOST_OTHERS = 2  # more rows would not fit a laptop; Compare shows them all


class PositionPlace(QWidget):
    """The document's polar plot, heatmaps, verdict and arc to avoid, which follow its edits."""

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document = document
        self._advice = Advice(document.summary)
        self._same_treatment: list[NightRecord] = []
        self._to_pool: list[Summary] = []
        self._others: list[tuple[str, ByAngle]] = []
        self.polar, self.heatmaps, self.findings = Polar(document.summary, theme), Heatmaps(theme), Findings(theme)
        self.arc = ArcControl(document, self.polar)
        self.mode = Switch("Polar plot", ["Through the night", "Shares"])
        self.family = named(QComboBox(), "Events to plot")
        self.family.addItems([family.name for family in FAMILIES])
        self.family.setCurrentIndex(FAMILIES.index(family_of(self._advice.index)))
        self._polar_note, self._map_note = (label(role="caption", wrap=True) for _ in range(2))
        self._empty = label(role="muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)

        self._circle = card(
            row(label("Sleep angle", "heading"), STRETCH, self.mode), self.polar, self._polar_note, self.arc
        )
        self._maps = card(row(label("By angle", "heading"), STRETCH, self.family), self.heatmaps, self._map_note)
        right = column(self._maps, self.findings, self._empty)
        right.setStretch(0, 1)
        right.setStretch(2, 1)
        layout = row(self._circle, right, margin=8)
        layout.setStretch(0, 2)
        layout.setStretch(1, 3)
        self.polar.setMinimumHeight(_LEAST_POLAR_PX)
        self.setLayout(column(scrolled(holding(layout))))

        Probe(self.polar, self._on_polar)
        self.arc.take_mouse()
        Probe(self.heatmaps, self._on_heatmaps)
        for signal in (document.changed, self.mode.switched, self.family.currentIndexChanged):
            signal.connect(self._refresh)
        self.findings.pooling.clicked.connect(self._pool)
        self._load_others()

    def _pool(self, wanted: bool) -> None:
        """The box is ticked only once the nights are read, so that it is never ticked over one night's advice."""
        self._show_pooled([])
        if not wanted or (stored := self._document.stored) is None:
            return
        nights = self._same_treatment

        def work(progress: Progress) -> list[Summary]:
            summaries = []
            for done, night in enumerate(nights):
                progress(done / len(nights), f"Night {done + 1} of {len(nights)}")
                summaries.append(stored.library.summary(night.id))
            return summaries

        Task(self, "Reading the other nights", "The nights could not be pooled.", work, self._show_pooled)

    def _show_pooled(self, others: list[Summary]) -> None:
        self._to_pool = others
        self.findings.pooling.setChecked(bool(others))
        self._refresh()

    def _load_others(self) -> None:
        """The patient's nights that lie nearest to this one."""
        if (stored := self._document.stored) is None:
            return

        def work(progress: Progress) -> list[tuple[str, ByAngle]]:
            own, nights = stored.night, stored.library.nights()
            others = [night for night in nights if night.patient.id == own.patient.id and night.id != own.id]
            others.sort(key=lambda night: abs((night.start or datetime.min) - (own.start or datetime.min)))
            rows = [(night_name(night), stored.library.summary(night.id).angles) for night in others[:_MOST_OTHERS]]
            return [(name, angles) for name, angles in rows if isinstance(angles, ByAngle)]

        Task(self, "Reading the other nights", "The other nights could not be read.", work, self._show_others)

    def _show_others(self, others: list[tuple[str, ByAngle]]) -> None:
        self._others = others
        self._refresh()

    @property
    def _family(self) -> Family:
        return FAMILIES[self.family.currentIndex()]

    def showEvent(self, event: QShowEvent) -> None:
        """Nights may have been imported, deleted or given another treatment meanwhile."""
        nights = []
        if stored := self._document.stored:
            own = stored.night
            patients = (night for night in stored.library.nights() if night.patient.id == own.patient.id)
            nights = [night for night in patients if night.therapy is own.therapy and night.id != own.id]
        unchanged, self._same_treatment = nights == self._same_treatment, nights
        self.findings.pooling.setVisible(bool(nights))
        self._show_pooled(self._to_pool if unchanged else [])

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        summary, stored, shown = self._document.summary, self._document.stored, self._advice
        treatment = stored.night.therapy if stored else None
        if (shown.night, list(shown.others), shown.treatment) != (summary, self._to_pool, treatment):
            self._advice = Advice(summary, self._to_pool, treatment)
        self.findings.show_advice(self._advice)
        angles = summary.angles
        for part in (self._circle, self._maps):
            part.setVisible(isinstance(angles, ByAngle))
        self._empty.setVisible(not isinstance(angles, ByAngle))
        if isinstance(angles, ByAngle):
            self._show_angles(angles)
        else:
            advice = "If a phone or sensor was worn on the chest, add its recording with Night ▸ Add a file…"
            self._empty.setText(f"There are no sleep angles: {angles.reason}.\n{advice}")

    def _show_angles(self, angles: ByAngle) -> None:
        summary, family = self._document.summary, self._family
        curves = family.curves(angles)
        self.polar.family = family
        self.polar.rose = (angles, curves if isinstance(curves, EventCurves) else None) if self.mode.index else None
        self.polar.show_summary(summary)
        self._polar_note.setText(polar_caption(family, rose=bool(self.mode.index)))
        self.arc.show_advice(self._advice)
        self.heatmaps.show_nights(
            [("This night" if self._others else "", angles), *self._others], family, summary.scoring.settings.position
        )
        self.heatmaps.setMinimumHeight(self.heatmaps.least_height)
        self._map_note.setText(heatmap_caption(summary.scoring.settings.angles))

    def _on_polar(self, point: QPointF) -> Finding | None:
        summary = self._document.summary
        rows, x, y = self.polar.dots()
        distances = np.hypot(x - point.x(), y - point.y())
        if not self.polar.rose and len(rows) and distances.min() <= _REACH_PX:
            nearest = rows[int(distances.argmin())]
            return Finding(
                describe(summary, nearest), partial(self._document.reveal, [summary.counts.events[nearest].id])
            )
        degrees, radius = self.polar.polar_of(point)
        return self._at_angle(int(circular.wrap(round(degrees)))) if 0 <= radius <= 1 else None

    def _on_heatmaps(self, point: QPointF) -> Finding | None:
        under = self.heatmaps.under(point)
        return self._at_angle(*under) if under else None

    def _at_angle(self, degrees: int, night: int = 0) -> Finding:
        summary, lines = self._document.summary, [self.heatmaps.reading(degrees, night)]
        ids = summary.counts.ids_around(self._family.key, degrees, summary.scoring.settings.angles.window_deg / 2)
        if night or not ids:
            return Finding("\n".join(lines))
        return Finding(
            "\n".join([*lines, f"Click to see the events ({len(ids)})"]), partial(self._document.reveal, ids)
        )
