"""Commands that edit events."""

from dataclasses import replace
from functools import partial

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import PULSE_KINDS, Event, Kind, Origin
from sleepangle.analysis.review import editing
from sleepangle.gui.document.document import Document
from sleepangle.gui.score.commands.command import Command, Group, marked, selected


def spoken(event: Event) -> str:
    """Its name within a sentence. "SpO2" and "Cheyne-Stokes" keep their capitals."""
    name = labels.event_name(event)
    return name.lower() if name == name.capitalize() else name


def add_event(document: Document, event: Event) -> None:
    """Adds an event of this one's kind, span and origin as one step of undo, and selects it."""
    number, span = document.scoring.next_id, (event.start_s, event.end_s)
    change = partial(editing.added, document.study, kind=event.kind, span=span, origin=event.origin)
    if document.edit(f"Add {spoken(event)}", change):
        document.viewport.mark(None)
        document.select([number])


def selection_name(document: Document) -> str:
    events = document.selected_events
    return spoken(events[0]) if len(events) == 1 else f"{len(events)} events"


def _set_kind(model: Event, document: Document) -> None:
    """Retypes the selected events, or makes the proposal or the marked stretch one."""
    proposal = document.proposal
    if span := (proposal.start_s, proposal.end_s) if proposal else document.viewport.stretch:
        add_event(document, replace(model, start_s=span[0], end_s=span[1]))
    else:
        change = partial(editing.retyped, document.study, ids=document.selection, kind=model.kind, origin=model.origin)
        document.edit(f"Change {selection_name(document)} to {spoken(model)}", change)


def _kind(key: str, kind: Kind, origin: Origin | None = None) -> Command:
    def possible(document: Document) -> bool:
        if kind is Kind.SPO2_ARTIFACT and document.study.spo2 is None:
            return False
        return selected(document) or marked(document) or document.proposal is not None

    model = Event(kind, 0, 0, "scorer", origin=origin)
    name = f"{origin}_{kind}" if origin and kind is Kind.HYPOPNEA else origin or kind
    return Command(f"kind.{name}", labels.event_name(model), (key,) * bool(key), partial(_set_kind, model), possible)


def _set_edge(end: bool, document: Document) -> None:
    """Of the selected event, or else of the marked stretch."""
    view, events = document.viewport, document.selected_events
    cursor_s = round(view.cursor_s, 2)
    if len(events) == 1:
        span = (events[0].start_s, cursor_s) if end else (cursor_s, events[0].end_s)
        document.edit(
            f"Resize {selection_name(document)}", partial(editing.moved, document.study, event=events[0], span=span)
        )
    elif end:
        first_s = view.stretch[0] if view.stretch else view.start_s
        view.mark((min(first_s, cursor_s), max(first_s, cursor_s)))
    else:
        view.mark((cursor_s, max(view.stretch[1] if view.stretch else 0, min(cursor_s + 10, view.duration_s))))


HISTORY: Group = (
    Command("undo", "Undo", ("Ctrl+Z",), Document.undo, lambda d: bool(d.undoable)),
    Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), Document.redo, lambda d: bool(d.redoable)),
)
KINDS: Group = (
    _kind("1", Kind.APNEA, Origin.OBSTRUCTIVE),
    _kind("2", Kind.APNEA, Origin.CENTRAL),
    _kind("3", Kind.APNEA, Origin.MIXED),
    _kind("4", Kind.HYPOPNEA),
    _kind("H", Kind.HYPOPNEA, Origin.OBSTRUCTIVE),
    _kind("Shift+H", Kind.HYPOPNEA, Origin.CENTRAL),
    _kind("5", Kind.APNEA),
    _kind("6", Kind.RESPIRATORY),
    _kind("7", Kind.DESATURATION),
    _kind("8", Kind.SNORE),
    _kind("9", Kind.MOVEMENT),
    _kind("0", Kind.WAKE),
    _kind("A", Kind.SPO2_ARTIFACT),
    _kind("C", Kind.PERIODIC_BREATHING),
)
RARE_KINDS: Group = tuple(_kind("", kind) for kind in (Kind.ROLLOVER, *sorted(PULSE_KINDS)))
BOUNDS: Group = (
    Command("edge.start", "Start at the cursor", ("I", "["), partial(_set_edge, False)),
    Command("edge.end", "End at the cursor", ("O", "]"), partial(_set_edge, True)),
)
