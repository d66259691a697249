import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sleepangle.analysis.model.intervals import Intervals

spans = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6)


def seconds(pairs):
    return {second for start, end in pairs for second in range(int(start), int(end))}


@given(spans, spans)
def test_algebra_agrees_with_sets_of_seconds(a, b):
    first, second = Intervals.of(a), Intervals.of(b)
    assert seconds(first | second) == seconds(a) | seconds(b)
    assert seconds(first & second) == seconds(a) & seconds(b)
    assert seconds(first - second) == seconds(a) - seconds(b)
    assert first.duration_s == len(seconds(a))
    assert set(np.flatnonzero(first.holds(np.arange(45)))) == seconds(a)
    assert set(np.flatnonzero(first.per_second(45))) == seconds(a)


def test_spans_that_touch_are_one():
    assert list(Intervals.of([(5, 9), (0, 5)])) == [(0, 9)]


def test_part_seconds_are_shared_out():
    assert Intervals.of([(0.25, 2.5)]).per_second(4).tolist() == [0.75, 1, 0.5, 0]


def test_only_short_gaps_are_bridged():
    assert list(Intervals.of([(0, 1), (3, 4), (7, 8)]).bridged(2)) == [(0, 4), (7, 8)]
