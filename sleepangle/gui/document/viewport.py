"""Which part of the night is on view, and where the cursor is."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from sleepangle.analysis.model.intervals import Span

PAGES_S = (10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 28800, 86400)
LEGIBLE_S = 600
"""The longest page on which single breaths and events can be made out."""


class Viewport(QObject):
    moved = Signal()
    pointed = Signal()
    """The cursor, the marked stretch, the chosen trace or a ruler changed."""

    def __init__(self, duration_s: float, page_s: float = 300) -> None:
        super().__init__()
        self.duration_s = duration_s
        self.start_s, self.page_s = 0.0, min(page_s, duration_s)
        self.cursor_s = 0.0
        self.stretch: Span | None = None
        self.chosen = ""
        """The title of the trace that the keys scale, move or hide."""
        self.measuring = False
        """A drag then lays a ruler, and edits nothing."""
        self.ruled = ""
        """The title of the trace on which the rulers lie."""
        self.rulers: tuple[Span, ...] = ()

    @property
    def end_s(self) -> float:
        return self.start_s + self.page_s

    def show(self, start_s: float, page_s: float | None = None) -> None:
        page_s = min(max(page_s or self.page_s, PAGES_S[0]), self.duration_s)
        start_s = min(max(start_s, 0.0), self.duration_s - page_s)
        if (start_s, page_s) != (self.start_s, self.page_s):
            if not start_s <= self.cursor_s <= start_s + page_s:
                self.cursor_s = start_s + page_s * (self.cursor_s - self.start_s) / self.page_s
            self.start_s, self.page_s = start_s, page_s
            self.moved.emit()
            self.pointed.emit()

    def fit(self, duration_s: float) -> None:
        self.duration_s = duration_s
        self.show(self.start_s)

    def turn(self, pages: float) -> None:
        self.show(self.start_s + pages * self.page_s)

    def zoom(self, steps: int, around_s: float | None = None) -> None:
        """To the next longer page, or with negative `steps` the next shorter."""
        if steps > 0:
            page_s = next((page for page in PAGES_S if page > self.page_s), self.duration_s)
        else:
            page_s = next((page for page in reversed(PAGES_S) if page < self.page_s), self.page_s)
        self.resize(page_s, around_s)

    def resize(self, page_s: float, around_s: float | None = None) -> None:
        anchor = self.cursor_s if around_s is None else around_s
        self.show(anchor - (anchor - self.start_s) * page_s / self.page_s, page_s)

    def reveal(self, start_s: float, end_s: float) -> None:
        """Put the cursor at `start_s`. The page moves only if the span is not well inside it."""
        margin = 0.08 * self.page_s
        if start_s < self.start_s + margin or end_s > self.end_s - margin:
            self.show(start_s - max((self.page_s - (end_s - start_s)) / 3, margin))
        self.point(start_s)

    def point(self, time_s: float) -> None:
        self.cursor_s = min(max(time_s, 0.0), self.duration_s)
        self.pointed.emit()

    def choose(self, title: str) -> None:
        if title != self.chosen:
            self.chosen = title
            self.pointed.emit()

    def measure(self, measuring: bool) -> None:
        """Starts or ends measuring, with no rulers."""
        self.measuring = measuring
        self.lay_rulers("", ())

    def lay_rulers(self, title: str, spans: Sequence[Span]) -> None:
        self.ruled, self.rulers = title, tuple(spans)
        self.pointed.emit()

    def mark(self, stretch: Span | None) -> None:
        self.stretch = stretch
        self.pointed.emit()
