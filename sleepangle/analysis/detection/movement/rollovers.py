"""Rollovers (Ibrahim et al., SleepPal, section 3).

The paper gives no thresholds, so these are ours. Its transition table compares each axis with limits for lying on the
side; the same eight turns come here from the sectors of the sleep angle, so that they agree with the positions shown.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from sleepangle.analysis.detection.position.gravity import tilt_deg
from sleepangle.analysis.detection.position.posture import sectors
from sleepangle.analysis.model.events import Event, Kind, Position
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.movement import SleepSettings
from sleepangle.analysis.model.settings.position import PositionSettings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats

SOURCE = "movement"
TURNS = tuple(
    turn
    for centre in (Position.SUPINE, Position.PRONE)
    for side in (Position.LEFT, Position.RIGHT)
    for turn in ((centre, side), (side, centre))
)
_EPOCH_S = 2
_GLANCE_S, _SETTLED_S = 0.2, 1.0


def position_of(body: Floats, settings: PositionSettings) -> Position | None:
    """Of one reading in body axes."""
    if np.isnan(body).any():
        return None
    if tilt_deg(body / (np.linalg.norm(body) or 1)) >= settings.upright_from_deg:
        return Position.UPRIGHT
    degrees = np.degrees(np.arctan2(body[2], body[0]))
    return next(
        position for position, (first, last) in sectors(settings).items() if (degrees - first) % 360 <= last - first
    )


def turn_of(span: Span, motion: Signal, matrix: Floats, settings: PositionSettings) -> tuple[Position | None, ...]:
    """From which position to which. It is read when asked for, so that it follows the scorer's orienting."""
    ends = (motion.between(time_s - _GLANCE_S, time_s + _GLANCE_S).values for time_s in span)
    return tuple(position_of(matrix @ end.mean(axis=0), settings) if len(end) else None for end in ends)


def find_rollovers(motion: Signal, matrix: Floats, movement: Intervals, settings: Settings) -> list[Event]:
    """An event for each turn of the body in `motion`. `matrix` leads from the sensor's axes to the body's."""
    body = Signal(motion.values @ matrix.T.astype(np.float32), motion.rate_hz, motion.start_s)
    rolling = _rolling_epochs(body, settings.sleep)
    bouts = (movement | rolling).padded(_SETTLED_S, _SETTLED_S) & motion.valid.padded(-2 * _GLANCE_S, -2 * _GLANCE_S)
    return [
        Event(Kind.ROLLOVER, *turn, SOURCE)
        for bout in bouts
        if rolling.seconds_within(*bout)
        for turn in _turns(body.between(*bout), settings)
    ]


def _rolling_epochs(body: Signal, settings: SleepSettings) -> Intervals:
    """Equations 1 to 4, on the transverse and the front-to-back axis."""
    size = round(_EPOCH_S * body.rate_hz)
    epochs = body.values[: len(body.values) // size * size, [0, 2]].reshape(-1, size, 2)
    means = epochs.mean(axis=1)
    unrest = np.abs(epochs - means[:, None]).mean(axis=1).min(axis=1)
    change = (np.diff(means, axis=0) ** 2).sum(axis=1)
    found = (change > settings.rollover_change) & (np.maximum(unrest[1:], unrest[:-1]) > settings.rollover_mad_g)
    return Intervals.where(found, 1 / _EPOCH_S, body.start_s + _EPOCH_S / 2).padded(_EPOCH_S / 2, _EPOCH_S / 2)


def _turns(bout: Signal, settings: Settings) -> Iterator[Span]:
    """A turn through a third position is two, parted where the body passed the middle of that position."""
    values = bout.values[~np.isnan(bout.values[:, 0])]
    if len(values) < 3 or len(values) < len(bout.values):
        return
    first, last = (position_of(part.mean(axis=0), settings.position) for part in (values[:3], values[-3:]))
    path = np.unwrap(np.degrees(np.arctan2(values[:, 2], values[:, 0])), period=360)
    turned = abs(float(circular.wrap(path[-3:].mean() - path[:3].mean())))
    if first is last or Position.UPRIGHT in (first, last) or turned < settings.sleep.rollover_deg:
        return
    times = [bout.start_s, bout.end_s - 1 / bout.rate_hz]
    if (first, last) not in TURNS:
        middles = [
            (a + b) / 2 for position, (a, b) in sectors(settings.position).items() if position not in (first, last)
        ]
        off_middle = np.abs(circular.wrap(path[:, None] - middles)).min(axis=1)
        times.insert(1, float(bout.times_s[1 + off_middle[1:-1].argmin()]))
    yield from pairwise(map(float, times))
