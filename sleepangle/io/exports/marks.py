"""A scoring as the marks that a reader needs to arrive at the same figures."""

from collections.abc import Iterator

from sleepangle.analysis.indices.stages import stages_of
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import PULSE_KINDS, Kind, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.io.exports.case import Disclosed
from sleepangle.io.readers.scorings.marks import Mark
from sleepangle.io.readers.scorings.vocabulary import Other, What


def event_marks(summary: Summary) -> list[Mark]:
    """One for each event of the scoring, in its order."""
    counts, marks = summary.counts, []
    for row, event in enumerate(counts.events):
        by_hand = event.kind is Kind.WAKE and event.review is Review.MANUAL
        what: What = Other.STAGE_WAKE if by_hand else event.kind
        # A rejected candidate says so even in excluded time, or lifting the exclusion would make it count.
        why = "" if counts.counted[row] else counts.why_rejected(row) or counts.why_not_counted(row)
        depth = float(counts.depths_pct[row]) if event.kind is Kind.DESATURATION else None
        marks.append(Mark(what, event.start_s, event.end_s, event.origin, "", not why, why, depth))
    return marks


def other_marks(shown: Disclosed) -> Iterator[Mark]:
    summary = shown.summary
    scoring, end_s = summary.scoring, summary.study.night.duration_s
    night = Intervals([0], [end_s])
    yield Mark(Other.SCORED, 0, end_s, text=" ".join(_kinds_scored(summary)))
    detectors = (summary.rei_source or "").replace("(", "by ").replace(")", "")
    for span in _breathing_scored(summary) & night:
        yield Mark(Other.BREATHING_SCORED, *span, text=detectors)
    for what, time_s in ((Other.LIGHTS_OFF, scoring.lights_off_s), (Other.LIGHTS_ON, scoring.lights_on_s)):
        if time_s is not None:
            yield Mark(what, time_s, time_s)
    yield from (Mark(Other.EXCLUDED, *span) for span in scoring.excluded & night)
    yield from (Mark(one.position, one.start_s, min(one.end_s, end_s)) for one in summary.posture.stretches)
    for stage, time in stages_of(summary.denominators).items():
        yield from (Mark(stage, *span) for span in time & night)
    yield from (Mark(Other.REFERENCE, one.start_s, one.end_s, text=one.position) for one in scoring.references)
    yield from (Mark(Other.NOTE, note.time_s, note.time_s, text=note.text) for note in shown.notes)


def _breathing_scored(summary: Summary) -> Intervals:
    """None while the REI waits for a review, or a reader would make one of the events accepted so far."""
    found = summary.denominators.event_time
    return Intervals() if found.unreviewed or _left_blank(summary, "rei") else found.scorable


def _left_blank(summary: Summary, index: str) -> bool:
    return summary.scoring.blank and summary.measures[index].value is None


def _kinds_scored(summary: Summary) -> list[Kind]:
    study = summary.study
    needs: dict[Kind, object] = {
        Kind.RESPIRATORY: _breathing_scored(summary),
        Kind.DESATURATION: study.spo2 and not _left_blank(summary, "odi"),
        Kind.SPO2_ARTIFACT: study.spo2,
        Kind.PERIODIC_BREATHING: summary.measures["periodic_breathing_min"].value is not None,
        Kind.SNORE: study.sound,
        Kind.ROLLOVER: study.motion,
        **dict.fromkeys((Kind.MOVEMENT, Kind.WAKE), study.activity),
        **dict.fromkeys(sorted(PULSE_KINDS), study.wave),
    }
    return [kind for kind, signal in needs.items() if signal]
