"""The time that says nothing about a position, because the patient was awake in it."""

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import Kind, Review
from sleepangle.analysis.model.intervals import Intervals

_AROUSAL_WITHIN_S, _LONGEST_AROUSAL_S = 15, 150
_BEFORE_EVENT_S, _AFTER_EVENT_S = 30, 60
_SHORTEST_SLEEP_S = 180


def awake(night: Summary, index: str) -> Intervals:
    """Wake that a scorer or a scoring's stages marked, and that from movement unless the events of `index` explain it.

    A severe sleeper stirs after every apnea. To drop those seconds would leave the events with too little time.
    """
    counts = night.counts
    wake, by_hand = counts.of([Kind.WAKE]), counts.columns.reviewed(Review.MANUAL)
    restless, events = counts.time_of(wake & ~by_hand), counts.time_of(counts.by_index["rei"] | counts.by_index[index])
    arousals = (restless - restless.lasting(_LONGEST_AROUSAL_S)).touching(events.padded(0, _AROUSAL_WITHIN_S))
    estimated = (restless - arousals).bridged(_SHORTEST_SLEEP_S) - events.padded(_BEFORE_EVENT_S, _AFTER_EVENT_S)
    return estimated | counts.time_of(wake & by_hand)


def tells_sleep(night: Summary) -> bool:
    """Whether it has a movement signal, stages or marked wake. Without any, all of its time passes for sleep."""
    staged = night.time.imported is not None and Kind.WAKE in night.time.imported.covers
    return night.study.activity is not None or staged or bool(night.counts.of([Kind.WAKE]).any())
