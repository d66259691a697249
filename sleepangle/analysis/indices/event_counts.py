"""Where each event fell, and whether it counts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sleepangle.analysis.detection.movement.sleep import EPOCH_S
from sleepangle.analysis.detection.position.posture import POSITIONS, UNKNOWN, Posture
from sleepangle.analysis.indices.denominators import Denominators
from sleepangle.analysis.indices.event_columns import Columns
from sleepangle.analysis.indices.hypopnea_confirmation import REJECTIONS, Confirmation, dip_depths
from sleepangle.analysis.indices.signed import SignedDetails
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Event, Evidence, Kind, Origin, Position
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask

DERIVED_REASONS = (
    "outside lights off and on",
    "in excluded time",
    "out of bed",
    "awake",
    "no valid signal",
    "too shallow",
    "an artifact of the oximeter",
)
"""Why an event does not count, where that follows from the marks and the settings."""
_REASONS = ("", *DERIVED_REASONS, *REJECTIONS)


@dataclass(frozen=True, eq=False)
class EventCounts:
    """Arrays with one row for each event of the scoring, in its order."""

    columns: Columns
    posture: Posture
    depths_pct: Floats
    confirmation: Confirmation
    in_time: Mask
    """It starts in the time that its index divides by."""
    reasons: Ints
    """Why it does not count: an index into `reason_texts`, and 0 where it does."""
    reason_texts: tuple[str, ...] = _REASONS

    def as_signed(self, signed: SignedDetails) -> "EventCounts":
        """With the verdicts and angles that were signed in place of today's."""
        texts = tuple(dict.fromkeys(("", *signed.why_not_counted)))
        reasons = np.array([*map(texts.index, signed.why_not_counted)], int)
        counts = replace(self, reasons=reasons, reason_texts=texts, depths_pct=signed.depths_pct)
        vars(counts).update(by_index={**counts.by_index, **signed.by_index}, angles_deg=signed.angles_deg)
        return counts

    @property
    def events(self) -> tuple[Event, ...]:
        return self.columns.events

    @property
    def starts_s(self) -> Floats:
        return self.columns["start_s"]

    @property
    def ends_s(self) -> Floats:
        return self.columns["end_s"]

    @cached_property
    def kinds(self) -> Ints:
        """Indices into KINDS."""
        return self.columns["kind"].astype(int)

    @cached_property
    def counted(self) -> Mask:
        return np.asarray(self.reasons == 0)

    @cached_property
    def positions(self) -> Ints:
        """At its start, as in Posture.codes."""
        return self.posture.codes[self._first_seconds]

    @cached_property
    def angles_deg(self) -> Floats:
        """The circular median over its span; NaN where there is no angle."""
        first = self._first_seconds
        return self.posture.medians.of(first, np.maximum(np.ceil(self.ends_s).astype(int), first + 1))

    @property
    def _first_seconds(self) -> Ints:
        return np.asarray(np.clip(self.starts_s + 1e-6, 0, len(self.posture.codes) - 1), int)

    @cached_property
    def rows(self) -> dict[int, int]:
        """The row of each event id."""
        return dict(zip(self.columns["id"].astype(int).tolist(), range(len(self.events)), strict=True))

    @cached_property
    def by_index(self) -> Mapping[str, Mask]:
        """The rows that each index counts."""
        dips = (
            self.of([Kind.DESATURATION]) & self.in_time & ~self.confirmation.declined & ~self.confirmation.in_artifact
        )
        breathing, by_rule = self.of(RESPIRATORY_KINDS) & self.in_time, self.confirmation.by_rule
        return {
            "odi": self.counted_of([Kind.DESATURATION]),
            "odi3": dips & (self.depths_pct >= 3),
            "odi4": dips & (self.depths_pct >= 4),
            "rei": self.counted_of(RESPIRATORY_KINDS),
            "rei3": breathing & by_rule[HypopneaRule.THREE_OR_AROUSAL],
            "rei4": breathing & by_rule[HypopneaRule.FOUR],
            "apnea_index": self.counted_of([Kind.APNEA]),
            "hypopnea_index": self.counted_of([Kind.HYPOPNEA]),
            "central_index": self.counted & self.columns.apneas_from(Origin.CENTRAL),
            "snore_index": self.counted_of([Kind.SNORE]),
        }

    @cached_property
    def in_events(self) -> Intervals:
        """The time in counted respiratory events."""
        return self.time_of(self.by_index["rei"])

    def of(self, kinds: Iterable[Kind]) -> Mask:
        return self.columns.of(kinds)

    def counted_of(self, kinds: Iterable[Kind]) -> Mask:
        return self.of(kinds) & self.counted

    def time_of(self, rows: Mask) -> Intervals:
        return self.columns.time_of(rows)

    def epochs_of(self, rows: Mask) -> Intervals:
        starts = np.unique(self.starts_s[rows] // EPOCH_S) * EPOCH_S
        return Intervals(starts, starts + EPOCH_S)

    def ids_around(self, index: str, degrees: float, half_width: float) -> list[int]:
        near = np.abs(circular.wrap(self.angles_deg - degrees)) <= half_width
        return [self.events[row].id for row in np.flatnonzero(self.by_index[index] & near)]

    def evidence(self, row: int) -> Evidence:
        """The event's own, and for a respiratory event what the scoring around it adds."""
        dip_pct, unconfirmed = float(self.confirmation.dip_pct[row]), bool(self.confirmation.unconfirmed[row])
        added = {key: value for key, value in (("dip_pct", dip_pct), ("unconfirmed", unconfirmed)) if value}
        return {**self.events[row].evidence, **added}

    def why_not_counted(self, row: int) -> str:
        return str(self.reason_texts[self.reasons[row]])

    def why_rejected(self, row: int) -> str:
        """The reason that would remain if its time counted."""
        return ("", *REJECTIONS)[int(self.confirmation.rejections[row])]

    def position(self, row: int) -> Position | None:
        return None if self.positions[row] == UNKNOWN else POSITIONS[int(self.positions[row])]


def count_events(columns: Columns, confirmation: Confirmation, denominators: Denominators) -> EventCounts:
    time, drop_pct, depths = (
        denominators.time,
        denominators.settings.oximetry.drop_pct,
        dip_depths(columns, denominators.settings),
    )
    dips = columns.of([Kind.DESATURATION])
    onsets = columns["start_s"] + 1e-6  # an event that starts on a signal's first sample is inside it, however rounded
    in_time = np.select(
        [dips, columns.of(RESPIRATORY_KINDS), columns.of([Kind.SNORE])],
        [
            time.counting.holds(onsets) & (time.oximetry | time.artifacts).holds(onsets),
            time.breathing.holds(onsets),
            time.counting.holds(onsets),
        ],
        time.monitoring.holds(onsets),
    )
    if not denominators.study.night.has_signals:  # there is no index, but the list still shows what its scorer counted
        in_time = np.ones_like(in_time)
    failures = [
        ~time.lights_out.holds(onsets),
        time.excluded.holds(onsets),
        time.upright.holds(onsets),
        ~in_time & (time.monitoring - time.counting).holds(onsets),
        ~in_time & ~confirmation.unchecked & ~confirmation.in_artifact,
        dips & (depths < drop_pct),
        confirmation.in_artifact,
    ]
    rejections = np.where(confirmation.rejected, len(failures) + confirmation.rejections, 0)
    reasons = np.select(failures, range(1, len(failures) + 1), rejections)
    return EventCounts(columns, denominators.posture, depths, confirmation, in_time, reasons)
