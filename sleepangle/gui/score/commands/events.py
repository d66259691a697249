"""Commands that edit events."""

from dataclasses import replace
from functools import partial

import numpy as np

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import PULSE_KINDS, Event, Kind, Origin, Review
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.event_list import Order
from sleepangle.gui.document.document import Document
from sleepangle.gui.score.commands.command import Command, Group, marked, selected
from sleepangle.gui.score.commands.moving import ahead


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


def _selection_name(document: Document) -> str:
    events = document.selected_events
    return spoken(events[0]) if len(events) == 1 else f"{len(events)} events"


def _go_on(document: Document, onward: list[int]) -> None:
    """To the first of these that awaits review, or else to any that does."""
    counts = document.summary.counts
    waiting = counts.columns.reviewed(Review.AUTOMATIC)
    rows = [counts.rows[number] for number in onward if number in counts.rows]
    row = next((row for row in (*rows, *document.listing.rows(counts)) if waiting[row]), None)
    if row is None:
        document.said.emit("Every event of the list has been reviewed.")
    else:
        document.reveal([counts.events[row].id])


def _onward(document: Document) -> list[int]:
    return list(document.summary.counts.columns["id"][ahead(document, 1)].astype(int).tolist())


def _accept(document: Document) -> None:
    if document.proposal:
        add_event(document, document.proposal)
        return
    onward = _onward(document)
    if document.edit(f"Accept {_selection_name(document)}", partial(editing.accepted, ids=document.selection)):
        _go_on(document, onward)


def _delete(document: Document) -> None:
    onward, text = _onward(document), f"Delete {_selection_name(document)}"
    # In a list that is not in order of time, the cursor would not show where the review had got to.
    if (
        document.edit(text, partial(editing.deleted, ids=document.selection))
        and document.listing.order is not Order.TIME
    ):
        _go_on(document, onward)


def _select_page(document: Document) -> None:
    counts, view = document.summary.counts, document.viewport
    on_view = counts.of(document.listing.kinds) & (counts.starts_s < view.end_s) & (counts.ends_s > view.start_s)
    document.select(counts.events[row].id for row in np.flatnonzero(on_view))


def _doubtful_first(document: Document) -> None:
    order = Order.TIME if document.listing.order is Order.CONFIDENCE else Order.CONFIDENCE
    document.select([])
    document.list_as(replace(document.listing, order=order, descending=False))


def _set_kind(model: Event, document: Document) -> None:
    """Retypes the selected events, or makes the proposal or the marked stretch one."""
    proposal = document.proposal
    if span := (proposal.start_s, proposal.end_s) if proposal else document.viewport.stretch:
        add_event(document, replace(model, start_s=span[0], end_s=span[1]))
    else:
        change = partial(editing.retyped, document.study, ids=document.selection, kind=model.kind, origin=model.origin)
        document.edit(f"Change {_selection_name(document)} to {spoken(model)}", change)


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
            f"Resize {_selection_name(document)}", partial(editing.moved, document.study, event=events[0], span=span)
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
REVIEW: Group = (
    Command("accept", "Accept and go on", ("Return", "Enter"), _accept),
    Command("delete", "Delete", ("Del", "Backspace"), _delete, selected),
    Command("select.page", "Select the events on the page", ("Ctrl+A",), _select_page),
    Command("doubtful", "Doubtful first, on or off", ("Q",), _doubtful_first),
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
