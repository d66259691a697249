"""What a drag on the timeline does. Nothing is edited until the button is released."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.event_bounds import proposed
from sleepangle.gui.document.document import Document
from sleepangle.gui.document.viewport import LEGIBLE_S
from sleepangle.gui.score.commands.events import add_event, spoken


class Grip(Enum):
    START = auto()
    BODY = auto()
    END = auto()
    NEW = auto()


@dataclass(frozen=True)
class Drag:
    event: Event
    grip: Grip
    from_s: float
    room: Span
    shortest_s: float
    too_far_out: bool
    """The page is so long that a few pixels are more than such an event lasts. The drag then changes nothing."""

    @classmethod
    def on(cls, document: Document, event: Event, grip: Grip, from_s: float) -> "Drag":
        room = editing.room(document.study, document.scoring, event.kind, event.start_s, ignoring=event.id)
        shortest_s, longest_s = editing.lengths(document.scoring, event.kind, None if grip is Grip.NEW else event)
        too_far_out = math.isfinite(longest_s) and document.viewport.page_s > LEGIBLE_S
        return cls(event, grip, from_s, room, shortest_s, too_far_out)

    @classmethod
    def adding(cls, document: Document, kind: Kind, from_s: float) -> "Drag":
        return cls.on(document, Event(kind, from_s, from_s, "scorer"), Grip.NEW, from_s)

    def draft(self, to_s: float) -> Event:
        """The event with the pointer at `to_s`. It stops at its neighbours."""
        if self.too_far_out:
            return self.event
        event, shift, (earliest, latest) = self.event, to_s - self.from_s, self.room
        start, end = event.start_s, event.end_s
        if self.grip is Grip.NEW:
            start, end = max(min(start, to_s), earliest), min(max(end, to_s), latest)
        elif self.grip is Grip.START:
            start = max(min(start + shift, end - self.shortest_s), earliest)
        elif self.grip is Grip.END:
            end = min(max(end + shift, start + self.shortest_s), latest)
        else:
            shift = min(max(shift, earliest - start), latest - end)
            start, end = start + shift, end + shift
        return replace(event, start_s=start, end_s=end, evidence={})

    def propose(self, document: Document, *, by_sound: bool) -> None:
        """For a click that did not become a drag."""
        if not document.read_only and (
            span := proposed(document.study, self.event.kind, self.from_s, by_sound=by_sound)
        ):
            start_s, end_s = max(span[0], self.room[0]), min(span[1], self.room[1])
            if self.event.kind is Kind.DESATURATION:  # a steep one may begin earlier on the level before it
                start_s = max(min(start_s, end_s - self.shortest_s), self.room[0])
            if end_s - start_s >= self.shortest_s - 1e-6:
                document.select([], replace(self.event, start_s=start_s, end_s=end_s))
            elif end_s > start_s:
                document.said.emit(f"That is shorter than the {self.shortest_s:g} s that such an event lasts.")

    def finish(self, document: Document, to_s: float) -> None:
        draft, study, name = self.draft(to_s), document.study, spoken(self.event)
        span = draft.start_s, draft.end_s
        if self.too_far_out:
            advice = f"Zoom in to a page of {labels.duration(LEGIBLE_S)} or less to draw, move or resize such an event."
            document.said.emit(document.read_only or advice)
        elif self.grip is Grip.NEW:
            add_event(document, draft)
        elif span != (self.event.start_s, self.event.end_s):
            verb = "Move" if self.grip is Grip.BODY else "Resize"
            counted = self._counts(document)
            document.edit(f"{verb} {name}", lambda scoring: editing.moved(study, scoring, self.event, span))
            if self._counts(document) and not counted:
                document.said.emit(f"This {name} was not counted. Now that you have changed it, it counts.")

    def _counts(self, document: Document) -> bool:
        counts = document.summary.counts
        return self.event.id in counts.rows and bool(counts.counted[counts.rows[self.event.id]])
