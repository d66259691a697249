"""Time and events by sleep angle (Ferrer-Lluis 2021, doi:10.3390/s21134531, equations 2 to 5).

Departures: a local index divides by the time in which its own signal was valid, and where there was no such time
it is blank, not zero. Time and events with no angle are left out, from the totals too.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.settings.indices import AngleSettings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats

DEGREES = np.arange(-180.0, 180.0)


@dataclass(frozen=True, eq=False)
class EventCurves:
    """One value for each of DEGREES. NaN is blank."""

    count: int
    """The events that have an angle."""
    percent: Floats
    """The share of those events that lies in the window: %DE, or %events. Blank throughout where there are none."""
    ratio: Floats
    """`percent` ÷ %position."""
    excess: Floats
    """`percent` − %position (Castillo-Escario 2021, figure 4)."""
    local_index: Floats
    """Events per hour in the window: local ODI, or local REI."""
    scored_s: Floats
    """The time in the window in which such events could be scored."""


@dataclass(frozen=True, eq=False)
class ByAngle:
    """How time and events are spread over the sleep angle. Each array has a value for each of DEGREES."""

    position_pct: Floats
    curves: Mapping[str, EventCurves | Unavailable]
    """By the key of the index."""
    time_in_events_pct: Floats
    """The share of the scored time in each window that lay in respiratory events."""


class AngleWindows:
    def __init__(self, sleep_deg: Floats, settings: AngleSettings) -> None:
        self._count, self._windows = len(sleep_deg), circular.Windows(sleep_deg, DEGREES, settings.window_deg / 2)

    def seconds(self, time: Intervals) -> Floats:
        """How much of `time` was spent in the window around each of DEGREES."""
        return self._windows.sums(time.per_second(self._count)).round(6)


def event_curves(event_deg: Floats, position_pct: Floats, scored_s: Floats, settings: AngleSettings) -> EventCurves:
    """From each event's angle, and each window's share of time and scored seconds, the curves over DEGREES."""
    event_deg = event_deg[~np.isnan(event_deg)]
    counts = circular.Windows(event_deg, DEGREES, settings.window_deg / 2).counts()
    percent = 100 * counts / len(event_deg) if len(event_deg) else np.full(len(DEGREES), np.nan)
    ratio = percent / np.maximum(position_pct, settings.min_position_pct)
    local = circular.smoothed(3600 * counts / np.maximum(scored_s, settings.min_time_s), 2 * settings.smoothing_deg + 1)
    ratio, local = (np.where(scored_s > 0, curve, np.nan) for curve in (ratio, local))
    return EventCurves(len(event_deg), percent, ratio, percent - position_pct, local, scored_s)
