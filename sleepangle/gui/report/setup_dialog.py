"""The clinic's letterhead, sections and interpretation templates."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QSize, Qt
from PySide6.QtGui import QImageReader, QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QGridLayout, QLabel, QPlainTextEdit, QWidget

from sleepangle.analysis.wording.sections import Section
from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.questions import attempt
from sleepangle.gui.common.report_setup import remember_letterhead, setup_for
from sleepangle.gui.common.widgets import STRETCH, Dialog, button, column, label, named, ok_or_cancel, row
from sleepangle.gui.report.pdf import Paper, paper_of
from sleepangle.gui.report.template_editor import TemplateEditor
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import Letterhead, ReportSetup, save_setup

_LOGO_PX, _LOGO_SHOWN_PX = QSize(900, 160), QSize(200, 36)
_MOST_LINES, _MOST_CHARACTERS = 4, 60
"""Of the letterhead, which shares the top of page 1 with the title."""
_SECTION_COLUMNS = 3
_EFFECT = "This applies to everyone who uses the library. Reports that are signed already stay as they are."


class LetterheadForm(QWidget):
    def __init__(self, letterhead: Letterhead) -> None:
        super().__init__()
        self._given, self._logo = letterhead, letterhead.logo
        self.clinic = named(QPlainTextEdit(letterhead.clinic), "Clinic")
        self.clinic.setPlaceholderText("Your clinic’s name and address")
        self.clinic.setTabChangesFocus(True)
        self.clinic.setFixedHeight(_MOST_LINES * self.clinic.fontMetrics().lineSpacing() + 20)
        self._picture, self.logo_button = QLabel(), button("", self._change_logo)
        self.paper = named(QComboBox(), "Paper")
        self.paper.addItems(list(Paper))
        self.paper.setCurrentText(paper_of(letterhead))
        beside = column(row(self.logo_button, STRETCH, label("Paper"), self.paper), self._picture, STRETCH)
        self.setLayout(layout := row(self.clinic, beside, spacing=12))
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self._show_logo()

    def letterhead(self) -> Letterhead:
        """InputError if what was typed would not fit on the page."""
        clinic, paper = self.clinic.toPlainText().strip(), self.paper.currentText()
        lines = clinic.splitlines()
        too_long = len(lines) > _MOST_LINES or any(len(line) > _MOST_CHARACTERS for line in lines)
        if too_long and clinic != self._given.clinic:
            remedy = f"Keep to {_MOST_LINES} lines of {_MOST_CHARACTERS} characters"
            raise InputError("Letterhead", "it is too long for the page", remedy)
        return Letterhead(clinic, self._logo, self._given.paper if paper == paper_of(self._given) else paper)

    def _change_logo(self) -> None:
        if self._logo:
            self._logo = b""
        elif name := QFileDialog.getOpenFileName(self, "Choose the logo", "", "Pictures (*.png *.jpg *.jpeg)")[0]:
            attempt(self, "The logo was not changed.", lambda: self._read_logo(Path(name)))
        self._show_logo()

    def _read_logo(self, path: Path) -> None:
        reader = QImageReader(str(path))
        reader.setAutoTransform(True)
        if (image := reader.read()).isNull():
            raise InputError(path.name, "it is not a picture that can be read", "Choose a PNG or JPEG file")
        buffer, smooth = QBuffer(), Qt.TransformationMode.SmoothTransformation
        image.scaled(_LOGO_PX, Qt.AspectRatioMode.KeepAspectRatio, smooth).save(buffer, "PNG")  # type: ignore[call-overload]
        self._logo = bytes(buffer.data().data())

    def _show_logo(self) -> None:
        pixmap, smooth = QPixmap(), Qt.TransformationMode.SmoothTransformation
        if pixmap.loadFromData(self._logo):
            pixmap = pixmap.scaled(_LOGO_SHOWN_PX, Qt.AspectRatioMode.KeepAspectRatio, smooth)
        self._picture.setPixmap(pixmap)
        self.logo_button.setText("Remove logo" if self._logo else "Logo…")


class SetupDialog(Dialog):
    """Stays open, with all that was typed, until the library has stored it. InputError if that cannot be read."""

    def __init__(self, parent: QWidget, library: Library, preferences: Preferences) -> None:
        given = setup_for(library)
        super().__init__(parent, "Report setup", 720)
        self._library, self._preferences, self._given = library, preferences, given
        self.form = LetterheadForm(given.letterhead)
        self.sections, grid = {section: QCheckBox(section.heading) for section in Section}, QGridLayout()
        rows = -(-len(Section) // _SECTION_COLUMNS)
        for number, (section, box) in enumerate(self.sections.items()):
            box.setChecked(section in given.printed)
            grid.addWidget(box, number % rows, number // rows)
        self.templates = TemplateEditor(given.templates)
        self.problem = label("The library is read-only." * library.read_only, "problem", wrap=True)
        layout = column(
            label("Letterhead", "heading"),
            self.form,
            row(label("Sections of a night’s report", "heading"), label("Page 1 is always printed.", "muted"), STRETCH),
            grid,
            label("Interpretation templates", "heading"),
            self.templates,
            label(_EFFECT, "caption", wrap=True),
            self.problem,
            ok_or_cancel(self, "Save"),
            margin=14,
        )
        layout.setStretchFactor(self.templates, 1)
        self.setLayout(layout)
        self.resize(760, 620)

    def accept(self) -> None:
        try:
            setup = self._with_changes(setup_for(self._library))
            save_setup(self._library, setup)
        except InputError as error:
            self.problem.setText(str(error))
        else:
            remember_letterhead(self._preferences, setup.letterhead)
            super().accept()

    def _with_changes(self, stored: ReportSetup) -> ReportSetup:
        """Only what was changed here, since another window may have changed the rest meanwhile."""
        given, letterhead, templates = self._given, self.form.letterhead(), self.templates.templates()
        ticked = {str(section): box.isChecked() for section, box in self.sections.items()}
        changed = {name: on for name, on in ticked.items() if on != (name in given.printed)}
        return replace(
            stored,
            letterhead=stored.letterhead if letterhead == given.letterhead else letterhead,
            sections={**stored.sections, **changed},
            templates=stored.templates if templates == given.templates else templates,
        )


def ask_setup(parent: QWidget, library: Library, preferences: Preferences) -> None:
    """Waits for the user to change the library's report setup, or to leave it."""
    attempt(parent, "The report setup could not be read.", lambda: SetupDialog(parent, library, preferences).exec())
