"""The four published rules for calling sleep apnea positional."""

from dataclasses import dataclass

from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.measure import Severity, Unavailable, severity
from sleepangle.analysis.therapy.bootstrap import pooled
from sleepangle.analysis.therapy.pool import Pool, lying, non_supine

NAMES = ("Cartwright", "Mador", "Levendowski", "Amsterdam")
_APNEA_FROM = 5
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

    @property
    def verdict(self) -> str:
        if self.positional is None:
            return "Cannot be classified"
        return f"Positional{self.grade and f', class {self.grade}'}" if self.positional else "Not positional"


def rulings(overall: float, supine: float, others: float, supine_share: float | None = None) -> tuple[Ruling, ...]:
    """From indices as they are printed, so that a reader can check each verdict. `supine_share` is from 0 to 1."""
    overall, s, ns = (round(index, 1) for index in (overall, supine, others))
    if overall < _APNEA_FROM:
        return _none(f"the overall index is {overall:.1f}, under {_APNEA_FROM}")
    twice, bound = round(2 * ns, 1), round(1.4 * ns, 2)
    low = f"{ns:.1f} {'<' if ns < _APNEA_FROM else '≥'} {_APNEA_FROM}"
    return (
        Ruling(NAMES[0], s >= twice, f"supine {s:.1f} {'≥' if s >= twice else '<'} 2 × non-supine {ns:.1f}"),
        Ruling(
            NAMES[1],
            s > twice and ns < _APNEA_FROM,
            f"supine {s:.1f} {'>' if s > twice else '≤'} 2 × {ns:.1f}; non-supine {low}",
        ),
        Ruling(
            NAMES[2],
            overall >= bound,
            f"overall {overall:.1f} {'≥' if overall >= bound else '<'} 1.4 × non-supine {ns:.1f}",
        ),
        _amsterdam(overall, s, ns, supine_share),
    )


def _amsterdam(overall: float, supine: float, others: float, supine_share: float | None) -> Ruling:
    if supine_share is not None and not _LEAST_SHARE < supine_share < 1 - _LEAST_SHARE:
        side, share = ("supine", supine_share) if supine_share < 0.5 else ("non-supine", 1 - supine_share)
        return Ruling(NAMES[3], None, f"{share:.0%} of the night {side}, over {_LEAST_SHARE:.0%} needed")
    best, classes = min(supine, others), list(Severity)
    named = f"best ({'non-supine' if others <= supine else 'supine'}) {best:.1f}"
    if best < _APNEA_FROM:
        return Ruling(NAMES[3], True, f"{named} < {_APNEA_FROM}", "I")
    basis = f"{named} is {severity(best)}, overall {severity(overall)}"
    if classes.index(severity(best)) < classes.index(severity(overall)):
        return Ruling(NAMES[3], True, basis, "II")
    if overall >= 40 and best <= round(0.75 * overall, 3):
        return Ruling(NAMES[3], True, f"{named} is 25% or more under overall {overall:.1f}", "III")
    return Ruling(NAMES[3], False, basis)


def rulings_for(pool: Pool, index: str) -> tuple[Ruling, ...]:
    """Each rule's verdict on the pool's `index`. With too little time on either side, each gives that reason."""
    overall, needed_s = pool.measures[index], pool.settings.therapy.side_s
    for absent in (pool.positions, overall):
        if isinstance(absent, Unavailable):
            return _none(absent.reason)
    sides = {"supine": lying(Position.SUPINE), "non-supine": non_supine}
    for name, where in sides.items():
        if (seconds := 3600 * pool.hours(index, where)) < needed_s - 1e-6:
            return _none(f"{int(seconds // 60)} min scored {name}, {needed_s / 60:g} needed")
    supine, others = (pool.blocks(index, where) for where in sides.values())
    # Events in time without a position belong to neither side, and would make both look low beside the overall index.
    known = pooled([*supine, *others])
    if round(known, 1) < _APNEA_FROM <= round(overall.value or 0, 1):
        return _none(f"the index is {known:.1f}, under {_APNEA_FROM}, in the time that has a position")
    return rulings(known, pooled(supine), pooled(others), (pool.measures["supine_pct"].value or 0) / 100)


def _none(reason: str) -> tuple[Ruling, ...]:
    return tuple(Ruling(name, None, reason) for name in NAMES)
