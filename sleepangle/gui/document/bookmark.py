"""Where a night opens: where its scorer stopped, or else on the first thing that needs a look."""

import math
from contextlib import suppress
from dataclasses import dataclass

from sleepangle.analysis.review.event_list import Order
from sleepangle.errors import InputError
from sleepangle.gui.document.stored_night import StoredNight
from sleepangle.io.library.codec import decode, encode
from sleepangle.io.library.failures import Unknown

_KEY, _MOST_KEPT = "bookmarks", 200


@dataclass(frozen=True)
class Bookmark:
    """The page, the cursor and the order of the list when a scoring was closed."""

    start_s: float
    page_s: float
    cursor_s: float
    order: Order
    descending: bool
    reviewed: int
    """How many events had been reviewed. If the scoring has another count, a crash has left this one behind."""


def bookmark_of(stored: StoredNight) -> Bookmark | None:
    """None if the scoring has none, or one that cannot be read."""
    with suppress(InputError, Unknown, AttributeError, KeyError, TypeError, ValueError):
        mark = decode(Bookmark, _all(stored)[stored.opened.record.id])
        return mark if math.isfinite(mark.start_s + mark.page_s + mark.cursor_s) else None
    return None


def keep_bookmark(stored: StoredNight, mark: Bookmark) -> None:
    """For the scorings that were closed last. A library that cannot take it must not stop the night from closing."""
    with suppress(InputError):
        others = [item for item in _all(stored).items() if item[0] != stored.opened.record.id]
        stored.library.set_preference(_KEY, dict([*others, (stored.opened.record.id, encode(mark))][-_MOST_KEPT:]))


def _all(stored: StoredNight) -> dict[str, object]:
    marks: object = stored.library.preference(_KEY, {})
    return marks if isinstance(marks, dict) else {}
