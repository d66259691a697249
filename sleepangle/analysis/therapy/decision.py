"""Whether a patient's apnea is positional, and what to avoid. Both are decided here at once, so that they agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.model.settings.presets import differing_keys
from sleepangle.analysis.therapy import arc, rules, shared_index
from sleepangle.analysis.therapy.exposure import ANGLED, EVERYWHERE, KNOWN, NON_SUPINE, SUPINE, Exposure, exposure
from sleepangle.analysis.therapy.pool import Pool, index_for
from sleepangle.analysis.therapy.rules import APNEA_FROM, Ruling
from sleepangle.analysis.therapy.wake import awake, tells_sleep


class Conclusion(StrEnum):
    """What the rules and the angles come to. The values are those of the result format."""

    POSITIONAL = "positional"
    NOT_POSITIONAL = "not positional"
    UNDECIDED = "undecided"
    UNDER_THRESHOLD = "under threshold"


@dataclass(frozen=True)
class Shortfall:
    """The further sleep that would be needed to decide."""

    supine_s: float = 0
    non_supine_s: float = 0


@dataclass(frozen=True, eq=False)
class Decision:
    """The verdict on one or more nights, and all that follows from it."""

    conclusion: Conclusion
    rulings: tuple[Ruling, ...]
    sleep: Exposure | Unavailable
    avoid: Arc | None = None
    """What to predict for. It is advice where the apnea is positional, and supine on trial where that is undecided."""
    shortfall: Shortfall | None = None
    """None where more sleep is not what is missing."""
    awake_s: float | None = None
    """The scored time that was left out as wake. None where a night cannot tell sleep."""
    graded: bool = True
    """False where the REI and the ODI disagree."""


def like_nights(night: Summary, others: Sequence[Summary]) -> list[Summary]:
    """Those of `others` that measure what `night` does, and so can be pooled with it. Treatment is for the caller."""
    index = index_for(Pool([night]))

    def basis(one: Summary) -> tuple[object, ...]:
        source = one.rei_source if index == "rei" else None
        return index_for(Pool([one])), source, one.study.version, one.study.night.simulated

    return [
        other
        for other in others
        if other.posture.known
        and other.measures[index].value is not None
        and basis(other) == basis(night)
        and not differing_keys([night.scoring.settings, other.scoring.settings])
    ]


def decide(pool: Pool, index: str) -> Decision:
    """From the sleep of the pool's nights, by `index`."""
    for absent in (pool.positions, pool.measures[index]):
        if isinstance(absent, Unavailable):
            return Decision(Conclusion.UNDECIDED, rules.unclassified(absent.reason), absent)
    sleep, graded = exposure(pool, index, asleep=True), shared_index.graded(pool, index)
    decision = _on_supine(pool, index, sleep, graded)
    finer = arc.suggest(sleep, pool.settings) if _angles_can_tell(pool, index, sleep) else None
    if finer and decision.conclusion is not Conclusion.UNDER_THRESHOLD:
        decision = replace(decision, conclusion=Conclusion.POSITIONAL, avoid=finer)
    told = all(map(tells_sleep, pool.having(index)))
    awake_s = 3600 * pool.hours(index) - sleep.seconds(EVERYWHERE)
    return replace(decision, awake_s=awake_s if told else None, graded=graded)


def _on_supine(pool: Pool, index: str, sleep: Exposure, graded: bool) -> Decision:
    """Cartwright's rule leads. The others can only keep the apnea from being called not positional."""
    if (overall := round(pool.measures[index].value or 0, 1)) < APNEA_FROM:
        reason = f"the overall index is {overall:.1f}, under {APNEA_FROM}"
        return Decision(Conclusion.UNDER_THRESHOLD, rules.unclassified(reason), sleep)
    needed_s = pool.settings.therapy.side_s
    seconds = {"supine": sleep.seconds(SUPINE), "non-supine": sleep.seconds(NON_SUPINE)}
    if short := [
        f"{int(slept_s // 60)} min of {side} sleep" for side, slept_s in seconds.items() if slept_s < needed_s
    ]:
        reason = f"{' and '.join(short)}, {needed_s / 60:g} needed"
        shortfall = Shortfall(*(max(needed_s - slept_s, 0) for slept_s in seconds.values()))
        return Decision(Conclusion.UNDECIDED, rules.unclassified(reason), sleep, shortfall=shortfall)
    if (known := round(sleep.rate(KNOWN), 1)) < APNEA_FROM:
        reason = f"the index is {known:.1f}, under {APNEA_FROM}, in the sleep that has a position"
        return Decision(Conclusion.UNDECIDED, rules.unclassified(reason), sleep)
    rulings = rules.rulings_for(sleep, graded=graded)
    supine = arc.supine_arc(pool.settings) if sleep.rate(SUPINE) > sleep.rate(NON_SUPINE) else None
    if not rulings[0].firm:
        return Decision(Conclusion.UNDECIDED, rulings, sleep, supine, _to_be_firm(sleep))
    if rulings[0].positional:
        return Decision(Conclusion.POSITIONAL, rulings, sleep, supine)
    if supine and any(ruling.positional and ruling.firm for ruling in rulings):
        return Decision(Conclusion.UNDECIDED, rulings, sleep, supine)
    return Decision(Conclusion.NOT_POSITIONAL, rulings, sleep)


def _to_be_firm(sleep: Exposure) -> Shortfall | None:
    """The sleep that would bring the interval of S − 2 × NS clear of zero, if both rates stayed as they are.

    Variance falls with time. The sleep goes to the side that scatters more, unless that takes more than to add to both.
    """
    supine, others = rules.side_replicates(sleep)
    margin = sleep.rate(SUPINE) - 2 * sleep.rate(NON_SUPINE)
    reach = float(np.quantile(np.sign(margin) * (margin - (supine - 2 * others)), rules.FIRM_SHARE))
    if abs(margin) < 1e-6 or reach <= 0:
        return None
    kept_variance = min((margin / reach) ** 2, 0.9)
    seconds = np.array([sleep.seconds(SUPINE), sleep.seconds(NON_SUPINE)])
    variances = np.array([supine.var(), 4 * others.var()])
    more_s, side = seconds * (1 / kept_variance - 1), int(variances.argmax())
    share = variances[side] / variances.sum()
    if (room := kept_variance - (1 - share)) > 0 and (alone_s := seconds[side] * (share / room - 1)) <= more_s.sum():
        more_s = alone_s * (np.arange(2) == side)
    return Shortfall(*more_s.tolist())


def _angles_can_tell(pool: Pool, index: str, sleep: Exposure) -> bool:
    """Not where most of the sleep went unscored: an arc could send the patient to angles that are worse still."""
    asleep_s = sum(
        (night.time.counting - night.denominators.unknown.time - awake(night, index)).duration_s
        for night in pool.having(index)
    )
    return sleep.seconds(ANGLED) > asleep_s / 2 and round(sleep.rate(KNOWN), 1) >= APNEA_FROM
