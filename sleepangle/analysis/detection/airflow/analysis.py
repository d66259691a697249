"""All that is taken from a recorder's flow sensors and belts, in order."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sleepangle.analysis.detection.airflow.belts import Pair, belt_effort
from sleepangle.analysis.detection.airflow.breaths import Breaths, follow
from sleepangle.analysis.detection.airflow.pauses import FOR_HYPOPNEAS, find_pauses
from sleepangle.analysis.model.derived import BELT_SUM, Airflow, Effort
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import BELTS, FLOWS, Channel, Night, Signal
from sleepangle.analysis.model.settings import Settings

_FLAT, _FLATTER, _BEFORE_S, _SHORTEST_HALF_S = 0.58, 0.06, 120, 0.7
_SCRAPS, _WEAKER, _SCRAPS_S = 0.15, 0.6, 60


@dataclass(frozen=True, eq=False)
class Breathing:
    airflow: Airflow
    effort: Effort | None
    per_min: Signal | None = None
    share: Signal | None = None
    """The size of the breaths against their baseline, on the flow sensor in use."""
    pauses: tuple[Event, ...] = ()


def analyse_airflow(night: Night, chest: Effort | None, settings: Settings) -> Breathing | None:
    """`chest` is the effort from an accelerometer. None for a night with neither flow nor belts."""
    if not (channels := [channel for channel in (*FLOWS, *BELTS) if channel in night.signals]):
        return None
    followed = {str(one): follow(night.signals[one], night.duration_s, settings.airflow) for one in channels}
    followed |= _without_mouth_breathing(followed)
    working = {name: one.share.valid if one else Intervals() for name, one in followed.items()}
    belts = [belt for channel in BELTS if (belt := followed.get(channel))]
    pair = Pair.of(*belts) if len(belts) == len(BELTS) else None
    followed[BELT_SUM] = pair.summed(settings.airflow) if pair else None
    effort = belt_effort(belts, chest) if belts else chest
    sensors = {str(name): one for name in FOR_HYPOPNEAS if (one := followed.get(name))}
    per_min = None
    for one in reversed([*sensors.values(), *belts]):
        own = one.per_min.values
        per_min = replace(one.per_min, values=np.where(np.isnan(own), per_min.values, own) if per_min else own)
    if not sensors:
        return Breathing(Airflow(working, {}), effort, per_min)
    flow, pauses = find_pauses(sensors, settings)
    pauses = [_with_signs_of_obstruction(pause, flow.wave, pair) for pause in pauses]
    return Breathing(Airflow(working, flow.used), effort, per_min, flow.share, tuple(pauses))


def _without_mouth_breathing(followed: dict[str, Breaths | None]) -> dict[str, Breaths | None]:
    """A cannula that shows only scraps for minutes is not to be followed, least of all if a thermistor goes on."""
    cannula, thermistor = followed.get(Channel.NASAL_PRESSURE), followed.get(Channel.THERMISTOR)
    if cannula is None:
        return {}
    expected = thermistor.strength.values if thermistor else _WEAKER
    passed_by = cannula.strength.where(cannula.strength.values < _SCRAPS * expected)
    return {Channel.NASAL_PRESSURE: cannula.without(passed_by.bridged(_SCRAPS_S / 2).lasting(_SCRAPS_S))}


def _with_signs_of_obstruction(pause: Event, wave: Signal, pair: Pair | None) -> Event:
    """A sign that was looked for and is absent is kept as False. A thermistor is too slow to show flattening."""
    if pause.kind is not Kind.HYPOPNEA:
        return pause
    signs = {"paradox": pair.paradox((pause.start_s, pause.end_s)) if pair else None}
    if pause.evidence["sensor"] in (Channel.NASAL_PRESSURE, Channel.FLOW):
        during, before = (
            wave.between(pause.start_s, pause.end_s),
            wave.between(pause.start_s - _BEFORE_S, pause.start_s),
        )
        pairs = [(_flatness(during, sign, 0.5), _flatness(before, sign, 0.2)) for sign in (1, -1)]
        signs["flattened"] = any(now >= max(_FLAT, usual + _FLATTER) for now, usual in pairs)
    return replace(pause, evidence={**pause.evidence, **{key: seen for key, seen in signs.items() if seen is not None}})


def _flatness(wave: Signal, sign: int, quantile: float) -> float:
    """Mean over peak of the half-breaths on one side, which is 1 for a plateau. Either side may be inspiration."""
    values = sign * np.nan_to_num(wave.values)
    turns = np.flatnonzero(np.diff(values > 0)) + 1
    halves = [values[first:after] for first, after in pairwise(turns) if values[first] > 0]
    ratios = [half.mean() / half.max() for half in halves if len(half) >= _SHORTEST_HALF_S * wave.rate_hz]
    return float(np.quantile(ratios, quantile)) if ratios else 0.0
