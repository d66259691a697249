"""What truly happened in a simulated night. Times are seconds from the earliest sample."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any, Literal

from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.simulation.scenario import Scenario

TURN_S = 6.0


@dataclass(frozen=True)
class Posture:
    """A stay in one position, from the middle of one turn to the middle of the next."""

    position: str
    start_s: float
    end_s: float
    start_deg: float
    end_deg: float
    """The sleep angle drifts evenly between the two. On the right they run past 180, so that nothing wraps."""

    def angle_at(self, time_s: float) -> float:
        """The sleep angle, from −180 up to 180. It means nothing when upright."""
        share = (time_s - self.start_s) / (self.end_s - self.start_s)
        return (self.start_deg + share * (self.end_deg - self.start_deg) + 180) % 360 - 180


@dataclass(frozen=True)
class RespiratoryEvent:
    """From the end of the last full breath to the gasp. Each ends in an arousal, so each counts in the REI."""

    kind: Literal["apnea", "hypopnea"]
    origin: Literal["obstructive", "central", "mixed"]
    start_s: float
    end_s: float
    angle_deg: float


@dataclass(frozen=True)
class Desaturation:
    """From the last sample of the peak to the nadir."""

    start_s: int
    end_s: int
    depth: int
    angle_deg: float


@dataclass(frozen=True)
class Answers:
    scenario: Scenario
    offsets_s: Mapping[str, int]
    """When `accel`, `spo2`, `audio` and `ppg` start. All end together."""
    asleep_s: float
    postures: tuple[Posture, ...]
    events: tuple[RespiratoryEvent, ...]
    dips: tuple[Desaturation, ...]
    """One for each event, also those too shallow to be a desaturation."""
    snoring: Intervals
    """The stretches in which every full breath is a snore."""
    probe_off: Intervals
    expected_events: float
    """The mean number of events over all nights with these postures."""
    knocks: Intervals
    """Where the probe is knocked or slips, so that SpO2 is false."""
    faults: Mapping[str, Intervals] = field(default_factory=dict)
    """When each trouble of a recorder's sensors lasts."""

    @property
    def duration_s(self) -> int:
        return self.scenario.duration_s

    @property
    def desaturations(self) -> tuple[Desaturation, ...]:
        return tuple(dip for dip in self.dips if dip.depth >= 3)

    @property
    def turns(self) -> tuple[Span, ...]:
        """The movement between each posture and the next."""
        return tuple((after.start_s - TURN_S / 2, after.start_s + TURN_S / 2) for _, after in pairwise(self.postures))

    def time_in(self, position: str) -> Intervals:
        return Intervals.of((stay.start_s, stay.end_s) for stay in self.postures if stay.position == position)

    @property
    def monitoring(self) -> Intervals:
        return Intervals([0], [self.duration_s]) - self.time_in("upright")

    @property
    def supine_pct(self) -> float:
        return 100 * self.time_in("supine").duration_s / self.monitoring.duration_s

    @property
    def rei(self) -> float:
        return 3600 * len(self.events) / self.monitoring.duration_s

    @property
    def expected_rei(self) -> float:
        """What a confidence interval around this night's REI should hold."""
        return 3600 * self.expected_events / self.monitoring.duration_s

    @property
    def odi3(self) -> float:
        return self._odi(3)

    @property
    def odi4(self) -> float:
        return self._odi(4)

    def _odi(self, drop: int) -> float:
        valid = Intervals([self.offsets_s["spo2"]], [self.duration_s]) - self.probe_off
        return 3600 * sum(dip.depth >= drop for dip in self.dips) / (valid & self.monitoring).duration_s

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        optional = ("types_in_ppg", "troubles", "recorder")
        scenario = {key: value for key, value in asdict(self.scenario).items() if value or key not in optional}
        spans = ("turns", "snoring", "probe_off", *(["knocks"] if self.knocks else []))
        faults = {str(trouble): _plain(time) for trouble, time in self.faults.items()}
        return {
            "scenario": scenario | {"start": self.scenario.start.isoformat()},
            "start": f"{self.scenario.wall_time(0):%Y-%m-%dT%H:%M:%S}",
            "duration_s": self.duration_s,
            "offsets_s": dict(self.offsets_s),
            "asleep_s": self.asleep_s,
            "summary": {
                "monitoring_h": self.monitoring.duration_s / 3600,
                **{name: getattr(self, name) for name in ("odi3", "odi4", "rei", "expected_rei", "supine_pct")},
            },
            "postures": [asdict(posture) for posture in self.postures],
            "events": [asdict(event) for event in self.events],
            "desaturations": [asdict(dip) for dip in self.desaturations],
            **{name: _plain(getattr(self, name)) for name in spans},
            **({"faults": faults} if faults else {}),
        }


def _plain(spans: Iterable[Span]) -> list[dict[str, float]]:
    return [{"start_s": start, "end_s": end} for start, end in spans]
