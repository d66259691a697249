"""How far two scorings of one night agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.measure import Measure, Unavailable, Value
from sleepangle.analysis.numerics.arrays import Mask


@dataclass(frozen=True)
class Agreement:
    """Two scorings' match by event (F1) and by second (kappa), with the events on which they differ."""

    f1: Measure
    kappa: Measure
    """Cohen's, over the seconds that both scorings monitor and, for desaturations, do not both call an artifact."""
    disputes: tuple[tuple[Event | None, Event | None], ...]
    """Counted events that only one has, or that the two type differently."""


def matched(ours: Sequence[Event], theirs: Sequence[Event]) -> list[tuple[Event | None, Event | None]]:
    """Overlapping events paired one to one, and the rest alone, in order of time."""
    pairs: list[tuple[Event | None, Event | None]] = []
    i = j = 0
    while i < len(ours) or j < len(theirs):
        first = i < len(ours) and (j == len(theirs) or ours[i].start_s < theirs[j].end_s)
        second = j < len(theirs) and (i == len(ours) or theirs[j].start_s < ours[i].end_s)
        pairs.append((ours[i] if first else None, theirs[j] if second or not first else None))
        i, j = i + first, j + (second or not first)
    return pairs


def kappa(a: Mask, b: Mask) -> Measure:
    chance = float(a.mean() * b.mean() + (1 - a.mean()) * (1 - b.mean())) if len(a) else 1
    return Value((float((a == b).mean()) - chance) / (1 - chance)) if chance < 1 else Unavailable("no events")


def agreement(ours: Summary, theirs: Summary, index: str) -> Agreement:
    """On the events that `index` counts. Both must be on the same clock."""
    a, b = ([one.counts.events[row] for row in np.flatnonzero(one.counts.by_index[index])] for one in (ours, theirs))
    pairs = matched(a, b)
    both = sum(x is not None and y is not None for x, y in pairs)
    seconds = np.arange(math.ceil(ours.study.night.duration_s)) + 0.5
    shared = ours.time.monitoring & theirs.time.monitoring
    if index.startswith("odi"):
        shared -= ours.time.artifacts & theirs.time.artifacts
    seconds = seconds[shared.holds(seconds)]
    return Agreement(
        Value(2 * both / (len(a) + len(b))) if pairs else Unavailable("no events"),
        kappa(*(one.counts.time_of(one.counts.by_index[index]).holds(seconds) for one in (ours, theirs))),
        tuple((x, y) for x, y in pairs if x is None or y is None or _typed_apart(x, y)),
    )


def _typed_apart(a: Event, b: Event) -> bool:
    """What one of them leaves open is no dispute."""
    kinds = a.kind is not b.kind and Kind.RESPIRATORY not in (a.kind, b.kind)
    return kinds or (None not in (a.origin, b.origin) and a.origin is not b.origin)
