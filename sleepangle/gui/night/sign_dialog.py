"""The physician's interpretation and signature of a night."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from sleepangle.analysis.review.event_list import review_cautions
from sleepangle.analysis.wording.tables import headline
from sleepangle.gui.common.signing_dialog import SigningDialog
from sleepangle.gui.document.document import Document
from sleepangle.io.library.report_setup import Template

_EFFECT = "A signed scoring is read-only. To change it later, amend it, which makes a new version."


class SignDialog(SigningDialog):
    def __init__(self, parent: QWidget, document: Document, templates: Sequence[Template] = ()) -> None:
        summary = document.summary
        figures = "  ·  ".join(f"{one.name} {one.text} {one.verdict}".strip() for one in headline(summary))
        cautions = [*review_cautions(summary.counts), *summary.warnings[:3]]
        super().__init__(parent, figures, cautions, document.scoring.interpretation, templates, _EFFECT)
