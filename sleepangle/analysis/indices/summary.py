"""The one function behind every number. The window, the report and the exports show its result and compute nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sleepangle.analysis.detection.imported_scoring import SOURCE as IMPORTED
from sleepangle.analysis.detection.position.posture import Posture
from sleepangle.analysis.indices.alerts import Alert, find_alerts
from sleepangle.analysis.indices.by_angle import ByAngle, event_curves
from sleepangle.analysis.indices.by_position import IndexCalculator, snoring_screen
from sleepangle.analysis.indices.denominators import Denominators, Part, find_denominators
from sleepangle.analysis.indices.event_columns import Columns
from sleepangle.analysis.indices.event_counts import EventCounts, count_events
from sleepangle.analysis.indices.event_types import type_figures
from sleepangle.analysis.indices.hypopnea_confirmation import confirm
from sleepangle.analysis.indices.pulse import pulse_figures
from sleepangle.analysis.indices.quality import INADEQUATE, quality_figures, shortfalls
from sleepangle.analysis.indices.rei_source import BY_HAND, breathing_cautions, rei_source
from sleepangle.analysis.indices.signed import NOT_SIGNED, PARTLY_SIGNED, Signed, SignedDetails
from sleepangle.analysis.indices.sleep import movement_figures, sleep_figures
from sleepangle.analysis.indices.stages import stage_figures, stages_of
from sleepangle.analysis.indices.timebase import TimeBase, event_time
from sleepangle.analysis.model import classifier_marks, labels
from sleepangle.analysis.model.events import Detector, Kind, Position, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Measures, Unavailable, Value
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings.indices import Denominator
from sleepangle.analysis.model.study import ANALYSIS_VERSION, Study
from sleepangle.analysis.numerics.arrays import Floats

_MUCH_UNKNOWN = 0.2
_UNLIKE, _UNHEARD_S = 0.5, 1200
DENOMINATORS = {
    "odi": "oximetry",
    **dict.fromkeys(("rei", "apnea_index", "hypopnea_index", "central_index"), "breathing"),
    "snore_index": "sound",
}
"""For each index that has curves by angle, the field of a Part that it divides by."""


@dataclass(frozen=True, eq=False)
class Summary:
    """Each group of figures is worked out when it is first asked for."""

    scoring: Scoring
    denominators: Denominators
    counts: EventCounts
    signed: Signed | None = None
    """Where there is a signature, its figures stand in place of today's."""

    @property
    def details(self) -> SignedDetails | None:
        return self.signed.details if self.signed else None

    @property
    def partly_signed(self) -> bool:
        """It is signed, but some of its figures had to be computed afresh."""
        return self.signed is not None and self.signed.details is None

    @property
    def study(self) -> Study:
        return self.denominators.study

    @property
    def posture(self) -> Posture:
        return self.denominators.posture

    @property
    def time(self) -> TimeBase:
        return self.denominators.time

    @cached_property
    def measures(self) -> Measures:
        """By the keys of `labels.LABELS`."""
        denominators, counts = self.denominators, self.counts
        figures = self._calculator.figures(denominators.whole) | sleep_figures(denominators, counts)
        figures |= movement_figures(denominators, counts) | pulse_figures(denominators, counts)
        figures["periodic_breathing_min"] = self._calculator.periodic_breathing()
        figures["snoring_screen"] = snoring_screen(figures, denominators.settings.sleep)
        later = type_figures(denominators, counts, figures) | quality_figures(denominators) | _lights(self.scoring)
        later |= stage_figures(denominators, counts, figures["rei"])
        if self.signed and not self.details:
            # Today's counts need not add up to the indices that were signed.
            return self.signed.overall(figures | (dict.fromkeys(later, NOT_SIGNED) if self.signed.summary else later))
        return self._as_signed("whole", figures | later)

    @cached_property
    def rei_source(self) -> str | None:
        if self.signed and "rei_source" in self.signed.summary:
            return str(self.signed.summary["rei_source"] or "") or None
        if self.scoring.blank:
            return None if isinstance(self.measures["rei"], Unavailable) else BY_HAND
        return None if self.denominators.event_time.unreviewed else rei_source(self.study, self.time)

    @cached_property
    def positions(self) -> Mapping[Position, Measures] | Unavailable:
        """For each position: `minutes`, `percent`, `mean_deg`, `sd_deg` and the indices."""
        if not self.posture.known:
            return Unavailable(self.posture.missing)
        rows = {position: self._calculator.figures(part) for position, part in self.denominators.positions.items()}
        upright = (self.time.upright & self.time.lights_out) - self.time.excluded
        absent = dict.fromkeys(rows[Position.SUPINE], Unavailable("upright time is not monitoring time"))
        rows[Position.UPRIGHT] = {**absent, "minutes": Value(upright.duration_s / 60)}
        return {position: self._as_signed(position, figures) for position, figures in rows.items()}

    @cached_property
    def non_supine(self) -> Measures | Unavailable:
        return self._figures_by_position(self.denominators.non_supine)

    @cached_property
    def unknown_position(self) -> Measures | Unavailable:
        return self._figures_by_position(self.denominators.unknown)

    @cached_property
    def angles(self) -> ByAngle | Unavailable:
        denominators, counts = self.denominators, self.counts
        if self.details:
            return self.details.angles
        if not denominators.angle_time_s:
            return Unavailable(self.posture.missing)
        seconds = denominators.seconds_by_angle
        position_pct = 100 * seconds["time"] / denominators.angle_time_s
        curves = {
            key: absent
            if isinstance(absent := self.measures[key], Unavailable)
            else event_curves(
                counts.angles_deg[counts.by_index[key]], position_pct, seconds[name], denominators.settings.angles
            )
            for key, name in DENOMINATORS.items()
        }
        in_events_s, scored_s = (
            denominators.windows.seconds(counts.in_events & self.time.breathing),
            seconds["breathing"],
        )
        return ByAngle(position_pct, curves, 100 * in_events_s / np.where(scored_s > 0, scored_s, np.nan))

    @property
    def wake_is_staged(self) -> bool:
        """The scoring's wake came in with sleep stages, and is no estimate from movement."""
        wake = [self.counts.events[row] for row in np.flatnonzero(self.counts.of([Kind.WAKE]))]
        imported = (one.source.startswith(IMPORTED) and one.review is Review.MANUAL for one in wake)
        return bool(stages_of(self.denominators)) and any(imported)

    @property
    def burden_areas(self) -> Floats:
        return self._calculator.areas

    @property
    def provisional(self) -> bool:
        """The figures by position and by angle await the scorer's word on which way is supine."""
        fresh = self.posture.orientation is not None and self.posture.orientation.provisional
        return self._flag("positions_provisional", fresh)

    @cached_property
    def heard_alike(self) -> bool:
        """Flow and sound find events that others miss, so to lose them on one side would mimic position."""
        if self.details:
            return self.details.heard_alike
        flow, sound = (self.study.coverage.get(one, Intervals()) for one in (Detector.AIRFLOW, Detector.SOUND))
        heard, denominators = flow | sound, self.denominators
        sides = denominators.positions[Position.SUPINE].breathing, denominators.non_supine.breathing
        if not heard or self.time.imported or not all(sides):
            return True
        worse, better = sorted(((side & heard).duration_s / side.duration_s, side.duration_s) for side in sides)
        return better[0] - worse[0] <= _UNLIKE or (1 - worse[0]) * worse[1] < _UNHEARD_S

    @cached_property
    def alerts(self) -> tuple[Alert, ...]:
        """What the headline must say beside its figures. A signature keeps the headline that it was given."""
        return () if self.signed else find_alerts(self.measures, self.rei_source)

    @property
    def adequate(self) -> bool:
        return self._flag("adequate", not self._shortfalls)

    @property
    def inadequacy(self) -> str:
        """The sentence that says why the study is inadequate. Empty where it is adequate."""
        if self.adequate:
            return ""
        if self.details:
            return next((one for one in self.details.warnings if one.startswith(INADEQUATE)), f"{INADEQUATE}.")
        return f"{INADEQUATE}: {'; '.join(self._shortfalls)}." if self._shortfalls else f"{INADEQUATE}."

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences for the scorer, the most pressing first."""
        older = (
            f"This night was scored by version {self.study.version} of the analysis. A new analysis, by version "
            f"{ANALYSIS_VERSION}, keeps the scorer's edits{' and needs an amendment' * bool(self.signed)}."
        )
        notes = {PARTLY_SIGNED: self.partly_signed, older: self.study.version < ANALYSIS_VERSION}
        return (*(note for note, holds in notes.items() if holds), *self.findings_warnings)

    @cached_property
    def findings_warnings(self) -> tuple[str, ...]:
        """Those that concern the night itself, which a signature covers."""
        if self.details:
            return self.details.warnings
        cautions = breathing_cautions(self.study, self.time, self.counts)
        by_sleep = self.scoring.settings.time.denominator is Denominator.SLEEP
        if by_sleep and not self.study.activity and not self.wake_is_staged:
            cautions.append("There is no movement sensor to estimate sleep from. Only wake marked by hand is left out.")
        unknown_s = self.denominators.unknown.time.duration_s if self.posture.known else 0
        if unworn := self.study.unworn & self.time.lights_out:
            cautions.append(
                f"The position sensor was not worn for {labels.duration(unworn.duration_s)}, first at "
                f"{labels.clock(self.study.night, unworn.starts[0])}: it lay still and showed no breathing. That time "
                "has no position and no estimate of sleep."
            )
        if unknown_s > _MUCH_UNKNOWN * (monitoring_s := self.time.monitoring.duration_s):
            cautions.append(
                f"{unknown_s / monitoring_s:.0%} of the monitoring time has no position. The figures by position and "
                "angle, and the positional rules, leave it out."
            )
        if not self.heard_alike:
            cautions.append(
                "Breathing was followed far better in one position than in the others, so their REIs are not alike. "
                "Where there is an ODI3, the positional verdicts and comparisons use it."
            )
        if self.study.wave:
            cautions += [f"{use.sentence}." for use in classifier_marks.uses(self.scoring.events)]
        clocks = [
            f"The clock of the {_device_name(one.channels)} seems to be off. {one.describe()}."
            for one in self.study.clock_proposals
            if one.confident and one.matters
        ]
        alerts = (alert.sentence for alert in self.alerts)
        inadequacy = [self.inadequacy] * (not self.adequate)
        return (*clocks, *alerts, *inadequacy, *self.posture.warnings, *cautions, *self.study.night.warnings)

    @cached_property
    def _calculator(self) -> IndexCalculator:
        return IndexCalculator(self.denominators, self.counts)

    def _figures_by_position(self, part: Part) -> Measures | Unavailable:
        if not self.posture.known:
            return Unavailable(self.posture.missing)
        return self._as_signed(part.name, self._calculator.figures(part))

    def _as_signed(self, part: str, fresh: Measures) -> Measures:
        """A figure that a later version added has no place under an earlier signature."""
        return {**dict.fromkeys(fresh, NOT_SIGNED), **self.details.parts[part]} if self.details else fresh

    def _flag(self, key: str, fresh: bool) -> bool:
        return bool(self.signed.summary.get(key, fresh)) if self.signed else fresh

    @cached_property
    def _shortfalls(self) -> list[str]:
        return shortfalls(self.denominators, self.measures["rei"])


def _lights(scoring: Scoring) -> dict[str, Measure]:
    off_s, on_s = scoring.lights_off_s, scoring.lights_on_s
    return {
        "lights_off_s": Unavailable("not marked, so the recording’s start") if off_s is None else Value(float(off_s)),
        "lights_on_s": Unavailable("not marked, so the recording’s end") if on_s is None else Value(float(on_s)),
    }


def _device_name(channels: tuple[str, ...]) -> str:
    names = {"spo2": "oximeter", "audio": "sound recorder", "ppg": "pulse sensor"}
    return next((name for channel, name in names.items() if channel in channels), "other device")


def summarize(study: Study, scoring: Scoring, earlier: Summary | None = None, signed: Signed | None = None) -> Summary:
    """`earlier` changes nothing but the speed: whatever an edit did not touch is taken from it."""
    earlier = None if earlier is None or earlier.details else earlier
    columns = (earlier.counts.columns if earlier else Columns()).updated(scoring.events)
    confirmation = confirm(columns, study.spo2.valid if study.spo2 else Intervals(), scoring)
    timing = event_time(study, columns, confirmation)
    denominators = find_denominators(study, scoring, timing, earlier.denominators if earlier else None)
    if signed is None or (details := signed.details) is None:
        return Summary(scoring, denominators, count_events(columns, confirmation, denominators), signed)
    denominators = replace(denominators, posture=details.posture, time=replace(details.time, imported=timing.imported))
    return Summary(scoring, denominators, count_events(columns, confirmation, denominators).as_signed(details), signed)
