"""Which night is open, its headline figures, and what must be said beside them."""

from PySide6.QtWidgets import QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.wording.headline import alert_sentences
from sleepangle.analysis.wording.tables import Figure, figure, headline
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, column, holding, label, row, tip
from sleepangle.gui.document.document import Document

_RULES = {"rei3": "3% rule", "rei4": "4% rule"}
_FITS_BESIDE = 24  # characters


class Header(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, night = document, document.study.night
        tag = [document.stored.night.therapy.text] if document.stored else []
        when = " · ".join([labels.date(night), *tag, labels.clock_span(night)])
        names = column(ShortLabel(document.title, "heading"), ShortLabel(when, "caption"), spacing=0)
        self.badge = label("SIMULATED", "badge")
        self.badge.setFixedHeight(22)
        layout = row(names, self.badge, STRETCH, spacing=10)
        layout.setContentsMargins(0, 3, 0, 3)
        self.figures = [
            (label(role="caption"), label(role="figure"), label(role="caption")) for _ in headline(document.summary)
        ]
        for name, value, verdict in self.figures:
            layout.addWidget(holding(column(name, row(value, verdict, STRETCH, spacing=5), spacing=0)))
        self.rules = {key: label(role="caption") for key in _RULES}
        self._rules = holding(column(*self.rules.values(), spacing=0))
        layout.insertWidget(layout.count() - len(self.figures) + 1, self._rules)
        self.setLayout(layout)
        self.badge.setVisible(night.simulated)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        summary = self._document.summary
        for (name, value, verdict), shown in zip(self.figures, headline(summary), strict=True):
            name.setText(shown.name)
            value.setText(shown.text)
            verdict.setText(_beside(shown))
            verdict.setVisible(bool(verdict.text()))  # an empty label is wider if it never held text
            for part in (name, value, verdict):
                part.setToolTip(_explained(shown))
        for key, rule in self.rules.items():
            rule.setText(f"{_RULES[key]}  {labels.number(key, summary.measures[key])}")
            rule.setToolTip(_explained(figure(summary, key)))
        # An imported scoring does not say which rule it followed.
        self._rules.setVisible(summary.measures["rei3"].value is not None and not summary.time.imported)


class AlertLine(ShortLabel):
    """Under the figures, for as long as it holds: unlike a notice, it cannot be hidden."""

    def __init__(self, document: Document) -> None:
        super().__init__(role="alert")
        self._document = document
        document.changed.connect(self.refresh)

    def refresh(self) -> None:
        summary = self._document.summary
        alerts, rei = alert_sentences(summary), figure(summary, "rei")
        if rei.text == labels.ABSENT and len(rei.note) > _FITS_BESIDE:
            alerts.insert(0, labels.sentence(f"The REI is withheld: {rei.note}"))
        openings = (alert.split(". ")[0].removesuffix(".") for alert in alerts)
        self.setText("   ·   ".join(openings if alerts[1:] else alerts))
        self.setToolTip(tip("\n".join(alerts)))
        self.setVisible(bool(alerts))


def _beside(shown: Figure) -> str:
    """One word or a short reason. The alert line or the tool tip has what is longer."""
    if shown.text != labels.ABSENT:
        return shown.verdict if shown.verdict.isalpha() else ""
    if len(shown.note) <= _FITS_BESIDE:
        return shown.note
    return "too little time" if shown.note.endswith("needed") else "not available"


def _explained(shown: Figure) -> str:
    return tip("\n".join(labels.sentence(text) for text in (shown.meaning, shown.note) if text))
