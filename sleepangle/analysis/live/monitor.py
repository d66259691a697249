"""Position as the data arrives. The stored night's 60 s median would lag by half a minute, so this goes by seconds."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

import numpy as np

from sleepangle.analysis.detection.movement.rollovers import TURNS
from sleepangle.analysis.detection.position.gravity import tilt_deg
from sleepangle.analysis.detection.position.posture import POSITIONS, sectors
from sleepangle.analysis.live.check import HOLD_S
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.position import PositionSettings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats, Ints

SETTLED_S = 5
_GAP_S = 5
_LEAP_S = 30


@dataclass(frozen=True, eq=False)
class Status:
    """Arrays with a value for each second that holds data, oldest first."""

    ages_s: Ints
    sleep_deg: Floats
    """NaN when upright."""
    stand_deg: Floats
    position: Position
    supine_s: float
    """How long the patient has now been on the back; 0 until that has settled."""
    rollovers: int
    recorded_s: float


class Monitor:
    """Keeps a direction for each second, so that the order of messages and their repeats do not matter."""

    def __init__(self) -> None:
        self._directions: dict[int, list[float]] = {}
        self._ends: deque[int] = deque(maxlen=5)

    def add(self, seconds: Ints, values: Floats) -> None:
        whole, which = np.unique(seconds, return_inverse=True)
        sums = np.column_stack([np.bincount(which, axis) for axis in values.T])
        lengths = np.linalg.norm(sums, axis=1)
        if (known := lengths > 1e-3).any():
            directions = sums[known] / lengths[known, None]
            self._directions.update(zip(whole[known].tolist(), directions.tolist(), strict=True))
            self._ends.append(int(whole[known][-1]))

    def recent(self) -> Floats:
        """The directions of the last few seconds, in the sensor's axes."""
        ages_s, directions = self._series()
        return np.asarray(directions[ages_s <= HOLD_S])

    def status(self, fit: Floats, settings: Settings) -> Status | None:
        ages_s, directions = self._series()
        if not len(ages_s):
            return None
        body = directions @ fit.T
        sleep, stand = (np.degrees(np.arctan2(body[:, 2], body[:, axis])) for axis in (0, 1))
        codes = _codes(body, sleep, settings.position)
        sleep[codes == POSITIONS.index(Position.UPRIGHT)] = np.nan
        steps_s = -np.diff(ages_s)
        edges = [0, *(np.flatnonzero((np.diff(codes) != 0) | (steps_s > _GAP_S)) + 1).tolist(), len(codes)]
        stays = [(first, after) for first, after in pairwise(edges) if ages_s[first] - ages_s[after - 1] >= SETTLED_S]
        position, held_s = POSITIONS[codes[-1]], float(ages_s[edges[-2]])
        supine_s = held_s if position is Position.SUPINE and held_s >= SETTLED_S else 0.0
        rollovers = _count_rollovers(stays, codes, sleep, settings.sleep.rollover_deg)
        return Status(ages_s, sleep, stand, position, supine_s, rollovers, 1.0 + steps_s[steps_s <= _GAP_S].sum())

    def _series(self) -> tuple[Ints, Floats]:
        if not self._ends:
            return np.zeros(0, int), np.zeros((0, 3))
        # One stamp from the future must not freeze the view: a leap counts once most messages bear it out.
        now = max(end for end in self._ends if end <= median_low(self._ends) + _LEAP_S)
        seconds = sorted(second for second in self._directions if second <= now)
        return now - np.array(seconds), np.array([self._directions[second] for second in seconds])


def _codes(body: Floats, sleep_deg: Floats, settings: PositionSettings) -> Ints:
    arcs = sectors(settings)
    upright = tilt_deg(body) >= settings.upright_from_deg
    within = [(sleep_deg - first) % 360 <= last - first for first, last in arcs.values()]
    return np.select([upright, *within], [POSITIONS.index(position) for position in (Position.UPRIGHT, *arcs)])


def _count_rollovers(stays: list[tuple[int, int]], codes: Ints, sleep_deg: Floats, least_deg: float) -> int:
    """As in the stored night, a turn through a third position is two, and a drift across a border is none."""
    count = 0
    for (_, after), (first, _) in pairwise(stays):
        turn = POSITIONS[codes[after - 1]], POSITIONS[codes[first]]
        if turn[0] is turn[1] or Position.UPRIGHT in turn:
            continue
        before, then = max(after - SETTLED_S, 0), min(first + SETTLED_S - 1, len(codes) - 1)
        if abs(float(circular.wrap(sleep_deg[then] - sleep_deg[before]))) >= least_deg:
            count += 1 if turn in TURNS else 2
    return count
