"""What the window shows of artifacts, uncounted events and figures that need a warning."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.gui.common.theme import DARK, LIGHT
from sleepangle.gui.score.event_table import _laid_out
from tests.gui.scorer import LEFT, NONE
from tests.nights import audio, breath_sounds, chest, dips_only, held, spo2, study_of


def events_of(scorer, kind):
    return [event for event in scorer.document.scoring.events if event.kind is kind]


def mark(scorer, span, key):
    scorer.document.viewport.mark(span)
    scorer.press(key)


def test_both_themes_colour_every_kind():
    assert set(LIGHT.kinds) == set(DARK.kinds) == set(Kind)


def test_the_odi_follows_an_artifact_that_is_added_resized_and_deleted(scorer):
    table = scorer.page.score.events
    mark(scorer, (30, 70), "A")
    assert scorer.shown("ODI") == "2.0 /h"
    assert table.model.text(table.model.rows[0], 1).startswith("(Desaturation")
    scorer.click("SpO2", 45)
    assert scorer.document.selected_events[0].kind is Kind.DESATURATION
    assert "Not counted: an artifact" in table._evidence.text()

    scorer.drag("SpO2", 70, 230)
    assert scorer.shown("ODI") == "1.1 /h"
    table.filter.setCurrentText("SpO2 artifacts")
    assert table.model.rowCount() == 1
    scorer.press("Del")
    assert scorer.shown("ODI") == "3.0 /h"


def test_a_cheyne_stokes_run_is_gripped_at_the_foot_and_said_in_the_header(scorer_of):
    scorer = scorer_of(study_of(spo2=spo2(1200)))
    mark(scorer, (60, 240), "C")
    assert "Cheyne-Stokes breathing for 3 min" in scorer.page.alerts.text()
    scorer.click("Breathing events", 150)
    assert not scorer.document.selection
    foot = scorer.point("Breathing events", 150)
    foot.setY(round(scorer.timeline.lane_titled("Breathing events").geometry().bottom()) - 6)
    QTest.mouseClick(scorer.timeline.viewport(), LEFT, NONE, foot)
    assert scorer.document.selected_events == events_of(scorer, Kind.PERIODIC_BREATHING) != []
    scorer.press("Del")
    assert "Cheyne-Stokes" not in scorer.page.alerts.text()


def test_a_withheld_rei_gives_its_reason_and_appears_once_the_events_are_accepted(scorer_of):
    scorer = scorer_of(study_of(accel=chest(1200, [(100, 120, 0), (500, 520, 0)])))
    assert scorer.shown("REI") == "–"
    assert "chest movement alone cannot be graded; 2 events to review" in scorer.page.alerts.text()
    model = scorer.page.score.events.model
    assert {model.text(row, 4) for row in model.rows} <= {"strong?", "fair?", "weak?"}
    scorer.press("Return", "Return", "Return")
    assert scorer.shown("REI").startswith("6.")
    assert not scorer.page.alerts.isVisible()


def test_the_header_gives_no_class_where_rei_and_odi_disagree(scorer_of):
    low = held((85, 400))
    values = np.concatenate([spo2(1400, range(20, 1380, 40)).values, low])
    scorer = scorer_of(dips_only(spo2=Signal(values, 1.0, unit="%")))
    mark(scorer, (5, 20), "5")
    header, said = scorer.page.header, scorer.page.alerts.text()
    assert "disagree" in said
    assert "Sustained hypoxemia" in said
    assert [verdict.text() for _, _, verdict in header.figures[:2]] == ["", ""]

    header.badge.show()
    scorer.page.choice.setText("A long scoring na…me x")
    for (_, _, verdict), word in zip(
        header.figures, ("moderate", "moderate", "provisional", "inadequate"), strict=True
    ):
        verdict.setText(word)
    scorer.qtbot.wait(10)
    assert scorer.window.minimumSizeHint().width() <= 1366


def test_a_three_point_dip_confirms_under_one_rule_only(scorer_of):
    scorer = scorer_of(study_of(spo2=spo2(3600, [40, 200], depth=3)))
    mark(scorer, (100, 120), "5")
    three, four = (rule.text() for rule in scorer.page.header.rules.values())
    assert three == f"3% rule  {scorer.shown('REI').removesuffix(' /h')}" != "3% rule  1.0"
    assert four == "4% rule  1.0"


def test_the_sound_lane_says_where_it_does_not_hear_the_patient(scorer_of):
    study = study_of(audio=audio(breath_sounds(120)))
    scorer = scorer_of(replace(study, unheard=Intervals([0], [60])))
    lane, picture = scorer.timeline.lane_titled("Sound"), scorer.timeline.grab().toImage()
    colors = [picture.pixelColor(scorer.point("Sound", time_s).x(), round(lane.y()) + 20) for time_s in (57, 87)]
    assert [color == QColor(scorer.window.theme.notice) for color in colors] == [True, False]


def test_a_narrow_table_keeps_the_kind_and_the_brackets_of_an_uncounted_event(scorer):
    assert _laid_out("(Obstructive hypopnea)", 200).text() == "(Obstructive hypopnea)"
    assert _laid_out("(Obstructive hypopnea)", 115).text() == "(Obstr. hypopnea)"
    assert _laid_out("(Obstructive hypopnea)", 60).text().endswith("a)")
