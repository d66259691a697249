from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import RESPIRATORY_KINDS
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.traces import drawn_series
from sleepangle.analysis.wording.evidence import describe
from sleepangle.gui.plots.marks import EventPen
from sleepangle.gui.report import figures
from sleepangle.gui.report.methods import methods
from sleepangle.gui.score.lanes import airflow
from tests.nights import angles, spo2, study_of


def breaths(*changes):
    """Half an hour of a swing of 2, with each (start, end, share) in place of it."""
    times = np.arange(0, 1800, 0.1)
    values = np.sin(2 * np.pi * times / 4)
    for start, end, share in changes:
        values[(times >= start) & (times < end)] *= share
    return Signal(values + np.random.default_rng(0).normal(0, 0.005, len(times)), 10.0)


@pytest.fixture(scope="module")
def study():
    """Apneas at 400 s and 1400 s. The cannula has a spike at 200 s, and is out from 1200 s."""
    apneas = (400, 424, 0), (1400, 1424, 0)
    pressure = breaths(*apneas, (200, 202, 50), (1200, 1800, 0))
    return study_of(
        angle=angles((90, 1800)),
        spo2=spo2(1800, [425, 1425]),
        abdomen=breaths(),
        thorax=breaths(),
        thermistor=breaths(*apneas),
        nasal_pressure=pressure,
    )


def test_flow_and_belts_come_first_and_effort_is_not_drawn_twice(scorer_of, study):
    titles = [lane.spec.title for lane in scorer_of(study).timeline.lanes]
    assert titles == ["Nasal pressure", "Thermistor", "Thorax", "Abdomen", "SpO2", "Position", "Breathing rate"]
    assert np.nanmedian(drawn_series(study)["breathing rate"].values) == pytest.approx(15, abs=0.2)


def test_neither_a_spike_nor_a_page_without_breaths_changes_the_scale(scorer_of, study):
    scorer = scorer_of(study)
    lane = scorer.timeline.lane_titled("Nasal pressure")
    for page in ((185, 30), (407, 10)):
        scorer.document.viewport.show(*page)
        assert 0.4 < (lane.y_of(-1) - lane.y_of(1)) / lane.height() < 1


def test_events_are_named_on_the_sensor_in_use_and_a_gap_names_its_stand_in(scorer_of, study, monkeypatch):
    scorer, named, gaps = scorer_of(study), set(), set()

    def paint(pen, event, **_):
        if pen.caps and event.kind in RESPIRATORY_KINDS:
            named.add((pen.plot.spec.title, round(event.start_s, -2)))

    monkeypatch.setattr(EventPen, "paint", paint)
    monkeypatch.setattr(airflow, "write_fitting", lambda _, __, texts, ___: gaps.add(texts[0]))
    scorer.document.viewport.show(0, 1800)
    scorer.timeline.grab()
    assert {("Nasal pressure", 400), ("Thermistor", 1400)} <= named
    assert not {("Nasal pressure", 1400), ("Thermistor", 400), ("Thorax", 400)} & named
    assert "No signal: thermistor used" in gaps


def test_a_click_proposes_the_fall_of_flow_and_keys_give_a_hypopnea_its_origin(scorer_of, study):
    scorer = scorer_of(replace(study, automatic=replace(study.automatic, events=())))
    scorer.document.viewport.show(360, 120)
    scorer.click("Nasal pressure", 410)
    for key, name in (("H", "Obstructive hypopnea"), ("Shift+H", "Central hypopnea")):
        scorer.press(key)
        assert describe(scorer.document.summary, 0).startswith(name)
    [event] = scorer.document.scoring.events
    assert (event.start_s, event.end_s) == pytest.approx((400, 424), abs=2.5)


def test_a_description_gives_the_sensor_and_only_the_signs_that_were_seen(study):
    evidence = {"sensor": "nasal_pressure", "flow_pct": 0, "paradox": False, "flattened": True}
    event = next(event for event in study.automatic.events if event.kind in RESPIRATORY_KINDS)
    text = describe(summarize(study, replace(study.automatic, events=(replace(event, evidence=evidence),))), 0)
    assert text.endswith("Scored on the nasal pressure. Breaths 0% of usual. Inspiration is flattened.")


def test_the_reports_methods_name_the_sensors_and_do_not_deny_the_airflow(study):
    rows = dict(methods(summarize(study, study.automatic), anonymous=False))
    assert "Scored on: nasal pressure 20 min, thermistor 10 min" in rows["Sensors"]
    assert "a hypopnea a fall by 30%" in rows["Breathing"]
    assert "no airflow" not in rows["Breathing"]


def test_the_reports_excerpt_shows_flow_and_belts(qapp, study, monkeypatch):
    monkeypatch.setattr(figures, "png", lambda timeline, *_: [lane.spec.title for lane in timeline.lanes])
    shown = figures.excerpt(summarize(study, study.automatic), 1300, 300)
    assert shown == ["Nasal pressure", "Thermistor", "Thorax", "Abdomen", "SpO2", "Position"]
