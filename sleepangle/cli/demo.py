"""Simulate a patient before and on positional therapy, write the reports, and open the window."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.cli import terminal
from sleepangle.errors import InputError

if TYPE_CHECKING:
    from sleepangle.gui.window import MainWindow


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, default=Path("demo"), metavar="DIR", help="default: ./demo")
    parser.add_argument("--hours", type=float, default=7.0, help="the length of each night; default: 7")
    parser.add_argument("--no-window", action="store_true", help="end once the reports are written")


def run(arguments: argparse.Namespace) -> int:
    window = _start_qt(not arguments.no_window)
    from sleepangle.analysis.therapy.comparison import Comparison
    from sleepangle.analysis.therapy.pool import Pool
    from sleepangle.gui.launch import run_window
    from sleepangle.gui.report.comparison import comparison_report
    from sleepangle.gui.report.night import night_report
    from sleepangle.gui.report.pdf import write_pdf
    from sleepangle.io.library.library import Library
    from sleepangle.simulation.demo import demo_night, recorder_night

    library, nights, pools = Library(arguments.out / "library"), [], []
    for name in ("baseline", "therapy"):
        with terminal.progress_bar() as progress:
            nights.append(night := demo_night(library, arguments.hours, name == "therapy", progress))
        summary, report = library.summary(night.id), arguments.out / f"{name}.pdf"
        pools.append(Pool([summary]))
        terminal.warn(write_pdf(night_report(library.case(night.id)), report))
        terminal.print_summary(summary, f"{night.patient.title}, {name}")
        terminal.say()
    comparison = Comparison(
        pools[0], pools[1], {pool.nights[0]: night.therapy for pool, night in zip(pools, nights, strict=True)}
    )
    terminal.warn(write_pdf(comparison_report(comparison, nights[0].patient.title), arguments.out / "comparison.pdf"))
    terminal.print_comparison(comparison)
    terminal.say(f"The reports are in {arguments.out}: baseline.pdf, therapy.pdf and comparison.pdf.")
    with terminal.progress_bar() as progress:
        recorded = recorder_night(library, arguments.hours, progress)
    terminal.say(f"The library also holds {recorded.patient.title}, on a home recorder with flow sensors and belts.")

    def begin(shown: "MainWindow") -> None:
        shown.open_night(nights[0].id)
        shown.compare_nights(nights)

    return run_window(library.folder, begin) if window else 0


def _start_qt(window_wanted: bool) -> bool:
    """Whether there will be a window. The reports are written either way."""
    from sleepangle.gui.launch import application
    from sleepangle.gui.shell.display import has_display

    if window_wanted and has_display():
        try:
            application(window=True)
        except InputError as error:
            terminal.warn(f"There will be no window. {error}")
        else:
            return True
    application(window=False)
    return False
