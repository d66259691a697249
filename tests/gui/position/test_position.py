from dataclasses import replace

from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest

from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.model.scoring import Arc
from tests.gui.scorer import LEFT, NONE
from tests.gui.screen.pictures import settle
from tests.nights import angles, dips_only, spo2


def supine_row(table):
    return [table.item(0, place).text() for place in range(table.columnCount())]


def test_the_table_and_heatmaps_follow_an_edit(scorer):
    view = scorer.page.position
    scorer.click("SpO2", 45)
    scorer.press("Del", "Ctrl+3")
    assert supine_row(view.findings.positions)[:5] == ["Supine", "30 min", "50%", "90°", "0°"]
    assert supine_row(view.findings.positions)[5].startswith("4.0 (")
    assert round(view.heatmaps.values(3, 0)[90 + 180]) == 4
    scorer.press("Ctrl+Z")
    assert supine_row(view.findings.positions)[5].startswith("6.0 (")
    assert round(view.heatmaps.values(3, 0)[90 + 180]) == 6


def test_supine_is_at_the_top_and_a_click_on_a_dot_goes_to_its_event(scorer):
    scorer.press("Ctrl+3")
    scorer.qtbot.wait(1)
    polar = scorer.page.position.polar
    _, x, y = polar.dots()
    assert (round(x[2]), y[2] < y[0] < polar.centre.y()) == (round(polar.centre.x()), True)
    QTest.mouseClick(polar.viewport(), LEFT, NONE, QPoint(round(x[2]), round(y[2])))
    assert scorer.page.score.isVisible()
    assert scorer.document.selection == {3}


def test_where_no_arc_is_suggested_the_supine_one_can_be_tried(scorer):
    scorer.press("Ctrl+3")
    control = scorer.page.position.arc
    assert control.trial.isVisible()
    control.trial.click()
    assert (scorer.document.scoring.arc, control.trial.isVisible()) == (Arc(60, 60), False)


def test_a_click_on_an_angle_selects_its_events(scorer):
    scorer.press("Ctrl+3")
    scorer.qtbot.wait(1)
    maps = scorer.page.position.heatmaps
    QTest.mouseClick(maps.viewport(), LEFT, NONE, QPoint((maps.width() + 150 - 104) // 2, 40))
    assert scorer.document.selection == {1, 2, 3}


def test_pooling_takes_the_nights_with_the_same_treatment(scorer_of):
    def night(angle, dips, therapy=False):
        signals = {"angle": angles((90, 120), (angle, 1800)), "spo2": spo2(1920, dips)}
        return scorer_of(dips_only(**signals), therapy=therapy)

    night(0, range(200, 1900, 50), therapy=True)
    night(0, [])
    scorer = night(90, range(200, 1900, 60))
    scorer.press("Ctrl+3")
    view = scorer.page.position
    scorer.qtbot.waitUntil(lambda: len(view.heatmaps.nights) == 3)
    assert view.findings.verdict.text().startswith("Undecided")
    view.findings.pooling.click()
    scorer.qtbot.waitUntil(view.findings.pooling.isChecked)
    assert view.findings.verdict.text().startswith("Positional by 4 of 4 rules, over 2 nights.")
    assert view.polar.arc
    view.findings.pooling.click()
    assert (view.findings.verdict.text().split()[0], view.polar.arc) == ("Undecided", None)


def test_a_night_without_angles_shows_its_prediction_under_the_verdict(scorer_of):
    study = dips_only(spo2=spo2(3600, range(50, 1750, 60)))
    stays = (Stretch(Position.SUPINE, 0, 1800), Stretch(Position.LEFT, 1800, 3600))
    scorer = scorer_of(replace(study, automatic=replace(study.automatic, overrides=stays)))
    scorer.press("Ctrl+3")
    prediction = scorer.page.position.findings.prediction
    assert prediction.isVisible()
    assert "Avoiding supine (50% of the time, 100% of the events)" in prediction.text()


def test_the_arc_of_a_signed_night_does_not_move_and_says_why(scorer):
    scorer.press("Ctrl+3")
    view = scorer.page.position
    view.arc.trial.click()
    assert scorer.document.sign("Simulated physician", lambda _: b"%PDF")
    settle(scorer.window)
    polar, surface = view.polar, view.polar.viewport()
    rim = next(at for y in range(polar.height()) if polar.polar_of(at := QPointF(polar.centre.x(), y))[1] <= 1)
    QTest.mousePress(surface, LEFT, NONE, rim.toPoint())
    QTest.mouseMove(surface, rim.toPoint() + QPoint(90, 20))
    QTest.mouseRelease(surface, LEFT, NONE, rim.toPoint() + QPoint(90, 20))
    assert polar.arc == Arc(60, 60)
    assert scorer.window.statusBar().currentMessage() == scorer.document.read_only
    assert not any(end.isEnabled() for end in view.arc.ends)


def test_in_the_smallest_window_nothing_is_printed_over_its_neighbour(scorer):
    scorer.press("Ctrl+3")
    view = scorer.page.position
    view.findings.switch.buttons[1].click()
    scorer.window.resize(1, 1)
    settle(scorer.window)
    table, note = view.findings.positions.parentWidget().parentWidget(), view.findings.note
    assert note.y() >= table.geometry().bottom()
    assert note.height() >= note.heightForWidth(note.width())
    assert view.heatmaps.ci.geometry().height() <= view.heatmaps.height()
