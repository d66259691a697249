"""What several detectors propose about one pause, as one candidate. No two candidates overlap."""

import bisect
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from sleepangle.analysis.detection.fusion.proposals import EARLY_S, LATE_S
from sleepangle.analysis.model.events import Detector, Event

_LONE_SOUND_S = 3.0
_STRONGER_S = 25  # a clear pause gets the dip before a marginal one that ends a little nearer


@dataclass
class Candidate:
    lead: Event
    """The first proposal, which sets the bounds and the type."""
    borne_out: bool = False
    """It is followed by what, in this stretch, follows real pauses."""
    seconds: dict[Detector, Event] = field(default_factory=dict)
    """What other detectors propose about it."""

    @property
    def detectors(self) -> set[Detector]:
        return {Detector(self.lead.source), *self.seconds}


class Candidates(list[Candidate]):
    """In order of time. Add the most trusted proposals first."""

    def add_pauses(self, pauses: Iterable[tuple[Event, bool]]) -> None:
        """Each, given with whether it is borne out, seconds the candidates that it overlaps, or else is a new one."""
        for pause, borne_out in pauses:
            first, after = self._between(pause.start_s, pause.end_s)
            if first == after:
                self.insert(first, Candidate(pause, borne_out))
                continue
            self[first:after] = parts = _rejoined(self[first:after])
            for part in parts:
                if pause.source != part.lead.source:
                    part.seconds.setdefault(Detector(pause.source), pause)

    def add_dips(self, events: Iterable[Event]) -> None:
        """Each seconds the one candidate whose end is nearest, as a dip has one cause; or else is a new one."""
        events = list(events)
        pairs = [
            (abs(self[at].lead.end_s - event.end_s) - _STRONGER_S * (self[at].lead.confidence or 0), number, at)
            for number, event in enumerate(events)
            for at in range(*self._between(event.start_s - LATE_S, event.end_s + EARLY_S))
            if _may_be_one(self[at].lead, event)
        ]
        left = dict(enumerate(events))
        for _, number, at in sorted(pairs):
            if number in left and (detector := Detector(events[number].source)) not in self[at].detectors:
                self[at].seconds[detector] = left.pop(number)
        for event in left.values():
            first, after = self._between(event.start_s, event.end_s)
            if first == after:
                self.insert(first, Candidate(event))

    def _between(self, start_s: float, end_s: float) -> tuple[int, int]:
        first = bisect.bisect_right(self, start_s, key=lambda one: one.lead.end_s)
        return first, bisect.bisect_left(self, end_s, key=lambda one: one.lead.start_s)


def _may_be_one(pause: Event, dip: Event) -> bool:
    return -EARLY_S <= dip.end_s - pause.end_s <= LATE_S or (pause.start_s < dip.end_s and dip.start_s < pause.end_s)


def _rejoined(parts: list[Candidate]) -> list[Candidate]:
    """A lone sound, such as a door, cuts a pause in two. Another signal that stays low through it shows it was one."""
    joined = parts[:1]
    for part in parts[1:]:
        last = joined[-1]
        if (
            part.lead.source == last.lead.source == Detector.SOUND
            and part.lead.start_s - last.lead.end_s <= _LONE_SOUND_S
        ):
            longer = max(last.lead, part.lead, key=lambda event: event.duration_s)
            lead = replace(longer, start_s=last.lead.start_s, end_s=part.lead.end_s)
            joined[-1] = Candidate(lead, last.borne_out or part.borne_out, last.seconds | part.seconds)
        else:
            joined.append(part)
    return joined
