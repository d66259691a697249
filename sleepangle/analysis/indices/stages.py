"""The AHI per hour of sleep, and by REM and NREM, where a scoring with sleep stages came with the files."""

from collections.abc import Mapping
from functools import reduce
from operator import or_

from sleepangle.analysis.indices.denominators import Denominators
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.model.events import Kind, Review, Stage
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Unavailable, Value, rate

_LEAST_REM_S = 1800
_KEYS = ("ahi", "ahi_rem", "ahi_nrem", "staged_sleep_h", "rem_h", "nrem_h")


def stages_of(denominators: Denominators) -> Mapping[Stage, Intervals]:
    """Those that came with the respiratory events, or else the night's first: stages hold for any scoring of it."""
    scorings = (denominators.time.imported, *denominators.study.night.scorings)
    return next((one.stages for one in scorings if one and one.stages), {})


def stage_figures(denominators: Denominators, counts: EventCounts, rei: Measure) -> dict[str, Measure]:
    """An event belongs to the stage in which it starts. Wake set by hand overrules a stage; estimated wake does not."""
    if not (stages := stages_of(denominators)):
        return dict.fromkeys(_KEYS, Unavailable("no sleep stages"))
    awake = counts.time_of(counts.of([Kind.WAKE]) & counts.columns.reviewed(Review.MANUAL))
    sleep = (reduce(or_, stages.values()) & denominators.time.monitoring) - awake
    rem = sleep & stages.get(Stage.REM, Intervals())
    nrem = sleep - rem
    onsets_s, least_s = counts.starts_s[counts.by_index["rei"]] + 1e-6, denominators.settings.time.min_rate_s

    def index(time: Intervals, needed_s: float, of: str) -> Measure:
        if isinstance(rei, Unavailable):
            return rei
        scored = time & denominators.event_time.scorable
        return rate(int(scored.holds(onsets_s).sum()), scored.duration_s, needed_s, of)

    return {
        "ahi": index(sleep, least_s, "scored sleep"),
        "ahi_rem": index(rem, max(least_s, _LEAST_REM_S), "scored REM sleep"),
        "ahi_nrem": index(nrem, least_s, "scored NREM sleep"),
        "staged_sleep_h": Value(sleep.duration_s / 3600),
        "rem_h": Value(rem.duration_s / 3600),
        "nrem_h": Value(nrem.duration_s / 3600),
    }
