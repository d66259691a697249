from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.retiming import Proposal
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings.spec import values
from sleepangle.errors import InputError
from sleepangle.gui.night.log_dialog import LogDialog
from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import write_pdf
from sleepangle.gui.score.commands.clocks_dialog import ClocksDialog
from tests.gui.scorer import NONE, Scorer
from tests.nights import dips_only, held
from tests.pdfs import pages_of

SHIFT = Qt.KeyboardModifier.ShiftModifier


def typing(text):
    return lambda dialog: dialog.findChild(QLineEdit).setText(text)


def reviews(scorer):
    return [str(event.review) for event in scorer.document.scoring.events]


def sign(scorer):
    def fill(dialog):
        dialog.text.setPlainText("Mild, <b>and</b> positional.")
        dialog.name.setText("The physician")

    scorer.answer("Ctrl+Shift+S", fill)


def test_enter_accepts_and_goes_on(scorer):
    scorer.press("Return", "Return", "Return")
    assert (reviews(scorer), scorer.document.selection) == (["accepted", "accepted", "automatic"], {3})
    assert scorer.page.score.progress.text() == "2 of 3 reviewed"


def test_doubtful_events_come_first(scorer_of):
    dips = [(96, 100), (92, 5), (88, 5), (96, 100), (95, 5), (93, 5), (96, 100), (94, 5), (91, 5), (96, 600)]
    scorer = scorer_of(dips_only(spo2=Signal(held(*dips), 1)))
    scorer.press("Q")
    depths = []
    for _ in range(3):
        scorer.press("Return")
        depths.append(scorer.document.selected_events[0].depth_pct)
    assert depths == [3, 5, 8]


def test_a_click_proposes_a_dip_and_a_second_adds_it(scorer):
    scorer.click("SpO2", 205)
    scorer.press("Del")
    scorer.click("SpO2", 212)
    assert scorer.shown("ODI3") == "2.0 /h"
    scorer.click("SpO2", 205)
    assert (scorer.shown("ODI3"), scorer.spans()[1]) == ("3.0 /h", (200, 210))


def test_an_event_is_made_by_keys_alone(scorer):
    scorer.press(*"." * 40, "I", *"." * 10, "O", "4")
    [event] = scorer.document.selected_events
    assert (event.kind, event.start_s, event.end_s) == ("hypopnea", 80, 100)


def test_several_events_are_changed_at_once(scorer):
    scorer.press("Ctrl+A", "Del")
    assert scorer.spans() == [(1000, 1010)]
    scorer.press("Ctrl+Z")
    assert len(scorer.spans()) == 3


def test_excluded_time_and_lights_leave_the_index(scorer):
    scorer.press("X")
    assert (scorer.shown("ODI3"), scorer.shown("Monitoring")) == ("1.1 /h", "55 min")
    scorer.press("X", "Right", "Right", "L")
    assert (scorer.shown("ODI3"), scorer.shown("Monitoring")) == ("1.2 /h", "50 min")


def test_a_position_is_overruled_over_a_stretch(scorer):
    scorer.drag("SpO2", 1, 289, SHIFT)
    scorer.choose("Set position: right")
    assert scorer.shown("Supine") == "42%"


def test_every_edit_is_there_after_quitting_and_is_in_the_log(scorer, new_window):
    scorer.drag("SpO2", 100, 120)
    scorer.answer("T", typing("Probe <loose>"))
    before, night = scorer.document.scoring, scorer.document.stored.night.id
    scorer.window.close()
    again = Scorer(new_window(), scorer.qtbot)
    again.window.open_night(night)
    assert again.document.scoring == before
    assert before.notes[0].text == "Probe <loose>"
    again.press("Ctrl+L")
    table = again.window.findChild(LogDialog).table
    assert [table.item(row, 3).text() for row in (0, 1)] == ["Write a note", "Add desaturation"]


def test_an_edit_that_cannot_be_saved_is_not_shown_as_made(scorer, monkeypatch):
    def refuse(*_):
        raise InputError("library.sqlite", "the disk is full", "Make room")

    monkeypatch.setattr(scorer.document.stored.opened, "save", refuse)
    scorer.drag("SpO2", 100, 120)
    assert "disk is full" in scorer.window.findChild(QMessageBox).text()
    assert scorer.shown("ODI3") == "3.0 /h"


def test_a_second_window_gets_the_scoring_read_only(scorer, new_window):
    second = Scorer(new_window(), scorer.qtbot)
    second.window.open_night(scorer.document.stored.night.id)
    second.qtbot.wait(1)
    second.drag("SpO2", 100, 120)
    assert second.shown("ODI3") == "3.0 /h"
    assert "another window" in second.page.lock.text.text()


def test_a_signed_scoring_is_read_only_and_amending_makes_a_new_version(scorer, tmp_path):
    sign(scorer)
    document = scorer.document
    write_pdf(night_report(document.case), tmp_path / "signed.pdf")
    first = pages_of(tmp_path / "signed.pdf")[0]
    assert "Mild, <b>and</b> positional. Signed by The physician" in first
    assert "DRAFT" not in first
    scorer.drag("SpO2", 100, 120)
    assert scorer.shown("ODI3") == "3.0 /h"
    scorer.answer(scorer.page.lock.buttons[0].click, lambda dialog: dialog.findChild(QLineEdit).setText("A dip"))
    scorer.drag("SpO2", 100, 120)
    assert (scorer.shown("ODI3"), scorer.document.stored.opened.record.version) == ("4.0 /h", 2)
    assert len(scorer.window.library.load_scoring(document.stored.opened.record.id).events) == 3


def test_an_overlay_gives_agreement_and_a_key_steps_through_disagreements(scorer):
    scorer.drag("SpO2", 100, 120)
    scorer.press("N", "N", "Del", "Home")
    scorer.document.viewport.point(0)
    scorings = scorer.window.scorings
    scorings.lay_over(next(one for one in scorer.window.library.scorings(scorings.stored.night.id) if one.automatic))
    assert "2 disagreements" in scorer.page.overlay.text.text()
    assert "Desaturations: event F1 0.67, per-second kappa 0.57" in scorer.page.overlay.text.text()
    stops = []
    for _ in range(2):
        scorer.press("D")
        stops.append(round(scorer.document.viewport.cursor_s))
    assert stops == [100, 1000]


def test_new_settings_analyse_the_night_again_and_undo_goes_back(scorer):
    scorer.drag("SpO2", 100, 120)
    with scorer.qtbot.waitSignal(scorer.document.rebuilt, timeout=60_000):
        scorer.answer("Ctrl+,", lambda dialog: dialog.forms["Oximetry"].editors["oximetry.lowest_pct"][2](80))
    assert (scorer.document.scoring.settings.oximetry.lowest_pct, scorer.shown("ODI3")) == (80, "4.0 /h")
    scorer.window.activateWindow()
    scorer.qtbot.wait(1)
    scorer.press("Ctrl+Z")
    assert (scorer.document.scoring.settings.oximetry.lowest_pct, scorer.document.scoring.analysis) == (40, 0)


def test_scrolling_the_settings_changes_none_of_them(scorer):
    before = scorer.document.scoring.settings

    def scroll(dialog):
        for form in dialog.forms.values():
            for editor, _, _ in form.editors.values():
                at, notch = QPointF(5, 5), QPoint(0, -120)
                wheel = QWheelEvent(
                    at, at, QPoint(), notch, Qt.MouseButton.NoButton, NONE, Qt.ScrollPhase.NoScrollPhase, False
                )
                QApplication.sendEvent(editor, wheel)
        assert {key: value for form in dialog.forms.values() for key, value in form.entries().items()} == values(before)

    scorer.answer("Ctrl+,", scroll)


def test_enter_takes_a_proposed_clock_offset_and_then_applies_it(scorer):
    proposal = Proposal(("spo2",), ClockFix(-240), 15, 0.99, "the pulse rate")
    dialog = ClocksDialog(scorer.window, replace(scorer.document.study, clock_proposals=(proposal,)), {})
    applied = []
    dialog.accepted.connect(lambda: applied.append(dialog.clocks))
    dialog.open()
    scorer.qtbot.waitUntil(lambda: QApplication.activeWindow() is dialog)
    scorer.press("Return", "Return")
    assert applied == [{"spo2": ClockFix(-240)}]


def test_any_edit_of_a_signed_scoring_is_refused_as_signed(scorer):
    sign(scorer)
    scorer.press("N", "O")  # would leave the event no length
    assert scorer.window.statusBar().currentMessage() == scorer.document.read_only


def test_a_clock_offset_moves_the_dips_into_another_position(scorer):
    with scorer.qtbot.waitSignal(scorer.document.rebuilt, timeout=60_000):
        scorer.answer("Ctrl+K", lambda dialog: dialog.shifts["spo2",].setValue(900))
    assert scorer.spans() == [(940, 950), (1100, 1110), (1900, 1910)]
    assert scorer.window.library.summary(scorer.document.stored.night.id).positions["left"]["odi3"].count == 1


def test_a_key_can_be_rebound_and_is_remembered(scorer, new_window):
    scorer.answer("?", lambda dialog: dialog.editors["event.next"].set_key(QKeySequence("P")))
    scorer.press("P")
    assert scorer.document.selection == {1}
    bindings = new_window().menus.bindings
    assert [bindings[name].action.shortcut().toString() for name in ("event.next", "event.previous")] == ["P", ""]


@pytest.mark.parametrize("key", ["Right", "N"])
def test_keys_work_with_the_focus_in_the_table_too(scorer, key):
    scorer.page.score.events.table.setFocus()
    before = scorer.document.viewport.cursor_s
    QTest.keySequence(scorer.page.score.events.table, QKeySequence(key))
    assert scorer.document.viewport.cursor_s > before


def test_dragging_a_trace_offers_that_shift_of_its_clock(scorer):
    shifts = []

    def drag():
        scorer.drag("SpO2", 100, 160, SHIFT | Qt.KeyboardModifier.ControlModifier)

    scorer.answer(drag, lambda dialog: (shifts.append(dialog.clocks), dialog.reject()))
    assert {name: round(fix.offset_s) for name, fix in shifts[0].items()} == {"spo2": 60}
