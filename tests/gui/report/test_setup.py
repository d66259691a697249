"""The clinic's report setup: where it is kept, its dialog, and the reports that follow it."""

import base64
import io

import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog

from sleepangle.analysis.wording.sections import DEFAULT_SECTIONS, Section
from sleepangle.app import main
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.report_setup import setup_for, take_over_letterhead
from sleepangle.gui.common.signing_dialog import SigningDialog
from sleepangle.gui.report.setup_dialog import SetupDialog
from sleepangle.io.exports.registry import NIGHT_FILE
from sleepangle.io.library.case import Case
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import Letterhead, ReportSetup, Template, load_setup, save_setup
from tests.nights import spo2, summary_of
from tests.pdfs import pages_of

MARKUP = "<b>Mild</b> #panic() {rei} $x$ %s"


@pytest.fixture
def dialog_of(window):
    def opened(setup):
        save_setup(window.library, setup)
        return SetupDialog(window, window.library, window.preferences)

    return opened


def test_the_first_users_letterhead_goes_into_the_library_and_no_later_one_replaces_it(new_window):
    Preferences("test", clinic="Clinic A", paper="Letter", logo=base64.b64encode(b"PNG").decode()).save()
    library = new_window().library
    take_over_letterhead(library, Preferences(clinic="Clinic B", logo="damaged"))
    assert load_setup(library) == ReportSetup(Letterhead("Clinic A", b"PNG", "Letter"))


def test_the_dialog_stores_only_its_changes_and_keeps_sections_that_it_does_not_know(window, dialog_of):
    dialog = dialog_of(ReportSetup(sections={"gone": True}))
    assert [section for section, box in dialog.sections.items() if not box.isChecked()] == [Section.FEEDBACK]
    elsewhere = (Template("From another window", "Text"),)
    save_setup(window.library, ReportSetup(sections={"gone": True}, templates=elsewhere))
    dialog.form.clinic.setPlainText("Clinic A\nStreet 1")
    dialog.sections[Section.FEEDBACK].click()
    dialog.sections[Section.METHODS].click()
    dialog.accept()
    stored, sections = load_setup(window.library), {"gone": True, "feedback": True, "methods": False}
    assert stored == ReportSetup(Letterhead("Clinic A\nStreet 1"), sections, elsewhere)
    assert stored.printed == DEFAULT_SECTIONS - {Section.METHODS} | {Section.FEEDBACK}
    assert setup_for(None) == ReportSetup(stored.letterhead)


def test_a_template_needs_a_name_of_its_own_and_a_text(window, dialog_of):
    dialog = dialog_of(ReportSetup(templates=(Template("Old", "1"), Template("Normal", "2"))))
    editor = dialog.templates
    editor.remove_button.click()
    assert editor.name.text() == "Normal"
    editor.add_button.click()
    for name, text, problem in (("", "3", "no name"), ("Mild", "", "no text"), ("normal", "3", "two have")):
        editor.name.setText(name)
        editor.text.setPlainText(text)
        dialog.accept()
        assert problem in dialog.problem.text()
    editor.name.setText("Mild")
    editor.add_button.click()
    dialog.accept()
    assert load_setup(window.library).templates == (Template("Normal", "2"), Template("Mild", "3"))


def test_a_logo_is_kept_as_a_png_and_a_letterhead_must_fit(window, dialog_of, monkeypatch, tmp_path):
    (logo := QImage(40, 20, QImage.Format.Format_RGB32)).fill(0)
    logo.save(str(tmp_path / "logo.jpg"))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "logo.jpg"), ""))
    dialog = dialog_of(ReportSetup())
    dialog.form.logo_button.click()
    dialog.form.clinic.setPlainText("Line\n" * 5)
    dialog.accept()
    assert "too long" in dialog.problem.text()
    dialog.form.clinic.clear()
    dialog.accept()
    assert load_setup(window.library).letterhead.logo.startswith(b"\x89PNG")


def test_a_template_replaces_nothing_that_was_typed_and_can_be_undone(window):
    dialog = SigningDialog(window, "", [], "Typed.", [Template("A & B", MARKUP)], "")
    dialog.text.selectAll()
    (action,) = dialog.templates.actions()
    action.trigger()
    assert (action.text(), dialog.interpretation) == ("A && B", f"Typed.\n{MARKUP}")
    dialog.text.undo()
    assert dialog.interpretation == "Typed."


def test_a_night_is_signed_with_the_librarys_template_letterhead_and_sections(scorer):
    setup = ReportSetup(Letterhead("Clinic #A"), {"feedback": True}, (Template("Mild", MARKUP),))
    save_setup(scorer.window.library, setup)

    def fill(dialog):
        dialog.templates.actions()[0].trigger()
        dialog.name.setText("The physician")

    scorer.answer("Ctrl+Shift+S", fill)
    text = " ".join(pages_of(io.BytesIO(scorer.document.case.pdf)))
    assert MARKUP in text
    assert "Clinic #A" in text
    assert "replay" in text


def test_analyze_writes_its_report_with_the_setup_of_a_named_library(qapp, tmp_path):
    save_setup(Library(tmp_path / "clinic"), ReportSetup(Letterhead("Clinic A")))
    NIGHT_FILE.write(Case("Night", summary_of(spo2=spo2(900))), tmp_path / "night.h5", identity=True)
    words = ["analyze", str(tmp_path / "night.h5"), "--report", str(tmp_path / "night.pdf"), "--library"]
    assert main([*words, str(tmp_path / "mistyped")]) == 2
    assert not (tmp_path / "mistyped").exists()
    assert main([*words, str(tmp_path / "clinic")]) == 0
    assert "Clinic A" in pages_of(tmp_path / "night.pdf")[0]
