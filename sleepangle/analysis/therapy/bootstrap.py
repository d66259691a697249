"""Confidence intervals. Events come in runs, so whole blocks of time are resampled, and not single events.

They describe chance within the nights at hand, and leave out how a patient varies from night to night.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sleepangle.analysis.indices.denominators import Part
from sleepangle.analysis.indices.summary import DENOMINATORS, Summary
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.measure import Blocks
from sleepangle.analysis.numerics.arrays import Floats

COUNTED = {**DENOMINATORS, "odi3": "oximetry", "odi4": "oximetry", "rei3": "breathing", "rei4": "breathing"}
"""The indices, each with the field of a Part that it divides by."""
_REPLICATES = 2000
_TAILS = [_REPLICATES // 40, _REPLICATES - 1 - _REPLICATES // 40]
_WIDENING = 1.1  # runs straddle the edges of blocks; without this, 95% intervals held in 89% of simulated pairs
_FEW_EVENTS, _FEW_BLOCKS = 10, 6


def edges_of(summary: Summary) -> Floats:
    block_s = summary.scoring.settings.therapy.block_s
    return np.arange(0, summary.study.night.duration_s + block_s, block_s)


def blocks_of(summary: Summary, key: str, part: Part) -> Blocks:
    """For an index, or for `supine_pct`, `ct90_pct`, `hypoxic_burden` or `snoring_pct`."""
    if summary.details and key in (signed := summary.details.blocks.get(part.name, {})):
        return signed[key]
    blocks, stated = _blocks(summary, key, part), summary.measures[key].value
    if summary.signed is None or part is not summary.denominators.whole or stated is None:
        return blocks
    # Only the night's figure was signed. It stands, and is spread over the night as today's is.
    if not blocks.below.any():
        blocks = replace(blocks, below=np.diff(np.minimum(edges_of(summary), summary.study.night.duration_s)) / 3600)
    spread = blocks.above if blocks.above.any() else blocks.below
    return replace(blocks, above=spread * stated * blocks.below.sum() / spread.sum())


def _blocks(summary: Summary, key: str, part: Part) -> Blocks:
    edges, counts, denominators = edges_of(summary), summary.counts, summary.denominators

    def hours(time: Intervals) -> Floats:
        return time.seconds_within(edges[:-1], edges[1:]) / 3600

    def total(index: str, weights: Floats | None = None) -> Floats:
        starts = counts.starts_s[counts.by_index[index]] + 1e-6
        inside = part.time.holds(starts)
        blocks = (starts[inside] // edges[1]).astype(int)
        return np.bincount(blocks, None if weights is None else weights[inside], len(edges) - 1).astype(float)

    if key in COUNTED:
        return Blocks(total(key), hours(getattr(part, COUNTED[key])), True)
    if key == "hypoxic_burden":
        return Blocks(total("rei", summary.burden_areas), hours(part.oximetry & part.breathing), False)
    if key == "supine_pct":
        some, whole = denominators.positions[Position.SUPINE].time, part.time - denominators.unknown.time
    elif key == "snoring_pct":
        some, whole = counts.epochs_of(counts.by_index["snore_index"]), part.sound
    else:
        spo2 = denominators.spo2
        some, whole = (spo2.where(spo2.values < 90), spo2.valid & part.time) if spo2 else (Intervals(), Intervals())
    return Blocks(100 * hours(some & whole), hours(whole), False)


def pooled(nights: Sequence[Blocks]) -> float:
    return float(sum(night.above.sum() for night in nights) / sum(night.below.sum() for night in nights))


def replicates(nights: Sequence[Blocks], seed: int = 0) -> Floats:
    """Each night's blocks are drawn among themselves. The same seed always gives the same values."""
    above, below, filled = np.zeros(_REPLICATES), np.zeros(_REPLICATES), 0
    for index, night in enumerate(nights):
        if (used := night.below > 0).any():
            draws = _draws(int(used.sum()), seed, index)
            above, below, filled = (
                above + draws @ night.above[used],
                below + draws @ night.below[used],
                filled + int(used.sum()),
            )
    if nights[0].counts and (filled < _FEW_BLOCKS or sum(night.above.sum() for night in nights) < _FEW_EVENTS):
        # Resampling cannot show what it has hardly seen: no events at all would give 0 to 0. Add a count's own scatter.
        above = np.random.default_rng(seed).gamma(above + 0.5)
    return np.asarray(above / below)


def widened(values: Floats, estimate: float) -> Floats:
    """Replicates, spread about the estimate as far as an interval is."""
    return estimate + _WIDENING * (values - estimate)


def interval(values: Floats, estimate: float, limits: Span = (0, np.inf)) -> Span:
    low, high = np.clip(widened(np.partition(values, _TAILS)[_TAILS], estimate), *limits)
    return min(float(low), estimate), max(float(high), estimate)


@lru_cache(maxsize=64)
def _draws(count: int, seed: int, night: int) -> Floats:
    """How often each block is drawn, in each replicate."""
    picks = np.random.default_rng([seed, night]).integers(count, size=(_REPLICATES, count))
    cells = picks + count * np.arange(_REPLICATES)[:, None]
    return np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape).astype(float)
