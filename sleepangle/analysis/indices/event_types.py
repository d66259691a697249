"""The night's respiratory events by type: how many there were of each, and how long they lasted."""

from sleepangle.analysis.indices.denominators import Denominators
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.indices.rei_source import by_finger_alone
from sleepangle.analysis.model.events import Kind, Origin
from sleepangle.analysis.model.measure import Measure, Measures, Rate, Unavailable, Value

COUNT_KEYS = {
    "obstructive_index": "obstructive_count",
    "central_index": "central_count",
    "mixed_index": "mixed_count",
    "unclassified_apnea_index": "unclassified_apnea_count",
    "apnea_index": "apnea_count",
    "hypopnea_index": "hypopnea_count",
    "untyped_index": "untyped_count",
    "rei": "respiratory_count",
}
"""The count of each index. The first four add up to the apneas, and those with the next two to the REI."""
_LENGTHS = ("event_mean_s", "event_longest_s")


def type_figures(denominators: Denominators, counts: EventCounts, indices: Measures) -> dict[str, Measure]:
    """The counts, lengths and further indices that go with the whole night's `indices`, and are withheld with them."""
    counted, columns = counts.by_index["rei"], counts.columns
    rows_and_peers = {
        "obstructive_index": (columns.apneas_from(Origin.OBSTRUCTIVE), "central_index"),
        "mixed_index": (columns.apneas_from(Origin.MIXED), "central_index"),
        "unclassified_apnea_index": (columns.apneas_from(None), "apnea_index"),
        "untyped_index": (columns.of([Kind.RESPIRATORY]), "rei"),
    }
    figures: dict[str, Measure] = {}
    for key, (rows, peer_key) in rows_and_peers.items():
        peer = indices[peer_key]
        figures[key] = Rate(int((rows & counted).sum()), peer.hours) if isinstance(peer, Rate) else peer
    for key, count_key in COUNT_KEYS.items():
        index = figures[key] if key in figures else indices[key]
        figures[count_key] = Value(index.count) if isinstance(index, Rate) else index
    return figures | _lengths(denominators, counts, indices)


def _lengths(denominators: Denominators, counts: EventCounts, indices: Measures) -> dict[str, Measure]:
    """Of apneas and hypopneas. The span of an untyped event is inferred, mostly from its dip, and is no measurement."""
    if isinstance(rei := indices["rei"], Unavailable):
        return dict.fromkeys(_LENGTHS, rei)
    if not rei.value:
        return dict.fromkeys(_LENGTHS, Unavailable("no events"))
    if indices["apnea_index"].value is None or by_finger_alone(denominators.study, denominators.time):
        return dict.fromkeys(_LENGTHS, Unavailable("too few events were timed on a signal of breathing"))
    lengths_s = (counts.ends_s - counts.starts_s)[counts.counted_of([Kind.APNEA, Kind.HYPOPNEA])]
    if not len(lengths_s := lengths_s[lengths_s > 0]):
        return dict.fromkeys(_LENGTHS, Unavailable("the scoring gives no durations"))
    return {"event_mean_s": Value(float(lengths_s.mean())), "event_longest_s": Value(float(lengths_s.max()))}
