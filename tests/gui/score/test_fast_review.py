from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from sleepangle.analysis.model.events import Event, Kind, Standing, Support, in_order
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.event_list import Order
from sleepangle.analysis.review.triage import triage
from sleepangle.gui.night.sign_dialog import SignDialog
from sleepangle.io.result import flat_summary
from sleepangle.simulation.demo import demo_night
from tests.gui.scorer import LEFT, Scorer
from tests.nights import chest, dips_only, spo2, study_of


@pytest.fixture
def paired(scorer_of):
    """Apneas at 600, 700 and 2000 s, each with its dip, and a doubtful one with none at 1500 s."""
    study = dips_only(spo2=spo2(3600, [625, 725, 2025]))
    apneas = [
        Event(Kind.APNEA, at, at + 20, "sound", at, confidence=0.9, support=Support(Standing.BORNE_OUT))
        for at in (600, 700, 1500, 2000)
    ]
    automatic = replace(study.automatic, events=in_order([*study.automatic.events, *apneas]), next_id=3000)
    return scorer_of(replace(study, automatic=automatic))


def states(scorer):
    """A letter for each event: waiting, looked at, or accepted in bulk."""
    events = scorer.document.scoring.events
    return "".join("b" if event.in_bulk else "w" if event.review == "automatic" else "L" for event in events)


def log(scorer):
    return scorer.window.library.log(scorer.document.stored.night.id)


@pytest.mark.exhaustive
def test_the_demo_night_is_reviewed_in_100_keys_with_every_doubtful_event_on_screen(window, qtbot):
    window.open_night(demo_night(window.library, 7, therapy=False).id)
    qtbot.wait(1)
    scorer, document, view = Scorer(window, qtbot), window.document, window.document.viewport
    counts, figures = document.summary.counts, flat_summary(document.summary)
    unseen = {event.id: event for event, doubt in zip(counts.events, triage(counts).doubts, strict=True) if doubt}
    total = document.listing.progress(counts)[1]
    assert total > 300
    assert unseen
    table = scorer.page.score.events
    assert view.start_s <= counts.starts_s[table.model.rows[table.table.rowAt(0)]] <= view.cursor_s
    for key in ["Ctrl+Return", *["Return"] * 99]:
        if scorer.page.score.progress.text() == f"{total} of {total} reviewed":
            break
        scorer.press(key)
        for event in list(unseen.values()):
            if view.page_s <= 300 and view.start_s <= event.start_s and event.end_s <= view.end_s:
                del unseen[event.id]
    assert scorer.page.score.progress.text() == f"{total} of {total} reviewed"
    assert unseen == {}
    assert flat_summary(document.summary) == figures


def test_an_event_and_its_desaturation_are_one_step(paired):
    paired.press("Return", "Return")
    assert (states(paired), paired.document.selection) == ("LLwwwww", {700})
    paired.press("Ctrl+Z")
    assert states(paired) == "wwwwwww"


def test_enter_accepts_nothing_that_is_off_the_page(paired):
    paired.document.viewport.resize(30)
    paired.press("Return", "Return")
    assert (states(paired), paired.document.selection) == ("Lwwwwww", {1})
    paired.press("End", "Return")
    assert states(paired) == "Lwwwwww"


def test_what_the_signals_agree_on_is_one_step_that_the_log_and_the_signer_are_told_of(paired):
    before = len(log(paired))
    paired.press("Ctrl+Return")
    assert (states(paired), paired.document.selection) == ("bbbbwbb", {1500})
    [entry] = log(paired)[before:]
    assert entry.what == "Accept 6 events that the signals agree on"
    assert entry.detail == "Bulk-accepted 3 apneas; bulk-accepted 3 desaturations"
    said = " ".join(label.text() for label in SignDialog(paired.window, paired.document).findChildren(QLabel))
    assert "1 of 7 events have not been reviewed" in said
    assert "6 of 7 events were accepted in bulk, not one by one. Doubtful among them: none." in said
    paired.press("N", "Return")
    assert states(paired) == "bbbbwLL"
    paired.press("Ctrl+Z", "Ctrl+Z")
    assert states(paired) == "wwwwwww"


def test_a_page_is_accepted_but_a_long_one_keeps_its_doubtful_events(paired):
    paired.press("Return", "Shift+Return")
    assert (states(paired), paired.document.selection) == ("bbbbwww", {1500})
    paired.document.viewport.resize(3600)
    paired.press("Shift+Return")
    assert states(paired) == "bbbbwbb"
    paired.document.viewport.resize(300)
    paired.press("Shift+Return")
    assert states(paired) == "bbbbbbb"


def test_no_bulk_step_makes_a_withheld_rei_appear(scorer_of):
    scorer = scorer_of(study_of(accel=chest(1200, [(100, 120, 0), (200, 220, 0)])))
    for keys in (["Ctrl+A", "Return"], ["Shift+Return"]):
        scorer.press(*keys)
        assert "Left 2 that only one signal saw" in scorer.window.statusBar().currentMessage()
    scorer.press("Ctrl+Return")
    assert (scorer.shown("REI"), scorer.document.undoable) == ("–", [])


def test_a_night_opens_on_what_is_doubtful_and_later_where_the_scorer_stopped(paired, new_window):
    night_id, library = paired.document.stored.night.id, paired.window.library

    def reopened(window):
        window.close()
        (window := new_window()).open_night(night_id)
        return window

    paired.window.close()
    library.set_preference("bookmarks", "damaged")
    view = (window := reopened(paired.window)).document.viewport
    assert view.start_s < view.cursor_s == 1500 < view.end_s
    Scorer(window, paired.qtbot).press("Q", "+", "Right", "Right")
    document = (window := reopened(window)).document
    again = document.viewport
    assert (again.start_s, again.page_s, again.cursor_s) == (view.start_s, 120, view.cursor_s)
    assert (document.listing.order, document.selection) == (Order.CONFIDENCE, set())

    document.edit("Accept", lambda scoring: editing.accepted(scoring, {600, 1}))
    document.stored.opened.close()  # as a crash leaves it: with the edit, and the bookmark from before
    assert reopened(window).document.viewport.cursor_s == 700


def test_a_slip_of_the_mouse_changes_nothing(scorer):
    for title, from_s, to_s in (("Chest effort", 100, 103), ("Chest effort", 100, 107), ("SpO2", 45, 47)):
        scorer.drag(title, from_s, to_s)
    scorer.drag("Chest effort", 20, 280)
    assert "too long" in scorer.window.statusBar().currentMessage()
    scorer.document.viewport.resize(3600)
    for title, from_s, to_s in (("Chest effort", 2000, 2100), ("SpO2", 1005, 1100)):
        scorer.window.statusBar().clearMessage()
        scorer.drag(title, from_s, to_s)
        assert "Zoom in" in scorer.window.statusBar().currentMessage()
    assert scorer.document.undoable == []
    scorer.press("X")
    assert scorer.window.statusBar().currentMessage() == ""


def test_the_keys_that_the_menu_of_a_stretch_lists_work_in_it(scorer):
    scorer.drag("Position", 100, 120)
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_2, Qt.KeyboardModifier.KeypadModifier)
    assert [event.origin for event in scorer.document.selected_events] == ["central"]
    assert QApplication.activePopupWidget() is None


def test_the_keys_dialog_takes_one_key_for_each_click(scorer):
    def fill(dialog):
        editor = dialog.editors["note"]
        for keys in ([Qt.Key.Key_Escape], [Qt.Key.Key_Shift, Qt.Key.Key_F9, Qt.Key.Key_N, Qt.Key.Key_X]):
            QTest.mouseClick(editor, LEFT)
            for key in keys:
                QTest.keyClick(editor, key)
        assert dialog.isVisible()

    scorer.answer("?", fill)
    assert scorer.window.preferences.keys == {"note": "F9"}


def test_the_list_of_notes_goes_to_each(scorer):
    for time_s in (900, 3000):
        scorer.document.edit("Note", lambda scoring, time_s=time_s: editing.noted(scoring, time_s, "<b>Cough</b>"))
    scorer.press("Shift+T")
    notes, view = QApplication.activeModalWidget().list, scorer.document.viewport
    assert notes.item(0).text() == "23:15:00   <b>Cough</b>"
    QTest.keyClick(notes, Qt.Key.Key_Down)
    assert view.start_s < view.cursor_s == 3000 < view.end_s
    QTest.keyClick(notes, Qt.Key.Key_Up)
    QTest.keyClick(notes, Qt.Key.Key_Return)
    assert (view.cursor_s, QApplication.activeModalWidget()) == (900, None)
