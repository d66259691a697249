from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from sleepangle.analysis.model.scoring import Arc
from tests.gui.scorer import LEFT, NONE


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
