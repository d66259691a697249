import re

import pytest
from PySide6.QtWidgets import QFileDialog, QPushButton

from sleepangle.gui.report.patient_sheet import PatientSheetDialog
from sleepangle.gui.shell.manual.pages import folder
from sleepangle.io.library.report_setup import Letterhead, ReportSetup, save_setup
from tests.pdfs import pages_of


def letters(text):
    return re.sub(r"\W", "", text)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_sheet_is_one_page_with_the_letterhead_and_every_line_of_the_manuals_advice(
    window, monkeypatch, tmp_path, paper
):
    clinic = "\n".join(f"Line {number} of a sleep clinic's name and address, at the longest." for number in range(4))
    save_setup(window.library, ReportSetup(Letterhead(clinic, paper=paper)))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "sheet.pdf"), ""))
    window.menus.bindings["patient.sheet"].action.trigger()
    buttons = window.findChild(PatientSheetDialog).findChildren(QPushButton)
    next(button for button in buttons if button.text().startswith("Save")).click()

    [page] = pages_of(tmp_path / "sheet.pdf")
    advice = (folder() / "recording.md").read_text("utf-8").split("## Your sleep test at home")[1]
    lines = [line for line in f"{clinic}\n{advice}".splitlines() if not line.startswith("![")]
    assert [line for line in lines if letters(line) not in letters(page)] == []
    assert "towards your chin" in page and "Sensor Logger" not in page and "DRAFT" not in page
