"""Printing, to a PDF file."""

import io

import pypdf
import pytest
import typst
from PySide6.QtGui import QImage, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter

from sleepangle.errors import InputError
from sleepangle.gui.report import printing
from sleepangle.gui.report.pdf import SignedPdf, page_pictures
from sleepangle.io.library.report_setup import Letterhead, ReportSetup, Template, save_setup
from tests.gui.compare.test_signing import enter, pdf
from tests.nights import accel, dips_only, spo2
from tests.pdfs import pages_of

BLACK, WHITE = 0, 255


@pytest.fixture
def print_to(qapp, monkeypatch, tmp_path):
    """Answers the print dialog with a file. Qt finds no printer plug-in, so it asks no print server for its list."""
    paths = qapp.libraryPaths()
    qapp.setLibraryPaths([str(tmp_path)])
    monkeypatch.setattr(printing, "_PPI", 40)

    def answer_with(path, also=lambda printer: None):
        def answer(dialog):
            dialog.printer().setOutputFileName(str(path))
            also(dialog.printer())
            return 1

        monkeypatch.setattr(QPrintDialog, "exec", answer)
        return path

    yield answer_with
    qapp.setLibraryPaths(paths)


@pytest.fixture(scope="module")
def three_pages():
    pages = '#set page(paper: "us-letter"); #page(fill: white)[]; #page(fill: black)[]; #page(fill: white)[]'
    return SignedPdf(typst.compile(pages.replace("; ", "\n").encode()))


def shades(path):
    pages = [QImage.fromData(page) for page in page_pictures(SignedPdf(path.read_bytes()), Letterhead(), 10)[0]]
    return [page.pixelColor(page.rect().center()).red() for page in pages]


def test_every_page_is_printed_on_the_paper_that_it_was_signed_on(window, print_to, three_pages, tmp_path):
    path = print_to(tmp_path / "printed.pdf")
    assert printing.ask_and_print(window, three_pages, Letterhead(paper="A4"))
    assert shades(path) == [WHITE, BLACK, WHITE]
    assert [round(side) for side in pypdf.PdfReader(path).pages[0].mediabox[2:]] == [612, 792]


def test_the_range_order_copies_and_paper_of_the_dialog_are_followed(window, print_to, three_pages, tmp_path):
    def choose(printer):
        printer.setFromTo(1, 2)
        printer.setPageOrder(QPrinter.PageOrder.LastPageFirst)
        printer.setCopyCount(2)
        printer.setPageSize(QPageSize(QPageSize.PageSizeId.A5))

    path = print_to(tmp_path / "printed.pdf", choose)
    printing.ask_and_print(window, three_pages, Letterhead())
    assert shades(path) == [BLACK, WHITE, BLACK, WHITE]


def test_a_file_that_cannot_be_written_is_named(window, print_to, three_pages, tmp_path):
    print_to(tmp_path / "no folder" / "printed.pdf")
    with pytest.raises(InputError, match=r"printed\.pdf: it cannot be written"):
        printing.ask_and_print(window, three_pages, Letterhead())


def test_the_key_prints_the_stored_pdf_of_a_signed_night(scorer, print_to, three_pages, tmp_path):
    path = print_to(tmp_path / "printed.pdf")
    scorer.document.sign("The physician", lambda case: three_pages.pdf)
    scorer.press("Ctrl+P")
    assert shades(path) == [WHITE, BLACK, WHITE]


def test_a_comparison_is_signed_with_the_librarys_template_and_letterhead_and_printed(scorer_of, print_to, tmp_path):
    for therapy in (True, False):
        scorer = scorer_of(dips_only(accel=accel((90, 900), (0, 900)), spo2=spo2(1800, [200])), therapy=therapy)
    save_setup(scorer.window.library, ReportSetup(Letterhead("Clinic A"), templates=(Template("A", "<b>Works</b>"),)))
    enter(scorer)

    def fill(dialog):
        dialog.templates.actions()[0].trigger()
        dialog.name.setText("The physician")

    scorer.answer("Ctrl+Shift+S", fill)
    signed = pages_of(io.BytesIO(pdf(scorer)))
    assert "Clinic A" in signed[0]
    assert "<b>Works</b>" in " ".join(signed)
    path = print_to(tmp_path / "printed.pdf")
    scorer.press("Ctrl+P")
    assert len(pages_of(path)) == len(signed)
