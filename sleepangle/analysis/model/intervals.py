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
        first, last = first[last > first], last[last > first]
        order = np.argsort(first, kind="stable")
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
        inside = np.searchsorted(self.starts, np.asarray(times_s), "right")
        return np.asarray(inside > np.searchsorted(self.ends, np.asarray(times_s), "right"))

    def seconds_within(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """How much of this set lies inside each of the given spans."""
        return self._elapsed(ends) - self._elapsed(starts)

    def per_second(self, count: int) -> Floats:
        """The share of each of the first `count` seconds that lies in this set."""
        return np.diff(self._elapsed(np.arange(count + 1)))

    def _elapsed(self, times_s: ArrayLike) -> Floats:
        times = np.asarray(times_s, float)
        if not self:
            return np.zeros_like(times)
        totals = np.repeat(np.concatenate([[0], np.cumsum(self.ends - self.starts)]), 2)[1:-1]
        return np.asarray(np.interp(times, np.column_stack([self.starts, self.ends]).ravel(), totals))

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
        return Intervals(np.concatenate([self.starts, other.starts]), np.concatenate([self.ends, other.ends]))

    def __invert__(self) -> "Intervals":
        return _in_order(np.append(-np.inf, self.ends), np.append(self.starts, np.inf))

    def __and__(self, other: "Intervals") -> "Intervals":
        first = np.searchsorted(other.ends, self.starts, "right")
        counts = np.searchsorted(other.starts, self.ends) - first
        own = np.repeat(np.arange(len(counts)), counts)
        met = np.arange(len(own)) + (first - np.cumsum(counts) + counts)[own]
        return _in_order(np.maximum(self.starts[own], other.starts[met]), np.minimum(self.ends[own], other.ends[met]))

    def __sub__(self, other: "Intervals") -> "Intervals":
        return self & ~other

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
    result.starts, result.ends = starts[ends > starts], ends[ends > starts]
    return result
