"""A patient's nights over time."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QStackedWidget

from sleepangle.analysis.therapy.follow_up import ListedNight, Period, periods_for
from sleepangle.analysis.wording.follow_up import follow_up_table
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, Switch, column, label, row
from sleepangle.gui.plots.probe import Probe
from sleepangle.gui.plots.text_table import TextTable
from sleepangle.gui.plots.trend import Trend


class FollowUpCard(QFrame):
    """The trend by night and, where the nights span several, by week or month with a table."""

    def __init__(self, nights: Sequence[ListedNight], index: str, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self._nights, self._index = nights, index
        self._periods: list[Period | None] = [*periods_for(nights), None]
        self.switch = Switch("Follow-up by", [f"{period or 'night'}s".capitalize() for period in self._periods])
        self.table, self._note = TextTable("Follow-up"), label(role="caption", wrap=True)
        self._plots = QStackedWidget()
        self._plots.setMinimumHeight(130)
        for period in self._periods:
            self._plots.addWidget(trend := Trend(nights, index, theme, period))
            Probe(trend, lambda _: None)
        heading = label("Follow-up", "heading")
        layout = column(row(heading, STRETCH, self.switch), self._plots, self.table, self._note, margin=10, spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for part in (heading, self.switch):
            part.setVisible(len(self._periods) > 1)
        self.switch.switched.connect(self._show)
        self._show(0)

    @property
    def period(self) -> Period | None:
        """The one that is shown; None for single nights."""
        return self._periods[self._plots.currentIndex()]

    def _show(self, place: int) -> None:
        self._plots.setCurrentIndex(place)
        if period := self.period:
            self.table.show_table(table := follow_up_table(self._index, self._nights, period))
            self._note.setText(table.footnote)
        for part in (self.table, self._note):
            part.setVisible(period is not None)
