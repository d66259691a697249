"""The figures of a signed scoring. A Summary that has them shows them, whatever today's formulas would give.

All of this is stored for good: a field may be added with a default, and none may be renamed.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from sleepangle.analysis.detection.position.posture import Posture
from sleepangle.analysis.indices.by_angle import ByAngle
from sleepangle.analysis.indices.timebase import TimeBase
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Blocks, Measure, Measures, Rate, Unavailable, Value, Verdict
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.numerics.arrays import Floats, Mask

NOT_SIGNED = Unavailable("not part of the signed result")
PARTLY_SIGNED = (
    "Only the night's overall figures were kept with this signature, and they stand as signed. Figures by position "
    "and angle, intervals, advice and which events count are computed afresh: they are not part of the signature."
)
_HOURS = {
    **dict.fromkeys(("odi", "odi3", "odi4"), "oximetry_h"),
    **dict.fromkeys(("rei", "apnea_index", "hypopnea_index", "central_index"), "breathing_h"),
}


@dataclass(frozen=True)
class SignedRate(Rate):
    """A rate whose value is the one that was signed, and not a quotient taken today."""

    per_hour: float

    @property
    def value(self) -> float:
        return self.per_hour


SignedMeasure: TypeAlias = Value | SignedRate | Verdict | Unavailable


@dataclass(frozen=True, eq=False)
class SignedAdvice:
    """What the night's figures were taken to mean."""

    index: str
    grades: Mapping[str, str]
    """The word beside each headline figure."""
    rules: tuple[tuple[str, str, str], ...]
    """Each rule's name, verdict and basis."""
    verdict: str
    suggestion: Arc | Unavailable
    arc_text: str
    firm: tuple[str, ...] = ()
    """Whether each rule's verdict is firm. Earlier signatures do not say."""


@dataclass(frozen=True, eq=False)
class SignedDetails:
    """All that is shown of a night, and all that a comparison takes from it."""

    posture: Posture
    time: TimeBase
    why_not_counted: tuple[str, ...]
    """For each event; empty where it counts."""
    by_index: Mapping[str, Mask]
    angles_deg: Floats
    depths_pct: Floats
    parts: Mapping[str, Mapping[str, SignedMeasure]]
    """The figures of each Part, by its name."""
    angles: ByAngle | Unavailable
    blocks: Mapping[str, Mapping[str, Blocks]]
    """By the name of the Part, and then by figure."""
    intervals: Mapping[str, Mapping[str, Span]]
    heard_alike: bool
    warnings: tuple[str, ...]
    advice: SignedAdvice
    result: str
    """What `analyze --json` wrote."""


@dataclass(frozen=True, eq=False)
class Signed:
    """What a signature fixed: the night's overall figures and, where they were kept, all the others."""

    summary: Mapping[str, float | str | bool | None]
    """As in the result format."""
    details: SignedDetails | None = None
    """Format 1 did not keep them."""

    def overall(self, fresh: Measures) -> Measures:
        """Today's figures of the whole night, with each that `summary` holds put back to that."""
        return {key: self._stated(key, measure) if key in self.summary else measure for key, measure in fresh.items()}

    def _stated(self, key: str, fresh: Measure) -> Measure:
        value = self.summary[key]
        if value is None or isinstance(value, str):
            return fresh if isinstance(fresh, Unavailable) else Unavailable("absent when it was signed")
        if isinstance(value, bool):
            return Verdict(value)
        if isinstance(hours := self.summary.get(_HOURS.get(key, "")), float):
            return SignedRate(round(value * hours), hours, value)
        if isinstance(fresh, Rate) and round(fresh.value, 6) == value:
            return SignedRate(fresh.count, fresh.hours, value)
        return Value(value)


def as_signed(measures: Measures) -> dict[str, SignedMeasure]:
    """The figures in the form in which they are stored."""
    return {
        key: SignedRate(one.count, one.hours, one.value) if isinstance(one, Rate) else one
        for key, one in measures.items()
    }
