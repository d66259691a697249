"""Which desaturation goes with which event, what the signals agree on, and what needs a scorer's eye."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.indices.hypopnea_confirmation import NADIR_LAG_S
from sleepangle.analysis.model.events import FAIR_FROM, RESPIRATORY_KINDS, REVIEWED_KINDS, Kind, Review, Standing
from sleepangle.analysis.numerics.arrays import Ints, Mask

ALONE = -1


@dataclass(frozen=True, eq=False)
class Triage:
    """One value for each row of the counts."""

    partners: Ints
    """The row of a respiratory event's desaturation and of that desaturation's event, or ALONE."""
    doubts: Ints
    """An index into `doubt_texts`, and 0 where there is no doubt. An event and its desaturation have the same."""
    doubt_texts: tuple[str, ...]
    waiting: Mask
    """Nobody has reviewed it."""
    agreed: Mask
    """It is a waiting respiratory event or desaturation, and not doubtful."""

    @property
    def doubtful(self) -> Mask:
        return np.asarray(self.doubts > 0)

    def why_doubtful(self, row: int) -> str:
        return self.doubt_texts[int(self.doubts[row])]


_KNOWN = WeakKeyDictionary[EventCounts, Triage]()


def triage(counts: EventCounts) -> Triage:
    """Pairs the events with their desaturations, and sorts them into the doubtful and the agreed."""
    if counts not in _KNOWN:
        partners = _partners(counts)
        tests, by_hand = _doubts(counts, partners), counts.columns.reviewed(Review.MANUAL)
        own = np.select([rows & ~by_hand for rows in tests.values()], range(1, len(tests) + 1), 0)
        doubts = np.where((own == 0) & (partners != ALONE) & ~by_hand, own[partners], own)
        waiting = counts.columns.reviewed(Review.AUTOMATIC)
        agreed = waiting & counts.of(REVIEWED_KINDS) & (doubts == 0)
        _KNOWN[counts] = Triage(partners, doubts, ("", *tests), waiting, agreed)
    return _KNOWN[counts]


def _doubts(counts: EventCounts, partners: Ints) -> dict[str, Mask]:
    """Whatever time they lie in, since the scorer may yet take excluded time in again."""
    events, verdict, paired = counts.columns, counts.confirmation, partners != ALONE
    breathing, dips = counts.of(RESPIRATORY_KINDS), counts.of([Kind.DESATURATION])
    standing, rejected = breathing & ~verdict.rejected, breathing & verdict.rejected
    weak = events["confidence"] < FAIR_FROM
    seconded = (events["from_dip"] == 0) | (events["arousal"] > 0) | (events["chest_stopped"] > 0)
    return {
        "only one signal saw it": events.standing(Standing.UNCHECKED) | (standing & ~seconded),
        "the desaturation lies in an artifact": verdict.in_artifact,
        "the evidence is weak": weak & ~rejected,
        "no second signal is known to bear it out": standing & ~events.standing(Standing.BORNE_OUT),
        "no desaturation followed": standing & (verdict.dip_pct == 0),
        "SpO2 fell, but the event is not counted": rejected & paired,
        "a clear pause is not counted": rejected & (~weak | counts.of([Kind.APNEA])),
        "no respiratory event goes with it": dips & ~paired,
    }


def _partners(counts: EventCounts) -> Ints:
    """One to one. Events that count choose first, so that a rejected candidate takes no dip from its neighbour."""
    partners, within_s = np.full(len(counts.events), ALONE), counts.confirmation.dip_within_s
    breathing, rejected = counts.of(RESPIRATORY_KINDS), counts.confirmation.rejected
    for events in (np.flatnonzero(breathing & ~rejected), np.flatnonzero(breathing & rejected)):
        dips = np.flatnonzero(counts.of([Kind.DESATURATION]) & (partners == ALONE))
        if not len(events):
            continue
        # The last event that was over well before the nadir, or else the last that had begun when SpO2 started to fall.
        over = np.searchsorted(counts.ends_s[events] + NADIR_LAG_S, counts.ends_s[dips], "right") - 1
        begun = np.searchsorted(counts.starts_s[events], counts.starts_s[dips], "right") - 1
        choices = np.column_stack([over, begun])
        in_reach = (choices >= 0) & (counts.starts_s[dips, None] <= counts.ends_s[events[choices]] + within_s)
        for dip, owners in zip(dips.tolist(), np.where(in_reach, events[choices], ALONE).tolist(), strict=True):
            for owner in owners:
                if owner != ALONE and partners[owner] == ALONE:
                    partners[owner], partners[dip] = dip, owner
                    break
    return partners


def first_to_look_at(counts: EventCounts) -> int | None:
    """The row that waits after the last one looked at; or else the first that is doubtful, waits, or is there."""
    triaged = triage(counts)
    listed = counts.of(REVIEWED_KINDS)
    waiting, looked_at = listed & triaged.waiting, listed & ~triaged.waiting & ~counts.columns.in_bulk
    onward = counts.starts_s > counts.starts_s[looked_at].max() if looked_at.any() else False
    choices = waiting & onward, waiting & triaged.doubtful, waiting, listed
    return next((int(rows.argmax()) for rows in choices if rows.any()), None)
