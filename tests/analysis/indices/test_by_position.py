"""What each index counts and what it divides by, on nights in which the possible denominators all differ."""

from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Position
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.review import editing
from tests.nights import accel, angles, audio, breath_sounds, dips_only, dips_summary, spo2, study_of


def to_the_second(expected):
    """The second in which the body turns may fall to either position."""
    return pytest.approx(expected, rel=1 / 1500)


def scored(study, kind, spans, **evidence):
    events = tuple(Event(kind, *span, "sound", number, evidence=evidence) for number, span in enumerate(spans, 1))
    return summarize(study, replace(study.automatic, events=events, next_id=len(events) + 1))


@pytest.fixture(scope="module")
def apneas():
    """An hour supine with six apneas of 18 s, and one on the left with one. Breathing is lost for the last 30 min.

    The dip after each is 1 point for 9 s and 4 points for 4 s: 25 %·s.
    """
    ends = [*range(300, 3600, 600), 4200]
    study = dips_only(angle=angles((90, 3600), (0, 3600)), spo2=spo2(7200, ends))
    study = replace(study, coverage={"sound": Intervals([0], [5400])})
    return scored(study, Kind.APNEA, [(end - 18, end) for end in ends])


def whole_supine_and_left(summary, key):
    return [part[key].value for part in (summary.measures, *map(summary.positions.get, ("supine", "left")))]


def test_hypoxic_burden_is_the_area_of_a_parts_own_events_per_hour_of_scored_breathing(apneas):
    expected = [7 * 25 / 60 / 1.5, 6 * 25 / 60, 25 / 60 / 0.5]
    assert whole_supine_and_left(apneas, "hypoxic_burden") == to_the_second(expected)


def test_time_in_events_is_a_share_of_scored_breathing(apneas):
    expected = [100 * 126 / 5400, 100 * 108 / 3600, 100 * 18 / 1800]
    assert whole_supine_and_left(apneas, "time_in_events_pct") == to_the_second(expected)


def test_an_event_that_ends_in_a_turn_belongs_to_the_position_in_which_it_began():
    summary = scored(dips_only(angle=angles((90, 900), (0, 900))), Kind.APNEA, [(880, 910)])
    assert summary.counts.position(0) is Position.SUPINE


def test_time_with_no_position_is_neither_supine_nor_non_supine():
    signals = {"angle": angles((90, 1800), (0, 3600)), "spo2": spo2(7200, [100, 2000, 3000, 6000, 6500, 7000])}
    summary = dips_summary(**signals)
    assert summary.measures["supine_pct"].value == to_the_second(100 / 3)
    assert (summary.non_supine["odi3"].count, summary.non_supine["odi3"].hours) == (2, to_the_second(1))
    assert (summary.unknown_position["odi3"].count, summary.unknown_position["odi3"].hours) == (3, 0.5)


@pytest.fixture(scope="module")
def half_heard():
    """An hour in bed, of which the first 10 min are wake. The microphone, at 80 dB full scale, stops after 30 min."""
    study = study_of({"snoring.calibration_db": 80}, accel=accel((90, 3600)), audio=audio(breath_sounds(60)))
    return replace(study, sound=replace(study.sound, live=Intervals([0], [1800])))


def test_snores_are_per_hour_of_sound(half_heard):
    summary = scored(half_heard, Kind.SNORE, [(start, start + 1) for start in range(100, 1100, 100)])
    assert summary.measures["snore_index"].value == 20


def test_loud_snoring_is_a_share_of_the_sleep_that_was_heard(half_heard):
    """Of the 40 epochs of such sleep, two hold a snore of 55 dB. Two more snores come in wake."""
    summary = scored(half_heard, Kind.SNORE, [(100, 101), (200, 201), (700, 701), (1000, 1001)], level_dbfs=-25)
    awake = editing.added(half_heard, summary.scoring, Kind.WAKE, (0, 600))
    assert summarize(half_heard, awake).measures["loud_snoring_pct"].value == 5


def test_an_index_by_type_is_withheld_in_a_position_whose_events_have_no_type():
    study = replace(dips_only(angle=angles((90, 3600), (0, 1800))), coverage={"sound": Intervals([0], [5400])})
    events = [Event(Kind.APNEA, at, at + 20, "sound", at) for at in range(100, 3600, 400)]
    events.append(Event(Kind.RESPIRATORY, 4000, 4020, "chest movement", 4000))
    summary = summarize(study, replace(study.automatic, events=tuple(events)))
    assert summary.positions[Position.SUPINE]["apnea_index"].value == to_the_second(9)
    assert summary.positions[Position.LEFT]["apnea_index"].value is None


def test_excluded_time_sets_neither_the_awake_spo2_nor_the_calibration():
    oxygen = spo2(3600)
    oxygen.values[:60] = 80
    signals = {"spo2": oxygen, "accel": accel((50, 900), (90, 1800), (150, 900))}
    measures = dips_summary(edits={"excluded": Intervals([0], [900])}, **signals).measures
    assert (measures["spo2_awake"].value, measures["supine_pct"].value) == (96, to_the_second(200 / 3))
    assert any("before lights off" in line for line in dips_summary(edits={"lights_off_s": 900}, **signals).warnings)
