"""Events as columns of numbers, so that thousands can be counted after every edit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sleepangle.analysis.model.events import Detector, Event, Kind, Origin, Review, Standing, shared_ends
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask

KINDS = tuple(Kind)
_CODES = {value: code for values in (Kind, (None, *Origin), Review, Standing) for code, value in enumerate(values)}
_EVIDENCE = ("depth_pct", "pulse_rise", "pulse_drop", "pattern_pct", "effort_pct", "above_room_db", "level_dbfs")
_SUPPORT = ("standing", "dip_pattern", "arousal", "chest_stopped")
_FIELDS = ("id", "kind", "origin", "review", "in_bulk", "start_s", "end_s", "confidence", "from_dip")
_NAMES = (*_FIELDS, *_SUPPORT, *_EVIDENCE)


@dataclass(frozen=True, eq=False)
class Columns:
    events: tuple[Event, ...] = ()
    numbers: Floats = field(default_factory=lambda: np.empty((len(_NAMES), 0)))

    def __getitem__(self, name: str) -> Floats:
        """A field or a piece of evidence; NaN where an event has none."""
        return np.asarray(self.numbers[_NAMES.index(name)])

    def of(self, kinds: Iterable[Kind]) -> Mask:
        wanted = np.zeros(len(KINDS), bool)
        for kind in kinds:
            wanted[_CODES[kind]] = True
        return wanted.take(self._kinds)

    @cached_property
    def _kinds(self) -> Ints:
        return self["kind"].astype(np.intp)

    def reviewed(self, review: Review) -> Mask:
        return np.asarray(self["review"] == _CODES[review])

    @property
    def in_bulk(self) -> Mask:
        return np.asarray(self["in_bulk"] > 0)

    def standing(self, standing: Standing) -> Mask:
        return np.asarray(self["standing"] == _CODES[standing])

    def time_of(self, rows: Mask) -> Intervals:
        return Intervals(self["start_s"][rows], self["end_s"][rows])

    def apneas_from(self, origin: Origin | None) -> Mask:
        return np.asarray(self.of([Kind.APNEA]) & (self["origin"] == _CODES[origin]))

    def updated(self, events: tuple[Event, ...]) -> "Columns":
        """For other events. Those that an edit left alone, at either end, are not read again."""
        head, tail = shared_ends(self.events, events)
        fresh = np.array([_numbers(event) for event in events[head : len(events) - tail]], float)
        parts = self.numbers[:, :head], fresh.reshape(-1, len(_NAMES)).T, self.numbers[:, len(self.events) - tail :]
        return Columns(events, np.concatenate(parts, axis=1))


def _numbers(event: Event) -> tuple[object, ...]:
    codes = _CODES[event.kind], _CODES[event.origin], _CODES[event.review]
    confidence = math.nan if event.confidence is None else event.confidence
    support: tuple[float, ...] = (math.nan,) * len(_SUPPORT)
    if found := event.support:
        support = _CODES[found.standing], found.dip_pattern, found.arousal, found.chest_stopped
    return (
        event.id,
        *codes,
        event.in_bulk,
        event.start_s,
        event.end_s,
        confidence,
        event.source == Detector.OXIMETRY,
        *support,
        *(event.evidence.get(key, math.nan) for key in _EVIDENCE),
    )
