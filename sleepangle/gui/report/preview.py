"""A report as it will be printed, before it is saved."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLabel, QLineEdit, QScrollArea, QWidget

from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.questions import attempt
from sleepangle.gui.common.widgets import Dialog, button, column, holding, label, named, row, show_problem
from sleepangle.gui.report.pdf import Paper, Report, SignedPdf, page_pictures, paper_of, write_pdf
from sleepangle.io.writing import safe_file_name

_PPI = 92
_LOGO_PX = (900, 160)


class PreviewDialog(Dialog):
    """Shows a report's pages and saves them as a PDF, whose path goes to `saved`. `name` is the file's default."""

    def __init__(
        self,
        parent: QWidget,
        make: Callable[[bool], Report | SignedPdf],
        name: str,
        preferences: Preferences,
        saved: Callable[[Path], object],
    ) -> None:
        """`make` builds the report, without the patient's identity if told so."""
        super().__init__(parent, "Report")
        self._make, self._name, self._preferences, self._saved = cache(make), name, preferences, saved
        self._paper, self.anonymous = named(QComboBox(), "Paper"), QCheckBox("Without identity")
        self._paper.addItems(list(Paper))
        self._paper.setCurrentText(paper_of(preferences))
        self.clinic = named(QLineEdit(preferences.clinic, placeholderText="Your clinic's name"), "Clinic")
        self._logo = button("", self._choose_logo)
        for signal in (self._paper.currentIndexChanged, self.anonymous.toggled, self.clinic.editingFinished):
            signal.connect(self._render)
        self._pages = named(QScrollArea(alignment=Qt.AlignmentFlag.AlignHCenter), "Pages")
        self._notice = label(role="problem", wrap=True)
        save = button("Save PDF…", self._save)
        save.setDefault(True)
        controls = row(self.clinic, self._logo, self._paper, self.anonymous, button("Close", self.reject), save)
        self.setLayout(column(self._pages, self._notice, controls, margin=10))
        self.resize(860, parent.window().height() - 30)
        self._shown: object = None
        self._render()

    def _render(self) -> None:
        preferences = self._preferences
        preferences.paper, preferences.clinic = self._paper.currentText(), self.clinic.text().strip()
        if (
            state := (preferences.paper, preferences.clinic, preferences.logo, self.anonymous.isChecked())
        ) == self._shown:
            return
        self._shown = state
        preferences.save()
        ratio, pages = self.devicePixelRatioF(), []
        report = self._make(self.anonymous.isChecked())
        pictures, warning = page_pictures(report, preferences, _PPI * ratio)
        for control in (self.clinic, self._logo, self._paper):
            control.setEnabled(isinstance(report, Report))
        for picture in pictures:
            pixmap = QPixmap()
            pixmap.loadFromData(picture)
            pixmap.setDevicePixelRatio(ratio)
            pages.append(QLabel(pixmap=pixmap))
        self._pages.setWidget(holding(column(*pages, margin=6, spacing=12)))
        self._logo.setText("Remove logo" if preferences.logo else "Logo…")
        self._notice.setText(warning)
        self._notice.setVisible(bool(warning))

    def _choose_logo(self) -> None:
        if self._preferences.logo:
            self._preferences.logo = ""
        elif name := QFileDialog.getOpenFileName(self, "Choose the clinic's logo", "", "Pictures (*.png *.jpg *.jpeg)")[
            0
        ]:
            if (image := QImage(name)).isNull():
                show_problem(
                    self, f"{Path(name).name} is not a picture that can be read.", "Choose a PNG or JPEG file."
                )
                return
            buffer, smooth = QBuffer(), Qt.TransformationMode.SmoothTransformation
            image.scaled(*_LOGO_PX, Qt.AspectRatioMode.KeepAspectRatio, smooth).save(buffer, "PNG")  # type: ignore[call-overload]
            self._preferences.logo = bytes(buffer.data().toBase64().data()).decode()
        self._render()

    def _save(self) -> None:
        self._render()
        suggested = safe_file_name("report" if self.anonymous.isChecked() else self._name, ".pdf")
        if not (name := QFileDialog.getSaveFileName(self, "Save the report", suggested, "PDF (*.pdf)")[0]):
            return

        def write() -> None:
            write_pdf(self._make(self.anonymous.isChecked()), Path(name), self._preferences)

        if attempt(self, "The report was not saved.", write):
            self._saved(Path(name))
            self.accept()
