from dataclasses import replace
from datetime import timedelta

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.gui.compare.before_after import BeforeAfter
from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import write_pdf
from sleepangle.io.result import comparison_dict, result_dict
from tests.gui.scorer import LEFT, NONE
from tests.nights import START, angles, dips_only, spo2
from tests.pdfs import pages_of

NAME = "Muñoz <b>x</b> #panic() =1+1 ../x"


def study(supine_s, left_s):
    dips = [*range(50, supine_s, 120), *range(supine_s + 50, supine_s + left_s, 1200)]
    return dips_only(angle=angles((90, supine_s), (0, left_s)), spo2=spo2(supine_s + left_s, dips))


def rows(table):
    return [
        " ".join(table.item(row, place).text() for place in range(table.columnCount()))
        for row in range(table.rowCount())
    ]


@pytest.fixture
def scorer(scorer_of):
    scorer_of(study(600, 6600), NAME, therapy=True)
    return scorer_of(study(3600, 3600), NAME)


def compared(scorer):
    scorer.press("Ctrl+4")
    scorer.qtbot.waitUntil(lambda: scorer.window.compare.ready, timeout=60_000)
    return scorer.window.compare.view


def test_dragging_the_arc_moves_the_prediction_and_is_an_edit(scorer):
    scorer.press("Ctrl+3")
    view = scorer.page.position
    scorer.qtbot.waitUntil(lambda: len(view.heatmaps.nights) == 2, timeout=60_000)
    assert "from 16.5 to about 3.0" in view.arc.text.text()
    surface, arc = view.polar.viewport(), view.polar.arc

    def rim(degrees):
        return QPoint(*(round(float(at)) for at in view.polar.place(degrees, 1)))

    QTest.mousePress(surface, LEFT, NONE, rim(arc.from_deg))
    QTest.mouseMove(surface, rim(100))
    assert "from 16.5 to about 16.5" in view.arc.text.text()
    QTest.mouseRelease(surface, LEFT, NONE, rim(100))
    assert scorer.document.scoring.arc == Arc(100, arc.to_deg - 100)
    scorer.press("Ctrl+Z")
    assert view.polar.arc == arc


def test_the_night_report_holds_the_numbers_of_the_window_and_the_json_after_an_edit(scorer, tmp_path):
    scorer.click("SpO2", 55)
    scorer.press("Del", "Ctrl+3")
    document, view = scorer.document, scorer.page.position
    write_pdf(night_report(document.case), tmp_path / "night.pdf")
    first, result = pages_of(tmp_path / "night.pdf")[0], result_dict(document.summary)
    for text in (NAME, *rows(view.findings.positions), view.findings.verdict.text(), view.arc.text.text()):
        assert text.replace(" ", "") in first.replace(" ", "")
    assert result["summary"]["odi3"] == 16
    assert "95% interval {:.1f}–{:.1f}".format(*result["intervals"]["odi3"]) in first


def test_the_comparison_holds_an_edit_and_its_report_the_numbers_of_the_window_and_the_json(scorer, tmp_path):
    scorer.click("SpO2", 55)
    scorer.press("Del")
    view, library = compared(scorer), scorer.window.library
    assert view.opening.text() == "Supine time fell from 50% to 8%; ODI3 fell from 16.0 to 5.5 per hour."
    write_pdf(scorer.window.compare.report(False), tmp_path / "both.pdf")
    first = pages_of(tmp_path / "both.pdf")[0]
    for text in (NAME, view.opening.text(), *rows(view.table)):
        assert text in first
    nights = sorted(library.nights(), key=lambda night: night.therapy)
    change = comparison_dict(Comparison(*(Pool([library.summary(night.id)]) for night in nights)))["change"]["odi3"]
    assert f"{change['difference']:.1f} /h {change['low']:.1f} to {change['high']:.1f}".replace("-", "−") in first


def test_without_identity_no_name_or_date_is_in_either_report(scorer, tmp_path):
    compared(scorer)
    for report in (scorer.window.compare.report(True), night_report(scorer.document.case, anonymous=True)):
        write_pdf(report, tmp_path / "report.pdf")
        text = " ".join(pages_of(tmp_path / "report.pdf"))
        assert [word for word in ("Muñoz", "Mar 2026", "spo2.csv") if word in text] == []


def test_the_report_follows_the_period_that_the_window_shows(scorer_of, tmp_path):
    for day in (0, 8, 30):
        night = study(600, 600)
        scorer = scorer_of(replace(night, night=replace(night.night, start=START + timedelta(day))), therapy=day > 0)
    compared(scorer).follow_up.switch.buttons[1].click()
    write_pdf(scorer.window.compare.report(True), tmp_path / "months.pdf")
    text = " ".join(pages_of(tmp_path / "months.pdf"))
    assert "Follow-up by month" in text
    assert "Month 2 Positional therapy 1 20 min 50%" in text
    assert "2026" not in text


def test_one_night_can_be_split(scorer_of):
    scorer = scorer_of(study(3600, 3600))
    place = scorer.window.compare
    scorer.press("Ctrl+4")
    scorer.qtbot.waitUntil(place.choose_button.isVisible, timeout=60_000)
    scorer.answer(
        place.choose_button.click, lambda dialog: next(iter(dialog.editors.values()))[0].setCurrentText("Split night")
    )
    assert isinstance(place.view, BeforeAfter)
    assert place.view.opening.text() == "Supine time fell from 100% to 0%; ODI3 fell from 30.0 to 3.0 per hour."


def test_nights_of_two_patients_make_a_group(scorer, scorer_of):
    scorer_of(study(1800, 5400), "Simulated patient B")
    scorer.window.compare_nights(scorer.window.library.nights())
    scorer.qtbot.waitUntil(lambda: scorer.window.compare.ready, timeout=60_000)
    assert scorer.window.compare.title == "Group of 2 patients"


def test_a_two_page_interpretation_is_printed_whole(scorer, tmp_path):
    words = [f"word{number}" for number in range(1800)]
    scorer.answer("Ctrl+Shift+S", lambda dialog: (dialog.text.setPlainText(" ".join(words)), dialog.reject()))
    write_pdf(night_report(scorer.document.case), tmp_path / "night.pdf")
    assert set(words) <= set(" ".join(pages_of(tmp_path / "night.pdf")).split())
