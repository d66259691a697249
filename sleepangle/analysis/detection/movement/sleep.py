"""Sleep as estimated from movement. None of it is an EEG stage.

Wake follows Levendowski 2014 (section 2.1), which gives no threshold. Light and deep follow Lazazzera 2021
(doi:10.3390/s21237976, section 2.3.4), whose authors did not validate them; the count here is of restless seconds,
so that it does not depend on the sensor's rate.
"""

import numpy as np

from sleepangle.analysis.detection.movement.rollovers import SOURCE
from sleepangle.analysis.model.derived import SleepDepth
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings

EPOCH_S = 30
_MOST_EXTENSION = 3
_FULL_NIGHT_S = 3600


def find_wake(activity: Signal, settings: Settings) -> list[Event]:
    """Wake events: the epochs with enough movement, extended after gross movement, and the first settling time."""
    rule, moving = settings.sleep, activity.where(activity.values > settings.effort.movement_g)
    starts = np.arange(activity.start_s // EPOCH_S * EPOCH_S, activity.end_s, EPOCH_S)
    seconds = moving.seconds_within(starts, starts + EPOCH_S)
    epochs = (seconds >= rule.wake_movement_s) * (1 + np.minimum(seconds // rule.gross_movement_s, _MOST_EXTENSION))
    wake = Intervals(starts, starts + EPOCH_S * epochs) | settling_time(activity, settings)
    return [Event(Kind.WAKE, *span, SOURCE) for span in (wake & activity.valid).lasting(1)]


def settling_time(activity: Signal, settings: Settings) -> Intervals:
    """The start of the recording, which is taken for wake however still the patient lies."""
    settling_s = settings.sleep.settling_s * min((activity.end_s - activity.start_s) / _FULL_NIGHT_S, 1)
    return Intervals([activity.start_s], [activity.start_s + settling_s])


def find_depth(activity: Signal, settings: Settings) -> SleepDepth:
    """The minutes whose count of restless seconds is at most one SD above the night's mean, taken as deep."""
    starts = np.arange(activity.start_s // 60 * 60, activity.end_s, 60)
    starts = starts[activity.valid.seconds_within(starts, starts + 60) >= 30]
    if not len(starts):
        return SleepDepth(Intervals())
    counts = activity.where(activity.values > settings.sleep.stir_g).seconds_within(starts, starts + 60)
    deep = counts <= counts.mean() + counts.std()
    return SleepDepth(Intervals(starts[deep], starts[deep] + 60))
