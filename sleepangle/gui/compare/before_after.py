"""One patient, before and after."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QWidget

from sleepangle.analysis.indices.by_angle import ByAngle
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.follow_up import listed_nights
from sleepangle.analysis.wording import before_after
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import card, column, label, row
from sleepangle.gui.compare.follow_up import FollowUpCard
from sleepangle.gui.plots.families import family_of
from sleepangle.gui.plots.heatmaps import Heatmaps
from sleepangle.gui.plots.polar import Polar, polar_caption
from sleepangle.gui.plots.probe import Finding, Probe
from sleepangle.gui.plots.text_table import TextTable


class BeforeAfter(QWidget):
    def __init__(self, comparison: Comparison, others: Sequence[Summary], theme: Theme) -> None:
        super().__init__()
        self.opening, self.table = label(before_after.opening(comparison), "lead", wrap=True), TextTable("Changes")
        self.verdict = label(before_after.conclusion(comparison), wrap=True)
        cautions = [label(" ".join(comparison.warnings), "problem", wrap=True)] if comparison.warnings else []
        self.table.show_table(table := before_after.change_table(comparison))
        self.follow_up = FollowUpCard(listed_nights(comparison, others), comparison.index, theme)
        left = column(card(self.table, label(table.footnote, "caption", wrap=True)), self.follow_up)
        left.setStretch(1, 1)
        body = row(left)
        body.setStretch(0, 1)
        if rows := comparison.angle_rows():
            right = column(self._polars(comparison, theme), self._heatmaps(comparison, rows, theme))
            right.setStretch(0, 1)
            body.addLayout(right, 1)
        layout = column(card(self.opening, self.verdict, *cautions), body)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _polars(self, comparison: Comparison, theme: Theme) -> QFrame:
        family, pair = family_of(comparison.index), row()
        for title, night in before_after.pictured(comparison):
            polar = Polar(night, theme, small=True)
            polar.family = family
            polar.setMinimumHeight(170)
            Probe(polar, lambda _: None)
            pair.addLayout(column(label(title, "strong"), polar, spacing=0), 1)
        return card(pair, label(polar_caption(family), "caption", wrap=True))

    def _heatmaps(self, comparison: Comparison, rows: Sequence[tuple[str, ByAngle]], theme: Theme) -> QFrame:
        maps = Heatmaps(theme, curves=False)
        maps.show_nights(rows, family_of(comparison.index), comparison.before.settings.position)
        maps.setFixedHeight(190)
        Probe(maps, lambda point: Finding(maps.reading(*under)) if (under := maps.under(point)) else None)
        return card(maps)
