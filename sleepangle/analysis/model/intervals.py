"""Sets of time, as sorted half-open spans that neither overlap nor touch."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sleepangle.analysis.numerics.arrays import Floats, Mask, runs

Span: TypeAlias = tuple[float, float]


class Intervals:
    """An immutable set of seconds, with `|`, `&`, `-` and `in`."""

    __slots__ = ("ends", "starts")
    starts: Floats
    ends: Floats

    def __init__(self, starts: ArrayLike = (), ends: ArrayLike = ()) -> None:
        """Spans may come in any order; empty ones are dropped and overlapping ones merged."""
        first, last = np.asarray(starts, float), np.asarray(ends, float)
        first, last = first[lasting := last > first], last[lasting]
        if (first[1:] > last[:-1]).all():
            self.starts, self.ends = first, last
            return
        order = first.argsort(kind="stable")
        first, last = first[order], np.maximum.accumulate(last[order])
        apart = first[1:] > last[:-1]
        self.starts = np.concatenate([first[:1], first[1:][apart]])
        self.ends = np.concatenate([last[:-1][apart], last[-1:]])

    @classmethod
    def of(cls, spans: Iterable[Span]) -> "Intervals":
        pairs = np.array(list(spans), float).reshape(-1, 2)
        return cls(pairs[:, 0], pairs[:, 1])

    @classmethod
    def where(cls, mask: Mask, rate_hz: float = 1.0, start_s: float = 0.0) -> "Intervals":
        """The time in which `mask` holds; each sample lasts until the next."""
        first, after = runs(mask)
        return cls(start_s + first / rate_hz, start_s + after / rate_hz)

    @property
    def duration_s(self) -> float:
        return float((self.ends - self.starts).sum())

    def holds(self, times_s: ArrayLike) -> Mask:
        times = np.asarray(times_s)
        if len(self.starts) == 1:
            return np.asarray((times >= self.starts[0]) & (times < self.ends[0]))
        return np.asarray(self.starts.searchsorted(times, "right") > self.ends.searchsorted(times, "right"))

    def seconds_within(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """How much of this set lies inside each of the given spans."""
        elapsed = self._elapsed()
        return np.asarray(np.interp(np.asarray(ends), *elapsed) - np.interp(np.asarray(starts), *elapsed))

    def per_second(self, count: int) -> Floats:
        """The share of each of the first `count` seconds that lies in this set."""
        return self.shares(0, 1, count)

    def shares(self, start_s: float, step_s: float, count: int) -> Floats:
        """The share of each of `count` equal steps that lies in this set."""
        elapsed = np.interp(start_s + step_s * np.arange(count + 1), *self._elapsed())
        return np.asarray((elapsed[1:] - elapsed[:-1]) / step_s)

    def _elapsed(self) -> tuple[Floats, Floats]:
        """Each edge, and how much of the set lies before it."""
        edges, totals = np.zeros((2, max(2 * len(self.starts), 1)))
        if self:
            edges[::2], edges[1::2] = self.starts, self.ends
            totals[1::2] = (self.ends - self.starts).cumsum()
            totals[2::2] = totals[1:-1:2]
        return edges, totals

    def padded(self, before_s: float, after_s: float) -> "Intervals":
        return Intervals(self.starts - before_s, self.ends + after_s)

    def shifted(self, by_s: float) -> "Intervals":
        return Intervals(self.starts + by_s, self.ends + by_s)

    def bridged(self, gap_s: float) -> "Intervals":
        """With every gap of up to `gap_s` filled."""
        short = self.starts[1:] - self.ends[:-1] <= gap_s
        return self | Intervals(self.ends[:-1][short], self.starts[1:][short])

    def lasting(self, at_least_s: float) -> "Intervals":
        keep = self.ends - self.starts >= at_least_s
        return Intervals(self.starts[keep], self.ends[keep])

    def touching(self, other: "Intervals") -> "Intervals":
        """Those of its spans that overlap `other`, whole."""
        keep = other.seconds_within(self.starts, self.ends) > 0
        return _in_order(self.starts[keep], self.ends[keep])

    def __or__(self, other: "Intervals") -> "Intervals":
        if not (self and other):
            return self or other
        return Intervals(np.concatenate([self.starts, other.starts]), np.concatenate([self.ends, other.ends]))

    def __invert__(self) -> "Intervals":
        return _in_order(np.concatenate([[-np.inf], self.ends]), np.concatenate([self.starts, [np.inf]]))

    def __and__(self, other: "Intervals") -> "Intervals":
        if not (self and other):
            return self and other
        if len(self.starts) == 1 or len(other.starts) == 1:
            return _in_order(np.maximum(self.starts, other.starts), np.minimum(self.ends, other.ends))
        first = other.ends.searchsorted(self.starts, "right")
        counts = other.starts.searchsorted(self.ends) - first
        own = np.arange(len(counts)).repeat(counts)
        met = np.arange(len(own)) + (first - counts.cumsum() + counts)[own]
        return _in_order(np.maximum(self.starts[own], other.starts[met]), np.minimum(self.ends[own], other.ends[met]))

    def __sub__(self, other: "Intervals") -> "Intervals":
        return self & ~other if self and other else self

    def __contains__(self, time_s: float) -> bool:
        return bool(self.holds(time_s))

    def __iter__(self) -> Iterator[Span]:
        return zip(self.starts.tolist(), self.ends.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.starts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Intervals) and np.array_equal([self.starts, self.ends], [other.starts, other.ends])

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"Intervals.of({list(self)})"


def _in_order(starts: Floats, ends: Floats) -> Intervals:
    """From spans that need no sorting or merging."""
    result = Intervals.__new__(Intervals)
    result.starts, result.ends = starts[lasting := ends > starts], ends[lasting]
    return result
