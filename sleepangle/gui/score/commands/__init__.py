"""What the scorer can do to the open night, with the default key of each. Menus and the list of keys come from here."""

from sleepangle.gui.score.commands import events, moving, night, review, stretches
from sleepangle.gui.score.commands.command import Group

MENUS: dict[str, tuple[Group, ...]] = {
    "&Edit": (events.HISTORY, night.ANALYSIS),
    "&Score": (review.ONE, review.MANY, events.KINDS, events.RARE_KINDS, events.BOUNDS),
    "&Time": (stretches.EXCLUSION, stretches.POSITIONS, stretches.REFERENCES, stretches.MOMENTS, stretches.NOTES),
    "&Go": (moving.STEPS, moving.PAGES, moving.CURSOR),
}
CONTEXT: tuple[tuple[str, Group], ...] = (
    ("", review.ONE),
    ("", events.KINDS),
    ("Other events", events.RARE_KINDS),
    ("", stretches.EXCLUSION),
    ("Position", stretches.POSITIONS),
    ("Orient the sensor", stretches.REFERENCES),
    ("", stretches.MOMENTS),
)
"""Groups with a title are submenus."""
UNREPEATED: Group = (*review.ONE, *review.MANY)
"""A key that is held down does these once, or it would review events that nobody saw."""
ANYWHERE: Group = (*events.HISTORY, *night.ANALYSIS)
"""The others work only while the timeline is in sight, so that no key edits unseen."""
