"""The positional verdict, over the tables that it rests on."""

from PySide6.QtWidgets import QCheckBox, QFrame, QStackedWidget

from sleepangle.analysis.model import labels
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
        self.verdict, self.note = label(role="strong", wrap=True), label(role="caption", wrap=True)
        self.switch = Switch("Tables", ["By position", "Rules", "Vibration replay"])
        self.prediction = label(wrap=True)
        self.pooling = QCheckBox("Pool nights")
        self.pooling.setToolTip("Take the verdict and the arc from all of the patient's nights with this treatment")
        self.pooling.hide()
        self.positions, self.rules, self.feedback = (
            TextTable("By position"),
            TextTable("Positional rules"),
            TextTable("Vibration replay"),
        )
        self._strip, self._pages = ReplayStrip(theme), QStackedWidget()
        self.feedback.setMinimumWidth(400)
        for page in (
            column(self.positions, STRETCH),
            column(self.rules, STRETCH),
            row(column(self.feedback, STRETCH), self._strip),
        ):
            self._pages.addWidget(holding(page))
        controls = row(self.switch, STRETCH, self.pooling)
        self.setLayout(column(self.verdict, self.prediction, controls, self._pages, self.note, margin=10, spacing=2))
        self.switch.switched.connect(lambda: self.show_advice(self._advice) if self._advice else None)

    def show_advice(self, advice: Advice) -> None:
        self._advice, page, table = advice, self.switch.index, advice.position_table()
        self.setVisible(isinstance(table, Table))
        if not isinstance(table, Table):
            return
        self.verdict.setText(advice.verdict())
        self.prediction.setVisible(not advice.night.denominators.angle_time_s)  # with angles it stands under the arc
        self.prediction.setText("" if self.prediction.isHidden() else advice.arc_text(advice.chosen))
        self.positions.show_table(table)
        self._pages.setFixedHeight(self.positions.height())
        self._pages.setCurrentIndex(page)
        if page == 1:
            self.rules.show_table(table := advice.rule_table())
        elif page == 2:
            self.feedback.show_table(table := advice.feedback_table())
            self._strip.show_summary(advice.night)
            for part in (self.feedback, self._strip):
                part.setVisible(bool(table.rows))
        self.note.setText(f"{_pooling_note(advice)} {table.footnote or INTERVALS * (page == 0)}".strip())


def _pooling_note(advice: Advice) -> str:
    nights = advice.pooled.nights
    unlike = len(advice.others) + 1 - len(nights)
    notes = []
    if len(nights) > 1:
        starts = sorted(start.replace(tzinfo=None) for night in nights if (start := night.study.night.start))
        dates = f" ({labels.day_text(starts[0])} to {labels.day_text(starts[-1])})" if starts else ""
        notes.append(f"The verdict, the rules and the arc pool {len(nights)} nights{dates}; the rest is this night's.")
    if unlike:
        notes.append(f"Left out for other signals, settings or analysis: {labels.counted(unlike, 'night')}.")
    return " ".join(notes)
