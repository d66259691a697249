"""When a device would have vibrated on the back. A replay cannot show the turning that this would have caused."""

from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.arrays import Floats

BUZZ_EVERY_S, BUZZ_S = 3.0, 0.3
NECK_DELAYS_MIN = (0, 15, 30)


@dataclass(frozen=True)
class Replay:
    """The time in which a device would have vibrated, had it waited out the first `delay_min` of the night."""

    delay_min: int
    time: Intervals


def supine_time(night: Summary) -> Intervals:
    return night.denominators.positions[Position.SUPINE].time


def can_replay(treatment: Treatment | None) -> bool:
    """Not under positional therapy, which has already changed the time supine, nor under CPAP, which treats it."""
    return treatment not in (Treatment.POSITIONAL, Treatment.CPAP)


def replays(night: Summary) -> list[Replay]:
    """At once (Ferrer-Lluis 2021), and after the delays of Levendowski 2014."""
    return [Replay(delay, supine_time(night) - Intervals([0], [60 * delay])) for delay in NECK_DELAYS_MIN]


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
