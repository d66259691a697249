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
from sleepangle.analysis.model.measure import Severity, Unavailable, severity
from sleepangle.analysis.model.settings.presets import differing_keys
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.therapy.arc import STEP_DEG, exposure
from sleepangle.analysis.therapy.bootstrap import interval, replicates
from sleepangle.analysis.therapy.pool import Pool, index_for, lying

COMPARED = ("supine_pct", "rei", "odi3", "odi4", "ct90_pct", "hypoxic_burden", "snoring_pct")
_NEAR_DEG = 15  # the sensor sits some degrees differently every night, which must not pass for a change of position


class Response(StrEnum):
    """What therapy did to the index. Where several hold, the first is given."""

    RESOLVED = "resolved"
    HALVED = "halved"
    CLASS_LOWER = "a class lower"
    WORSE = "worse"
    NO_CLEAR_CHANGE = "no clear change"


@dataclass(frozen=True)
class Change:
    """How far a figure moved, with the bounds of its 95% bootstrap interval."""

    difference: float
    """After less before."""
    low: float
    high: float


@dataclass(frozen=True)
class Causes:
    """Two parts, per hour, that add up to the change in the index over the time with a known position."""

    moved: float
    """Due to time moved between angles."""
    rates: float
    """Due to other rates at the same angles."""


def response(before: float, after: float, change: Change, target: float) -> Response:
    classes = list(Severity)
    tests = {
        Response.RESOLVED: round(after, 1) < target,
        Response.HALVED: after <= before / 2,
        Response.CLASS_LOWER: classes.index(severity(after)) < classes.index(severity(before)),
        Response.WORSE: change.low > 0,
    }
    return next((name for name, holds in tests.items() if holds), Response.NO_CLEAR_CHANGE)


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
        return index_for(self.before, self.after)

    @cached_property
    def changes(self) -> Mapping[str, Change | Unavailable]:
        return {key: self._change(key) for key in COMPARED}

    @cached_property
    def response(self) -> Response | Unavailable:
        if isinstance(change := self.changes[self.index], Unavailable):
            return change
        before, after = (pool.measures[self.index].value or 0 for pool in (self.before, self.after))
        return response(before, after, change, self.after.settings.therapy.target_per_hour)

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
        nights = [*self.before.nights, *self.after.nights]
        apart = differing_keys(night.scoring.settings for night in nights)
        sources = sorted({night.rei_source or "" for night in nights if night.measures["rei"].value is not None})
        mixed = f"The nights' REI comes from different sources ({'; '.join(sources)}), so it is not compared."
        versions = sorted({night.study.version for night in nights})
        pooled = [
            labels.listed([one.text for one in some])
            for some in map(self.treatments_of, (self.before, self.after))
            if len(some) > 1
        ]
        notes = {
            **{
                f"One side pools nights with {text}, so its figures are those of no one treatment.": True
                for text in pooled
            },
            f"The nights were scored by different versions of the analysis ({labels.listed([*map(str, versions)])}), "
            "which alone can change their figures. Analyse the older ones again.": len(versions) > 1,
            "Some figures of a signed night are computed afresh here, and are not part of its signature.": any(
                night.partly_signed for night in nights
            ),
            mixed: len(sources) > 1,
            "On a night, breathing was heard far better in one position than in the others, which skews its REI.": (
                not all(night.heard_alike for night in nights)
            ),
            f"The nights were analysed with different settings: {', '.join(apart)}.": bool(apart),
            "On a night it is not confirmed which way is supine.": self.before.provisional or self.after.provisional,
            "A night, or a part of one, is too short to be adequate.": not all(night.adequate for night in nights),
            "Simulated and real nights are mixed.": len({night.study.night.simulated for night in nights}) > 1,
        }
        return tuple(note for note, holds in notes.items() if holds)

    def angle_rows(self) -> list[tuple[str, ByAngle]]:
        """Empty unless both sides have angles."""
        before, after = self.before.angles, self.after.angles
        if isinstance(before, ByAngle) and isinstance(after, ByAngle):
            return list(zip(self.names, (before, after), strict=True))
        return []

    def _change(self, key: str) -> Change | Unavailable:
        before, after = self.before.measures[key], self.after.measures[key]
        if before.value is None or after.value is None:
            return Unavailable(labels.basis(before if before.value is None else after))
        sources = {night.rei_source for pool in (self.before, self.after) for night in pool.having(key)}
        if key in ("rei", "hypoxic_burden") and len(sources) > 1:
            return Unavailable("from different sources")
        differences = replicates(self.after.blocks(key), seed=1) - replicates(self.before.blocks(key))
        return Change(after.value - before.value, *interval(differences, after.value - before.value, (-np.inf, np.inf)))

    def _by_angle(self, pool: Pool) -> tuple[Floats, Floats]:
        return exposure(pool, self.index).by_bin()

    def _by_position(self, pool: Pool) -> tuple[Floats, Floats]:
        counts = [sum(night.above.sum() for night in pool.blocks(self.index, lying(position))) for position in LYING]
        return np.array(counts), np.array([pool.hours(self.index, lying(position)) for position in LYING])
