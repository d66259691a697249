"""The warnings about the open night, in a bar that unfolds."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.review import editing
from sleepangle.analysis.wording.headline import other_warnings
from sleepangle.gui.common.widgets import ShortLabel, button, label, row, tip
from sleepangle.gui.document.document import Document
from sleepangle.gui.score.commands.night import analyse_anew, ask_clocks, is_outdated

_ALWAYS_FITS = 100  # characters


class Notices(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("notices")
        self._document, self._unfolded = document, False
        self._dismissed: set[str] = set()
        self._first, self._all = ShortLabel(), label(wrap=True)
        self.confirm = button("The night did start supine", self._confirm)
        self.clocks = button("Clocks…", lambda: ask_clocks(document))
        self.again = button("Analyse again", lambda: analyse_anew(document))
        self._more, dismiss = button("", self._fold), button("Hide", self._dismiss)
        layout = row(self._first, self._all, self.again, self.clocks, self.confirm, self._more, dismiss)
        layout.setContentsMargins(12, 3, 8, 3)
        for text in (0, 1):
            layout.setStretch(text, 1)
        for control in (self.again, self.clocks, self.confirm, self._more, dismiss):
            layout.setAlignment(control, Qt.AlignmentFlag.AlignTop)
        self.setLayout(layout)
        document.changed.connect(self.refresh)

    def show_all(self) -> None:
        self._dismissed.clear()
        self._unfolded = True
        self.refresh()

    def refresh(self) -> None:
        summary = self._document.summary
        warnings = [warning for warning in other_warnings(summary) if warning not in self._dismissed]
        self.setVisible(bool(warnings))
        self._first.setText(warnings[0] if warnings else "")
        self._first.setToolTip(tip("\n".join(warnings)))
        self._all.setText("\n".join(f"• {warning}" for warning in warnings))
        self._first.setVisible(not self._unfolded)
        self._all.setVisible(self._unfolded)
        self._more.setText("Less" if self._unfolded else f"{len(warnings) - 1} more" if warnings[1:] else "More")
        self._more.setVisible(self._unfolded or len(warnings) > 1 or len(self._first.text()) > _ALWAYS_FITS)
        off = any(one.confident and one.matters for one in summary.study.clock_proposals)
        self.clocks.setVisible(off and not self._document.read_only)
        self.again.setVisible(is_outdated(self._document))
        orientation = summary.posture.orientation
        self.confirm.setVisible(summary.provisional and orientation is not None and orientation.supine is not None)

    def _fold(self) -> None:
        self._unfolded = not self._unfolded
        self.refresh()

    def _dismiss(self) -> None:
        self._dismissed |= set(self._document.summary.warnings)
        self.refresh()

    def _confirm(self) -> None:
        if (orientation := self._document.summary.posture.orientation) and orientation.supine:
            stretch = Stretch(Position.SUPINE, *orientation.supine)
            self._document.edit("Confirm supine start", lambda scoring: editing.referenced(scoring, stretch))
