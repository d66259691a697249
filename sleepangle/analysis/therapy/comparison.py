"""A patient's nights on two sides: what changed, whether it is a response, and what position explains."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from sleepangle.analysis.indices.by_angle import ByAngle
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import LYING
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Severity, Unavailable, severity
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.therapy.comparison_warnings import side_warnings, warnings_for
from sleepangle.analysis.therapy.exposure import STEP_DEG, exposure
from sleepangle.analysis.therapy.night_to_night import ChangeIntervals, change_intervals
from sleepangle.analysis.therapy.pool import Pool, lying
from sleepangle.analysis.therapy.shared_index import graded, measured_alike, shared_index

COMPARED = ("supine_pct", "rei", "apnea_index", "odi3", "odi4", "ct90_pct", "hypoxic_burden", "snoring_pct")
NOTHING_SHARED = "the two sides share no index that was measured alike"
_NEAR_DEG = 15  # the sensor sits some degrees differently every night, which must not pass for a change of position


class Response(StrEnum):
    """What therapy did to the index. Where several hold, the first is given. All but the last need a clear change."""

    RESOLVED = "resolved"
    HALVED = "halved"
    CLASS_LOWER = "a class lower"
    LOWER = "lower"
    WORSE = "worse"
    NO_CLEAR_CHANGE = "no clear change"


@dataclass(frozen=True)
class Change:
    """How far a figure moved, with the bounds of its 95% interval."""

    difference: float
    """After less before."""
    low: float
    high: float

    def direction(self, digits: int = 1) -> int:
        """-1 for a clear fall, 1 for a clear rise, and 0 where the interval, as printed to `digits`, holds zero."""
        return (round(self.low, digits) > 0) - (round(self.high, digits) < 0)


@dataclass(frozen=True)
class Causes:
    """Two parts, per hour, that add up to the change in the index over the time with a known position."""

    moved: float
    """Due to time moved between angles."""
    rates: float
    """Due to other rates at the same angles."""


def response(
    before: float, after: float, change: Change, target: float, grades: tuple[bool, bool] = (True, True)
) -> Response:
    """`grades` says for each side whether its index has a class. One that has none cannot meet the target either."""
    if change.direction() >= 0:
        return Response.WORSE if change.direction() else Response.NO_CLEAR_CHANGE
    before, after, classes = round(before, 1), round(after, 1), list(Severity)
    tests = {
        Response.RESOLVED: grades[1] and after < target <= before,
        Response.HALVED: after <= before / 2,
        Response.CLASS_LOWER: all(grades) and classes.index(severity(after)) < classes.index(severity(before)),
    }
    return next((name for name, holds in tests.items() if holds), Response.LOWER)


def causes(before: tuple[Floats, Floats], after: tuple[Floats, Floats], nearness: Floats | None = None) -> Causes:
    """From events and hours by angle. An angle's rate is that of both sides together.

    With the plain mean of the two, a minute on the back under therapy would weigh as much as hours before it.
    `nearness` says how much each angle borrows from each other.
    """
    (counts_before, hours_before), (counts_after, hours_after) = before, after
    weights = np.eye(len(hours_before)) if nearness is None else nearness
    rates = weights @ (counts_before + counts_after) / np.maximum(weights @ (hours_before + hours_after), 1e-12)
    moved = float((hours_after / hours_after.sum() - hours_before / hours_before.sum()) @ rates)
    return Causes(
        moved, float(counts_after.sum() / hours_after.sum() - counts_before.sum() / hours_before.sum()) - moved
    )


@dataclass(frozen=True, eq=False)
class Comparison:
    """Nights on one treatment, or none, against others: each figure's change, the response, its causes and warnings."""

    before: Pool
    after: Pool
    treatments: Mapping[Summary, Treatment] = field(default_factory=dict)
    """Of each night, or part of one, for which it is known."""

    def treatments_of(self, pool: Pool) -> list[Treatment]:
        """Empty unless it is known for all of its nights."""
        known = all(night in self.treatments for night in pool.nights)
        return sorted({self.treatments[night] for night in pool.nights}) if known else []

    @cached_property
    def treatment_texts(self) -> tuple[str, str]:
        """Each side's treatments for a sentence; empty where they are not known."""
        before, after = (
            " or ".join(one.text for one in self.treatments_of(pool)) for pool in (self.before, self.after)
        )
        return before, after

    @cached_property
    def names(self) -> tuple[str, str]:
        """The sides' headings: their treatments, where those are known and tell them apart."""
        before, after = (text[:1].upper() + text[1:] for text in self.treatment_texts)
        return ("Before", "After") if before == after else (before or "Before", after or "After")

    @cached_property
    def head_to_head(self) -> bool:
        """Whether a treatment is set against another or against none, so that the difference is no response."""
        before, after = self.treatments_of(self.before), self.treatments_of(self.after)
        return any(before) and bool(after) and before != after

    @cached_property
    def index(self) -> str:
        """The key of the index that the response is judged by."""
        return shared_index(self.before, self.after)

    @cached_property
    def grades(self) -> tuple[bool, bool]:
        """For each side, whether its index has a severity class."""
        return graded(self.before, self.index), graded(self.after, self.index)

    @cached_property
    def split(self) -> bool:
        """Whether the sides hold parts of the same night."""
        return any(first.study is second.study for first in self.before.nights for second in self.after.nights)

    @property
    def simulated(self) -> bool:
        return self.before.simulated or self.after.simulated

    def between_nights(self, key: str) -> bool:
        """Whether the interval of a figure's change includes the variation between nights."""
        return any(len(pool.having(key)) > 1 for pool in (self.before, self.after))

    @property
    def after_interval(self) -> Span:
        """Of the index on the second side, on the same terms as that of its change, which there must be."""
        return self._intervals(self.index).after

    @cached_property
    def changes(self) -> Mapping[str, Change | Unavailable]:
        return {key: self._change(key) for key in COMPARED}

    @cached_property
    def response(self) -> Response | Unavailable:
        if isinstance(change := self.changes[self.index], Unavailable):
            sides = (self.before, self.after)
            return Unavailable(NOTHING_SHARED) if any(p.having("rei") or p.having("odi3") for p in sides) else change
        before, after = (pool.measures[self.index].value or 0 for pool in (self.before, self.after))
        return response(before, after, change, self.after.settings.therapy.target_per_hour, self.grades)

    @cached_property
    def causes(self) -> Causes | Unavailable:
        if isinstance(change := self.changes[self.index], Unavailable):
            return change
        angles = np.arange(0, 360, STEP_DEG)
        near = np.exp(-0.5 * (circular.wrap(np.subtract.outer(angles, angles)) / _NEAR_DEG) ** 2)
        for by_place, nearness in ((self._by_angle, near), (self._by_position, None)):
            before, after = by_place(self.before), by_place(self.after)
            if before[1].sum() and after[1].sum():
                return causes(before, after, nearness)
        return Unavailable("no position on both sides")

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what limits the comparison, and on what its nights show that the index does not."""
        notes = warnings_for(self.before, self.after, self.index, split=self.split)
        for name, pool in zip(self.names, (self.before, self.after), strict=True):
            if len(treatments := self.treatments_of(pool)) > 1:
                pooled = labels.listed([one.text for one in treatments])
                notes.insert(0, f"One side pools nights with {pooled}, so its figures are those of no one treatment.")
            notes += side_warnings(name, pool, self.index)
        return tuple(notes)

    def angle_rows(self) -> list[tuple[str, ByAngle]]:
        """Empty unless both sides have angles, and events that may be drawn on one scale."""
        before, after = self.before.angles, self.after.angles
        if isinstance(before, ByAngle) and isinstance(after, ByAngle) and isinstance(self.changes[self.index], Change):
            return list(zip(self.names, (before, after), strict=True))
        return []

    def _change(self, key: str) -> Change | Unavailable:
        before, after = self.before.measures[key], self.after.measures[key]
        if before.value is None or after.value is None:
            return Unavailable(labels.basis(before if before.value is None else after))
        if not measured_alike(key, self.before, self.after):
            return Unavailable("from different sources")
        return Change(after.value - before.value, *self._intervals(key).change)

    def _intervals(self, key: str) -> ChangeIntervals:
        return change_intervals(self.before.blocks(key), self.after.blocks(key), share=key.endswith("_pct"))

    def _by_angle(self, pool: Pool) -> tuple[Floats, Floats]:
        return exposure(pool, self.index).by_bin()

    def _by_position(self, pool: Pool) -> tuple[Floats, Floats]:
        counts = [sum(night.above.sum() for night in pool.blocks(self.index, lying(position))) for position in LYING]
        return np.array(counts), np.array([pool.hours(self.index, lying(position)) for position in LYING])
