"""The files of a night in the Import dialog: a row for each recording and scoring, with a bar on a shared clock."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QSizePolicy, QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind
from sleepangle.analysis.model.labels import counted
from sleepangle.analysis.model.night import ImportedScoring
from sleepangle.errors import InputError
from sleepangle.gui.common.theme import Theme, tint
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, column, holding, label, named, tip
from sleepangle.gui.library.listing import signal_words
from sleepangle.gui.plots.canvas import rule
from sleepangle.gui.plots.time_axis import AXIS_HEIGHT, clock_ticks, paint_axis
from sleepangle.io.importing.arrangement import Arrangement, Piece
from sleepangle.io.limits import MAX_NIGHT_S

_FORMATS = ("%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M")
_YEARS = range(1900, 2200)
_STEPS = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1, Qt.Key.Key_PageUp: 60, Qt.Key.Key_PageDown: -60}


class Strip(QWidget):
    """When a piece holds values; without a piece, the clock under the bars."""

    def __init__(self, arrangement: Arrangement, piece: Piece | None, theme: Theme) -> None:
        super().__init__()
        self.arrangement, self._piece, self._theme = arrangement, piece, theme
        self.setAccessibleName(f"When {piece.name} was recorded" if piece else "Clock time")
        self.setMinimumSize(260, 38 if piece else AXIS_HEIGHT)

    def _x_of(self, time_s: float) -> float:
        start_s, end_s = self.arrangement.span_s()
        return (time_s - start_s) / (end_s - start_s) * self.width()

    def _ticks(self) -> list[tuple[float, str]]:
        (start_s, end_s), night = self.arrangement.span_s(), self.arrangement.clock
        if end_s - start_s > MAX_NIGHT_S:
            return []
        ticks = clock_ticks(replace(night, start=night.wall_time(start_s)), 0, end_s - start_s, self.width() / 56)
        return [(self._x_of(start_s + time_s), text) for time_s, text in ticks]

    def paintEvent(self, event: QPaintEvent) -> None:
        arrangement, piece, theme = self.arrangement, self._piece, self._theme
        ticks = self._ticks()
        with QPainter(self) as painter:
            if piece is None:
                paint_axis(painter, QRectF(self.rect()), ticks, theme)
                return
            for x, _ in ticks:
                rule(painter, (x, 0), (x, self.height()), theme.grid)
            if piece in arrangement.kept:
                self._bar(painter, piece, piece.start_s, piece.end_s, tint(theme.accent, 0.25))
                for first_s, last_s in zip(piece.valid.starts.tolist(), piece.valid.ends.tolist(), strict=True):
                    self._bar(painter, piece, first_s, last_s, QColor(theme.accent))

    def _bar(self, painter: QPainter, piece: Piece, first_s: float, last_s: float, color: QColor) -> None:
        left, right = (self._x_of(time_s + self.arrangement.offset_s(piece)) for time_s in (first_s, last_s))
        painter.fillRect(QRectF(min(left, self.width() - 1), self.height() / 2 - 6, max(right - left, 1), 12), color)


class ScoringStrip(Strip):
    """A tick for each event of a scoring, so that one of another night shows beside the recordings."""

    def __init__(self, arrangement: Arrangement, scoring: ImportedScoring, theme: Theme) -> None:
        super().__init__(arrangement, None, theme)
        self._scoring = scoring
        self.setAccessibleName(f"The events of {scoring.name}")
        self.setMinimumHeight(38)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for x, _ in self._ticks():
                rule(painter, (x, 0), (x, self.height()), self._theme.grid)
            if any(one is self._scoring for one in self.arrangement.kept_scorings):
                offset_s, color = self.arrangement.scoring_offset_s(self._scoring), QColor(self._theme.accent)
                for x in {round(self._x_of(one.start_s + offset_s)) for one in self._scoring.events}:
                    if 0 <= x <= self.width():
                        painter.fillRect(QRectF(x, self.height() / 2 - 6, 1, 12), color)


def _contents(scoring: ImportedScoring) -> str:
    """Such as "Scoring: 120 breathing events, 96 desaturations, sleep stages"."""
    breathing = sum(event.kind in RESPIRATORY_KINDS for event in scoring.events)
    dips = sum(event.kind is Kind.DESATURATION for event in scoring.events)
    others = len(scoring.events) - breathing - dips
    parts = {
        counted(breathing, "breathing event"): scoring.covers & RESPIRATORY_KINDS,
        counted(dips, "desaturation"): Kind.DESATURATION in scoring.covers,
        counted(others, "other event"): others,
        "sleep stages": scoring.stages or scoring.wake,
        "positions": scoring.positions,
        counted(len(scoring.notes), "note"): scoring.notes,
    }
    return f"Scoring: {', '.join(text for text, held in parts.items() if held) or 'no events'}"


def _use_of(scoring: ImportedScoring, arrangement: Arrangement) -> str:
    """What the night's figures take from it."""
    kept = arrangement.kept_scorings
    if not any(one is scoring for one in kept):
        return "Left out"
    if kept[0] is not scoring:
        return "Kept as another scoring"
    indices = {"the REI": scoring.covers & RESPIRATORY_KINDS, "the ODI": Kind.DESATURATION in scoring.covers}
    supplied = [name for name, covered in indices.items() if covered]
    return f"Supplies {labels.listed(supplied)}" if supplied else "Used with the automatic events"


def _names(name: str, taken_for: str) -> QWidget:
    names = holding(column(STRETCH, ShortLabel(name), ShortLabel(taken_for, "caption"), STRETCH, spacing=0))
    names.setToolTip(tip(f"{name}\n{taken_for}"))
    names.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return names


class StartEdit(QLineEdit):
    """Plain text, because QDateTimeEdit garbles a date that is typed straight through."""

    def __init__(self) -> None:
        super().__init__(placeholderText="YYYY-MM-DD hh:mm")
        self.setFixedWidth(150)
        self.setToolTip(tip("Up and Down move it by a minute, Page Up and Page Down by an hour."))

    @property
    def moment(self) -> datetime | None:
        for form in _FORMATS:
            with suppress(ValueError):
                moment = datetime.strptime(self.text().strip(), form)
                return moment if moment.year in _YEARS else None
        return None

    def show_moment(self, moment: datetime | None) -> None:
        self.setText(moment.strftime(_FORMATS[0]) if moment else "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        minutes = next((step for key, step in _STEPS.items() if event.key() == key), 0)
        if minutes and (moment := self.moment):
            self.show_moment(moment + timedelta(minutes=minutes))
            self.textEdited.emit(self.text())
        else:
            super().keyPressEvent(event)


@dataclass(frozen=True)
class FileRow:
    piece: Piece
    use: QCheckBox
    start: StartEdit


@dataclass(frozen=True)
class ScoringRow:
    scoring: ImportedScoring
    use: QCheckBox
    effect: QLabel


class FileRows(QWidget):
    changed = Signal()

    def __init__(self, arrangement: Arrangement, theme: Theme) -> None:
        super().__init__()
        self.arrangement = arrangement
        scorings = () if arrangement.stored else arrangement.night.scorings
        self._strips = [
            *(Strip(arrangement, piece, theme) for piece in arrangement.pieces),
            *(ScoringStrip(arrangement, scoring, theme) for scoring in scorings),
            Strip(arrangement, None, theme),
        ]
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(12)
        for place, heading in enumerate(("Use", "File", "Start", "Length", "Overlap")):
            grid.addWidget(label(heading, "caption"), 0, place)
        self.rows = [self._add_row(at, piece) for at, piece in enumerate(arrangement.pieces, 1)]
        self.scorings = [self._add_scoring(at, scoring) for at, scoring in enumerate(scorings, len(self.rows) + 1)]
        self.together = QCheckBox("Move all files together")
        grid.addWidget(self.together, len(self._strips), 2, 1, 2)
        for at, strip in enumerate(self._strips, 1):
            grid.addWidget(strip, at, 4)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(4, 1)
        self.together.setVisible(len(self.rows) > 1 and not arrangement.stored)
        self._show(arrangement)

    def check(self) -> None:
        """Raises InputError unless what is shown makes a night."""
        for line in self.rows:
            needed = line.start.text().strip() or self.arrangement.clock.start
            if needed and line.use.isChecked() and line.start.moment is None:
                line.start.setFocus()
                raise InputError(line.piece.name, "its start is not a date and time", "Write it as 2026-03-09 23:10")
        self.arrangement.check()

    def _add_row(self, at: int, piece: Piece) -> FileRow:
        use = named(QCheckBox(), f"Use {piece.name}")
        use.setChecked(piece in self.arrangement.kept)
        use.toggled.connect(partial(self._keep, piece))
        use.setEnabled(not piece.stored)
        signals = signal_words(piece.channels)
        names = _names(piece.name, signals if piece.stored else f"{piece.format}: {signals}")
        names.setEnabled(use.isChecked())
        use.toggled.connect(names.setEnabled)
        start = named(StartEdit(), f"Start of {piece.name}")
        start.textEdited.connect(lambda: self._move(piece, start.moment))
        for place, part in enumerate((use, names, start, label(labels.duration(piece.duration_s)))):
            self._grid.addWidget(part, at, place, Qt.AlignmentFlag.AlignVCenter)
        return FileRow(piece, use, start)

    def _add_scoring(self, at: int, scoring: ImportedScoring) -> ScoringRow:
        use, effect = named(QCheckBox(), f"Use the scoring in {scoring.name}"), label()
        use.clicked.connect(lambda kept: self._show(self.arrangement.keeping_scoring(scoring, kept)))
        self._grid.addWidget(use, at, 0, Qt.AlignmentFlag.AlignVCenter)
        self._grid.addWidget(_names(scoring.name, _contents(scoring)), at, 1, Qt.AlignmentFlag.AlignVCenter)
        self._grid.addWidget(effect, at, 2, 1, 2)
        return ScoringRow(scoring, use, effect)

    def _keep(self, piece: Piece, kept: bool) -> None:
        self._show(self.arrangement.keeping(piece, kept))

    def _move(self, piece: Piece, wall: datetime | None) -> None:
        if wall is None:
            return
        if self.arrangement.clock.start is None:
            self.together.setChecked(True)  # the rest of what is being typed belongs to the whole night too
        self._show(self.arrangement.starting(piece, wall, together=self.together.isChecked()), typing=piece)

    def _show(self, arrangement: Arrangement, typing: Piece | None = None) -> None:
        self.arrangement = arrangement
        for line in self.rows:
            # Beside a stored night that has no date, a start would mean nothing.
            fixed = line.piece.stored or (arrangement.stored and not arrangement.night.start)
            line.start.setEnabled(line.use.isChecked() and not fixed)
            if line.piece is not typing:
                line.start.show_moment(arrangement.start_of(line.piece))
        for scored in self.scorings:
            scored.use.setChecked(any(one is scored.scoring for one in arrangement.kept_scorings))
            scored.use.setEnabled(scored.scoring.name not in arrangement.names_left_out())
            scored.effect.setText(_use_of(scored.scoring, arrangement))
        for strip in self._strips:
            strip.arrangement = arrangement
            strip.update()
        self.changed.emit()
