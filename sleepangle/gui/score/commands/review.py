"""Commands that go through the events: one with its desaturation, a page, or all that the signals agree on."""

from dataclasses import replace
from functools import partial

import numpy as np

from sleepangle.analysis.model.events import Review
from sleepangle.analysis.model.labels import counted
from sleepangle.analysis.numerics.arrays import Ints, Mask
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.event_list import Listing, Order
from sleepangle.analysis.review.triage import ALONE, triage
from sleepangle.gui.document.document import Document
from sleepangle.gui.document.viewport import LEGIBLE_S
from sleepangle.gui.score.commands.command import Command, Group, selected
from sleepangle.gui.score.commands.events import add_event, selection_name, spoken
from sleepangle.gui.score.commands.moving import ahead


def _ids(document: Document, rows: Ints | Mask) -> list[int]:
    return list(document.summary.counts.columns["id"][rows].astype(int).tolist())


def _on_page(document: Document) -> Mask:
    counts, view = document.summary.counts, document.viewport
    return np.asarray((counts.starts_s < view.end_s) & (counts.ends_s > view.start_s))


def _in_sight(document: Document) -> Mask:
    """Half of it or more is on the page, or it fills half of the page."""
    counts, view = document.summary.counts, document.viewport
    shown_s = np.minimum(counts.ends_s, view.end_s) - np.maximum(counts.starts_s, view.start_s)
    return np.asarray(shown_s >= np.minimum(counts.ends_s - counts.starts_s, view.page_s) / 2)


def _go_on(document: Document, onward: list[int]) -> None:
    """To the first of these that awaits review, or else to any that does. It is shown with its partner."""
    counts, view = document.summary.counts, document.viewport
    triaged = triage(counts)
    waiting = triaged.waiting & counts.of(document.listing.kinds)
    rows = [counts.rows[number] for number in onward if number in counts.rows]
    row = next((row for row in (*rows, *document.listing.rows(counts)) if waiting[row]), None)
    if row is None:
        document.said.emit("Every event of the list has been reviewed.")
        return
    if (partner := triaged.partners[row]) != ALONE:
        start_s, end_s = counts.starts_s[[row, partner]].min(), counts.ends_s[[row, partner]].max()
        view.reveal(float(start_s), float(end_s))
    document.reveal([counts.events[row].id])


def _accept(document: Document) -> None:
    if document.proposal:
        add_event(document, document.proposal)
    elif len(document.selection) > 1:
        chosen = np.isin(document.summary.counts.columns["id"], list(document.selection))
        _accept_in_bulk(document, chosen, "of a selection")
    else:
        onward = _ids(document, ahead(document, 1))
        if _accept_one(document):
            _go_on(document, onward)


def _accept_one(document: Document) -> bool:
    """The selected event and its partner, as far as they are on the page. False if the edit is refused."""
    counts, rows = document.summary.counts, [document.summary.counts.rows[number] for number in document.selection]
    if not rows or not _on_page(document)[rows[0]]:
        return True
    partner = int(triage(counts).partners[rows[0]])
    if partner != ALONE and (_in_sight(document) & counts.of(document.listing.kinds))[partner]:
        rows.append(partner)
    events = [counts.events[row] for row in sorted(rows) if counts.events[row].review is not Review.MANUAL]
    text = f"Accept {' and '.join(map(spoken, events))}"
    return document.edit(text, partial(editing.accepted, ids={event.id for event in events}))


def _accept_in_bulk(document: Document, chosen: Mask, which: str) -> None:
    """A doubtful event is taken only if it can be made out on the page. Goes on to the first that is left."""
    counts = document.summary.counts
    triaged = triage(counts)
    chosen, unchecked = chosen & triaged.waiting, counts.confirmation.unchecked
    unseen = triaged.doubtful & ~(_in_sight(document) & (document.viewport.page_s <= LEGIBLE_S))
    taken = _ids(document, chosen & ~unchecked & ~unseen)
    listed = document.listing.rows(counts)
    later = listed[counts.ends_s[listed] > document.viewport.start_s]
    onward = _ids(document, listed[chosen[listed]]) + _ids(document, later) * (document.listing.order is Order.TIME)
    if not document.edit(
        f"Accept {counted(len(taken), 'event')} {which}", partial(editing.accepted_in_bulk, ids=set(taken))
    ):
        return
    _go_on(document, onward)
    said = [f"Accepted {counted(len(taken), 'event')}."] * bool(taken)
    if count := int((chosen & unchecked).sum()):
        said.append(f"Left {count} that only one signal saw: accept those one by one.")
    if count := int((chosen & ~unchecked & unseen).sum()):
        said.append(f"Left {count} doubtful for a closer look.")
    if said:
        document.said.emit(" ".join(said))


def _accept_page(document: Document) -> None:
    _accept_in_bulk(document, _in_sight(document) & document.summary.counts.of(document.listing.kinds), "of a page")


def _accept_agreed(document: Document) -> None:
    ids = set(_ids(document, triage(document.summary.counts).agreed))
    text = f"Accept {counted(len(ids), 'event')} that the signals agree on"
    if document.edit(text, partial(editing.accepted_in_bulk, ids=ids)):
        _go_on(document, [])
        reviewed, total = Listing().progress(document.summary.counts)
        done = (
            f"Accepted {counted(len(ids), 'event')} that the signals agree on."
            if ids
            else "The signals agree on no more."
        )
        document.said.emit(f"{done} Doubtful, and left to review: {total - reviewed}.")


def _delete(document: Document) -> None:
    onward, text = _ids(document, ahead(document, 1)), f"Delete {selection_name(document)}"
    # In a list that is not in order of time, the cursor would not show where the review had got to.
    if (
        document.edit(text, partial(editing.deleted, ids=document.selection))
        and document.listing.order is not Order.TIME
    ):
        _go_on(document, onward)


def _select_page(document: Document) -> None:
    document.select(_ids(document, _on_page(document) & document.summary.counts.of(document.listing.kinds)))


def _doubtful_first(document: Document) -> None:
    order = Order.TIME if document.listing.order is Order.CONFIDENCE else Order.CONFIDENCE
    document.select([])
    document.list_as(replace(document.listing, order=order, descending=False))


ONE: Group = (
    Command("accept", "Accept and go on", ("Return", "Enter"), _accept),
    Command("delete", "Delete", ("Del", "Backspace"), _delete, selected),
)
MANY: Group = (
    Command("accept.page", "Accept the page and go on", ("Shift+Return", "Shift+Enter"), _accept_page),
    Command("accept.agreed", "Accept all that the signals agree on", ("Ctrl+Return", "Ctrl+Enter"), _accept_agreed),
    Command("select.page", "Select the events on the page", ("Ctrl+A",), _select_page),
    Command("doubtful", "Doubtful first, on or off", ("Q",), _doubtful_first),
)
