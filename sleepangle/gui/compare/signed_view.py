"""A comparison as it was signed. Nothing here is computed from its nights."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QScrollArea, QWidget

from sleepangle.analysis.wording.tables import Cell, Row, Table
from sleepangle.gui.common.widgets import STRETCH, card, column, holding, label, named, picture_label, row, scrolled
from sleepangle.gui.plots.text_table import TextTable
from sleepangle.gui.report.comparison import scorings_text
from sleepangle.gui.report.pdf import SignedPdf, page_pictures
from sleepangle.io.library.comparisons import ComparisonRecord, SignedComparison
from sleepangle.io.library.records import amendment_text, signature_text
from sleepangle.io.library.report_setup import Letterhead

_PPI = 84
_CORRECTING = "To correct it, choose the patient's current figures in the list above, and sign those."


class SignedView(QWidget):
    """Its words and table, and beside them its report. `changes` say what has happened since."""

    def __init__(self, record: ComparisonRecord, content: SignedComparison, changes: Sequence[str]) -> None:
        super().__init__()
        self.opening, self.table = label(content.opening, "lead", wrap=True), TextTable("Changes")
        rows = tuple(Row(name, tuple(map(Cell, texts))) for name, *texts in content.rows)
        self.table.show_table(Table(content.headings, rows))
        signature = f"{signature_text(record.signature)}. It is shown as it was signed."
        amendment = amendment_text(record.amendment) if record.amendment else ""
        origin = f"{scorings_text(record)} Computed by SleepAngle {record.signature.program}."
        left = column(
            card(
                *_labels(
                    (signature, "strong"), (amendment, ""), (" ".join(changes), "problem"), (_CORRECTING, "caption")
                )
            ),
            card(self.opening, *_labels((content.verdict, ""), (" ".join(content.warnings), "problem"))),
            card(self.table, *_labels((content.footnote, "caption"), (origin, "caption"))),
            card(*_labels(("Interpretation", "heading"), (record.interpretation or "None was written.", ""))),
            STRETCH,
        )
        layout = row(scrolled(holding(left)), self._pages(content.pdf))
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def _pages(self, pdf: bytes) -> QScrollArea:
        ratio = self.devicePixelRatioF()
        pictures, _ = page_pictures(SignedPdf(pdf), Letterhead(), _PPI * ratio)
        pages = [picture_label(png, ratio) for png in pictures]
        sheets, area = holding(column(*pages)), named(QScrollArea(), "The signed report")
        area.setWidget(sheets)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setFixedWidth(sheets.sizeHint().width() + area.verticalScrollBar().sizeHint().width() + 4)
        return area


def _labels(*texts_and_roles: tuple[str, str]) -> list[QLabel]:
    return [label(text, role, wrap=True) for text, role in texts_and_roles if text]
