"""Apneas and hypopneas from the breaths of whichever flow sensors work at the time."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.detection.airflow.breaths import RATE_HZ, SWING_PERIODS, Breaths
from sleepangle.analysis.model.derived import BELT_SUM
from sleepangle.analysis.model.events import Detector, Event, Evidence, Kind
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.analysis.model.settings import Settings

FOR_APNEAS = (Channel.THERMISTOR, Channel.FLOW, Channel.NASAL_PRESSURE, BELT_SUM)
"""A thermistor comes first, as it also feels breaths through the mouth."""
FOR_HYPOPNEAS = (Channel.NASAL_PRESSURE, Channel.FLOW, Channel.THERMISTOR, BELT_SUM)
ALLOWANCE_PCT = {Channel.NASAL_PRESSURE: 0, Channel.FLOW: 5, Channel.THERMISTOR: 10, BELT_SUM: 10}
"""What a sensor still shows in an apnea, beyond the rule: noise, the heartbeat, and a thermistor's drift."""
_SNAP_S, _LEAST_LOW_S = 1.0, 3.0
_BESIDE_APNEA_PCT = 40


@dataclass(frozen=True, eq=False)
class Flow:
    """At each moment, the first sensor of a list that works."""

    share: Signal
    wave: Signal
    used: dict[str, Intervals]

    @classmethod
    def of(cls, sensors: Mapping[str, Breaths], order: Iterable[str]) -> "Flow":
        share, wave = np.full((2, len(next(iter(sensors.values())).share.values)), np.nan)
        used = {}
        for name in order:
            if name in sensors and (take := np.isnan(share) & ~np.isnan(sensors[name].share.values)).any():
                share[take], wave[take] = sensors[name].share.values[take], sensors[name].wave.values[take]
                used[str(name)] = Intervals.where(take, RATE_HZ)
        return cls(Signal(share, RATE_HZ), Signal(wave, RATE_HZ), used)

    def sensor_at(self, time_s: float) -> str:
        return next(name for name, time in self.used.items() if time_s in time)


def find_pauses(sensors: Mapping[str, Breaths], settings: Settings) -> tuple[Flow, list[Event]]:
    """The flow on which hypopneas were judged, and every fall of the flow that is long and deep enough."""
    rules, shortest_s = settings.airflow, settings.breathing.shortest_s
    flow, thermal = Flow.of(sensors, FOR_HYPOPNEAS), Flow.of(sensors, FOR_APNEAS)
    # The pressure in a cannula goes with the square of the flow.
    squared = flow.used.get(Channel.NASAL_PRESSURE, Intervals()).holds(flow.share.times_s)
    linear = Signal(np.where(squared, np.sqrt(flow.share.values), flow.share.values), RATE_HZ)
    period_s = float(np.median([one.period_s for one in sensors.values()]))
    absent, reach_s = Intervals(), SWING_PERIODS * period_s / 2
    for name, time in thermal.used.items():
        absent |= _low(thermal.share, rules.apnea_pct - ALLOWANCE_PCT[name], reach_s).lasting(shortest_s) & time
    reduced = _low(linear, rules.hypopnea_pct, reach_s / 2) | absent  # its edges are gradual
    # An apnea takes in the small breaths beside it, but not a long and slight waning.
    around_apneas = reduced.touching(absent)
    reduced -= around_apneas - _low(linear, _BESIDE_APNEA_PCT, reach_s / 2) - absent
    events = []
    for span in _on_breaths(reduced.lasting(shortest_s), flow.wave, shortest_s):
        if span[1] - span[0] > rules.longest_s or np.isnan(linear.between(span[0] - 1, span[1] + 1).values).any():
            continue
        apnea, middle_s = bool(absent.seconds_within(*span)), (span[0] + span[1]) / 2
        share = float(np.median(linear.between(*span).values))
        evidence: Evidence = {
            "flow_pct": round(100 * share),
            "sensor": (thermal if apnea else flow).sensor_at(middle_s),
        }
        kind, confidence = (Kind.APNEA, 0.9) if apnea else (Kind.HYPOPNEA, min(1.05 - share, 0.8))
        events.append(Event(kind, *span, str(Detector.AIRFLOW), evidence=evidence, confidence=confidence))
    return flow, events


def _low(share: Signal, fall_pct: float, reach_s: float) -> Intervals:
    """A swing is small only once its whole window lies among the small breaths, so they reach further than it does."""
    low = share.where(share.values <= 1 - fall_pct / 100).lasting(_LEAST_LOW_S)
    return low.padded(reach_s, reach_s) & share.valid


def _on_breaths(spans: Intervals, wave: Signal, shortest_s: float) -> Iterator[Span]:
    """Each bound goes to where the flow turns from in to out or back, if that is near and leaves the event whole."""
    turns_s = (np.flatnonzero(wave.values[1:] * wave.values[:-1] < 0) + 1) / RATE_HZ
    turns_s = np.concatenate([[-np.inf], turns_s, [np.inf]])
    bounds = np.array([spans.starts, spans.ends])
    after = np.searchsorted(turns_s, bounds)
    nearest = np.where(bounds - turns_s[after - 1] < turns_s[after] - bounds, turns_s[after - 1], turns_s[after])
    snapped = np.where(np.abs(nearest - bounds) <= _SNAP_S, nearest, bounds)
    starts, ends = np.where(snapped[1] - snapped[0] >= shortest_s, snapped, bounds)
    return zip(starts.tolist(), np.minimum(ends, np.append(starts[1:], np.inf)).tolist(), strict=True)
