"""When the papers' devices would have buzzed. A replay cannot show the turning that a real buzz would have caused."""

import math
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.numerics.arrays import Floats

BUZZ_EVERY_S, BUZZ_S = 3.0, 0.3
NECK_DELAYS_MIN = (0, 15, 30)


@dataclass(frozen=True)
class Replay:
    device: str
    time: Intervals
    buzzes: int | None = None
    """Where the paper gives the pattern."""


def supine_time(night: Summary) -> Intervals:
    return night.denominators.positions[Position.SUPINE].time


def replays(night: Summary) -> list[Replay]:
    """SleepPos: 300 ms every 3 s (Ferrer-Lluis 2021). Neck: rising until the patient turns (Levendowski 2014)."""
    supine = supine_time(night)
    buzzes = sum(math.ceil((end_s - start_s) / BUZZ_EVERY_S) for start_s, end_s in supine)
    return [
        Replay("SleepPos", supine, buzzes),
        *(Replay(f"Neck, {delay} min delay", supine - Intervals([0], [60 * delay])) for delay in NECK_DELAYS_MIN),
    ]


def stays_s(night: Summary) -> Floats:
    """The length of each stay on the back, after the one in which the night began. An exclusion does not end one."""
    monitoring = night.time.monitoring
    supine = night.posture.time_in(Position.SUPINE) & night.time.lights_out
    entered = monitoring.holds(supine.starts + 1e-6) & (supine.starts > (monitoring.starts[0] if monitoring else 0))
    lengths_s = np.asarray(supine.ends - supine.starts)
    # What the median leaves of anything shorter is a roll from one side to the other.
    return np.asarray(lengths_s[entered & (lengths_s >= night.scoring.settings.position.median_s / 2)])


def time_to_leave_s(night: Summary) -> float | None:
    """The median length of a stay on the back after turning onto it; None if there was no such turn."""
    return float(np.median(stays)) if len(stays := stays_s(night)) else None
