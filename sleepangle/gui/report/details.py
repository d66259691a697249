"""The sections of a night's report that follow page 1. One that has nothing to say is left out, heading and all."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sleepangle.analysis.indices.by_angle import ByAngle, EventCurves
from sleepangle.analysis.indices.rei_source import by_finger_alone, sound_in_doubt
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS
from sleepangle.analysis.model.measure import Rate, Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.headline import uncounted
from sleepangle.analysis.wording.sections import Section
from sleepangle.analysis.wording.study import event_table, quality_table, stage_table
from sleepangle.analysis.wording.tables import AFRESH, PROVISIONAL, Figure, Table, breathing_table, observed, turn_table
from sleepangle.gui.plots.families import DESATURATIONS, RESPIRATORY, family_of
from sleepangle.gui.plots.heatmaps import heatmap_caption
from sleepangle.gui.plots.polar import polar_caption
from sleepangle.gui.report import figures
from sleepangle.gui.report.methods import methods

_EXCERPT_S, _MOST_REPEATS = 300, 3
_EVENTS = ("rei3", "rei4", "event_mean_s", "event_longest_s", "time_in_events_pct", "periodic_breathing_min")
_OXYGEN = (
    *("odi3", "odi4", "hypoxic_burden", "ct94_pct", "ct90_pct", "t88_min"),
    *("spo2_awake", "spo2_mean", "spo2_median", "spo2_min", "pulse_mean", "pulse_min", "pulse_max"),
)
_SNORING = (
    *("snoring_pct", "snore_index", "snore_above_room_db", "oral_pct"),
    *("snoring_screen", "loud_snoring_pct", "snoring_40db_pct", "snoring_50db_pct"),
)
_RHYTHM = (
    *("irregular_rhythm_min", "premature_index", "bradycardia_min", "tachycardia_min"),
    *("rmssd_ms", "sdnn_ms", "lf_hf"),
)
_ESTIMATED = "Sleep is estimated from movement, without EEG: lying still while awake counts as sleep."
_STAGED = "Wake is that of the imported stages."
_SLEEP = ("sleep_h", "sleep_efficiency_pct", "sleep_latency_min", "awakenings", "waso_min")


@dataclass(frozen=True)
class Picture:
    file: str
    alt: str
    caption: str


@dataclass(frozen=True)
class Detail:
    """What stands under one heading. Where it has both, its tables are set beside its figures."""

    heading: str
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    pictures: Sequence[Picture] = ()
    rows: Sequence[tuple[str, str]] = ()
    """A word or a time, and the text that goes with it."""
    footnote: str = ""


@dataclass(frozen=True, eq=False)
class Details:
    """Makes the sections of one night, and keeps the `pictures` that they name."""

    advice: Advice
    anonymous: bool
    pictures: dict[str, bytes] = field(default_factory=dict)

    def of(self, sections: Collection[str]) -> list[Detail]:
        """Those of `sections` that this night has anything for, in the report's order."""
        makers: dict[Section, Callable[[str], Iterable[Detail]]] = {
            Section.EVENTS: self._events,
            Section.OXYGEN: self._oxygen,
            Section.QUALITY: self._quality,
            Section.POSITION: self._position,
            Section.ANGLE: self._angle,
            Section.HEATMAPS: self._heatmaps,
            Section.SNORING: self._snoring,
            Section.RHYTHM: self._rhythm,
            Section.SLEEP: self._sleep,
            Section.EXCERPT: self._excerpt,
            Section.NOTES: self._notes,
            Section.METHODS: self._methods,
            Section.FEEDBACK: self._feedback,
        }
        details = (one for section in Section if section in sections for one in makers[section](section.heading))
        return [one for one in details if one.tables or one.figures or one.pictures or one.rows]

    @property
    def _summary(self) -> Summary:
        return self.advice.night

    @property
    def _reservations(self) -> str:
        """What must stand under all that goes by position."""
        return _joined(PROVISIONAL * self._summary.provisional, AFRESH * self._summary.partly_signed)

    def _figures(self, keys: Iterable[str]) -> list[Figure]:
        return [shown(self.advice, key) for key in keys if observed(self._summary, key)]

    def _events(self, heading: str) -> Iterable[Detail]:
        summary = self._summary
        listed = self._figures((*_EVENTS, "breathing_rate"))
        stages = [stage_table(summary)] * bool(summary.measures["staged_sleep_h"].value)
        yield Detail(heading, _tables(event_table(summary), *stages), listed, footnote=uncounted(summary))

    def _oxygen(self, heading: str) -> Iterable[Detail]:
        listed = self._figures(_OXYGEN)
        awake = labels.LABELS["spo2_awake"].name
        listed = [replace(one, name="SpO2 in the first 30 s") if one.name == awake else one for one in listed]
        if self._summary.measures["pulse_mean"].value is None:
            heading = "Oxygen"
        elif self._summary.measures["spo2_mean"].value is None:
            heading = "Pulse"
        yield Detail(heading, figures=listed)

    def _quality(self, heading: str) -> Iterable[Detail]:
        times = self._figures(("recording_h", "lights_off_s", "lights_on_s", "monitoring_h"))
        yield Detail(heading, _tables(quality_table(self._summary)), times)

    def _position(self, heading: str) -> Iterable[Detail]:
        if not self._summary.posture.known:
            return
        indexed = self._summary.measures[self.advice.index].value is not None
        tables = _tables(breathing_table(self._summary, self.advice.interval)) + [self.advice.rule_table()] * indexed
        asleep = indexed and bool(self.advice.decision.awake_s)
        note = "The rules leave out time awake, so their indices can differ from the table on page 1." * asleep
        yield Detail(heading, tables, footnote=_joined(note, self._reservations))

    def _angle(self, heading: str) -> Iterable[Detail]:
        summary, advice = self._summary, self.advice
        if not isinstance(summary.angles, ByAngle):
            return
        family, arc = family_of(advice.index), advice.chosen if isinstance(advice.chosen, Arc) else None
        self.pictures["polar.png"] = figures.polar(summary, family, arc=arc)
        self.pictures["rose.png"] = figures.polar(summary, family, rose=True)
        caption = polar_caption(family) + " The heavy line is the arc to avoid." * bool(arc)
        pictures = (
            Picture("polar.png", "The sleep angle through the night", caption),
            Picture("rose.png", "Shares of time and events", polar_caption(family, rose=True)),
        )
        yield Detail(heading, pictures=pictures, footnote=self._reservations)

    def _heatmaps(self, _: str) -> Iterable[Detail]:
        summary, settings = self._summary, self._summary.scoring.settings
        if not isinstance(angles := summary.angles, ByAngle):
            return
        # From the oximeter alone the events are the desaturations again.
        for family in (DESATURATIONS, RESPIRATORY)[: 1 if by_finger_alone(summary.study, summary.time) else 2]:
            if isinstance(curves := family.curves(angles), EventCurves) and curves.count:
                self.pictures[file := f"{family.index}.png"] = figures.heatmaps([("", angles)], family, settings)
                caption = _joined(heatmap_caption(settings.angles), self._reservations)
                yield Detail(f"{family.name} by angle", pictures=[Picture(file, "Heatmaps by sleep angle", caption)])

    def _snoring(self, heading: str) -> Iterable[Detail]:
        doubt = "For most of the night the sound did not follow the patient, so the snores may be someone else’s."
        note = "Snoring is the share of 30 s epochs with a snore."
        in_doubt, listed = sound_in_doubt(self._summary.study, self._summary.time), self._figures(_SNORING)
        heading = heading if observed(self._summary, "oral_pct") else "Snoring"
        yield Detail(heading, figures=listed, footnote=_joined(note, doubt * in_doubt))

    def _rhythm(self, heading: str) -> Iterable[Detail]:
        yield Detail(heading, figures=self._figures(_RHYTHM), footnote="From the pulse wave, which is no ECG.")

    def _sleep(self, heading: str) -> Iterable[Detail]:
        summary, rule = self._summary, self._summary.scoring.settings.sleep
        # Beside imported stages, an estimate from movement would be a second and worse sleep time.
        outranked = summary.measures["staged_sleep_h"].value is not None and not summary.wake_is_staged
        sleep = [] if outranked else self._figures(_SLEEP)
        undisturbed = f"Time in spells of {labels.duration(rule.undisturbed_s)} or more without a rollover"
        movement = self._figures(("movement_index", "rollovers"))
        movement += [replace(one, name=undisturbed) for one in self._figures(["quality_index_pct"])]
        turns = _tables(turn_table(summary)) if summary.measures["rollovers"].value else []
        note = _joined(
            (_STAGED if summary.wake_is_staged else _ESTIMATED) * bool(sleep),
            "A half turn is two rollovers, and a slow drift is none." * bool(turns),
        )
        yield Detail(heading if sleep else "Movement", turns, sleep + movement, footnote=note)

    def _excerpt(self, heading: str) -> Iterable[Detail]:
        """The five minutes that hold the most respiratory events."""
        summary, study = self._summary, self._summary.study
        starts_s = summary.counts.starts_s[summary.counts.counted_of(RESPIRATORY_KINDS)]
        if not len(starts_s) or not (study.airflow or study.sound or study.effort):
            return
        first = int((np.searchsorted(starts_s, starts_s + 0.8 * _EXCERPT_S) - np.arange(len(starts_s))).argmax())
        start_s = max(min(float(starts_s[first]) - 0.05 * _EXCERPT_S, study.night.duration_s - _EXCERPT_S), 0)
        self.pictures["excerpt.png"] = figures.excerpt(summary, start_s, _EXCERPT_S)
        caption = (
            "Where events were most frequent. A: apnea, H: hypopnea, after O: obstructive, C: central or M: mixed. "
            "RE: respiratory event of unknown type. Those in brackets are not counted."
        )
        yield Detail(heading, pictures=[Picture("excerpt.png", "Five minutes of the signals", caption)])

    def _notes(self, heading: str) -> Iterable[Detail]:
        """A text that recurs, as an imported scoring's arousals do, stands once with its count."""
        if self.anonymous:
            return
        night, notes = self._summary.study.night, self._summary.scoring.notes
        counts, rows = Counter(note.text for note in notes), []
        for note in notes:
            at = labels.clock(night, note.time_s)
            if 0 < counts[note.text] <= _MOST_REPEATS:
                rows.append((at, note.text))
            elif count := counts.pop(note.text, 0):
                rows.append((at, f"{note.text} (the first of {count})"))
        yield Detail(heading, rows=rows)

    def _methods(self, heading: str) -> Iterable[Detail]:
        yield Detail(heading, rows=methods(self._summary, anonymous=self.anonymous))

    def _feedback(self, heading: str) -> Iterable[Detail]:
        if self._summary.posture.known:
            yield Detail(heading, _tables(self.advice.feedback_table()), footnote=self._reservations)


def shown(advice: Advice, key: str) -> Figure:
    """A figure for paper. Only a count per hour keeps its interval: a share of this night's time is as measured."""
    figure = advice.figure(key)
    return figure if isinstance(advice.night.measures[key], Rate) else replace(figure, interval="")


def _tables(*tables: Table | Unavailable) -> list[Table]:
    return [table for table in tables if isinstance(table, Table) and table.rows]


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
