"""One or more nights of a patient, taken together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sleepangle.analysis.indices.by_angle import ByAngle, event_curves
from sleepangle.analysis.indices.denominators import Denominators, Part
from sleepangle.analysis.indices.oxygen import monitored
from sleepangle.analysis.indices.signed import Signed
from sleepangle.analysis.indices.summary import DENOMINATORS, Summary, summarize
from sleepangle.analysis.model.events import LYING, Position
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Blocks, Measure, Measures, Unavailable, Value, rate
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.therapy.bootstrap import COUNTED, blocks_of, interval, pooled, replicates

Where = Callable[[Denominators], Part]
RATIOS = ("supine_pct", "ct90_pct", "hypoxic_burden", "snoring_pct")
_TIMES = ("recording_h", "monitoring_h", "oximetry_h", "breathing_h", "sleep_h")


def whole(denominators: Denominators) -> Part:
    """The `Where` that picks all of a night's monitoring time."""
    return denominators.whole


def non_supine(denominators: Denominators) -> Part:
    """The `Where` that picks a night's time in any known position but supine."""
    return denominators.non_supine


def lying(position: Position) -> Where:
    """A `Where` that picks a night's time in `position`, which must be one of LYING."""
    return lambda denominators: denominators.positions[position]


@dataclass(frozen=True, eq=False)
class Pool:
    """Counts and hours are added up before dividing. A night that lacks a figure is left out of that figure."""

    nights: Sequence[Summary]
    _blocks: dict[tuple[str, Part], Blocks] = field(default_factory=dict, init=False)

    @property
    def settings(self) -> Settings:
        return self.nights[0].scoring.settings

    @property
    def simulated(self) -> bool:
        return any(night.study.night.simulated for night in self.nights)

    @property
    def provisional(self) -> bool:
        return any(night.provisional for night in self.nights)

    @cached_property
    def measures(self) -> Measures:
        if len(self.nights) == 1:
            return self.nights[0].measures
        figures: dict[str, Measure] = dict.fromkeys(
            self.nights[0].measures, Unavailable("given for single nights only")
        )
        for key in _TIMES:
            values = [value for night in self.nights if (value := night.measures[key].value) is not None]
            figures[key] = Value(sum(values)) if values else self.nights[0].measures[key]
        if loud := self.having("loud_snoring_pct"):
            shares = [night.measures["loud_snoring_pct"].value or 0 for night in loud]
            asleep = [(night.denominators.whole.sound & night.time.asleep).duration_s for night in loud]
            figures["loud_snoring_pct"] = Value(float(np.average(shares, weights=asleep)))
        return figures | self._oxygen() | {key: self.measure(key) for key in (*COUNTED, *RATIOS)}

    @cached_property
    def positions(self) -> Mapping[Position, Measures] | Unavailable:
        tables = [night.positions for night in self.nights if not isinstance(night.positions, Unavailable)]
        if len(self.nights) == 1 or not tables:
            return self.nights[0].positions
        minutes = {position: sum(table[position]["minutes"].value or 0 for table in tables) for position in Position}
        total = sum(minutes[position] for position in LYING)
        rows: dict[Position, Measures] = {
            position: {
                "minutes": Value(minutes[position]),
                "percent": Value(100 * minutes[position] / total) if total else Unavailable("no lying time"),
                **self._spread(position),
                **{key: self.measure(key, lying(position)) for key in COUNTED},
            }
            for position in LYING
        }
        absent = dict.fromkeys(rows[Position.SUPINE], Unavailable("upright time is not monitoring time"))
        return rows | {Position.UPRIGHT: {**absent, "minutes": Value(minutes[Position.UPRIGHT])}}

    @cached_property
    def angles(self) -> ByAngle | Unavailable:
        nights = [night for night in self.nights if isinstance(night.angles, ByAngle)]
        if len(self.nights) == 1 or not nights:
            return self.nights[0].angles

        def seconds(name: str, some: Sequence[Summary]) -> Floats:
            return np.asarray(np.sum([night.denominators.seconds_by_angle[name] for night in some], axis=0))

        position_pct = 100 * seconds("time", nights) / sum(night.denominators.angle_time_s for night in nights)
        curves = {key: nights[0].angles.curves[key] for key in DENOMINATORS if isinstance(nights[0].angles, ByAngle)}
        for key, name in DENOMINATORS.items():
            if some := [night for night in nights if night.measures[key].value is not None]:
                degrees = np.concatenate([night.counts.angles_deg[night.counts.by_index[key]] for night in some])
                curves[key] = event_curves(degrees, position_pct, seconds(name, some), self.settings.angles)
        in_events = np.sum(
            [night.denominators.windows.seconds(night.counts.in_events & night.time.breathing) for night in nights],
            axis=0,
        )
        return ByAngle(
            position_pct,
            curves,
            100 * in_events / np.where((scored := seconds("breathing", nights)) > 0, scored, np.nan),
        )

    def having(self, key: str) -> list[Summary]:
        return [night for night in self.nights if night.measures[key].value is not None]

    def blocks(self, key: str, where: Where = whole) -> list[Blocks]:
        parts = {where(night.denominators): night for night in self.having(key)}
        self._blocks.update(
            {
                (key, part): blocks_of(night, key, part)
                for part, night in parts.items()
                if (key, part) not in self._blocks
            }
        )
        return [self._blocks[key, where(night.denominators)] for night in self.having(key)]

    def hours(self, key: str, where: Where = whole) -> float:
        """The denominator of an index."""
        return (
            sum(float(getattr(where(night.denominators), COUNTED[key]).duration_s) for night in self.having(key)) / 3600
        )

    def measure(self, key: str, where: Where = whole) -> Measure:
        if not (blocks := self.blocks(key, where)):
            return self.nights[0].measures[key]
        if len(self.nights) == 1 and (details := self.nights[0].details):
            name = where(self.nights[0].denominators).name
            if (signed := details.parts.get(name, {}).get(key)) is not None:
                return signed
        if key not in COUNTED:
            return Value(pooled(blocks))
        count = round(sum(float(night.above.sum()) for night in blocks))
        return rate(count, 3600 * self.hours(key, where), self.settings.time.min_rate_s, "scored time")

    def interval(self, key: str, where: Where = whole) -> Span | None:
        """Of 95%. None where the figure itself is absent."""
        if len(self.nights) == 1 and (details := self.nights[0].details):
            return details.intervals.get(where(self.nights[0].denominators).name, {}).get(key)
        blocks = self.blocks(key, where)
        if not blocks or (key in COUNTED and 3600 * self.hours(key, where) < self.settings.time.min_rate_s):
            return None
        return interval(replicates(blocks), pooled(blocks), (0, 100 if key.endswith("_pct") else np.inf))

    def _oxygen(self) -> dict[str, Measure]:
        levels = [monitored(spo2, night.time.monitoring) for night in self.nights if (spo2 := night.denominators.spo2)]
        rates = [night.study.spo2.rate_hz for night in self.nights if night.study.spo2]
        keys = ("spo2_min", "spo2_mean", "spo2_median", "ct94_pct")
        if not any(map(len, levels)):
            return {key: self.nights[0].measures[key] for key in keys}
        values, weights = np.concatenate(levels), np.repeat(1 / np.array(rates), list(map(len, levels)))
        median = np.quantile(values, 0.5, weights=weights, method="inverted_cdf")
        figures = (
            values.min(),
            np.average(values, weights=weights),
            median,
            100 * np.average(values < 94, weights=weights),
        )
        return {key: Value(float(figure)) for key, figure in zip(keys, figures, strict=True)}

    def _spread(self, position: Position) -> Measures:
        degrees = np.concatenate([night.posture.sleep_deg for night in self.nights])
        weights = np.concatenate(
            [night.denominators.positions[position].time.per_second(len(night.posture.codes)) for night in self.nights]
        )
        if not (used := (weights > 0) & ~np.isnan(degrees)).any():
            return dict.fromkeys(("mean_deg", "sd_deg"), Unavailable("no angle in this position"))
        return dict(
            zip(("mean_deg", "sd_deg"), map(Value, circular.mean_and_sd(degrees[used], weights[used])), strict=True)
        )


def index_for(*pools: Pool) -> str:
    """The REI where every night has one from the same source on both sides, else ODI3 if any night has that."""
    nights = [night for pool in pools for night in pool.nights]
    if len({night.rei_source for night in nights}) == 1 and all(
        night.measures["rei"].value is not None and night.heard_alike for night in nights
    ):
        return "rei"
    return "odi3" if all(pool.having("odi3") for pool in pools) else "rei"


def split(night: Summary, at_s: float) -> tuple[Summary, Summary]:
    """The two parts of a split night."""
    scoring = night.scoring
    on_s = night.study.night.duration_s if scoring.lights_on_s is None else scoring.lights_on_s
    first, second = (
        replace(scoring, lights_on_s=min(at_s, on_s)),
        replace(scoring, lights_off_s=max(at_s, scoring.lights_off_s or 0)),
    )
    afresh = night.signed and Signed({})  # no signature covers a part of a night
    return summarize(night.study, first, night, afresh), summarize(night.study, second, night, afresh)
