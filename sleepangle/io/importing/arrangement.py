"""A night as it was read, and what the user changes about its files before it is analysed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import ImportedScoring, Night, Source
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.errors import InputError
from sleepangle.io.assembly.scorings import which_comes_first
from sleepangle.io.limits import MAX_NIGHT_S


@dataclass(frozen=True, eq=False)
class Piece:
    """A file, or files that continue each other: those were joined on reading and move as one."""

    sources: tuple[Source, ...]
    channels: tuple[str, ...]
    """No two pieces share one, so these tell pieces apart where files have the same name."""
    start_s: float
    end_s: float
    valid: Intervals
    stored: bool = False
    """It is all of a night in the library, to which the other pieces are being added. It stays as it is."""

    @property
    def name(self) -> str:
        return "The stored night" if self.stored else labels.listed([source.name for source in self.sources])

    @property
    def format(self) -> str:
        return ", ".join(dict.fromkeys(source.format for source in self.sources))

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def pieces_of(night: Night) -> tuple[Piece, ...]:
    groups: list[list[Source]] = []
    for source in night.sources:
        linked = [group for group in groups if any(set(one.channels) & set(source.channels) for one in group)]
        groups = [group for group in groups if group not in linked]
        groups.append([*(one for group in linked for one in group), source])
    return tuple(_piece(night, group, [name for one in group for name in one.channels]) for group in groups)


def stored_piece(night: Night) -> Piece:
    """The whole of a night that is in the library."""
    return replace(_piece(night, night.sources, [*map(str, night.signals), *night.extras]), stored=True)


def _piece(night: Night, sources: Sequence[Source], names: Sequence[str]) -> Piece:
    channels = tuple(dict.fromkeys(names))
    signals = [signal for name, signal in (*night.signals.items(), *night.extras.items()) if name in channels]
    valid = Intervals()
    for signal in signals:
        valid |= signal.valid
    start_s, end_s = min(signal.start_s for signal in signals), max(signal.end_s for signal in signals)
    return Piece(tuple(sources), channels, start_s, end_s, valid)


def _key(scoring: ImportedScoring) -> tuple[str, int]:
    return scoring.name, len(scoring.events)


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A night as read, with the pieces that the user left out or moved in time. `arranged` applies those changes."""

    night: Night
    """As read."""
    pieces: tuple[Piece, ...]
    left_out: frozenset[tuple[str, ...]] = frozenset()
    offsets_s: Mapping[tuple[str, ...], float] = field(default_factory=dict)
    """Both by a piece's channels."""
    given_start: datetime | None = None
    """For a night whose files give none."""
    scorings_left_out: frozenset[tuple[str, int]] = frozenset()
    """By name and number of events, which stay the same when the files are read again."""

    @classmethod
    def of(cls, night: Night) -> "Arrangement":
        return cls(night, pieces_of(night))

    @property
    def kept(self) -> list[Piece]:
        return [piece for piece in self.pieces if piece.channels not in self.left_out]

    @property
    def stored(self) -> Piece | None:
        return next((piece for piece in self.pieces if piece.stored), None)

    @property
    def new_pieces(self) -> list[Piece]:
        return [piece for piece in self.kept if not piece.stored]

    @property
    def kept_scorings(self) -> list[ImportedScoring]:
        """The first gives the night's figures. One that lies inside a recording is left out with that."""
        gone = self.names_left_out()
        return [one for one in self.night.scorings if one.name not in gone and _key(one) not in self.scorings_left_out]

    def keeping_scoring(self, scoring: ImportedScoring, kept: bool) -> "Arrangement":
        others = self.scorings_left_out - {_key(scoring)}
        return replace(self, scorings_left_out=others if kept else others | {_key(scoring)})

    def scoring_offset_s(self, scoring: ImportedScoring) -> float:
        """It moves with the recording whose clock it shares, or without that with the first that is kept."""
        sharing = (piece for piece in self.kept if set(piece.channels) & set(scoring.channels))
        return self.offset_s(next(sharing, (self.kept or self.pieces)[0]))

    @property
    def clock(self) -> Night:
        """The night as read, with a start if it was given one."""
        return replace(self.night, start=self.night.start or self.given_start)

    def offset_s(self, piece: Piece) -> float:
        return self.offsets_s.get(piece.channels, 0.0)

    def start_of(self, piece: Piece) -> datetime | None:
        start = self.clock.wall_time(piece.start_s + self.offset_s(piece))
        return start and start.replace(microsecond=0)

    def span_s(self) -> tuple[float, float]:
        """From the first sample that is kept to the last, on `clock`."""
        pieces = self.kept or self.pieces
        return min(p.start_s + self.offset_s(p) for p in pieces), max(p.end_s + self.offset_s(p) for p in pieces)

    def keeping(self, piece: Piece, kept: bool) -> "Arrangement":
        return replace(self, left_out=self.left_out - {piece.channels} if kept else self.left_out | {piece.channels})

    def starting(self, piece: Piece, wall: datetime, *, together: bool = False) -> "Arrangement":
        """With `piece` beginning at this local time; `together`, the others move as far. An undated night is dated."""
        if (old := self.start_of(piece)) is None:
            return replace(self, given_start=wall - timedelta(seconds=piece.start_s))
        new = wall.replace(tzinfo=old.tzinfo)
        shift_s = (new.astimezone(UTC) - old if old.tzinfo else new - old).total_seconds()
        moved = {one.channels: self.offset_s(one) + shift_s for one in (self.pieces if together else [piece])}
        return replace(self, offsets_s={**self.offsets_s, **moved})

    def carried_to(self, other: "Arrangement") -> "Arrangement":
        """These changes, on the same files read again with more."""
        if self.night.start is None and other.night.start is not None:
            return replace(other, left_out=self.left_out, scorings_left_out=self.scorings_left_out)
        return replace(self, night=other.night, pieces=other.pieces)

    def arranged(self) -> Night:
        """The night to analyse."""
        self.check()
        night, kept = self.clock, self.kept
        fixes = {name: ClockFix(self.offset_s(piece)) for piece in kept for name in piece.channels}
        night = replace(
            night,
            signals={channel: signal for channel, signal in night.signals.items() if channel in fixes},
            extras={name: signal for name, signal in night.extras.items() if name in fixes},
            sources=tuple(source for piece in kept for source in piece.sources),
            warnings=tuple(self.warnings()),
            scorings=tuple(self._on_kept_clock(scoring) for scoring in self.kept_scorings),
        )
        return retimed(night, fixes) if self.left_out or self.offsets_s or self.stored else night

    def _on_kept_clock(self, scoring: ImportedScoring) -> ImportedScoring:
        shared = any(set(piece.channels) & set(scoring.channels) for piece in self.kept)
        return scoring if shared else replace(scoring, channels=self.kept[0].channels)

    def names_left_out(self) -> set[str]:
        names = {source.name for piece in self.kept for source in piece.sources}
        return {source.name for source in self.night.sources} - names

    def warnings(self) -> list[str]:
        kept, scorings = self.kept, self.kept_scorings
        unused = {one.name for one in self.night.scorings} - {one.name for one in scorings}
        unused -= {source.name for source in self.night.sources}
        gone, found = self.names_left_out() | unused, list(self.night.warnings)
        if len(scorings) < len(self.night.scorings):
            outdated = which_comes_first(self.night.scorings)
            found = [warning for warning in found if warning not in outdated] + which_comes_first(scorings)
        found = [warning for warning in found if not any(name in warning for name in gone)]
        moved = [piece for piece in kept if self.offset_s(piece) and self.night.start]
        found += [
            f"The start of {piece.name} was changed on import from "
            f"{self.night.wall_time(piece.start_s):%Y-%m-%d %H:%M:%S} to {self.start_of(piece):%Y-%m-%d %H:%M:%S}."
            for piece in moved
        ]
        return found

    def apart(self) -> list[Piece]:
        """The kept pieces that cannot be reached from the stored night, or else from the largest overlapping set."""
        groups: list[list[Piece]] = []
        for piece in sorted(self.kept, key=lambda piece: piece.duration_s):
            linked = [group for group in groups if any(self._meet(piece, other) for other in group)]
            groups = [[piece, *(one for group in linked for one in group)], *(g for g in groups if g not in linked)]
        night = max(groups, key=lambda group: (self.stored in group, len(group)), default=[])
        return [piece for piece in self.kept if piece not in night]

    def _meet(self, one: Piece, other: Piece) -> bool:
        ahead_s = self.offset_s(one) - self.offset_s(other)
        return one is not other and one.start_s + ahead_s < other.end_s and other.start_s < one.end_s + ahead_s

    def check(self) -> None:
        if not self.new_pieces:
            raise InputError("Files", "all are left out", "Tick at least one")
        start_s, end_s = self.span_s()
        if end_s - start_s > MAX_NIGHT_S:
            cause = f"they span {labels.duration(end_s - start_s)}, and the limit is {MAX_NIGHT_S // 3600} h a night"
            raise InputError("Files", cause, "Correct the starts, or leave a file out")
        if apart := self.apart():
            names = labels.listed([piece.name for piece in apart])
            raise InputError(names, "no overlap with the other files", "Correct the starts, or leave a file out")
