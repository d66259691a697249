from PySide6.QtWidgets import QFileDialog, QPushButton

from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import write_pdf
from sleepangle.gui.report.preview import PreviewDialog
from sleepangle.io.library.case import Case
from tests.nights import spo2, summary_of
from tests.pdfs import pages_of


def test_the_windows_report_holds_the_edited_figures(scorer, monkeypatch, tmp_path):
    scorer.drag("SpO2", 100, 120)
    scorer.press("Ctrl+R")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "night.pdf"), ""))
    dialog = scorer.window.findChild(PreviewDialog)
    next(button for button in dialog.findChildren(QPushButton) if button.text().startswith("Save")).click()
    pages = pages_of(tmp_path / "night.pdf")
    assert f"ODI3 {scorer.shown('ODI3')}" in pages[0]
    assert "Supine 30 min 50% 90° 0° 8.0 (" in pages[0]
    assert "1 added" in pages[-1]
    assert "Scored automatically, and edited by " in pages[0]
    assert "events were not reviewed" in pages[0]
    for number, page in enumerate(pages, 1):
        for words in ("Test night", "9 Mar 2026", "DRAFT", f"Page {number} of {len(pages)}", "not a certified"):
            assert words in page


def test_a_title_stays_text_and_a_missing_glyph_is_told(qapp, tmp_path):
    title = "Muñoz Иванов <b>x</b> #panic() $x$"
    warning = write_pdf(night_report(Case(f"{title} \U0010fffd", summary_of(spo2=spo2(900)))), tmp_path / "night.pdf")
    assert f"{title} ?" in pages_of(tmp_path / "night.pdf")[0]
    assert "U+10FFFD" in warning
    assert b"pdfaid:part" in (tmp_path / "night.pdf").read_bytes()


def test_an_alert_stands_once_and_above_the_tables(qapp, tmp_path):
    low = spo2(900)
    low.values[:] = 86
    write_pdf(night_report(Case("Night", summary_of(spo2=low))), tmp_path / "night.pdf")
    page = pages_of(tmp_path / "night.pdf")[0]
    assert page.count("Sustained hypoxemia:") == 1
    assert page.index("Findings") < page.index("Sustained hypoxemia:") < page.index("The whole night")
