"""What a drag on the timeline does. Nothing is edited until the button is released."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.event_bounds import proposed
from sleepangle.gui.document.document import Document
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

    @classmethod
    def on(cls, document: Document, event: Event, grip: Grip, from_s: float) -> "Drag":
        room = editing.room(document.study, document.scoring, event.kind, event.start_s, ignoring=event.id)
        return cls(event, grip, from_s, room)

    @classmethod
    def adding(cls, document: Document, kind: Kind, from_s: float) -> "Drag":
        return cls.on(document, Event(kind, from_s, from_s, "scorer"), Grip.NEW, from_s)

    def draft(self, to_s: float) -> Event:
        """The event with the pointer at `to_s`. It stops at its neighbours."""
        event, shift, (earliest, latest) = self.event, to_s - self.from_s, self.room
        start, end = event.start_s, event.end_s
        if self.grip is Grip.NEW:
            start, end = max(min(start, to_s), earliest), min(max(end, to_s), latest)
        elif self.grip is Grip.START:
            start = max(min(start + shift, end - editing.SHORTEST_S), earliest)
        elif self.grip is Grip.END:
            end = min(max(end + shift, start + editing.SHORTEST_S), latest)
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
            if end_s - start_s >= editing.SHORTEST_S:
                document.select([], replace(self.event, start_s=start_s, end_s=end_s))

    def finish(self, document: Document, to_s: float) -> None:
        draft, study, name = self.draft(to_s), document.study, spoken(self.event)
        span = draft.start_s, draft.end_s
        if self.grip is Grip.NEW:
            add_event(document, draft)
        elif span != (self.event.start_s, self.event.end_s):
            verb = "Move" if self.grip is Grip.BODY else "Resize"
            document.edit(f"{verb} {name}", lambda scoring: editing.moved(study, scoring, self.event, span))
