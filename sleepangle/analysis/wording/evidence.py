"""Why an event was scored, in a scorer's words."""

import math

from sleepangle.analysis.indices.sleep import turn
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import classifier_marks, labels
from sleepangle.analysis.model.events import Evidence, Kind, Review

_PHRASES = {
    "artifact": "Taken for a {}.",
    "depth_pct": "SpO2 fell {:.0f} points",
    "nadir_pct": "to {:.0f}%.",
    "sensor": "Scored on the {}.",
    "flow_pct": "Breaths {:.0f}% of usual.",
    "flattened": "Inspiration is flattened.",
    "paradox": "Thorax and abdomen move against each other.",
    "snoring": "With snoring.",
    "silence_s": "Quiet for {:.0f} s,",
    "faint_breaths": "faint breaths: {:.0f}.",
    "effort_pct": "Chest effort {:.0f}% of usual.",
    "dip_pct": "SpO2 fell {:.0f} points.",
    "pulse_rise": "Pulse rose {:.0f} /min.",
    "cycle_s": "A cycle lasts {:.0f} s.",
    "pulse_drop": "The pulse wave shrank.",
    "arousal": "That stands out as an arousal.",
    "pattern_pct": "The SpO2 pattern fits.",
    "per_min": "{:.0f} beats a minute.",
    "scatter_pct": "Beats scatter by {:.0f}% with no pattern.",
    "interval_pct": "It came at {:.0f}% of the usual interval.",
    "turn": "From {}.",
    "unconfirmed": "No signal to confirm it by.",
    "above_room_db": "{:.0f} dB above the room.",
}
_CAVEATS = {
    Kind.IRREGULAR_RHYTHM: "Confirm by ECG.",
    Kind.WAKE: "Estimated from movement, not from EEG.",
    Kind.SPO2_ARTIFACT: "Its readings enter no figure.",
    Kind.PERIODIC_BREATHING: "Its pauses count as events of their own.",
}
_REVIEWS = {Review.AUTOMATIC: "", Review.ACCEPTED: "Accepted.", Review.MANUAL: "Set by hand."}


def evidence_of(summary: Summary, row: int) -> Evidence:
    """The evidence for the event in `row` of the summary's counts, with a rollover's two positions as `turn`."""
    ends = turn(summary.denominators, summary.counts, row)
    return {**summary.counts.evidence(row), **({"turn": " to ".join(ends)} if ends else {})}


def describe(summary: Summary, row: int) -> str:
    """Sentences on the event in `row` of the summary's counts: what, when, its evidence and why it may not count."""
    counts = summary.counts
    event, position, angle = counts.events[row], counts.position(row), float(counts.angles_deg[row])
    where = f", {position}" if position else ""
    if not math.isnan(angle):
        where += f" at {labels.degrees(angle)}"
    when = labels.clock(summary.study.night, event.start_s)
    parts = [f"{labels.event_name(event)} of {labels.duration(event.duration_s, exact=True)} at {when}{where}."]
    if reason := counts.why_not_counted(row):
        parts.append(f"Not counted: {reason}.")
    evidence = evidence_of(summary, row)
    if sensor := labels.SENSOR_NAMES.get(str(evidence.get("sensor"))):
        evidence = {**evidence, "sensor": sensor}
    parts += [_CAVEATS[event.kind]] if event.kind in _CAVEATS else []
    parts += [phrase.format(evidence[key]) for key, phrase in _PHRASES.items() if evidence.get(key, False) is not False]
    review = "Accepted in bulk." if event.in_bulk else _REVIEWS[event.review]
    return " ".join([*parts, *classifier_marks.phrase(event), review]).strip().replace(" 1 points", " 1 point")
