"""The part of a summary that does not depend on the events, and so outlasts nearly every edit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sleepangle.analysis.detection.position.posture import Posture, find_posture
from sleepangle.analysis.indices.by_angle import AngleWindows
from sleepangle.analysis.indices.hypoxic_burden import Burden
from sleepangle.analysis.indices.oxygen import oxygen_levels, pulse_levels
from sleepangle.analysis.indices.timebase import EventTime, TimeBase, time_base
from sleepangle.analysis.model.events import LYING, Position
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Measures, Unavailable, Value, share
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Part:
    """Some of the monitoring time, with the denominators that it holds."""

    name: str
    """One of "whole", "non_supine", "unknown" or a position."""
    time: Intervals
    oximetry: Intervals
    breathing: Intervals
    sound: Intervals
    fixed: Measures
    """Its figures that no event changes."""


@dataclass(frozen=True, eq=False)
class Denominators:
    """The time that indices divide by, for the whole night and each position, with the figures that need no events."""

    study: Study
    choices: Scoring
    """The scoring without its events and texts: its settings, lights, positions and exclusions."""
    event_time: EventTime
    """All that it takes from the events."""
    posture: Posture
    time: TimeBase

    @property
    def settings(self) -> Settings:
        return self.choices.settings

    @cached_property
    def whole(self) -> Part:
        study, time = self.study, self.time
        fixed: dict[str, Measure] = {
            "recording_h": Value(study.night.duration_s / 3600),
            "monitoring_h": Value(time.monitoring.duration_s / 3600),
            "oximetry_h": Value(time.oximetry.duration_s / 3600) if study.spo2 else Unavailable("no oximeter"),
            "supine_pct": self.positions[Position.SUPINE].fixed["percent"]
            if self.posture.known
            else Unavailable(self.posture.missing),
        }
        return self._part(
            "whole",
            time.monitoring,
            fixed
            | oxygen_levels(self.spo2, time.monitoring)
            | pulse_levels(study.pulse, time.monitoring - time.artifacts),
        )

    @cached_property
    def positions(self) -> Mapping[Position, Part]:
        times = {position: self.time.monitoring & self.posture.time_in(position) for position in LYING}
        return {position: self._lying(str(position), time, self._spread(time)) for position, time in times.items()}

    @cached_property
    def non_supine(self) -> Part:
        return self._lying(
            "non_supine", self._known - self.positions[Position.SUPINE].time, _no_spread("not one position")
        )

    @cached_property
    def unknown(self) -> Part:
        time = self.time.monitoring - self._known
        fixed: Measures = {"minutes": Value(time.duration_s / 60), "percent": Unavailable("no reading")}
        return self._part("unknown", time, {**fixed, **_no_spread("no reading")})

    @cached_property
    def burden(self) -> Burden | None:
        return Burden(spo2) if (spo2 := self.spo2) and spo2.valid else None

    @cached_property
    def spo2(self) -> Signal | None:
        """Without artifacts and excluded time, which even figures that look outside the monitoring time leave out."""
        spo2 = self.study.spo2
        return None if spo2 is None else spo2.without(self.time.excluded | self.time.artifacts)

    @cached_property
    def windows(self) -> AngleWindows:
        return AngleWindows(self.posture.sleep_deg, self.settings.angles)

    @cached_property
    def seconds_by_angle(self) -> Mapping[str, Floats]:
        """By the name of a Part's denominator."""
        return {
            name: self.windows.seconds(getattr(self.whole, name)) for name in ("time", "oximetry", "breathing", "sound")
        }

    @cached_property
    def angle_time_s(self) -> float:
        """The monitoring time that has an angle."""
        return (self.time.monitoring & Intervals.where(~np.isnan(self.posture.sleep_deg))).duration_s

    @cached_property
    def _known(self) -> Intervals:
        return self.time.monitoring - self.posture.time_in(None)

    def _lying(self, name: str, time: Intervals, spread: Measures) -> Part:
        known_s = self._known.duration_s
        share = Value(100 * time.duration_s / known_s) if known_s else Unavailable("no lying time")
        return self._part(name, time, {"minutes": Value(time.duration_s / 60), "percent": share, **spread})

    def _part(self, name: str, time: Intervals, fixed: Measures) -> Part:
        sound = self.study.sound
        route: Measure = Unavailable("no sound")
        if sound:
            judged = sound.route_judged & time
            route = share(
                (sound.oral & judged).duration_s, judged.duration_s, self.settings.time.min_rate_s, "breath sounds"
            )
        heard = sound.live & time & self.time.counting if sound else Intervals()
        return Part(
            name, time, self.time.oximetry & time, self.time.breathing & time, heard, {**fixed, "oral_pct": route}
        )

    def _spread(self, time: Intervals) -> Measures:
        angles = self.posture.sleep_deg
        weights = time.per_second(len(angles))
        if not (used := (weights > 0) & ~np.isnan(angles)).any():
            return _no_spread("no angle" if time else "no time in this position")
        mean, sd = circular.mean_and_sd(angles[used], weights[used])
        return {"mean_deg": Value(mean), "sd_deg": Value(sd)}


def _no_spread(reason: str) -> Measures:
    return dict.fromkeys(("mean_deg", "sd_deg"), Unavailable(reason))


def find_denominators(study: Study, scoring: Scoring, events: EventTime, earlier: Denominators | None) -> Denominators:
    choices = replace(scoring, events=(), removed=(), notes=(), interpretation="", arc=None, next_id=0)
    same_posture = earlier and earlier.study is study and earlier.choices == choices
    if earlier and same_posture and earlier.event_time == events:
        return earlier
    posture = earlier.posture if earlier and same_posture else find_posture(study.night, study.gravity, scoring)
    if study.unworn and study.gravity is None:
        posture = replace(posture, missing="the position sensor was not worn")
    return Denominators(study, choices, events, posture, time_base(study, scoring, posture, events))
