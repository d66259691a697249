"""Print a report. Qt cannot hand a PDF to a printer, so its pages go as pictures."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import show_problem, waiting
from sleepangle.gui.report.pdf import Report, SignedPdf, page_pictures
from sleepangle.io.library.report_setup import Letterhead

_PPI = 300


def ask_and_print(parent: QWidget, report: Report | SignedPdf, letterhead: Letterhead) -> bool:
    """Waits for the user to choose a printer. False if they cancel, and InputError if it does not take the pages."""
    with waiting():
        pages, warning = page_pictures(report, letterhead, _PPI)
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName("SleepAngle report")  # not the patient's name: others can see a printer's queue
    printer.setPageSize(QPageSize(_inches(QImage.fromData(pages[0])), QPageSize.Unit.Inch))
    dialog = QPrintDialog(printer, parent)
    dialog.setMinMax(1, len(pages))
    accepted = dialog.exec()
    dialog.setParent(None)  # so that it does not outlive its printer
    if not accepted:
        return False
    with waiting():
        _paint(printer, _chosen(printer, pages))
    if warning:
        show_problem(parent, "Check the printed report.", warning)
    return True


def _inches(page: QImage) -> QSizeF:
    return QSizeF(page.size()) / _PPI


def _chosen(printer: QPrinter, pages: Sequence[bytes]) -> list[bytes]:
    """The range, order and copies that the dialog leaves to the program."""
    ranges = printer.pageRanges()
    chosen = [page for number, page in enumerate(pages, 1) if ranges.isEmpty() or ranges.contains(number)]
    if not chosen:
        raise InputError(f"Pages {ranges.toString()}", f"the report ends at page {len(pages)}", "Choose other pages")
    if printer.pageOrder() is QPrinter.PageOrder.LastPageFirst:
        chosen.reverse()
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    return chosen * copies if printer.collateCopies() else [page for page in chosen for _ in range(copies)]


def _paint(printer: QPrinter, pages: Sequence[bytes]) -> None:
    printer.setFullPage(True)  # the pages bring their own margins
    painter = QPainter()
    taken = painter.begin(printer)
    if taken:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for number, page in enumerate(pages):
            if number and not printer.newPage():
                taken = False
                break
            image = QImage.fromData(page).convertToFormat(QImage.Format.Format_RGB32)
            painter.drawImage(_place(_inches(image) * printer.resolution(), printer), image)
        taken = painter.end() and taken
    if not taken or printer.printerState() is QPrinter.PrinterState.Error:
        if name := printer.outputFileName():
            raise InputError(name, "it cannot be written", "Choose a folder with room that you may write to")
        raise InputError(f"Printer {printer.printerName()}", "it did not take the pages", "Check it, or save a PDF")


def _place(size: QSizeF, printer: QPrinter) -> QRectF:
    """In the middle of the sheet: at its true size, or shrunk to fit smaller paper."""
    sheet = printer.paperRect(QPrinter.Unit.DevicePixel)
    place = QRectF(QPointF(), size.scaled(size.boundedTo(sheet.size()), Qt.AspectRatioMode.KeepAspectRatio))
    place.moveCenter(sheet.center())
    return place
