"""How the scorer has arranged the lanes: their order, and whether and how each is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.gui.score.lanes.layout import LaneSpec, Range

WEIGHTS = (0.1, 60.0)
"""The least and the most that a lane can be given."""
_LEAST_PX, _BAND_PX, _PX_PER_WEIGHT = 36, 26, 16
_ROUND_SPANS = (1, 1.5, 2, 3, 5, 7)
_LEAST_STEP = 1.15


@dataclass(frozen=True)
class LaneStyle:
    """What the scorer has chosen for one lane."""

    shown: bool = True
    inverted: bool = False
    span: float = 0.0
    """The signal's range from the foot of the lane to its top, on every page. 0 scales each page automatically."""
    unit: str = ""
    """That of `span`, which does not hold for a signal in another."""
    weight: float = 0.0
    """Its share of the height. 0 leaves it the standard one."""


Arrangement = Mapping[str, LaneStyle]
"""By title, from top to bottom. It may name lanes that a night lacks, and lack some that it has."""


def completed(arrangement: Arrangement, specs: Sequence[LaneSpec]) -> Arrangement:
    """With each lane that it does not name, under the one that it follows as standard."""
    rows, at = list(arrangement.items()), 0
    for spec in specs:
        if spec.title in arrangement:
            at = [title for title, _ in rows].index(spec.title)
        else:
            rows.insert(at, (spec.title, LaneStyle(shown=spec.shown)))
        at += 1
    return dict(rows)


def restyled(arrangement: Arrangement, title: str, style: LaneStyle) -> Arrangement:
    return {**arrangement, title: style}


def moved(arrangement: Arrangement, title: str, above: str | None) -> Arrangement:
    """With that lane just above another, or with None at the bottom."""
    if title == above:
        return arrangement
    titles = [other for other in arrangement if other != title]
    titles.insert(len(titles) if above is None else titles.index(above), title)
    return {title: arrangement[title] for title in titles}


def weighted(arrangement: Arrangement, weights: Mapping[str, float]) -> Arrangement:
    """With these weights for the lanes that they name."""
    return {title: replace(style, weight=weights.get(title, style.weight)) for title, style in arrangement.items()}


def next_span(span: float, *, wider: bool) -> float:
    """The nearest round span that is visibly wider or narrower."""
    power = math.floor(math.log10(span))
    spans = [float(f"{digits}e{exponent}") for exponent in range(power - 1, power + 2) for digits in _ROUND_SPANS]
    if wider:
        return min(one for one in spans if one >= span * _LEAST_STEP)
    return max(one for one in spans if one <= span / _LEAST_STEP)


def fixed_range(spec: LaneSpec, span: float, automatic: Range, values: Floats) -> Range:
    """An axis `span` long. It follows the baseline, and a numbered one shifts to keep the readings in sight."""
    half = span / 2
    middle = sum(automatic) / 2 if spec.ceiling is None else spec.ceiling - half
    if spec.unit:
        lowest, highest = sorted((float(values.max()) - half, float(values.min()) + half))
        middle = float(np.clip(middle, lowest, highest))
    return middle - half, middle + half


@dataclass(frozen=True)
class Row:
    """What a lane asks of the height. One without weight is a band that never grows."""

    title: str
    weight: float
    least_px: int

    @classmethod
    def of(cls, spec: LaneSpec, style: LaneStyle) -> "Row":
        return cls(spec.title, style.weight or spec.weight, _LEAST_PX if spec.weight else _BAND_PX)


def least_height(rows: Sequence[Row]) -> int:
    """With less room than this, the lanes scroll."""
    return round(sum(max(row.least_px, _PX_PER_WEIGHT * row.weight) for row in rows))


def _px_per_weight(rows: Sequence[Row], room_px: float) -> float:
    """That at which the rows fill the room, or else at which all have their least height."""
    growing = [row for row in rows if row.weight]
    px = math.inf if growing else _PX_PER_WEIGHT
    while growing:
        fixed_px = sum(row.least_px for row in rows if row not in growing)
        px = (room_px - fixed_px) / sum(row.weight for row in growing)
        still = [row for row in growing if px * row.weight > row.least_px]
        if still == growing:
            return px
        growing = still
    return min((row.least_px / row.weight for row in rows if row.weight), default=px)


def heights(rows: Sequence[Row], room_px: float) -> list[int]:
    """In whole pixels. They fill the room, unless all are bands."""
    px = _px_per_weight(rows, room_px)
    edges = accumulate((max(row.least_px, px * row.weight) for row in rows), initial=0.0)
    return [round(bottom) - round(top) for top, bottom in pairwise(edges)]


def resized(rows: Sequence[Row], index: int, height_px: float, room_px: float, *, trade: bool) -> dict[str, float]:
    """The weights that give one row this height. With `trade`, the rows below make up for it and those above stay."""
    px, row, below = _px_per_weight(rows, room_px), rows[index], rows[index + 1 :]
    height_px = max(height_px, row.least_px)
    weights = {row.title: height_px / px}
    if trade:
        left_px = sum(heights(rows, room_px)[index:]) - height_px
        factor = _px_per_weight(below, left_px) / px
        weights |= {other.title: other.weight * factor for other in below if other.weight}
    return {title: round(float(np.clip(weight, *WEIGHTS)), 3) for title, weight in weights.items()}
