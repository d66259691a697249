"""A report as it will be printed, before it is saved or printed."""

from collections.abc import Callable
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCheckBox, QScrollArea, QWidget

from sleepangle.gui.common.file_dialogs import Folder, ask_save_path
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.questions import FAILED, attempt
from sleepangle.gui.common.report_setup import setup_for
from sleepangle.gui.common.widgets import (
    STRETCH,
    Dialog,
    button,
    column,
    holding,
    label,
    named,
    picture_label,
    row,
    waiting,
)
from sleepangle.gui.report.pdf import Report, SignedPdf, page_pictures, write_pdf
from sleepangle.gui.report.printing import ask_and_print
from sleepangle.gui.report.setup_dialog import ask_setup
from sleepangle.io.library.library import Library
from sleepangle.io.writing import safe_file_name

MakeReport = Callable[[bool, frozenset[str]], Report | SignedPdf]
"""Builds a report: without the patient's identity if told so, and with the sections of these names."""
_PPI = 92


class PreviewDialog(Dialog):
    """Shows a report's pages as the library's setup has them, and saves or prints them."""

    noun = "report"
    """What the messages call it."""

    def __init__(
        self,
        parent: QWidget,
        make: MakeReport,
        name: str,
        library: Library,
        preferences: Preferences,
        say: Callable[[str], object],
    ) -> None:
        """`name` is the file's default, and `say` is told what was done. InputError if the library cannot be read."""
        setup = setup_for(library)
        super().__init__(parent, "Report")
        self._make, self._name, self._say = cache(make), name, say
        self._library, self._preferences, self._setup = library, preferences, setup
        self._pages = named(QScrollArea(alignment=Qt.AlignmentFlag.AlignHCenter), "Pages")
        self._notice, self._as_signed = label(role="problem", wrap=True), label("As it was signed", "muted")
        self.setup_button = button("Report setup…", lambda: attempt(self, FAILED, self._change_setup))
        self.anonymous = QCheckBox("Without identity")
        self.anonymous.toggled.connect(self._render)
        printing, save = button("Print…", self._print), button("Save PDF…", self._save)
        printing.setShortcut(QKeySequence("Ctrl+P"))
        save.setDefault(True)
        choices = self.setup_button, self._as_signed, STRETCH, self.anonymous
        controls = row(*choices, button("Close", self.reject), printing, save)
        self.setLayout(column(self._pages, self._notice, controls, margin=10))
        self.resize(860, parent.window().height() - 30)
        self._render()

    @property
    def _report(self) -> Report | SignedPdf:
        return self._make(self.anonymous.isChecked(), self._setup.printed)

    def _render(self) -> None:
        ratio = self.devicePixelRatioF()
        with waiting():
            pictures, warning = page_pictures(self._report, self._setup.letterhead, _PPI * ratio)
        pages = [picture_label(png, ratio) for png in pictures]
        self._pages.setWidget(holding(column(*pages, margin=6, spacing=12)))
        self.setup_button.setVisible(isinstance(self._report, Report))
        self._as_signed.setVisible(isinstance(self._report, SignedPdf))
        self._notice.setText(warning)
        self._notice.setVisible(bool(warning))

    def _change_setup(self) -> None:
        ask_setup(self, self._library, self._preferences)
        if (setup := setup_for(self._library)) != self._setup:
            self._setup = setup
            self._render()

    def _print(self) -> None:
        def send() -> None:
            if ask_and_print(self, self._report, self._setup.letterhead):
                self._say("Sent to the printer")

        attempt(self, f"The {self.noun} was not printed.", send)

    def _save(self) -> None:
        suggested = safe_file_name("report" if self.anonymous.isChecked() else self._name, ".pdf")
        if not (path := ask_save_path(self, f"Save the {self.noun}", Folder.REPORTS, suggested, "PDF")):
            return
        failure = f"The {self.noun} was not saved."
        if attempt(self, failure, lambda: write_pdf(self._report, path, self._setup.letterhead)):
            self._say(f"Saved {path.name}")
            self.accept()
