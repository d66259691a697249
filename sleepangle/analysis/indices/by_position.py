"""The indices of a night (REI, ODI, hypoxic burden, snoring): overall, supine, and in each other position.

One calculator serves them all, given the part of the night. The snoring screen is judged from its figures.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sleepangle.analysis.indices.denominators import Denominators, Part
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Detector, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Measures, Rate, Unavailable, Value, Verdict, rate, share
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.model.settings.movement import SleepSettings
from sleepangle.analysis.numerics.arrays import Floats, Mask

_UNCALIBRATED = Unavailable("the microphone is not calibrated")
_NOT_SCORED = Unavailable("not scored yet")
_BY_TYPE = ("apnea_index", "hypopnea_index", "central_index")
_MOST_UNTYPED = 0.2
_RULE_UNKNOWN = dict.fromkeys(("rei3", "rei4"), Unavailable("the imported scoring does not state its hypopnea rule"))
_SNORE_LEVELS_DB = {"snoring_40db_pct": 40, "snoring_50db_pct": 50}
_SOUND_KEYS = ("snore_index", "snoring_pct", "snore_above_room_db", "loud_snoring_pct", *_SNORE_LEVELS_DB)


@dataclass(frozen=True, eq=False)
class IndexCalculator:
    denominators: Denominators
    counts: EventCounts

    def figures(self, part: Part) -> dict[str, Measure]:
        inside = part.time.holds(self.counts.starts_s + 1e-6)
        counted = self._desaturations(part, inside) | self._respiratory(part, inside) | self._sounds(part, inside)
        return {**part.fixed, **counted, "hypoxic_burden": self._burden(part, inside)}

    def _rate(self, key: str, inside: Mask, time: Intervals, of: str) -> Rate | Unavailable:
        count = int(np.count_nonzero(self.counts.by_index[key] & inside))
        return rate(count, time.duration_s, self.denominators.settings.time.min_rate_s, of)

    def _share(self, seconds: float, time: Intervals, of: str) -> Measure:
        return share(seconds, time.duration_s, self.denominators.settings.time.min_rate_s, of)

    def _desaturations(self, part: Part, inside: Mask) -> dict[str, Measure]:
        keys = ("odi", "odi3", "odi4")
        if self.denominators.study.spo2 is None:
            return dict.fromkeys(keys, Unavailable("no oximeter"))
        if self._unscored([Kind.DESATURATION]):
            return dict.fromkeys(keys, _NOT_SCORED)
        return {key: self._rate(key, inside, part.oximetry, "valid SpO2") for key in keys}

    def _unscored(self, kinds: Collection[Kind]) -> bool:
        """In a scoring that was started blank, no event does not mean that there were none."""
        return self.denominators.choices.blank and not self.counts.of(kinds).any()

    def _respiratory(self, part: Part, inside: Mask) -> dict[str, Measure]:
        keys, study, time = ("rei", "rei3", "rei4", *_BY_TYPE), self.denominators.study, part.breathing
        if withheld := self._withheld:
            return dict.fromkeys((*keys, "breathing_h", "time_in_events_pct"), withheld)
        by_four = self.denominators.settings.breathing.hypopnea_rule is HypopneaRule.FOUR
        needs_dips = not by_four and self._unscored([Kind.DESATURATION])
        return {
            **{key: self._rate(key, inside, time, "scored breathing") for key in keys},
            **({"rei4": Unavailable("no desaturations scored yet")} if needs_dips else {}),
            **self._untyped(inside),
            **({} if study.spo2 else dict.fromkeys(("rei3", "rei4"), Unavailable("no oximeter"))),
            **(_RULE_UNKNOWN if self.denominators.time.scored_elsewhere else {}),
            "breathing_h": Value(time.duration_s / 3600),
            "time_in_events_pct": self._share((self.counts.in_events & time).duration_s, time, "scored breathing"),
        }

    @cached_property
    def _withheld(self) -> Unavailable | None:
        """Why the signals support no REI, if they do not."""
        study, waiting = self.denominators.study, self.denominators.event_time.unreviewed
        if self._unscored(RESPIRATORY_KINDS):
            return _NOT_SCORED
        if self.denominators.time.breathing and not waiting:
            return None
        if not study.unchecked:
            recorded = study.airflow or study.sound or study.effort or study.unworn
            return Unavailable("breathing not discernible" if recorded else "no breathing signal")
        heard = study.sound and study.sound.usable
        reason = "no oximeter to check the sound by" if heard else "chest movement alone cannot be graded"
        return Unavailable(reason + f"; {waiting} events to review" * bool(waiting))

    def periodic_breathing(self) -> Measure:
        """The minutes in runs of Cheyne-Stokes breathing."""
        study, counts = self.denominators.study, self.counts
        runs = counts.time_of(counts.of([Kind.PERIODIC_BREATHING])) & self.denominators.time.monitoring
        if not runs and not (study.effort and study.effort.size.valid):
            return Unavailable("no chest effort to tell by")
        if not runs and self._unscored(RESPIRATORY_KINDS):
            return _NOT_SCORED
        if not runs and study.version == 1:
            return Unavailable("not looked for by this version of the analysis")
        return Value(runs.duration_s / 60)

    def _burden(self, part: Part, inside: Mask) -> Measure:
        if self.denominators.burden is None:
            return Unavailable("no oximeter" if self.denominators.study.spo2 is None else "no valid SpO2")
        if self._withheld:
            return self._withheld
        hourly = self._rate("rei", inside, part.oximetry & part.breathing, "valid SpO2")
        if isinstance(hourly, Unavailable):
            return hourly
        return Value(float(self.areas[inside[self.counts.by_index["rei"]]].sum()) / hourly.hours)

    @cached_property
    def areas(self) -> Floats:
        """The hypoxic burden of each counted respiratory event."""
        ends_s, burden = self.counts.ends_s[self.counts.by_index["rei"]], self.denominators.burden
        return burden.areas(ends_s) if burden and len(ends_s) else np.zeros(len(ends_s))

    def _untyped(self, inside: Mask) -> dict[str, Measure]:
        """An index by type reads too low by the share of events that have no type."""
        counts = self.counts
        detectors = self.denominators.study.coverage.keys()
        by_scorer = self.denominators.time.scored_elsewhere
        can_type = by_scorer or bool(detectors & {Detector.AIRFLOW, Detector.SOUND})
        if self._lacking(counts.by_index["rei"], inside, counts.of([Kind.RESPIRATORY]), can_type):
            return dict.fromkeys(_BY_TYPE, Unavailable("too many events could not be typed"))
        no_origin = counts.columns.apneas_from(None)
        if self._lacking(counts.by_index["apnea_index"], inside, no_origin, by_scorer or Detector.CHEST in detectors):
            reason = "the scoring gives too few origins" if by_scorer else "no chest effort clear enough to tell by"
            return {"central_index": Unavailable(reason)}
        return {}

    def _lacking(self, rows: Mask, inside: Mask, lacking: Mask, could_tell: bool) -> bool:
        """A part with no events goes by the whole night, and a night with none by its detectors."""
        rows = own if np.count_nonzero(own := rows & inside) else rows
        count = np.count_nonzero(rows)
        return bool(np.count_nonzero(lacking & rows) / count > _MOST_UNTYPED) if count else not could_tell

    def _sounds(self, part: Part, inside: Mask) -> dict[str, Measure]:
        if self.denominators.study.sound is None:
            return dict.fromkeys(_SOUND_KEYS, Unavailable("no sound"))
        snores, columns = self.counts.by_index["snore_index"] & inside, self.counts.columns
        calibration = self.denominators.settings.snoring.calibration_db
        heard = columns["above_room_db"][snores & ~np.isnan(columns["above_room_db"])]
        return {
            "snore_index": self._rate("snore_index", inside, part.sound, "sound"),
            "snoring_pct": self._epochs_with(snores, part.sound),
            "loud_snoring_pct": self._loud_snoring(snores, part),
            "snore_above_room_db": Value(float(np.median(heard))) if len(heard) else Unavailable("no snores"),
            **{
                key: self._epochs_with(snores & (columns["level_dbfs"] + calibration > limit), part.sound)
                if calibration
                else _UNCALIBRATED
                for key, limit in _SNORE_LEVELS_DB.items()
            },
        }

    def _loud_snoring(self, snores: Mask, part: Part) -> Measure:
        """The share of sleep epochs with a loud snore (Levendowski 2014)."""
        settings = self.denominators.settings
        if not settings.snoring.calibration_db:
            return _UNCALIBRATED
        if self.denominators.study.activity is None:
            return Unavailable("no movement sensor to tell sleep by")
        loud = self.counts.columns["level_dbfs"] + settings.snoring.calibration_db >= settings.sleep.loud_snore_db
        asleep = part.sound & self.denominators.time.asleep
        return share(self._epoch_seconds(snores & loud, asleep), asleep.duration_s, settings.sleep.screen_s, "sleep")

    def _epochs_with(self, rows: Mask, time: Intervals) -> Measure:
        return self._share(self._epoch_seconds(rows, time), time, "sound")

    def _epoch_seconds(self, rows: Mask, time: Intervals) -> float:
        return (self.counts.epochs_of(rows) & time).duration_s


def snoring_screen(figures: Measures, settings: SleepSettings) -> Measure:
    loud, efficiency = figures["loud_snoring_pct"], figures["sleep_efficiency_pct"].value
    heard = loud is not _UNCALIBRATED and figures["snoring_pct"].value is not None
    if heard and efficiency is not None and efficiency <= settings.poor_efficiency_pct:
        return Verdict(True)
    return loud if loud.value is None else Verdict(loud.value >= settings.loud_snoring_pct)
