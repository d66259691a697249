"""Commands that move through the night."""

from functools import partial

import numpy as np

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.numerics.arrays import Ints
from sleepangle.analysis.review.event_list import Order
from sleepangle.gui.document.document import Document
from sleepangle.gui.score.commands.command import Command, Group


def ahead(document: Document, direction: int) -> Ints:
    """The listed rows past the selected event if that is on view, else past the cursor, nearest first."""
    counts, view, chosen = document.summary.counts, document.viewport, document.selected_events
    rows = document.listing.rows(counts)[::direction]
    on_view = len(chosen) == 1 and chosen[0].end_s >= view.start_s and chosen[0].start_s <= view.end_s
    if on_view and len(here := np.flatnonzero(rows == counts.rows[chosen[0].id])):
        return rows[here[0] + 1 :]
    if document.listing.order is not Order.TIME:
        return rows
    later = (direction > 0) != document.listing.descending
    return np.asarray(rows[(counts.starts_s[rows] >= view.cursor_s) == later])


def _step(direction: int, document: Document) -> None:
    if len(rows := ahead(document, direction)):
        document.reveal([document.summary.counts.events[rows[0]].id])
    else:
        document.said.emit("That is the last event of the list." if direction > 0 else "That is the first event.")


def _step_dispute(direction: int, document: Document) -> None:
    def span(pair: tuple[Event | None, Event | None]) -> tuple[float, float]:
        return min(e.start_s for e in pair if e), max(e.end_s for e in pair if e)

    overlay, cursor_s = document.overlay, document.viewport.cursor_s
    pairs = sorted((pair for one in overlay.agreements.values() for pair in one.disputes), key=span) if overlay else []
    pair = next((pair for pair in pairs[::direction] if (span(pair)[0] - cursor_s) * direction > 0), None)
    if pair is None or overlay is None:
        document.said.emit("There is no further disagreement that way.")
        return
    document.select([pair[0].id] if pair[0] else [])
    document.viewport.reveal(*span(pair))
    ours, theirs = (labels.event_name(event).lower() if event else "nothing counted" for event in pair)
    document.said.emit(f"Disagreement {pairs.index(pair) + 1} of {len(pairs)}. Here: {ours}. {overlay.name}: {theirs}.")


def _nudge(direction: int, document: Document) -> None:
    view = document.viewport
    view.point(view.cursor_s + direction * view.page_s / 150)
    if not view.start_s <= view.cursor_s <= view.end_s:
        view.reveal(view.cursor_s, view.cursor_s)


def _overlaid(document: Document) -> bool:
    return document.overlay is not None


STEPS: Group = (
    Command("event.next", "Next event", ("N",), partial(_step, 1)),
    Command("event.previous", "Previous event", ("P",), partial(_step, -1)),
    Command("dispute.next", "Next disagreement", ("D",), partial(_step_dispute, 1), _overlaid),
    Command("dispute.previous", "Previous disagreement", ("Shift+D",), partial(_step_dispute, -1), _overlaid),
)
PAGES: Group = (
    Command("page.next", "Next page", ("Right",), lambda d: d.viewport.turn(1)),
    Command("page.previous", "Previous page", ("Left",), lambda d: d.viewport.turn(-1)),
    Command("page.forward", "A little forward", ("Shift+Right",), lambda d: d.viewport.turn(0.2)),
    Command("page.back", "A little back", ("Shift+Left",), lambda d: d.viewport.turn(-0.2)),
    Command("page.first", "Start of the night", ("Home",), lambda d: d.viewport.show(0)),
    Command("page.last", "End of the night", ("End",), lambda d: d.viewport.show(d.viewport.duration_s)),
    Command("page.shorter", "Zoom in", ("+", "="), lambda d: d.viewport.zoom(-1)),
    Command("page.longer", "Zoom out", ("-",), lambda d: d.viewport.zoom(1)),
)
CURSOR: Group = (
    Command("cursor.right", "Cursor right", (".", "Ctrl+Right"), partial(_nudge, 1)),
    Command("cursor.left", "Cursor left", (",", "Ctrl+Left"), partial(_nudge, -1)),
    Command("play", "Play or stop the sound", ("Space",), lambda d: d.listener.toggle(), lambda d: d.listener.possible),
)
