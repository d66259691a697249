"""Which events a scorer goes through, and in what order."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.model.events import REVIEWED_KINDS, Kind, Review
from sleepangle.analysis.numerics.arrays import Ints


class Order(IntEnum):
    """What the list of events is sorted by. By kind, desaturations go by their depth."""

    TIME = 0
    KIND = 1
    LENGTH = 2
    POSITION = 3
    CONFIDENCE = 4


@dataclass(frozen=True)
class Listing:
    """A choice of kinds and of an order, which picks and sorts the rows of a night's events."""

    kinds: frozenset[Kind] = REVIEWED_KINDS
    order: Order = Order.TIME
    descending: bool = False

    def rows(self, counts: EventCounts) -> Ints:
        keys = {
            Order.TIME: counts.starts_s,
            Order.KIND: 100 * counts.kinds + counts.depths_pct,
            Order.LENGTH: counts.ends_s - counts.starts_s,
            Order.POSITION: counts.positions,
            Order.CONFIDENCE: np.nan_to_num(counts.columns["confidence"], nan=1),
        }
        rows = np.flatnonzero(counts.of(self.kinds))
        return rows[np.argsort(keys[self.order][rows] * (-1 if self.descending else 1), kind="stable")]

    def progress(self, counts: EventCounts) -> tuple[int, int]:
        """How many have been reviewed, of how many."""
        listed = counts.of(self.kinds)
        return int((listed & ~counts.columns.reviewed(Review.AUTOMATIC)).sum()), int(listed.sum())
