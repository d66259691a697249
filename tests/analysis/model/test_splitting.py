from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sleepangle.analysis.model.events import Event, Kind, Position, Stretch
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, ImportedScoring, Night, Signal, Source
from sleepangle.analysis.model.splitting import cut, nights_in
from sleepangle.errors import InputError

H = 3600
EVENING = datetime(2026, 3, 27, 22)


def worn(*hours):
    values = np.full(round(hours[-1][1] * H), np.nan, np.float32)
    for first, last in hours:
        values[round(first * H) : round(last * H)] = 95
    return Signal(values, 1)


def proposed(start, *hours):
    return [(first / H, last / H) for first, last in nights_in(Night({Channel.SPO2: worn(*hours)}, start))]


def test_one_night_is_left_whole():
    assert proposed(EVENING, (0, 2), (12, 19)) == [(0, 19)]


def test_nights_run_from_noon_to_noon():
    assert proposed(EVENING, (0, 80)) == [(0, 14), (14, 38), (38, 62), (62, 80)]


def test_noon_follows_a_clock_change():
    assert proposed(EVENING.replace(tzinfo=ZoneInfo("Europe/Berlin")), (0, 50)) == [(0, 14), (14, 37), (37, 50)]


def test_nights_are_trimmed_to_their_signals_and_an_empty_day_is_none():
    assert proposed(EVENING, (0, 3), (4, 8), (49, 57)) == [(0, 8), (49, 57)]


def test_minutes_beyond_the_first_and_last_noon_stay_with_their_night():
    assert proposed(datetime(2026, 3, 9, 11, 30), (0, 49)) == [(0, 24.5), (24.5, 49)]


def test_without_a_clock_long_gaps_and_then_days_divide():
    assert proposed(None, (0, 3), (4, 8), (20, 70)) == [(0, 8), (20, 44), (44, 68), (68, 70)]


def test_the_nights_hold_every_sample_once_and_copy_none():
    signal = Signal(np.arange(50 * 900.0), 0.25)
    night = Night({Channel.PULSE: signal}, EVENING.replace(second=1))
    parts = [cut(night, span) for span in nights_in(night)]
    values = [part.signals[Channel.PULSE].values for part in parts]
    assert np.array_equal(np.concatenate(values), signal.values)
    assert all(np.shares_memory(one, signal.values) for one in values)
    assert (parts[1].start, parts[1].signals[Channel.PULSE].start_s) == (datetime(2026, 3, 28, 12, 0, 1), 0)


def test_a_signal_that_ended_earlier_is_left_out_with_its_file():
    sources = (Source("a", "EMAY", ("spo2",)), Source("b", "Plain table", ("angle",)))
    night = Night({Channel.SPO2: worn((0, 8)), Channel.ANGLE: worn((0, 8), (24, 32))}, sources=sources)
    second = cut(night, (24 * H, 32 * H))
    assert (list(second.signals), second.sources, second.duration_s) == ([Channel.ANGLE], sources[1:], 8 * H)
    with pytest.raises(InputError, match="nothing was recorded"):
        cut(night, (10 * H, 20 * H))


@pytest.mark.parametrize("span", [Intervals(), Intervals([0], [56 * H])])
def test_a_scoring_is_cut_too_and_does_not_clear_a_night_that_it_never_marked(span):
    events = tuple(Event(Kind.APNEA, at * H, at * H + 20, "scorer") for at in (1, 25))
    supine = (Stretch(Position.SUPINE, 0, 26 * H),)
    scoring = ImportedScoring("a", events, frozenset({Kind.APNEA}), supine, lights_off_s=600, span=span)
    night = Night({Channel.SPO2: worn((0, 8), (24, 32), (48, 56))}, EVENING, scorings=(scoring,))
    first, second, third = (cut(night, one).scorings for one in nights_in(night))
    assert [(event.start_s, event.end_s) for event in second[0].events] == [(H, H + 20)]
    assert second[0].positions == (Stretch(Position.SUPINE, 0, 2 * H),)
    assert (first[0].lights_off_s, second[0].lights_off_s, third) == (600, None, ())
