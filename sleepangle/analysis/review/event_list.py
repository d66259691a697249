"""Which events a scorer goes through, and in what order."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.model.events import REVIEWED_KINDS, Kind, Review
from sleepangle.analysis.numerics.arrays import Ints
from sleepangle.analysis.review.triage import triage


class Order(IntEnum):
    """What the list of events is sorted by. By kind, desaturations go by their depth."""

    TIME = 0
    KIND = 1
    LENGTH = 2
    POSITION = 3
    CONFIDENCE = 4
    """The doubtful ones first, and the weakest first among them and among the rest."""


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
            Order.CONFIDENCE: np.nan_to_num(counts.columns["confidence"], nan=1) - 2 * triage(counts).doubtful,
        }
        rows = np.flatnonzero(counts.of(self.kinds))
        return rows[np.argsort(keys[self.order][rows] * (-1 if self.descending else 1), kind="stable")]

    def progress(self, counts: EventCounts) -> tuple[int, int]:
        """How many have been reviewed, of how many."""
        listed = counts.of(self.kinds)
        return int((listed & ~counts.columns.reviewed(Review.AUTOMATIC)).sum()), int(listed.sum())


def review_cautions(counts: EventCounts) -> list[str]:
    """What whoever signs should know of the respiratory events and desaturations that nobody looked at one by one."""
    doubtful = triage(counts).doubtful
    listed = counts.of(REVIEWED_KINDS)
    groups = {
        "have not been reviewed": listed & triage(counts).waiting,
        "were accepted in bulk, not one by one": listed & counts.columns.in_bulk,
    }
    return [
        f"{rows.sum()} of {listed.sum()} events {what}. Doubtful among them: {(rows & doubtful).sum() or 'none'}."
        for what, rows in groups.items()
        if rows.any()
    ]
