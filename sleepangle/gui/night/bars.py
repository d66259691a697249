"""Bars under the header: why a scoring is read-only, that it amends or is blind, and how it agrees with another."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from sleepangle.analysis.model import labels
from sleepangle.analysis.review.agreement import Agreement
from sleepangle.analysis.wording.tables import difference_table
from sleepangle.gui.common.widgets import STRETCH, Dialog, ShortLabel, button, column, label, row
from sleepangle.gui.document.document import Document
from sleepangle.gui.plots.text_table import TextTable
from sleepangle.io.library.records import amendment_text, signature_text

_NAMES = {"rei": "Breathing events", "odi": "Desaturations"}


class Bar(QFrame):
    def __init__(self, document: Document, *buttons: tuple[str, Callable[[], object]]) -> None:
        super().__init__()
        self.setObjectName("bar")
        self.document, self.text = document, ShortLabel()
        self.buttons = [button(*one) for one in buttons]
        layout = row(self.text, *self.buttons)
        layout.setContentsMargins(12, 3, 8, 3)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        document.changed.connect(self.refresh)

    def refresh(self) -> None:
        raise NotImplementedError


class LockBar(Bar):
    def __init__(self, document: Document, amend: Callable[[], object], copy: Callable[[], object]) -> None:
        super().__init__(document, ("Amend", amend), ("Edit a copy…", copy))

    def refresh(self) -> None:
        document, signature = self.document, self.document.signature
        self.setVisible(bool(document.read_only) or document.stored is None)
        writable = document.stored is not None and not document.stored.library.read_only
        self.buttons[0].setVisible(writable and signature is not None)
        self.buttons[1].setVisible(writable and signature is None)
        if signature:
            self.text.setText(f"{signature_text(signature)}. It is read-only.")
        else:
            self.text.setText(document.read_only or "This night is in no library, so edits to it are not saved.")


class AmendmentBar(Bar):
    def __init__(self, document: Document, discard: Callable[[], object]) -> None:
        super().__init__(document, ("Discard…", discard))

    def refresh(self) -> None:
        amendment = self.document.case.amendment
        self.setVisible(amendment is not None)
        self.buttons[0].setVisible(not self.document.read_only)
        if amendment:
            self.text.setText(f"{'' if self.document.signature else 'Not signed yet. '}{amendment_text(amendment)}")


class BlindBar(Bar):
    def refresh(self) -> None:
        stored = self.document.stored
        self.setVisible(stored is not None and stored.opened.record.blind and self.document.overlay is None)
        self.text.setText(
            "Blind scoring: only the respiratory events and desaturations that you mark are shown and counted."
        )


class OverlayBar(Bar):
    def __init__(self, document: Document) -> None:
        super().__init__(document, ("Differences…", self._show_table), ("Close", lambda: document.lay_over("", None)))

    def refresh(self) -> None:
        self.setVisible((overlay := self.document.overlay) is not None)
        if overlay:
            disputes = sum(len(one.disputes) for one in overlay.agreements.values())
            self.text.setText(
                f"Against “{overlay.name}” (lower bars): {disputes} disagreements, key D.  {self._scores('  ')}"
            )

    def _scores(self, separator: str) -> str:
        def scores(one: Agreement) -> str:
            f1, kappa = (labels.ABSENT if m.value is None else f"{m.value:.2f}" for m in (one.f1, one.kappa))
            return f"event F1 {f1}, per-second kappa {kappa}."

        agreements = self.document.overlay.agreements if self.document.overlay else {}
        return separator.join(f"{_NAMES[key]}: {scores(one)}" for key, one in agreements.items())

    def _show_table(self) -> None:
        if overlay := self.document.overlay:
            dialog, table = Dialog(self, "Two scorings", 560), TextTable("Differences")
            table.show_table(difference_table(overlay.ours, overlay.summary, ("This scoring", overlay.name)))
            dialog.setLayout(
                column(table, label(self._scores("\n")), row(STRETCH, button("Close", dialog.accept)), margin=14)
            )
            dialog.open()
