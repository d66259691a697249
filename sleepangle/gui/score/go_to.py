"""Go to a time that the scorer types."""

import re
from datetime import UTC, datetime, time, timedelta

from PySide6.QtWidgets import QLineEdit, QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.night import Night
from sleepangle.gui.common.widgets import Dialog, column, label, named, ok_or_cancel
from sleepangle.gui.document.document import Document

_CLOCK = re.compile(r"(\d{1,2})(?:[:.]?([0-5]\d)(?:[:.]?([0-5]\d))?)?(am|pm)?")
_ELAPSED = re.compile(r"\+?(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_NUMBER = r"(\d{1,6}(?:\.\d+)?)"
_WITH_UNITS = re.compile(rf"\+?(?:{_NUMBER}h)?(?:{_NUMBER}(?:min|m|$))?(?:{_NUMBER}s)?")
_ADVICE = "Type a clock time, such as 01:30 or 01:30:15, or the time since the start, such as +2:15 or 90 min."
_ADVICE_WITHOUT_CLOCK = "This night has no clock. Type the time since its start, such as 2:15, 2:15:30 or 90 min."


def time_typed(night: Night, text: str, after_s: float = 0.0) -> float:
    """The second of the night that `text` names. Of a clock time that comes twice, the next after `after_s`.

    Raises ValueError if it names no time, or one outside the night.
    """
    text = "".join(text.lower().split())
    if night.start and (clock := _CLOCK.fullmatch(text)):
        times_s = _moments(night, night.start, _time_of_day(clock), 1 if clock[3] else 60)
        if not times_s:
            raise ValueError(f"That time is not in this night, which runs from {labels.clock_span(night)}.")
        return next((time_s for time_s in times_s if time_s > after_s), times_s[0])
    elapsed = _ELAPSED.fullmatch(text) or _WITH_UNITS.fullmatch(text)
    if not elapsed or not any(elapsed.groups()):
        raise ValueError(_ADVICE if night.start else _ADVICE_WITHOUT_CLOCK)
    hours, minutes, seconds = (float(part or 0) for part in elapsed.groups())
    if (time_s := 3600 * hours + 60 * minutes + seconds) > night.duration_s:
        raise ValueError(f"This night is only {labels.duration(night.duration_s)} long.")
    return time_s


def _time_of_day(clock: re.Match[str]) -> time:
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if hour > (12 if clock[4] else 24):
        raise ValueError(_ADVICE)
    return time(hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour % 24, minute, second)


def _moments(night: Night, start: datetime, wanted: time, lasting_s: int) -> list[float]:
    """When the clock showed that: twice in a long recording or as summer time ends, and never as it begins."""
    found = set()
    for day in range(int(night.duration_s // 86400) + 2):
        for fold in (0, 1):
            wall = datetime.combine(start.date() + timedelta(days=day), wanted, start.tzinfo).replace(fold=fold)
            time_s = (wall.astimezone(UTC) - start.astimezone(UTC) if start.tzinfo else wall - start).total_seconds()
            shown = night.wall_time(time_s)
            if -lasting_s < time_s <= night.duration_s and shown and shown.time() == wanted:
                found.add(max(time_s, 0.0))
    return sorted(found)


class GoToDialog(Dialog):
    """Says how it reads the text as that is typed, and goes there when it is accepted."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Go to a time", 420)
        self._night, self._view = document.study.night, document.viewport
        self._time_s: float | None = None
        self.line, self.note = named(QLineEdit(), "Time"), label(role="caption", wrap=True)
        self.line.setPlaceholderText(labels.clock(self._night, self._view.cursor_s))
        self.note.setMinimumHeight(2 * self.note.fontMetrics().lineSpacing())
        self.setLayout(column(self.line, self.note, ok_or_cancel(self, "Go"), margin=14))
        self.line.textChanged.connect(self._read)
        self._read()

    def _read(self) -> None:
        try:
            self._time_s = time_s = time_typed(self._night, self.line.text(), self._view.cursor_s)
        except ValueError as error:
            self._time_s = None
            self.note.setText(str(error))
        else:
            self.note.setText(
                f"{labels.clock(self._night, time_s)}, which is {labels.duration(time_s)} after the start"
            )

    def accept(self) -> None:
        if self._time_s is not None:
            self._view.reveal(self._time_s, self._time_s)
            super().accept()
