"""Everything about a night that a person may change."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sleepangle.analysis.model.events import Event, Stretch
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings import Settings


@dataclass(frozen=True)
class Note:
    """Free text pinned to a moment, in seconds of the night."""

    time_s: float
    text: str


@dataclass(frozen=True)
class ClockFix:
    """What is added to a device's clock."""

    offset_s: float = 0.0
    """At its first sample."""
    drift_ppm: float = 0.0
    """And from there on, in seconds a million."""


@dataclass(frozen=True)
class Arc:
    """Sleep angles from `from_deg` upward, which may run on past 180°."""

    from_deg: float
    width_deg: float

    @property
    def to_deg(self) -> float:
        return self.from_deg + self.width_deg


@dataclass(frozen=True)
class Scoring:
    """A night's events, settings and marks. It is immutable: each edit makes another."""

    events: tuple[Event, ...] = ()
    """In order of their start."""
    settings: Settings = field(default_factory=Settings)
    removed: tuple[Event, ...] = ()
    """Automatic events as they were before the scorer deleted or changed them, so that no later run restores them."""
    overrides: tuple[Stretch, ...] = ()
    """Positions set by the scorer in place of the sensor's. A later one wins."""
    references: tuple[Stretch, ...] = ()
    """Stretches whose position the scorer vouches for, at most one a position. The sensor is oriented by them."""
    excluded: Intervals = field(default_factory=Intervals)
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    notes: tuple[Note, ...] = ()
    interpretation: str = ""
    arc: Arc | None = None
    """The angles to avoid, where a person has chosen them."""
    clocks: Mapping[str, ClockFix] = field(default_factory=dict)
    """By channel or extra's label. The study that this scoring belongs to has them applied already."""
    analysis: int = 0
    """Which of the night's studies it belongs to. Each run with other settings or clocks makes another."""
    next_id: int = 1
    """Ids are never used twice, so that a deleted event cannot be mistaken for a new one."""
    blank: bool = False
    """It was started without events of the `BLINDED_KINDS`, and no analysis adds any."""
