"""The physician's interpretation and signature."""

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from sleepangle.analysis.wording.tables import headline
from sleepangle.gui.common.widgets import STRETCH, Dialog, button, column, label, named, row
from sleepangle.gui.document.document import Document


class SignDialog(Dialog):
    """However it is closed, `interpretation` is to be kept. It is accepted only to sign."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Interpretation and signature", 640)
        summary = document.summary
        figures = "  ·  ".join(f"{one.name} {one.text} {one.verdict}".strip() for one in headline(summary))
        reviewed, total = document.listing.progress(summary.counts)
        cautions = [f"{total - reviewed} of {total} listed events have not been reviewed."] * (reviewed < total)
        cautions += summary.warnings[:3]
        self.text = named(QPlainTextEdit(document.scoring.interpretation), "Interpretation")
        self.text.setTabChangesFocus(True)
        self.name = named(QLineEdit(placeholderText="Your name, as it should appear on the report"), "Signed by")
        self._sign = button("Sign", self.accept)
        self._sign.setDefault(True)
        self._sign.setEnabled(False)
        self.name.textChanged.connect(lambda text: self._sign.setEnabled(bool(text.strip())))
        self.setLayout(
            column(
                label(figures, wrap=True),
                label("\n".join(cautions), "problem", wrap=True),
                label("Interpretation", "heading"),
                self.text,
                row(label("Signed by"), self.name),
                label(
                    "A signed scoring is read-only. To change it later, amend it, which makes a new version.", "caption"
                ),
                row(STRETCH, button("Keep unsigned", self.reject), self._sign),
                margin=14,
            )
        )
        self.resize(720, 460)

    @property
    def interpretation(self) -> str:
        return self.text.toPlainText().strip()
