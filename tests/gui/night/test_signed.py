"""A signed night in the window, on paper and in a comparison."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QMessageBox, QTableView

from sleepangle.analysis.model.events import Review
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.gui.library.changes import Changes
from sleepangle.gui.library.patients import PatientDialog
from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import page_pictures, write_pdf
from sleepangle.gui.window import Place
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import Letterhead
from sleepangle.io.result import comparison_dict
from tests.formulas import change_the_formulas
from tests.gui.night.test_review import sign
from tests.gui.scorer import Scorer
from tests.nights import accel, dips_only, spo2
from tests.pdfs import pages_of


def on_screen(window, qtbot):
    """Every label and cell of Score and Position."""
    texts = []
    for place in (Place.SCORE, Place.POSITION):
        window.go(place)
        qtbot.wait(1)
        texts += [label.text() for label in window.centralWidget().findChildren(QLabel) if label.isVisible()]
        for model in (table.model() for table in window.findChildren(QTableView) if table.isVisible()):
            cells = ((row, column) for row in range(model.rowCount()) for column in range(model.columnCount()))
            texts += [model.index(*cell).data() for cell in cells]
    return texts


def reopened(window, night_id):
    window.show_document(None)
    window.open_night(night_id)
    return window


def test_every_figure_of_a_signed_night_outlasts_a_change_of_formulas(scorer_of, qtbot, tmp_path, monkeypatch):
    def night(dips_s, therapy):
        return scorer_of(dips_only(accel=accel((90, 1800), (0, 1800)), spo2=spo2(3600, dips_s)), therapy=therapy)

    def shown(night_id):
        texts = on_screen(reopened(window, night_id), qtbot)
        write_pdf(night_report(window.document.case), tmp_path / "named.pdf")
        write_pdf(night_report(window.document.case, anonymous=True), tmp_path / "anonymous.pdf")
        return texts, (tmp_path / "named.pdf").read_bytes(), pages_of(tmp_path / "anonymous.pdf")

    def compared():
        before, after = (Pool([window.library.summary(night_id)]) for night_id in ids)
        result = comparison_dict(Comparison(before, after))
        return (
            result["before"],
            result["after"],
            {key: one and one["difference"] for key, one in result["change"].items()},
        )

    ids = []
    for dips_s, therapy in ((range(100, 1700, 100), False), ([300, 2500], True)):
        sign(scorer := night(dips_s, therapy))
        ids.append(scorer.document.stored.night.id)
    window, unsigned = scorer.window, night([50, 200, 900], False).document.stored.night.id
    before, comparison, plain = shown(ids[0]), compared(), on_screen(reopened(window, unsigned), qtbot)
    assert "16.0 /h" in before[0]
    change_the_formulas(monkeypatch)
    assert compared() == comparison
    assert shown(ids[0]) == before
    pictures, _ = page_pictures(night_report(window.document.case), Letterhead(), 20)
    assert len(pictures) == len(pages_of(tmp_path / "named.pdf"))
    assert on_screen(reopened(window, unsigned), qtbot) != plain


def amend(scorer, reason):
    scorer.answer(scorer.page.lock.buttons[0].click, lambda dialog: dialog.findChild(QLineEdit).setText(reason))


def test_an_amendment_needs_a_reason_and_its_report_says_what_it_replaces(scorer, tmp_path):
    sign(scorer)
    amend(scorer, "")
    assert scorer.document.signature
    amend(scorer, "A dip was <missed>")
    assert "A dip was <missed>" in scorer.page.amendment.text.text()
    sign(scorer)
    write_pdf(night_report(scorer.document.case), tmp_path / "amended.pdf")
    first = pages_of(tmp_path / "amended.pdf")[0]
    assert "Version 2. It replaces version 1, signed by The physician on" in first
    assert "Reason: A dip was <missed>." in first


def test_a_discarded_amendment_leaves_the_signed_version_standing(scorer):
    def confirm():
        box = QApplication.activeModalWidget()
        next(one for one in box.buttons() if box.buttonRole(one) != QMessageBox.ButtonRole.RejectRole).click()

    sign(scorer)
    amend(scorer, "To try")
    scorer.drag("SpO2", 100, 120)
    assert scorer.shown("ODI3") == "4.0 /h"
    QTimer.singleShot(0, confirm)
    scorer.page.amendment.buttons[0].click()
    assert (scorer.shown("ODI3"), scorer.document.signature.name) == ("3.0 /h", "The physician")
    assert scorer.window.library.log(scorer.document.stored.night.id)[-1].what == "Discard the amendment"


def test_a_night_of_an_older_analysis_offers_a_new_one_that_keeps_the_edits(scorer_of, qtbot):
    scorer = scorer_of(replace(dips_only(spo2=spo2(3600, [40, 200, 1000])), version=0))
    scorer.drag("SpO2", 100, 120)
    scorer.page.notices.again.click()
    qtbot.waitUntil(lambda: scorer.document.study.version > 0, timeout=20_000)
    assert [round(one.start_s) for one in scorer.document.scoring.events if one.review is Review.MANUAL] == [100]
    assert not scorer.page.notices.again.isVisible()


def test_a_report_on_a_signature_of_format_1_says_what_it_covers(window, qtbot, tmp_path):
    library = Library(shutil.copytree(Path(__file__).parents[2] / "fixtures/format-1/library", tmp_path / "old"))
    window.use_library(library)
    window.open_night(library.nights()[0].id)
    write_pdf(night_report(Scorer(window, qtbot).document.case), tmp_path / "old.pdf")
    text = " ".join(pages_of(tmp_path / "old.pdf"))
    assert float(text.split("Premature beats ")[1].split()[0]) == pytest.approx(21.95, abs=0.051)
    assert "for the night's overall figures only" in text
    assert "Computed afresh: not part of the signature" in text


def test_renaming_the_patient_of_a_signed_night_asks_why_and_opens_the_amendment(scorer, qtbot):
    sign(scorer)
    window, signed_id = scorer.window, scorer.document.stored.opened.record.id
    window.go(Place.LIBRARY)
    window.library_place.findChild(Changes).edit_patient(scorer.document.stored.night.patient)
    dialog = window.findChild(PatientDialog)
    dialog.form.name.setText("Another name")
    scorer.answer(dialog.accept, lambda question: question.findChild(QLineEdit).setText("Misspelt"))
    assert (scorer.document.title, scorer.document.case.amendment.reason) == ("Another name", "Misspelt")
    window.open_night(scorer.document.stored.night.id, signed_id)
    assert scorer.document.title == "Test night"
