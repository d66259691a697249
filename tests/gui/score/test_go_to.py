from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.gui.score.go_to import time_typed

BERLIN = ZoneInfo("Europe/Berlin")
EVENING = datetime(2026, 3, 9, 23, 0, 30)


def night(start):
    return Night({Channel.SPO2: Signal(np.zeros(8 * 3600), 1.0)}, start)


@pytest.mark.parametrize(
    ("texts", "time_s"),
    [
        (["23:30", "2330", "11:30 PM", "23.30.00"], 1770),
        (["01:30", "1:30", "130", "1:30am", " 013000 "], 8970),
        (["0:00", "24:00", "12 am"], 3570),
        (["23:00", "+0"], 0),
        (["+1:30", "90 min", "+90", "1.5 h", "1 h 30", "5400 s", "+1:30:00"], 5400),
    ],
)
def test_clock_times_and_elapsed_times(texts, time_s):
    assert {time_typed(night(EVENING), text) for text in texts} == {time_s}


@pytest.mark.parametrize("text", ["", "+", "soon", "22:59", "23:00:29", "7:01", "25:00", "1:60", "13 pm", "9 h", "-5"])
def test_no_time_of_the_night_is_refused(text):
    with pytest.raises(ValueError, match=r"Type a clock time|night"):
        time_typed(night(EVENING), text)


def test_without_a_clock_every_time_is_elapsed():
    assert time_typed(night(None), "1:30") == 5400


def test_the_hour_that_comes_twice_is_visited_in_turn_and_the_one_skipped_never():
    autumn, spring = (night(datetime(2026, *day, 23, tzinfo=BERLIN)) for day in ((10, 24), (3, 28)))
    assert [time_typed(autumn, "2:30", after_s) / 3600 for after_s in (0, 12600, 16200)] == [3.5, 4.5, 3.5]
    assert time_typed(spring, "3:30") == 3.5 * 3600
    with pytest.raises(ValueError, match="not in this night"):
        time_typed(spring, "2:30")
