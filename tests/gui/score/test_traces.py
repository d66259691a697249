"""Showing, scaling, arranging and measuring the traces."""

import json

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from sleepangle.analysis.model.night import Night, Signal
from sleepangle.gui.common.preferences import Preferences, preferences_file
from sleepangle.gui.score.lane_names import style_note
from sleepangle.gui.score.lanes.arrangement import LaneStyle, Row, completed, heights, next_span, resized
from sleepangle.gui.score.lanes.layout import LaneSpec, lanes_for
from sleepangle.gui.score.layouts import Layouts
from sleepangle.gui.score.measuring import amount, reading
from tests.gui.scorer import LEFT, NONE
from tests.nights import dips_only, spo2


def titles(scorer):
    return [lane.spec.title for lane in scorer.timeline.lanes]


def name_of(scorer, title):
    return scorer.timeline.lane_titled(title).gutter.geometry().center().toPoint()


def pull(scorer, start, by_px, meanwhile=lambda: None):
    surface, end = scorer.timeline.viewport(), start + QPoint(0, by_px)
    QTest.mousePress(surface, LEFT, NONE, start)
    QTest.mouseMove(surface, end)
    meanwhile()
    QTest.mouseRelease(surface, LEFT, NONE, end)


def layout_items(scorer):
    menu = next(one.menu() for one in scorer.window.menus.menus["View"].actions() if one.text() == "Layouts")
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions()}


def test_a_trace_is_scaled_inverted_and_hidden_by_key_and_says_so(scorer):
    lane = scorer.timeline.lane_titled("SpO2")
    width, automatic_px = lane.width(), lane.y_of(92) - lane.y_of(96)
    QTest.mouseClick(scorer.timeline.viewport(), LEFT, NONE, name_of(scorer, "SpO2"))
    scorer.press("Ctrl+Up")  # from 85 to 100, to a span of 10
    assert lane.y_of(92) - lane.y_of(96) == pytest.approx(1.5 * automatic_px)
    scorer.press("Ctrl+I", "Right")
    assert lane.y_of(92) - lane.y_of(96) == pytest.approx(-1.5 * automatic_px)
    assert style_note(lane) == "Inverted · Fixed scale: 10%"
    picture, level = scorer.timeline.grab().toImage(), scorer.document.traces["spo2"].signal.at(450)
    x, y = round(lane.x() + lane.x_of(457)), round(lane.y() + lane.y_of(level))
    assert scorer.timeline.theme.trace.lower() in {picture.pixelColor(x, y + off).name() for off in (-1, 0, 1)}
    scorer.press("Ctrl+I", "Ctrl+0")
    assert (lane.y_of(92) - lane.y_of(96), style_note(lane)) == (pytest.approx(automatic_px), "")

    wheel = QPointF(name_of(scorer, "SpO2")), QPointF(), QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton
    turn = QWheelEvent(*wheel, Qt.KeyboardModifier.ControlModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(scorer.timeline.viewport(), turn)
    assert (style_note(lane), scorer.document.viewport.page_s) == ("Fixed scale: 20%", 300)

    at = name_of(scorer, "Movement")
    QApplication.sendEvent(scorer.timeline.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
    scorer.choose("Hide")
    assert "Movement" not in titles(scorer)
    scorer.press(*["Ctrl+H"] * 8)
    scorer.qtbot.wait(1)
    assert [lane.width() for lane in scorer.timeline.lanes] == [width]
    assert not scorer.document.undoable


def test_a_name_drags_its_trace_and_a_border_follows_the_pointer(scorer):
    before, lane = titles(scorer), scorer.timeline.lane_titled("SpO2")
    start = name_of(scorer, "SpO2")
    pull(scorer, start, 2 - start.y(), meanwhile=lambda: scorer.press("Esc"))
    assert titles(scorer) == before
    top, bottom = lane.y(), lane.geometry().bottom()
    pull(scorer, QPoint(30, round(bottom)), 30)
    assert (lane.y(), lane.geometry().bottom()) == pytest.approx((top, bottom + 30), abs=1)
    pull(scorer, start, 2 - start.y())
    assert titles(scorer) == ["SpO2", *(title for title in before if title != "SpO2")]
    scorer.press("Ctrl+PgUp", "Ctrl+PgDown")
    assert titles(scorer).index("SpO2") == 1


def test_layouts_are_kept_for_nights_with_the_same_signals(scorer, scorer_of):
    first, standard = scorer.document.stored.night.id, titles(scorer)
    scorer.document.viewport.choose("SpO2")
    scorer.press("Ctrl+I", "Ctrl+PgUp")
    own = titles(scorer)
    save = layout_items(scorer)["Save this layout…"].trigger
    scorer.answer(save, lambda dialog: dialog.findChild(QLineEdit).setText("R&D <b>"))
    assert layout_items(scorer)["R&&D <b>"].isChecked()
    stored = Layouts(Preferences.load(), scorer.document.study.night)
    assert stored.last["SpO2"].inverted
    assert list(stored.named) == ["R&D <b>"]

    scorer_of(dips_only(spo2=spo2(600, [40])))
    assert not scorer.timeline.lane_titled("SpO2").look.inverted
    assert "R&&D <b>" not in layout_items(scorer)
    scorer.window.open_night(first)
    assert titles(scorer) == own != standard
    layout_items(scorer)["Reset to the standard layout"].trigger()
    assert (titles(scorer), layout_items(scorer)["R&&D <b>"].isChecked()) == (standard, False)
    layout_items(scorer)["R&&D <b>"].trigger()
    assert titles(scorer) == own

    scorer.timeline.arrange({"SpO2": LaneStyle(span=0.1, unit="V")})
    assert style_note(scorer.timeline.lane_titled("SpO2")) == ""


def test_measuring_reads_the_samples_and_edits_nothing(scorer):
    view, lane = scorer.document.viewport, scorer.timeline.lane_titled("SpO2")
    values = scorer.document.traces["spo2"].signal.values[20:81]
    low, high = values.min(), values.max()
    scorer.press("M")
    scorer.drag("SpO2", 80, 20)
    assert view.rulers == (pytest.approx((20, 80), abs=0.4),)
    assert reading(lane, (20, 80)) == f"60.0 s · {high - low:.0f} points ({low:.0f} to {high:.0f}%)"
    assert reading(lane, (4000, 4001)) == "1.00 s · no signal"
    scorer.press("Esc")
    assert (view.measuring, view.rulers, scorer.document.undoable) == (False, (), [])
    scorer.press("N", "M")
    [event] = scorer.document.selected_events
    assert view.rulers == ((event.start_s, event.end_s),)

    scorer.answer("G", lambda dialog: QTest.keyClicks(dialog.line, "+0:40"))
    assert view.start_s < view.cursor_s == 2400 < view.end_s


def test_no_two_commands_share_a_key(window):
    keys = [key.toString() for binding in window.menus.bindings.values() for key in binding.action.shortcuts()]
    assert [key for key in keys if not key or keys.count(key) > 1] == []


@pytest.mark.parametrize("damage", [3, {"last": 3, "named": []}, {"last": [3, {"title": 3}]}])
def test_damaged_layouts_give_the_standard_one(damage):
    layouts = Layouts(Preferences(layouts={"spo2": damage}), Night({"spo2": Signal([], 1)}))
    assert (layouts.last, layouts.named) == ({}, {})


def test_a_damaged_value_costs_only_itself():
    row = {"title": "SpO2", "inverted": True, "span": float("nan"), "weight": 1e9, "shown": "no"}
    preferences_file().parent.mkdir(parents=True)
    preferences_file().write_text(json.dumps({"layouts": {"spo2": {"last": [row]}}}))
    assert Layouts(Preferences.load(), Night({"spo2": Signal([], 1)})).last == {"SpO2": LaneStyle(inverted=True)}


def test_a_lane_that_a_layout_lacks_follows_its_standard_neighbour():
    assert list(completed(dict.fromkeys("dxb", LaneStyle()), [LaneSpec(title) for title in "abcd"])) == list("adxbc")


def test_a_recorder_s_channel_does_not_take_the_title_of_another_lane():
    names = [spec.title for spec in lanes_for(dict.fromkeys(["audio", "extra Snoring"]), False, None)]
    assert names == ["Sound", "Spectrogram", "Snoring", "Snoring (file)"]


def test_lanes_share_the_height_by_weight_above_their_least():
    rows = [Row("a", 6, 36), Row("band", 0, 26), Row("b", 3, 36), Row("c", 1, 36)]
    assert heights(rows, 242) == [120, 26, 60, 36]
    assert resized(rows, 0, 100, 242, trade=True) == {"a": 5, "b": 4, "c": 1.333}


def test_scales_are_round_and_numbers_plain():
    assert [next_span(span, wider=True) for span in (0.0007, 9.5, 10)] == [0.001, 15, 15]
    assert [next_span(span, wider=False) for span in (0.001, 10.5, 15)] == [0.0007, 7, 10]
    assert [amount(-0.00001234), amount(1234.5), amount(-0.0, "%")] == ["−0.0000123", "1234", "0%"]
    assert [amount(volts, "V") for volts in (0.0000833, 0.012, 0.5)] == ["83.3 µV", "12 mV", "0.5 V"]
