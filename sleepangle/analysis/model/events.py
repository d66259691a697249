"""What is scored: events, and stretches in a position."""

import operator
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

from sleepangle.analysis.model.intervals import Intervals

Evidence: TypeAlias = Mapping[str, float | str | bool]


class Kind(StrEnum):
    """What happened in an event. The values are stored in files."""

    DESATURATION = "desaturation"
    APNEA = "apnea"
    HYPOPNEA = "hypopnea"
    RESPIRATORY = "respiratory"
    """An apnea or a hypopnea; which is not known."""
    SNORE = "snore"
    MOVEMENT = "movement"
    ROLLOVER = "rollover"
    IRREGULAR_RHYTHM = "irregular_rhythm"
    PREMATURE_BEAT = "premature_beat"
    BRADYCARDIA = "bradycardia"
    TACHYCARDIA = "tachycardia"
    WAKE = "wake"
    """Estimated from movement."""
    SPO2_ARTIFACT = "spo2_artifact"
    """Readings that come from the probe and not from the blood. They enter no figure."""
    PERIODIC_BREATHING = "periodic_breathing"
    """A run of Cheyne-Stokes breathing. Its pauses are events of their own."""


RESPIRATORY_KINDS = frozenset({Kind.APNEA, Kind.HYPOPNEA, Kind.RESPIRATORY})
PULSE_KINDS = frozenset({Kind.IRREGULAR_RHYTHM, Kind.PREMATURE_BEAT, Kind.BRADYCARDIA, Kind.TACHYCARDIA})
REVIEWED_KINDS = RESPIRATORY_KINDS | {Kind.DESATURATION}
BLINDED_KINDS = REVIEWED_KINDS | {Kind.PERIODIC_BREATHING}
"""What a blind scorer must find unaided."""
FAIR_FROM, STRONG_FROM = 0.45, 0.75
"""The confidences at which the grades begin."""


class Origin(StrEnum):
    """Whether the effort to breathe went on through an event, stopped, or did both in turn."""

    OBSTRUCTIVE = "obstructive"
    CENTRAL = "central"
    MIXED = "mixed"


class Review(StrEnum):
    """What the scorer has done with an event: nothing, agreed with it, or made it their own."""

    AUTOMATIC = "automatic"
    ACCEPTED = "accepted"
    MANUAL = "manual"
    """Added or changed by the scorer, whose word then counts for more than the detector's rules."""


class Detector(StrEnum):
    """What proposes respiratory events, the most trusted first. The value is an event's `source`."""

    AIRFLOW = "airflow"
    SOUND = "sound"
    CHEST = "chest movement"
    OXIMETRY = "oximetry"
    PULSE_WAVE = "pulse wave"


class Standing(StrEnum):
    """What the other signals say of a respiratory event."""

    BORNE_OUT = "borne out"
    UNSUPPORTED = "unsupported"
    """They could have shown it, and do not. It does not count."""
    UNCHECKED = "unchecked"
    """There were none to ask. It counts once a scorer accepts it."""


@dataclass(frozen=True, slots=True)
class Support:
    """What the fusion found for a respiratory event. Whether it counts is decided from this."""

    standing: Standing
    dip_pattern: bool = False
    """SpO2 dips after it as it does after a scored event."""
    arousal: bool = False
    chest_stopped: bool = False


@dataclass(frozen=True, slots=True)
class Event:
    """One scored span, in seconds of the night, with who found it and on what evidence."""

    kind: Kind
    start_s: float
    end_s: float
    source: str
    """The detector that found it, or "scorer"."""
    id: int = 0
    """Given when the event joins a scoring, and kept through every edit."""
    origin: Origin | None = None
    review: Review = Review.AUTOMATIC
    evidence: Evidence = field(default_factory=dict)
    confidence: float | None = None
    """From 0 to 1, for putting doubtful events first. It is not a calibrated probability."""
    support: Support | None = None
    in_bulk: bool = False
    """It was accepted along with others, and not looked at by itself."""

    @property
    def grade(self) -> str | None:
        """The confidence as it is shown: how strong the evidence is."""
        if self.confidence is None:
            return None
        return "strong" if self.confidence >= STRONG_FROM else "fair" if self.confidence >= FAIR_FROM else "weak"

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def depth_pct(self) -> float:
        """The points by which SpO2 fell, or 0 where that is not known."""
        return float(self.evidence.get("depth_pct", 0))


class Stage(StrEnum):
    """A stage of sleep, as another program's scorer read it from the EEG. The values are stored in files."""

    N1 = "stage_n1"
    N2 = "stage_n2"
    N3 = "stage_n3"
    """With stage 4 of the older rules."""
    NREM = "stage_nrem"
    """One of those three; which is not stated."""
    REM = "stage_rem"


class Position(StrEnum):
    """The four ways of lying, and sitting or standing. An unknown position is None."""

    SUPINE = "supine"
    LEFT = "left"
    RIGHT = "right"
    PRONE = "prone"
    UPRIGHT = "upright"


LYING = (Position.SUPINE, Position.LEFT, Position.RIGHT, Position.PRONE)


@dataclass(frozen=True, slots=True)
class Stretch:
    """A span in one position, in seconds of the night."""

    position: Position
    start_s: float
    end_s: float


def in_order(events: Iterable[Event]) -> tuple[Event, ...]:
    """The events sorted by start and then by id, as a scoring holds them."""
    return tuple(sorted(events, key=lambda event: (event.start_s, event.id)))


def time_of(events: Iterable[Event], kinds: Collection[Kind]) -> Intervals:
    """The union of the spans of those events that are of one of `kinds`."""
    return Intervals.of((event.start_s, event.end_s) for event in events if event.kind in kinds)


def shared_ends(old: Sequence[Event], new: Sequence[Event]) -> tuple[int, int]:
    """How many events at the start, and how many more at the end, are the very same objects. An edit changes few."""
    head = [*map(operator.is_, old, new), False].index(False)
    return head, [*map(operator.is_, old[head:][::-1], new[head:][::-1]), False].index(False)
