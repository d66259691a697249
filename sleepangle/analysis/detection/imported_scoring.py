"""A scoring that came with the files, as a scoring of the study."""

from collections.abc import Iterable
from dataclasses import replace

from sleepangle.analysis.detection.oximetry.desaturations import measure_dip
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Event, Kind, Review, Stretch, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import ImportedScoring, Night
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.study import Study

SOURCE = "imported scoring"
_SAME_SNORE_S = 0.5


def standing_scoring(study: Study) -> Scoring:
    """The one that is summarized: the first that came with the files, or else the automatic one."""
    return adopt(study, study.night.scorings[0]) if study.night.scorings else study.automatic


def adopt(study: Study, imported: ImportedScoring) -> Scoring:
    """`imported` is one of the night's. Automatic events stay for the kinds and the time that it does not cover."""
    automatic, end_s = study.automatic, study.night.duration_s
    night = Intervals([0], [end_s])
    span, source = night & imported.span if imported.span else night, _source(study.night.scorings.index(imported))
    uncovered = [one for one in automatic.events if one.kind not in imported.covers or one.start_s not in span]
    wake = (Event(Kind.WAKE, *part, source, review=Review.MANUAL) for part in imported.wake & night)
    inside = (one for one in (*imported.events, *wake) if one.end_s >= 0 and one.start_s <= end_s)
    own = [
        replace(one, start_s=max(one.start_s, 0), end_s=min(one.end_s, end_s), source=source, id=number)
        for number, one in enumerate(in_order(inside), automatic.next_id)
    ]
    return replace(
        automatic,
        events=in_order([*uncovered, *_with_evidence(study, own)]),
        # As if the scorer had deleted whatever a detector finds there, so that a later run adds nothing.
        removed=tuple(Event(kind, *part, source) for kind in sorted(imported.covers) for part in span),
        overrides=_within(imported.positions, night),
        references=_within(imported.references, night),
        excluded=imported.excluded & night,
        lights_off_s=None if imported.lights_off_s is None else min(max(imported.lights_off_s, 0), end_s),
        lights_on_s=None if imported.lights_on_s is None else min(max(imported.lights_on_s, 0), end_s),
        notes=tuple(replace(note, time_s=min(max(note.time_s, 0), end_s)) for note in imported.notes),
        next_id=automatic.next_id + len(own),
    )


def breathing_scoring(night: Night, events: Iterable[Event]) -> ImportedScoring | None:
    """The imported scoring that these events came from, if it scored the breathing."""
    sources = {event.source for event in events} if night.scorings else set()
    used = (one for at, one in enumerate(night.scorings) if _source(at) in sources)
    return next((one for one in used if one.covers & RESPIRATORY_KINDS), None)


def _source(index: int) -> str:
    """Not the file's name, which may be the patient's."""
    return f"{SOURCE} {index + 1}" if index else SOURCE


def _within(stretches: Iterable[Stretch], time: Intervals) -> tuple[Stretch, ...]:
    return tuple(
        Stretch(one.position, *part) for one in stretches for part in time & Intervals([one.start_s], [one.end_s])
    )


def _with_evidence(study: Study, events: Iterable[Event]) -> list[Event]:
    """Depth and loudness are taken from the signals, where the file does not state them."""
    heard = {round(one.start_s / _SAME_SNORE_S): one for one in study.automatic.events if one.kind is Kind.SNORE}

    def completed(event: Event) -> Event:
        if event.kind is Kind.DESATURATION:
            return replace(event, evidence={**measure_dip(study.spo2, event.start_s, event.end_s), **event.evidence})
        if event.kind is Kind.SNORE:
            at = round(event.start_s / _SAME_SNORE_S)
            if same := heard.get(at) or heard.get(at - 1) or heard.get(at + 1):
                return replace(event, evidence={**same.evidence, **event.evidence})
        return event

    return [completed(event) for event in events]
