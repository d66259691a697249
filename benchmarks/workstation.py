"""Opening, editing and turning pages on an 8 h night with 5,000 events, in a 1600×900 window, beside mne-qt-browser.

Needs the [bench] extra and a display of that size:
    xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/workstation.py
Exits 1 where a target is missed.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from sleepangle.analysis.model.events import REVIEWED_KINDS, Event, Kind, in_order
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.review import editing
from sleepangle.api import open_case
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.launch import application
from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import write_pdf
from sleepangle.gui.window import Place
from sleepangle.gui.window_menus import open_window
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.simulation import Scenario, simulate

EVENTS, HOURS, PAGE_S, SIZE = 5000, 8, 300, (1600, 900)


def timed(act: Callable[[], object]) -> float:
    """Milliseconds until it is painted."""
    began = time.perf_counter()
    act()
    for _ in range(3):
        QApplication.processEvents()
    return 1000 * (time.perf_counter() - began)


def typical(act: Callable[[], object], times: int = 30) -> float:
    return statistics.median(timed(act) for _ in range(times))


def stored_night(library: Library) -> str:
    if nights := library.nights():
        return nights[0].id
    with tempfile.TemporaryDirectory() as folder:
        simulate(
            Path(folder), Scenario(HOURS, severity="severe", accel_rate_hz=200, ppg_rate_hz=100, audio_rate_hz=5000)
        )
        study = open_case([Path(folder)], {}).summary.study
    events = [event for event in study.automatic.events if event.kind in REVIEWED_KINDS]
    starts = np.linspace(20, HOURS * 3600 - 5, EVENTS - len(events)).tolist()
    events += [
        Event(Kind.SNORE, at, at + 1, "sound", evidence={"above_room_db": 30.0, "level_dbfs": -30.0}) for at in starts
    ]
    numbered = tuple(replace(event, id=number) for number, event in enumerate(in_order(events), 1))
    study = replace(study, automatic=replace(study.automatic, events=numbered, next_id=EVENTS + 1))
    return library.add_night(
        study, build_traces(study), Patient("Simulated patient A"), therapy=Treatment.NONE, files=[], who=""
    ).id


def ours(library: Library) -> tuple[float, float, float]:
    night, window = stored_night(library), open_window(library, Preferences(theme="light", user_name="Benchmark"))
    timed(window.showNormal)
    timed(lambda: window.resize(*SIZE))
    opening = timed(partial(window.open_night, night))
    document = window.document
    document.viewport.show(0, PAGE_S)  # it opens where the last run stopped
    page = typical(lambda: document.viewport.turn(1))
    victims = iter([event.id for event in document.scoring.events if event.kind is Kind.DESATURATION])
    edits = {}
    for place in (Place.SCORE, Place.POSITION):
        timed(partial(window.go, place))
        edits[place.name.lower()] = typical(
            lambda: document.edit("Delete", partial(editing.deleted, ids={next(victims)})), 20
        )
    while document.undoable:
        document.undo()
    window.show_document(None)
    window.hide()
    print(
        f"SleepAngle: open {opening:.0f} ms, page {page:.1f} ms, edit saved and shown",
        {k: f"{v:.0f} ms" for k, v in edits.items()},
    )
    return opening, max(edits.values()), page


def report(library: Library) -> float:
    night = library.nights()[0]
    with tempfile.TemporaryDirectory() as folder:
        taken = timed(lambda: write_pdf(night_report(library.case(night.id)), Path(folder, "night.pdf")))
    print(f"its report: {taken:.0f} ms")
    return taken


def peer() -> float:
    os.environ["MNE_BROWSER_BACKEND"] = "qt"
    import mne

    mne.set_log_level("error")
    raw = mne.io.RawArray(np.random.default_rng(0).normal(size=(6, HOURS * 3600 * 100)), mne.create_info(6, 100))
    raw.set_annotations(mne.Annotations(np.linspace(0, HOURS * 3600 - 5, EVENTS), 1, "event"))
    browser = raw.plot(duration=PAGE_S, precompute=False, use_opengl=False, splash=False)
    timed(lambda: browser.resize(*SIZE))
    page = typical(lambda: browser.hscroll("+full"), 12)
    print(f"mne-qt-browser, six channels at 100 Hz: page {page:.0f} ms")
    return page


def main() -> int:
    application(window=True)
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(Path(os.environ.get("BENCHMARK_LIBRARY", scratch)))
        (opening, edit, page), reporting = ours(library), report(library)
    theirs = peer()
    print(f"pages turn {theirs / page:.1f} times as fast, and the slower edit takes {edit / theirs:.1%} of its page")
    return int(opening > 1000 or theirs < 20 * page or theirs < 10 * edit or reporting > 3000)


if __name__ == "__main__":
    sys.exit(main())
