"""The arc of angles to avoid, and what the index would be if it were avoided."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from sleepangle.analysis.detection.position.posture import sectors
from sleepangle.analysis.model.events import LYING, Position
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.therapy import TherapySettings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.analysis.therapy.exposure import (
    ANGLED,
    BINS,
    EVERYWHERE,
    NON_SUPINE,
    STEP_DEG,
    SUPINE,
    Exposure,
    bins_in,
    cells_at,
    cells_in,
)

_SPREAD_BINS = 5  # angles this close are one way of lying
_LEAST_INSIDE_H = 1 / 6
_MARGIN_BINS, _VISITED_H = 3, 1 / 60
_TRIED_S = 300
_FLAT_ON_THE_BACK = Arc(75, 30)


@dataclass(frozen=True)
class Prediction:
    """The index per hour of sleep as it was, and as to be expected if some angles were avoided."""

    recorded_per_hour: float
    per_hour: float
    interval: Span
    time_pct: float
    """The share of the sleep that would be avoided, of that which is known to lie inside or outside."""
    events_pct: float
    outside_s: float
    """The sleep that the prediction rests on."""
    tried_positions: tuple[Position, ...]
    tried_angles: tuple[Arc, ...]
    """Where that sleep was. Of other positions and angles the night says nothing."""


def supine_arc(settings: Settings) -> Arc:
    """The angles that count as supine."""
    first, last = sectors(settings.position)[Position.SUPINE]
    return Arc(first, last - first)


def _sides(arc: Arc, settings: Settings) -> tuple[Mask, Mask]:
    """The cells that are avoided, and those that remain. Supine needs no angle, so position codes will do for it."""
    if arc == supine_arc(settings):
        return SUPINE, NON_SUPINE
    inside = cells_in(arc) if (bins_in(supine_arc(settings)) & ~bins_in(arc)).any() else cells_in(arc) | SUPINE
    return inside, ANGLED & ~inside


def predict(sleep: Exposure, arc: Arc, settings: Settings) -> Prediction | Unavailable:
    """The arc's time goes to the other angles in their observed shares. Time at no known angle stays as it was."""
    inside, outside = _sides(arc, settings)
    needed_s = settings.therapy.side_s if arc == supine_arc(settings) else settings.therapy.outside_s
    if (outside_s := sleep.seconds(outside)) < needed_s:
        return Unavailable(f"{int(outside_s // 60)} min of sleep at the other angles, {needed_s / 60:g} needed")
    placed = inside | outside

    def overall(per_hour: float) -> float:
        return (per_hour * sleep.seconds(placed) + 3600 * sleep.count(~placed)) / sleep.seconds(EVERYWHERE)

    low, high = sleep.interval(outside)
    return Prediction(
        recorded_per_hour=sleep.rate(EVERYWHERE),
        per_hour=overall(sleep.rate(outside)),
        interval=(overall(low), overall(high)),
        time_pct=100 * sleep.seconds(inside) / sleep.seconds(placed),
        events_pct=100 * sleep.count(inside) / max(sleep.count(placed), 1),
        outside_s=outside_s,
        tried_positions=tuple(one for one in LYING if sleep.seconds(outside & cells_at(one)) >= _TRIED_S),
        tried_angles=_tried(sleep, arc),
    )


def _tried(sleep: Exposure, avoided: Arc) -> tuple[Arc, ...]:
    """The stretches of angle outside the arc that hold some minutes of sleep."""
    first = round((avoided.to_deg + 180) / STEP_DEG)
    hours = np.roll(sleep.by_bin()[1] * ~bins_in(avoided), -first)
    runs = ((round(start), round(end)) for start, end in Intervals.where(hours >= _VISITED_H).bridged(_MARGIN_BINS))
    return tuple(_arc(first + start, end - start) for start, end in runs if 3600 * hours[start:end].sum() >= _TRIED_S)


def allows_unproven_supine(sleep: Exposure, arc: Arc, settings: Settings) -> bool:
    """Whether the arc leaves supine angles free without enough sleep there that was under the target."""
    if not (bins_in(supine_arc(settings)) & ~bins_in(arc)).any():
        return False
    free = SUPINE & ANGLED & ~cells_in(arc)
    flat_is_free = (bins_in(_FLAT_ON_THE_BACK) & ~bins_in(arc)).any()
    seen_s = sleep.seconds(free & cells_in(_FLAT_ON_THE_BACK) if flat_is_free else free)
    return seen_s < settings.therapy.side_s or sleep.rate(free) >= settings.therapy.target_per_hour


def suggest(sleep: Exposure, settings: Settings) -> Arc | None:
    """The angles that are clearly worse than the rest, if any are, with supine unless that was shown to be good."""
    if (arc := _worst_angles(sleep, settings.therapy)) is None:
        return None
    if allows_unproven_supine(sleep, arc, settings):
        arc = _joined(arc, supine_arc(settings), sleep.by_bin()[1])
    inside, outside = _sides(arc, settings)
    if sleep.seconds(inside) < settings.therapy.side_s or sleep.seconds(outside) < settings.therapy.outside_s:
        return None
    return arc if sleep.rate(inside) >= settings.therapy.arc_ratio * sleep.rate(outside) else None


def _joined(one: Arc, other: Arc, hours: Floats) -> Arc:
    """One arc over both, by the way round that takes in less sleep, or else fewer angles."""
    ways = [
        Arc(first.from_deg, min(max(first.width_deg, (last.from_deg - first.from_deg) % 360 + last.width_deg), 360))
        for first, last in ((one, other), (other, one))
    ]
    return min(ways, key=lambda way: (round(60 * hours[bins_in(way)].sum()), way.width_deg))


def _worst_angles(found: Exposure, settings: TherapySettings) -> Arc | None:
    """Grown from the worst angle for as long as that makes two rates, inside and outside, more likely.

    An adjoining stretch then joins the arc just when its rate is nearer to the inside's than to the rest's.
    """
    counts, hours = found.by_bin()
    worst = int((circular.smoothed(counts, 3) / np.maximum(circular.smoothed(hours, 3), _LEAST_INSIDE_H / 3)).argmax())
    back, forth = np.ogrid[: BINS - 1, : BINS - 1]
    count_in, hours_in = (np.cumsum(np.tile(np.roll(side, -worst), 2)) for side in (counts, hours))
    count_in, hours_in = (total[BINS + forth] - total[BINS - 1 - back] for total in (count_in, hours_in))
    count_out, hours_out = counts.sum() - count_in, hours.sum() - hours_in
    allowed = (back + forth < BINS - 1) & (hours_in >= _LEAST_INSIDE_H) & (3600 * hours_out >= settings.outside_s)
    elsewhere_s = 3600 * (hours.sum() - _SPREAD_BINS * circular.smoothed(hours, _SPREAD_BINS)[worst])
    if not allowed.any() or elsewhere_s < settings.outside_s:
        return None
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
        return None
    return _with_margins(first, width, hours, settings)


def _arc(first: int, width: int) -> Arc:
    return Arc(float(circular.wrap(first * STEP_DEG - 180)), float(width * STEP_DEG))


def _dispersion(found: Exposure, arc: Arc) -> float:
    """How much more the blocks scatter about the two rates than independent events would."""
    surplus = np.zeros(sum(map(len, found.counts)))
    for side in (cells_in(arc), ANGLED & ~cells_in(arc)):
        surplus += np.concatenate([night.above - night.below * found.rate(side) for night in found.blocks(side)])
    return max(float((surplus**2).sum() / found.count(ANGLED)), 1.0)


def _with_margins(first: int, width: int, hours: Floats, settings: TherapySettings) -> Arc:
    """The border is uncertain by a bin, and by more where the adjoining angles were hardly visited."""

    def unvisited(start: int, step: int) -> int:
        run = next((n for n in range(BINS - width) if hours[(start + n * step) % BINS] >= _VISITED_H), 0)
        return min(max(math.ceil(run / 2), 1), _MARGIN_BINS)

    before, after = unvisited(first - 1, -1), unvisited(first + width, 1)
    wider = _arc(first - before, width + before + after)
    return wider if 3600 * hours[~bins_in(wider)].sum() >= settings.outside_s else _arc(first, width)
