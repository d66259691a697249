"""The arc of angles to avoid, and what the index would be if it were avoided."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Blocks, Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.model.settings.therapy import TherapySettings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.analysis.therapy.bootstrap import COUNTED, edges_of, interval, pooled, replicates
from sleepangle.analysis.therapy.pool import Pool

STEP_DEG = 5
_BINS = 360 // STEP_DEG
_SPREAD_BINS = 5  # angles this close are one way of lying
_LEAST_INSIDE_H = 1 / 6
_MARGIN_BINS, _VISITED_H = 3, 1 / 60


@dataclass(frozen=True, eq=False)
class Exposure:
    """For each night, events and scored hours by block and by bin of angle. The last bin holds what has no angle."""

    counts: tuple[Floats, ...]
    hours: tuple[Floats, ...]

    def by_bin(self) -> tuple[Floats, Floats]:
        return np.concatenate(self.counts).sum(axis=0)[:_BINS], np.concatenate(self.hours).sum(axis=0)[:_BINS]


@dataclass(frozen=True)
class Prediction:
    """The index to expect if `arc` were avoided, with its interval and the shares of time and events in the arc."""

    arc: Arc
    per_hour: float
    interval: Span
    time_pct: float
    """The share of the time with an angle that lay in the arc."""
    events_pct: float


def exposure(pool: Pool, index: str) -> Exposure:
    """The events of `index` and its scored hours by angle, over the pool's nights that have it. One must."""
    counts, hours = zip(*(_exposure(night, index) for night in pool.having(index)), strict=True)
    return Exposure(counts, hours)


def _exposure(night: Summary, index: str) -> tuple[Floats, Floats]:
    edges, counts, degrees = edges_of(night), night.counts, night.posture.sleep_deg

    def table(times_s: Floats, angles: Floats, weights: Floats | None = None) -> Floats:
        bins = np.where(np.isnan(angles), _BINS, (np.nan_to_num(angles) + 180) // STEP_DEG).astype(int)
        cells = (times_s // edges[1]).astype(int) * (_BINS + 1) + bins
        return np.bincount(cells, weights, (len(edges) - 1) * (_BINS + 1)).reshape(-1, _BINS + 1).astype(float)

    rows, scored = counts.by_index[index], getattr(night.denominators.whole, COUNTED[index])
    return table(counts.starts_s[rows], counts.angles_deg[rows]), table(
        np.arange(len(degrees), dtype=float), degrees, scored.per_second(len(degrees)) / 3600
    )


def bins_in(arc: Arc) -> Mask:
    return np.asarray((np.arange(_BINS) * STEP_DEG - 180 + STEP_DEG / 2 - arc.from_deg) % 360 < arc.width_deg)


def predict(found: Exposure, arc: Arc, settings: TherapySettings) -> Prediction | Unavailable:
    """The arc's time goes to the other angles in their observed shares. Time with no angle stays as it was."""
    inside, (counts, hours) = bins_in(arc), found.by_bin()
    if (outside_s := 3600 * hours[~inside].sum()) < settings.outside_s:
        return Unavailable(f"{int(outside_s // 60)} min outside the arc, {settings.outside_s / 60:g} needed")
    outside = [
        Blocks(c[:, :_BINS] @ ~inside, h[:, :_BINS] @ ~inside, True)
        for c, h in zip(found.counts, found.hours, strict=True)
    ]
    other_count, other_h = (
        sum(float(table[:, _BINS].sum()) for table in tables) for tables in (found.counts, found.hours)
    )

    def overall(per_hour: float) -> float:
        return float((per_hour * hours.sum() + other_count) / (hours.sum() + other_h))

    low, high = interval(replicates(outside), pooled(outside))
    shares = 100 * hours[inside].sum() / hours.sum(), 100 * counts[inside].sum() / max(counts.sum(), 1)
    return Prediction(arc, overall(pooled(outside)), (overall(low), overall(high)), *map(float, shares))


def suggest(found: Exposure, settings: TherapySettings) -> Arc | Unavailable:
    """Grown from the worst angle for as long as that makes two rates, inside and outside, more likely.

    An adjoining stretch then joins the arc just when its rate is nearer to the inside's than to the rest's.
    """
    counts, hours = found.by_bin()
    worst = int((circular.smoothed(counts, 3) / np.maximum(circular.smoothed(hours, 3), _LEAST_INSIDE_H / 3)).argmax())
    back, forth = np.ogrid[: _BINS - 1, : _BINS - 1]
    count_in, hours_in = (np.cumsum(np.tile(np.roll(side, -worst), 2)) for side in (counts, hours))
    count_in, hours_in = (total[_BINS + forth] - total[_BINS - 1 - back] for total in (count_in, hours_in))
    count_out, hours_out = counts.sum() - count_in, hours.sum() - hours_in
    allowed = (back + forth < _BINS - 1) & (hours_in >= _LEAST_INSIDE_H) & (3600 * hours_out >= settings.outside_s)
    elsewhere_s = 3600 * (hours.sum() - _SPREAD_BINS * circular.smoothed(hours, _SPREAD_BINS)[worst])
    if not allowed.any() or elsewhere_s < settings.outside_s:
        return Unavailable("too little time was spent at other angles to tell")
    rate_in, rate_out = (
        count_in / np.where(allowed, hours_in, 1),
        np.maximum(count_out, 0) / np.where(allowed, hours_out, 1),
    )
    gain = (
        scipy.special.xlogy(count_in, rate_in)
        + scipy.special.xlogy(np.maximum(count_out, 0), rate_out)
        - scipy.special.xlogy(counts.sum(), counts.sum() / hours.sum())
    )
    gain = np.where(allowed & (rate_in >= settings.arc_ratio * rate_out), gain, 0).round(9)
    steps_back, steps_forth = map(int, np.unravel_index(gain.argmax(), gain.shape))
    first, width = worst - steps_back, steps_back + steps_forth + 1
    if not gain.max() or 2 * gain.max() / _dispersion(found, _arc(first, width)) < settings.arc_evidence:
        return Unavailable("no angles are clearly worse than the rest")
    return _with_margins(first, width, hours, settings)


def _arc(first: int, width: int) -> Arc:
    return Arc(float(circular.wrap(first * STEP_DEG - 180)), float(width * STEP_DEG))


def _dispersion(found: Exposure, arc: Arc) -> float:
    """How much more the blocks scatter about the two rates than independent events would."""
    counts, hours, inside = (
        np.concatenate(found.counts)[:, :_BINS],
        np.concatenate(found.hours)[:, :_BINS],
        bins_in(arc),
    )
    expected = sum((hours @ side) * (counts @ side).sum() / (hours @ side).sum() for side in (inside, ~inside))
    return max(float(((counts.sum(axis=1) - expected) ** 2).sum() / counts.sum()), 1.0)


def _with_margins(first: int, width: int, hours: Floats, settings: TherapySettings) -> Arc:
    """The border is uncertain by a bin, and by more where the adjoining angles were hardly visited."""

    def unvisited(start: int, step: int) -> int:
        run = next((n for n in range(_BINS - width) if hours[(start + n * step) % _BINS] >= _VISITED_H), 0)
        return min(max(math.ceil(run / 2), 1), _MARGIN_BINS)

    before, after = unvisited(first - 1, -1), unvisited(first + width, 1)
    wider = _arc(first - before, width + before + after)
    return wider if 3600 * hours[~bins_in(wider)].sum() >= settings.outside_s else _arc(first, width)
