import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.gui.scorer import LEFT, NONE

AUTOMATIC = [(40, 50), (200, 210), (1000, 1010)]


def test_adding_dragging_and_deleting_move_the_odi_and_undo_brings_it_back(scorer):
    assert scorer.shown("ODI3") == "3.0 /h"
    scorer.drag("SpO2", 100, 120)
    assert (scorer.shown("ODI3"), scorer.spans()[1]) == ("4.0 /h", (100, 120))
    scorer.drag("SpO2", 110, 140)
    assert scorer.spans()[1] == (130, 150)
    scorer.drag("SpO2", 150, 170)
    assert scorer.spans()[1] == (130, 170)
    scorer.click("SpO2", 45)
    scorer.press("Del")
    scorer.click("SpO2", 205)
    scorer.press("Del")
    assert (scorer.shown("ODI3"), scorer.spans()) == ("2.0 /h", [(130, 170), (1000, 1010)])

    scorer.press("Ctrl+Z", "Ctrl+Z")
    assert scorer.shown("ODI3") == "4.0 /h"
    scorer.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert (scorer.shown("ODI3"), scorer.spans()) == ("3.0 /h", AUTOMATIC)
    scorer.press("Ctrl+Shift+Z")
    assert scorer.shown("ODI3") == "4.0 /h"


def test_a_drag_stops_at_the_neighbour(scorer):
    scorer.drag("SpO2", 45, 280)
    assert scorer.spans()[:2] == [(190, 200), (200, 210)]


def test_escape_gives_up_a_drag(scorer):
    scorer.drag("SpO2", 100, 120, meanwhile=lambda: scorer.press("Esc"))
    assert scorer.spans() == AUTOMATIC


def test_digits_retype_and_the_rei_follows(scorer):
    scorer.drag("Chest effort", 100, 120)
    scorer.press("2")
    [event] = scorer.document.selected_events
    assert (event.kind, event.origin, scorer.shown("REI")) == ("apnea", "central", "1.0 /h")


def test_a_refused_edit_says_why(scorer):
    scorer.drag("Chest effort", 35, 60)
    scorer.press("7")
    assert "overlap" in scorer.window.statusBar().currentMessage()
    assert scorer.shown("ODI3") == "3.0 /h"


def test_keys_turn_pages_zoom_and_step_through_events(scorer):
    view = scorer.document.viewport
    scorer.press("Right")
    assert (view.start_s, view.page_s) == (300, 300)
    scorer.press("Left", "N", "N", "N")
    assert scorer.document.selection == {3}
    assert view.start_s < 1000 < view.end_s
    scorer.press("P", "+")
    assert (scorer.document.selection, view.page_s) == ({2}, 120)
    assert view.start_s < 200 < view.end_s


def test_a_click_on_the_strip_goes_there(scorer):
    strip = scorer.page.score.navigator
    QTest.mouseClick(strip.viewport(), LEFT, NONE, QPoint(round(strip.plots[0].x() + strip.plots[0].x_of(2000)), 10))
    assert scorer.document.viewport.start_s == pytest.approx(1850, abs=5)


def test_the_table_and_the_timeline_share_one_selection(scorer):
    table = scorer.page.score.events.table
    QTest.mouseClick(table.viewport(), LEFT, NONE, table.visualRect(table.model().index(2, 0)).center())
    assert scorer.document.selection == {3}
    scorer.press("Home")
    scorer.click("SpO2", 45)
    scorer.click("SpO2", 205, Qt.KeyboardModifier.ControlModifier)
    assert sorted(index.row() for index in table.selectionModel().selectedRows()) == [0, 1]


def test_marking_a_stretch_as_supine_turns_the_night(scorer):
    scorer.press("End")
    scorer.drag("Position", 3400, 3500)
    scorer.choose("This is supine")
    assert [str(stretch.position) for stretch in scorer.document.summary.posture.stretches] == ["right", "supine"]


def test_keys_do_not_edit_while_the_timeline_is_out_of_sight(scorer):
    scorer.click("SpO2", 45)
    scorer.press("Ctrl+3", "Del")
    assert scorer.spans() == AUTOMATIC
