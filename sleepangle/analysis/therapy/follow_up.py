"""A patient's nights in order of time, and by week or month as in Levendowski 2014."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.measure import Measure, Unavailable
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.therapy.shared_index import measured_alike

_FEWEST_NIGHTS, _MOST_WEEKS = 3, 13


class Period(StrEnum):
    """Of the calendar. A week begins on Monday."""

    WEEK = "week"
    MONTH = "month"

    def start(self, day: date) -> date:
        return day - timedelta(day.weekday()) if self is Period.WEEK else day.replace(day=1)

    def following(self, start: date) -> date:
        return self.start(start + timedelta(7 if self is Period.WEEK else 31))


@dataclass(frozen=True)
class ListedNight:
    """A night, or a part of one, beside a comparison."""

    summary: Summary
    treatment: str
    """A heading: its treatment where that is known, or else its side."""
    compared: bool
    index: Measure
    """The comparison's index, where this night measured it as the compared ones did."""

    @property
    def day(self) -> date | None:
        start = self.summary.study.night.start
        return start.date() if start else None


@dataclass(frozen=True)
class PeriodNights:
    """The nights of one period on one treatment, either all compared or none. A period without nights has one too."""

    start: date
    number: int
    """Of its period, from 1."""
    nights: Sequence[ListedNight]

    @property
    def count(self) -> int:
        """Both parts of a split night are one night."""
        return len({night.summary.study for night in self.nights})

    @cached_property
    def pool(self) -> Pool:
        return Pool([night.summary for night in self.nights])

    def measure(self, index: str) -> Measure:
        """The comparison's index over those of its nights that have it."""
        alike = [night.summary for night in self.nights if night.index.value is not None]
        return Pool(alike).measures[index] if alike else self.nights[0].index


def listed_nights(comparison: Comparison, others: Sequence[Summary] = ()) -> list[ListedNight]:
    """Both sides and the `others`, which are on neither; in order of time if all have a date."""
    index, sides, treatments = comparison.index, (comparison.before, comparison.after), comparison.treatments
    by_treatment = len(set(treatments.values())) > 1
    sides_alike = measured_alike(index, *sides)

    def listed(night: Summary, side: str) -> ListedNight:
        measure = night.measures[index]
        alike = sides_alike if side else measured_alike(index, *sides, Pool([night]))
        if measure.value is not None and not alike:
            measure = Unavailable("not measured alike")
        name = treatments[night].title if by_treatment and night in treatments else side
        return ListedNight(night, name, bool(side), measure)

    nights = [listed(night, name) for name, pool in zip(comparison.names, sides, strict=True) for night in pool.nights]
    nights += [listed(night, "") for night in others]
    if all(night.day for night in nights):
        nights.sort(key=lambda night: f"{night.summary.study.night.start:%Y%m%d%H%M}")
    return nights


def periods_for(nights: Sequence[ListedNight]) -> list[Period]:
    """Those of which the nights span more than one, the most fitting first. Too few nights have no follow-up."""
    days = [day for day in {night.summary.study: night.day for night in nights}.values() if day]
    if len(days) < _FEWEST_NIGHTS:
        return []
    periods = [period for period in Period if period.start(min(days)) != period.start(max(days))]
    return periods[::-1] if max(days) - min(days) > timedelta(weeks=_MOST_WEEKS) else periods


def nights_by_period(nights: Sequence[ListedNight], period: Period) -> list[PeriodNights]:
    """From the first dated night to the last. Treatments are never pooled."""
    by_start: dict[date, dict[tuple[str, bool], list[ListedNight]]] = {}
    for night in nights:
        if night.day:
            alike = by_start.setdefault(period.start(night.day), {})
            alike.setdefault((night.treatment, night.compared), []).append(night)
    found, start, last, number = [], min(by_start), max(by_start), 1
    while start <= last:
        found += [PeriodNights(start, number, some) for some in list(by_start.get(start, {}).values()) or [[]]]
        start, number = period.following(start), number + 1
    return found
