import numpy as np
import pytest

from sleepangle.analysis.detection.movement.effort import effort_during
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from tests.nights import audio, breath_sounds, breathing_events, chest, near, spo2, study_of, summary_of


@pytest.mark.parametrize("angle", [90, 0, -135])
def test_the_wave_is_the_chests_tilt_in_any_position(angle):
    wave = study_of(accel=chest(300, angle=angle)).effort.wave.between(50, 250).values
    assert wave.std() * np.sqrt(2) == pytest.approx(0.5, rel=0.05)


def test_effort_makes_an_apnea_obstructive_central_or_mixed():
    silent = breath_sounds(720, [(start, start + 28, -200) for start in (100, 300, 500)])
    effort = chest(720, [(100, 128, 0.6), (300, 328, 0.02), (500, 514, 0.02), (514, 528, 0.8)])
    summary = summary_of(audio=audio(silent), accel=effort)
    assert [event[1] for event in breathing_events(summary)] == ["obstructive", "central", "mixed"]
    assert (summary.measures["apnea_index"].count, summary.measures["central_index"].count) == (3, 1)


def test_without_sound_a_drop_in_effort_is_an_untyped_event_at_the_pause():
    summary = summary_of(accel=chest(900, [(300, 324, 0.5)]), spo2=spo2(900, [335]))
    assert breathing_events(summary) == [near("respiratory", None, 300, 324)]
    assert summary.measures["apnea_index"].value is None


def test_where_breaths_are_heard_a_drop_in_effort_is_no_event():
    assert breathing_events(summary_of(audio=audio(breath_sounds(600)), accel=chest(600, [(300, 324, 0.5)]))) == []


def test_a_phone_on_the_table_shows_no_breathing():
    summary = summary_of(accel=chest(3600, size_deg=0))
    assert summary.measures["rei"].reason == "breathing not discernible"


def test_a_turn_is_movement_and_the_axis_is_found_again_after_it():
    before, after = chest(300).values, chest(300, angle=0).values[:, [0, 2, 1]] * [1, 0, 0.3]
    study = study_of(accel=Signal(np.concatenate([before, after]), 25))
    [(start, end)] = study.movement
    assert 296 < start < 300 < end < 304
    assert study.effort.wave.between(350, 550).values.std() * np.sqrt(2) == pytest.approx(0.15, rel=0.1)
    assert "respiratory" not in [event.kind for event in study.automatic.events]


def test_a_drop_in_effort_of_under_ten_seconds_is_no_event_even_before_a_dip():
    summary = summary_of({"pattern.min_probability": 1}, accel=chest(900, [(316, 324, 0.5)]), spo2=spo2(900, [335]))
    assert breathing_events(summary) == []


@pytest.mark.parametrize("stops", [[(300, 307), (333, 340)], [(312, 319)]])
def test_a_brief_stop_in_an_apnea_with_effort_leaves_it_obstructive(stops):
    effort = study_of(accel=chest(700, [(*stop, 0) for stop in stops])).effort
    assert effort_during(effort, (300, 340), Settings().effort).origin == "obstructive"
