"""Which night is open, and its headline figures."""

from PySide6.QtWidgets import QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.wording.tables import headline
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, column, holding, label, row, tip
from sleepangle.gui.document.document import Document


class Header(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, night = document, document.study.night
        tag = [("baseline", "therapy")[document.stored.night.therapy]] if document.stored else []
        when = " · ".join([labels.date(night), *tag, labels.clock_span(night)])
        names = column(ShortLabel(document.title, "heading"), ShortLabel(when, "caption"), spacing=0)
        self.badge = label("SIMULATED", "badge")
        self.badge.setFixedHeight(22)
        layout = row(names, self.badge, STRETCH, spacing=14)
        layout.setContentsMargins(0, 3, 0, 3)
        self.figures = [
            (label(role="caption"), label(role="figure"), label(role="muted")) for _ in headline(document.summary)
        ]
        for name, value, verdict in self.figures:
            layout.addWidget(holding(column(name, row(value, verdict, STRETCH, spacing=5), spacing=0)))
        self.setLayout(layout)
        self.badge.setVisible(night.simulated)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        for (name, value, verdict), figure in zip(self.figures, headline(self._document.summary), strict=True):
            name.setText(figure.name)
            value.setText(figure.text)
            absent = figure.text == labels.ABSENT
            verdict.setText(_shortened(figure.note) if absent else figure.verdict)
            explanation = "\n".join(labels.sentence(text) for text in (figure.meaning, figure.note) if text)
            for part in (name, value, verdict):
                part.setToolTip(tip(explanation))


def _shortened(reason: str) -> str:
    """The tool tip has it in full."""
    return reason if len(reason) <= 24 else "too little time" if reason.endswith("needed") else "not available"
