"""Events and scored hours by position and angle: the one table behind the verdict, the arc and the prediction."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sleepangle.analysis.detection.position.posture import POSITIONS, Posture
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import LYING, Position
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.measure import Blocks
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask
from sleepangle.analysis.therapy.bootstrap import COUNTED, edges_of, interval, replicates
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.therapy.wake import awake

STEP_DEG = 5
BINS = 360 // STEP_DEG
_SHAPE = (len(POSITIONS) + 1, BINS + 1)
"""Of the cells. The last row holds what has no position, and the last column what has no angle."""


def cells_at(*positions: Position) -> Mask:
    """The cells of these positions, at any angle or none."""
    cells = np.zeros(_SHAPE, bool)
    cells[[POSITIONS.index(position) for position in positions]] = True
    return cells


def bins_in(arc: Arc) -> Mask:
    """For each bin of angle, from −180° upward, whether its middle lies in the arc."""
    return np.asarray((np.arange(BINS) * STEP_DEG - 180 + STEP_DEG / 2 - arc.from_deg) % 360 < arc.width_deg)


def cells_in(arc: Arc) -> Mask:
    """The cells that have a position and an angle in the arc."""
    return np.asarray(KNOWN & np.append(bins_in(arc), False))


KNOWN, SUPINE = cells_at(*LYING), cells_at(Position.SUPINE)
NON_SUPINE, ANGLED = KNOWN & ~SUPINE, cells_in(Arc(-180, 360))
EVERYWHERE = np.ones(_SHAPE, bool)


@dataclass(frozen=True, eq=False)
class Exposure:
    """For each night, events and scored hours by block, position and bin of angle. Methods take a mask of cells."""

    counts: tuple[Floats, ...]
    hours: tuple[Floats, ...]

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        return np.concatenate(self.counts).sum(axis=0), np.concatenate(self.hours).sum(axis=0)

    def by_bin(self) -> tuple[Floats, Floats]:
        """Events and hours by angle alone."""
        counts, hours = self._totals
        return counts.sum(axis=0)[:BINS], hours.sum(axis=0)[:BINS]

    def count(self, cells: Mask) -> float:
        return float(self._totals[0][cells].sum())

    def seconds(self, cells: Mask) -> float:
        return round(3600 * float(self._totals[1][cells].sum()), 6)

    def rate(self, cells: Mask) -> float:
        """Per hour. The cells must hold some time."""
        return 3600 * self.count(cells) / self.seconds(cells)

    def blocks(self, cells: Mask) -> list[Blocks]:
        return [
            Blocks(counts[:, cells].sum(axis=1), hours[:, cells].sum(axis=1), True)
            for counts, hours in zip(self.counts, self.hours, strict=True)
        ]

    def interval(self, cells: Mask) -> Span:
        """Of the rate, at 95%."""
        return interval(replicates(self.blocks(cells)), self.rate(cells))


def exposure(pool: Pool, index: str, *, asleep: bool = False) -> Exposure:
    """Over the pool's nights that have `index`. One must. With `asleep`, wake and its events are left out."""
    tables = (_tables(night, index, awake(night, index) if asleep else Intervals()) for night in pool.having(index))
    counts, hours = zip(*tables, strict=True)
    return Exposure(counts, hours)


def _tables(night: Summary, index: str, left_out: Intervals) -> tuple[Floats, Floats]:
    edges = edges_of(night)
    shape, cells = (len(edges) - 1, *_SHAPE), _cells(night.posture, len(edges) - 1, float(edges[1]))
    onsets_s = night.counts.starts_s[night.counts.by_index[index]] + 1e-6
    onsets = onsets_s[~left_out.holds(onsets_s)].clip(0, len(cells) - 1).astype(int)
    scored = getattr(night.denominators.whole, COUNTED[index]) - left_out
    events = np.bincount(cells[onsets], minlength=math.prod(shape))
    hours = np.bincount(cells, scored.per_second(len(cells)) / 3600, math.prod(shape))
    return events.reshape(shape).astype(float), hours.reshape(shape).astype(float)


@lru_cache(maxsize=2)
def _cells(posture: Posture, count: int, block_s: float) -> Ints:
    """Where each second of the night falls in the tables. Most edits leave that as it is."""
    degrees = posture.sleep_deg
    blocks = np.minimum(np.arange(len(degrees)) // block_s, count - 1).astype(int)
    bins = np.where(np.isnan(degrees), BINS, (np.nan_to_num(degrees) + 180) // STEP_DEG % BINS).astype(int)
    return np.asarray(np.ravel_multi_index((blocks, posture.codes % _SHAPE[0], bins), (count, *_SHAPE)))
