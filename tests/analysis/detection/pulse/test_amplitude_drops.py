import numpy as np
import pytest

from sleepangle.analysis.detection.pulse.amplitude_drops import amplitude_drops, drop_events
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings.pulse import PulseSettings


def drops(low, size=0.4, unreadable=()):
    readable = Intervals([0], [600]) - Intervals.of(unreadable)
    times_s = np.arange(0.5, 600)[readable.holds(np.arange(0.5, 600))]
    amplitudes = np.where(Intervals.of(low).holds(times_s), size, 1.0)
    return list(amplitude_drops(Pulses(times_s, amplitudes, 0 * times_s, readable), PulseSettings()))


def spans(onsets, dips):
    dips = [Event(Kind.DESATURATION, *dip, "oximetry", evidence={"depth_pct": 4}) for dip in dips]
    found = drop_events(Intervals(onsets, np.add(onsets, 3)), dips, PulseSettings())
    assert all(event.kind is Kind.RESPIRATORY and event.evidence == {"pulse_drop": True} for event in found)
    return [(event.start_s, event.end_s) for event in found]


def test_the_baseline_is_held_through_a_drop():
    assert drops([(100, 150), (160, 170)]) == [(100, 150), (160, 170)]


def test_a_fall_to_over_half_or_of_two_beats_is_no_drop():
    assert drops([(100, 120)], size=0.55) == drops([(100, 102)]) == []


def test_a_lasting_fall_is_a_new_level():
    assert drops([(100, 600)]) == []


def test_a_drop_needs_its_onset_to_be_seen_and_ends_where_the_wave_is_lost():
    assert drops([(100, 130)], unreadable=[(95, 105)]) == []
    assert drops([(100, 130)], unreadable=[(110, 120)]) == [(100, 109.5)]


@pytest.mark.parametrize(("onset", "expected"), [(89, []), (91, [(66, 91)]), (134, [(109, 134)]), (136, [])])
def test_spo2_must_be_falling_within_10_s_of_the_onset(onset, expected):
    assert spans([onset], [(100, 125)]) == expected


def test_a_dip_takes_one_drop_and_a_drop_one_dip():
    assert spans([102, 120, 130], [(100, 125)]) == [(95, 120)]
    assert spans([120], [(100, 115), (122, 140)]) == [(105, 120)]


def test_events_do_not_overlap():
    assert spans([110, 135], [(100, 115), (120, 170)]) == [(95, 110), (111, 135)]
