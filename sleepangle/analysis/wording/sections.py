"""The parts of a night's report that a clinic may leave out or add. Page 1 is always printed."""

from enum import StrEnum


class Section(StrEnum):
    """In the order of the report. The values are stored in libraries, so none may be renamed."""

    EVENTS = "events"
    OXYGEN = "oxygen"
    QUALITY = "quality"
    POSITION = "position"
    ANGLE = "angle"
    HEATMAPS = "heatmaps"
    SNORING = "snoring"
    RHYTHM = "rhythm"
    SLEEP = "sleep"
    EXCERPT = "excerpt"
    NOTES = "notes"
    METHODS = "methods"
    FEEDBACK = "feedback"

    @property
    def heading(self) -> str:
        """What the report prints above it, and what a list of choices calls it."""
        return _HEADINGS[self]


_HEADINGS = {
    Section.EVENTS: "Respiratory events",
    Section.OXYGEN: "Oxygen and pulse",
    Section.QUALITY: "Recording and signal quality",
    Section.POSITION: "Position in detail",
    Section.ANGLE: "Sleep angle",
    Section.HEATMAPS: "Events by angle",
    Section.SNORING: "Snoring and oral breathing",
    Section.RHYTHM: "Pulse rhythm",
    Section.SLEEP: "Sleep and movement",
    Section.EXCERPT: "Five minutes of the signals",
    Section.NOTES: "The scorer’s notes",
    Section.METHODS: "Methods",
    Section.FEEDBACK: "Appendix: replay of a positional trainer",
}
DEFAULT_SECTIONS = frozenset(Section) - {Section.FEEDBACK}
