"""Reports with no window, for the commands and for Python. Qt is imported only once one is written."""

import os
import threading
from collections.abc import Sequence
from pathlib import Path

from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.gui.common.report_setup import setup_for
from sleepangle.gui.launch import application
from sleepangle.io.library.case import Case
from sleepangle.io.library.report_setup import ReportSetup


def write_night_report(case: Case, path: Path, *, anonymous: bool, setup: ReportSetup | None = None) -> str:
    """Without a `setup`, on the user's own letterhead. Returns a warning, or nothing."""
    _start_qt()
    from sleepangle.gui.report.night import night_report
    from sleepangle.gui.report.pdf import write_pdf

    setup = setup or setup_for(None)
    return write_pdf(night_report(case, anonymous=anonymous, sections=setup.printed), path, setup.letterhead)


def write_comparison_report(comparison: Comparison, cases: Sequence[Case], path: Path, *, anonymous: bool) -> str:
    """Under the titles of the `cases` that are compared. Returns a warning, or nothing."""
    _start_qt()
    from sleepangle.gui.report.comparison import comparison_report
    from sleepangle.gui.report.pdf import write_pdf

    title = ", ".join(dict.fromkeys(case.title for case in cases))
    return write_pdf(comparison_report(comparison, title, anonymous=anonymous), path)


def _start_qt() -> None:
    """The environment is put back, or every Qt program that the caller starts later would be invisible."""
    if threading.current_thread() is not threading.main_thread():
        raise RuntimeError("Qt draws a report only in the main thread. To write several at once, use processes.")
    environment = dict(os.environ)
    try:
        application(window=False)
    finally:
        for added in os.environ.keys() - environment.keys():
            del os.environ[added]
        os.environ.update(environment.items() - os.environ.items())
