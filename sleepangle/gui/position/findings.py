"""The positional verdict, over the tables that it rests on."""

from PySide6.QtWidgets import QFrame, QStackedWidget

from sleepangle.analysis.wording.advice import INTERVALS, Advice
from sleepangle.analysis.wording.tables import Table
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, Switch, column, holding, label, row
from sleepangle.gui.plots.replay import ReplayStrip
from sleepangle.gui.plots.text_table import TextTable


class Findings(QFrame):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self._advice: Advice | None = None
        self.verdict, self._note = label(role="strong", wrap=True), label(role="caption", wrap=True)
        self.switch = Switch("Tables", ["By position", "Rules", "Feedback replay"])
        self.positions, self.rules, self.feedback = (
            TextTable("By position"),
            TextTable("Positional rules"),
            TextTable("Feedback replay"),
        )
        self._strip, self._pages = ReplayStrip(theme), QStackedWidget()
        self.feedback.setMinimumWidth(440)
        for page in (
            column(self.positions, STRETCH),
            column(self.rules, STRETCH),
            row(column(self.feedback, STRETCH), self._strip),
        ):
            self._pages.addWidget(holding(page))
        top = row(self.verdict, self.switch)
        top.setStretch(0, 1)
        self.setLayout(column(top, self._pages, self._note, margin=10, spacing=2))
        self.switch.switched.connect(lambda: self.show_advice(self._advice) if self._advice else None)

    def show_advice(self, advice: Advice) -> None:
        self._advice, page, table = advice, self.switch.index, advice.position_table()
        self.setVisible(isinstance(table, Table))
        if not isinstance(table, Table):
            return
        self.verdict.setText(advice.verdict())
        self.positions.show_table(table)
        self._pages.setFixedHeight(self.positions.height())
        self._pages.setCurrentIndex(page)
        if page == 1:
            self.rules.show_table(table := advice.rule_table())
        elif page == 2:
            self.feedback.show_table(table := advice.feedback_table())
            self._strip.show_summary(advice.night)
        self._note.setText(table.footnote or INTERVALS * (page == 0))
