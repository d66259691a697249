"""A figure is either a value or the reason why there is none. It is never a stand-in 0 or NaN."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from sleepangle.analysis.numerics.arrays import Floats


@dataclass(frozen=True)
class Value:
    """A figure that is a plain number, in the unit of its label."""

    value: float


@dataclass(frozen=True)
class Rate:
    """Events per hour, with the denominator that the report prints."""

    count: int
    hours: float

    @property
    def value(self) -> float:
        return self.count / self.hours


@dataclass(frozen=True)
class Verdict:
    """A figure that is a yes or a no, such as the result of a screen."""

    value: bool


@dataclass(frozen=True)
class Unavailable:
    """In place of a result that cannot be computed: the reason, as a phrase for the reader."""

    reason: str
    value: None = None


Measure: TypeAlias = Value | Rate | Verdict | Unavailable
Measures: TypeAlias = Mapping[str, Measure]


@dataclass(frozen=True, eq=False)
class Blocks:
    """A ratio in pieces: the figure is the sum of `above` over the sum of `below`."""

    above: Floats
    below: Floats
    counts: bool
    """`above` is a number of events."""


class Severity(StrEnum):
    """The classes of an index, from best to worst, divided at 5, 15 and 30 an hour."""

    NORMAL = "normal"
    MILD = "mild"
    MODERATE = "moderate"
    SEVERE = "severe"


def severity(per_hour: float) -> Severity:
    """The class of an index as it is printed, to one decimal, so that "15.0" never stands beside "mild"."""
    limits = ((5, Severity.NORMAL), (15, Severity.MILD), (30, Severity.MODERATE))
    return next((name for limit, name in limits if round(per_hour, 1) < limit), Severity.SEVERE)


def rate(count: int, seconds: float, needed_s: float, of: str) -> Rate | Unavailable:
    """`count` per hour, unless there is too little time `of` the kind that it needs."""
    return _too_little(seconds, needed_s, of) or Rate(count, seconds / 3600)


def share(part_s: float, seconds: float, needed_s: float, of: str) -> Value | Unavailable:
    """In percent, on the same condition."""
    return _too_little(seconds, needed_s, of) or Value(100 * part_s / seconds)


def _too_little(seconds: float, needed_s: float, of: str) -> Unavailable | None:
    return Unavailable(f"{int(seconds // 60)} min of {of}, {needed_s / 60:g} needed") if seconds < needed_s else None
