"""What to simulate: a patient, a night and the devices."""

import zlib
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from sleepangle.errors import InputError
from sleepangle.simulation.troubles import OF_ANY_NIGHT, RECORDER_FAULTS, Trouble


class _Rates(NamedTuple):
    """Events per hour. With a little under half the night supine, both kinds of patient come to the same REI."""

    supine: float
    elsewhere: float
    not_positional: float


_RATES = {
    "normal": _Rates(4, 1, 2.5),
    "mild": _Rates(20, 2, 10),
    "moderate": _Rates(45, 4, 22),
    "severe": _Rates(62, 24, 42),
}
SEVERITIES = tuple(_RATES)

_LIMITS = {
    "hours": (1 / 60, 24),
    "seed": (0, 2**64 - 1),
    "night": (0, 2**32 - 1),
    "reach_deg": (0, 90),
    "roll_deg": (-180, 180),
    "pitch_deg": (-45, 45),
    "audio_rate_hz": (4000, 96000),
    "accel_rate_hz": (5, 500),
    "ppg_rate_hz": (25, 500),
}


@dataclass(frozen=True)
class Scenario:
    hours: float = 8.0
    seed: int = 0
    """Picks the patient. With `night` and `therapy`, it also picks everything that happens."""
    severity: str = "moderate"
    """One of SEVERITIES: where an untreated full night is expected to fall. Any one night scatters around it."""
    positional: bool = True
    therapy: bool = False
    """A device makes the sleeping patient leave the back within a minute or so. The rates by angle stay the same."""
    start: datetime = datetime(2026, 3, 9, 23, 0)
    """The first sample, to the second. Without a zone of its own, it is wall time in `zone`."""
    zone: str = "Europe/Madrid"
    night: int = 0
    """Another number gives another night of the same patient."""
    reach_deg: float = 0.0
    """How far past both supine borders a positional patient keeps the supine rate."""
    roll_deg: float = 6.0
    """What the sensor's mounting adds to the sleep angle."""
    pitch_deg: float = 4.0
    audio_rate_hz: int = 8000
    accel_rate_hz: int = 25
    ppg_rate_hz: int = 64
    types_in_ppg: bool = False
    """The pulse wave swings harder against a closed airway, and shrinks less after a hypopnea than after an apnea."""
    troubles: tuple[str, ...] = ()
    """What makes the night untidy: any of Trouble, or their names."""
    recorder: bool = False
    """A home recorder with flow sensors and belts takes the place of all other devices."""

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise InputError(name, f"{value} cannot be simulated", f"Give a value from {round(low, 3)} to {high}")
        if self.severity not in SEVERITIES:
            raise InputError("severity", f"{self.severity!r} is unknown", f"Give one of {', '.join(SEVERITIES)}")
        for trouble in self.troubles:
            if trouble not in tuple(Trouble):
                raise InputError("trouble", f"{trouble!r} is unknown", f"Give one of {', '.join(Trouble)}")
            if trouble in RECORDER_FAULTS and not self.recorder:
                raise InputError("trouble", f"only a recorder has {trouble}", "Add --recorder")
            if self.recorder and trouble not in (possible := (*OF_ANY_NIGHT, *RECORDER_FAULTS)):
                raise InputError("trouble", f"a recorder does not show {trouble}", f"Give one of {', '.join(possible)}")
        if not 1985 <= self.start.year <= 2083:
            raise InputError("start", f"EDF cannot hold the year {self.start.year}", "Give one from 1985 to 2083")
        try:
            ZoneInfo(self.zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError("zone", f"{self.zone!r} is unknown", "Give a name such as Europe/Madrid") from None

    @property
    def duration_s(self) -> int:
        return round(self.hours * 3600)

    def wall_time(self, time_s: float) -> datetime:
        """Local time, with its zone, across clock changes."""
        zone = ZoneInfo(self.zone)
        start = self.start.replace(microsecond=0, tzinfo=self.start.tzinfo or zone)
        return (start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(zone)

    def events_per_hour(self, angle_deg: float) -> float:
        """The patient's long-run rate of respiratory events while asleep at a sleep angle."""
        rates = _RATES[self.severity]
        if not self.positional:
            return rates.not_positional
        from_supine_deg = abs((angle_deg - 90 + 180) % 360 - 180)
        return rates.supine if from_supine_deg <= 30 + self.reach_deg else rates.elsewhere

    def random(self, purpose: str) -> np.random.Generator:
        """A stream for each purpose, so that a change to one signal leaves the others as they were."""
        return np.random.default_rng([self.seed, self.night, self.therapy, zlib.crc32(purpose.encode())])

    def trait(self, name: str, low: float, high: float) -> float:
        """Something about the patient that is the same on every night."""
        return float(np.random.default_rng([self.seed, zlib.crc32(name.encode())]).uniform(low, high))
