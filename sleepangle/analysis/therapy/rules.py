"""The four published rules for calling sleep apnea positional."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sleepangle.analysis.model.measure import severity
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.analysis.therapy.bootstrap import replicates, widened
from sleepangle.analysis.therapy.exposure import KNOWN, NON_SUPINE, SUPINE, Exposure

NAMES = ("Cartwright", "Mador", "Levendowski", "Amsterdam")
APNEA_FROM = 5
FIRM_SHARE = 0.975
"""Of the replicates, which must agree with a verdict for its 95% interval to be clear of the threshold."""
_CLASSES_FROM = (APNEA_FROM, 15, 30)
_LEAST_SHARE = 0.1


@dataclass(frozen=True)
class Ruling:
    """One published rule's answer to whether the apnea is positional, with what it rests on."""

    rule: str
    positional: bool | None
    """None where the rule cannot be applied."""
    basis: str
    """Its numbers, or the reason."""
    grade: str = ""
    """Amsterdam's class."""
    firm: bool = False
    """The answer is the same across the 95% interval."""

    @property
    def verdict(self) -> str:
        if self.positional is None:
            return "Cannot be classified"
        return f"Positional{self.grade and f', class {self.grade}'}" if self.positional else "Not positional"


def rulings(overall: float, supine: float, others: float, supine_share: float | None = None) -> tuple[Ruling, ...]:
    """From indices as they are printed, so that a reader can check each verdict. `supine_share` is from 0 to 1."""
    overall, s, ns = (round(index, 1) for index in (overall, supine, others))
    if overall < APNEA_FROM:
        return unclassified(f"the overall index is {overall:.1f}, under {APNEA_FROM}")
    cartwright, mador, levendowski, _ = map(bool, _met(overall, s, ns))
    low = f"{ns:.1f} {'<' if ns < APNEA_FROM else '≥'} {APNEA_FROM}"
    return (
        Ruling(NAMES[0], cartwright, f"supine {s:.1f} {'≥' if cartwright else '<'} 2 × non-supine {ns:.1f}"),
        Ruling(NAMES[1], mador, f"supine {s:.1f} {'>' if s > 2 * ns else '≤'} 2 × {ns:.1f}; non-supine {low}"),
        Ruling(NAMES[2], levendowski, f"overall {overall:.1f} {'≥' if levendowski else '<'} 1.4 × non-supine {ns:.1f}"),
        _amsterdam(overall, s, ns, supine_share),
    )


def _met(overall: ArrayLike, supine: ArrayLike, others: ArrayLike) -> list[Mask]:
    """Whether each rule says positional, for one set of indices or for many."""
    whole, s, ns = (np.round(np.asarray(index, float), 1) for index in (overall, supine, others))
    return [
        s >= 2 * ns,
        (s > 2 * ns) & (ns < APNEA_FROM),
        whole >= np.round(1.4 * ns, 2),
        np.asarray(np.any(_amsterdam_classes(whole, np.minimum(s, ns)), axis=0)),
    ]


def _amsterdam_classes(overall: Floats, best: Floats) -> list[Mask]:
    return [
        best < APNEA_FROM,
        np.digitize(best, _CLASSES_FROM) < np.digitize(overall, _CLASSES_FROM),
        (overall >= 40) & (best <= np.round(0.75 * overall, 3)),
    ]


def _amsterdam(overall: float, supine: float, others: float, supine_share: float | None) -> Ruling:
    if supine_share is not None and not _LEAST_SHARE < supine_share < 1 - _LEAST_SHARE:
        side, share = ("supine", supine_share) if supine_share < 0.5 else ("non-supine", 1 - supine_share)
        return Ruling(NAMES[3], None, f"{share:.0%} of the sleep {side}, over {_LEAST_SHARE:.0%} needed")
    best = min(supine, others)
    named = f"best ({'non-supine' if others <= supine else 'supine'}) {best:.1f}"
    first, second, third = _amsterdam_classes(np.asarray(overall), np.asarray(best))
    if first:
        return Ruling(NAMES[3], True, f"{named} < {APNEA_FROM}", "I")
    if third and not second:
        return Ruling(NAMES[3], True, f"{named} is 25% or more under overall {overall:.1f}", "III")
    basis = f"{named} is {severity(best)}, overall {severity(overall)}"
    return Ruling(NAMES[3], bool(second), basis, "II" if second else "")


def side_replicates(sleep: Exposure) -> tuple[Floats, Floats]:
    """What chance could have made of the supine and of the non-supine index, each drawn on its own."""
    supine, others = (
        widened(replicates(sleep.blocks(side), seed), sleep.rate(side)).clip(0)
        for side, seed in ((SUPINE, 1), (NON_SUPINE, 0))  # as for its printed interval, which rules set against 5
    )
    return supine, others


def rulings_for(sleep: Exposure, *, graded: bool) -> tuple[Ruling, ...]:
    """With their firmness. Both sides must hold time. Unless the index is `graded`, no rule may use its class."""
    share = sleep.seconds(SUPINE) / sleep.seconds(KNOWN)
    # Events in time without a position belong to neither side, and would make both look low beside the overall index.
    found = list(rulings(sleep.rate(KNOWN), sleep.rate(SUPINE), sleep.rate(NON_SUPINE), share))
    if not graded:
        found[3] = Ruling(NAMES[3], None, "it needs a severity class, and the REI and the ODI disagree")
    supine, others = side_replicates(sleep)
    drawn = _met(share * supine + (1 - share) * others, supine, others)
    return tuple(
        ruling
        if ruling.positional is None
        else replace(ruling, firm=bool(np.mean(met == ruling.positional) >= FIRM_SHARE))
        for ruling, met in zip(found, drawn, strict=True)
    )


def unclassified(reason: str) -> tuple[Ruling, ...]:
    """Every rule, with the reason why none can be applied."""
    return tuple(Ruling(name, None, reason) for name in NAMES)
