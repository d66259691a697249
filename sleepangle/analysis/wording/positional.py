"""The positional verdict and the prediction, as sentences."""

import math

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.measure import Unavailable, Value
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.therapy import arc
from sleepangle.analysis.therapy.decision import Conclusion, Decision, Shortfall
from sleepangle.analysis.therapy.exposure import NON_SUPINE, SUPINE, Exposure
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.therapy.rules import APNEA_FROM

_NIGHT_S, _MOST_NIGHTS, _MOST_MINUTES = 7 * 3600, 4, 120
_TRIAL = "A night with positional therapy would show what it gains."
_SLEEP_UNKNOWN = "Sleep could not be told from wake, and lying awake flatters a position."
_LYING = {
    Position.SUPINE: "on the back",
    Position.LEFT: "on the left",
    Position.RIGHT: "on the right",
    Position.PRONE: "prone",
}


def verdict(decision: Decision, pool: Pool, index: str) -> str:
    """Positional, not positional or undecided; then what would decide it, and the indices that it rests on."""
    if isinstance(sleep := decision.sleep, Unavailable):
        return f"Undecided whether the apnea is positional: {sleep.reason}."
    qualifiers = f", over {len(pool.nights)} nights" * (len(pool.nights) > 1)
    qualifiers += ", provisionally" * (pool.provisional or not decision.graded)
    if decision.conclusion is Conclusion.UNDER_THRESHOLD:
        opening = _under_threshold(sleep, pool, index, qualifiers)
    elif decision.conclusion is Conclusion.UNDECIDED:
        opening = f"Undecided whether the apnea is positional{qualifiers}: {_undecided(decision)}"
    else:
        opening = _decided(decision, sleep, qualifiers)
    return " ".join(filter(None, (opening, _indices(decision, sleep, pool, index))))


def _rules_met(decision: Decision) -> tuple[int, int]:
    applied = [ruling.positional for ruling in decision.rulings if ruling.positional is not None]
    return sum(applied), len(applied)


def _under_threshold(sleep: Exposure, pool: Pool, index: str, qualifiers: str) -> str:
    overall = f"{labels.index_name(index)} is {labels.number(index, pool.measures[index])}"
    text = f"The positional rules do not apply{qualifiers}: the {overall}, under {APNEA_FROM}."
    if (supine_s := sleep.seconds(SUPINE)) < pool.settings.therapy.side_s:
        text += f" With {int(supine_s // 60)} min of supine sleep, apnea on the back is not ruled out."
    return text


def _decided(decision: Decision, sleep: Exposure, qualifiers: str) -> str:
    (met, applied), leading = _rules_met(decision), decision.rulings[0]
    if decision.conclusion is Conclusion.NOT_POSITIONAL:
        if not met:
            return f"Not positional by any rule{qualifiers}."
        worse = "under twice as bad as the rest" if sleep.rate(SUPINE) > sleep.rate(NON_SUPINE) else "not the worst"
        return f"Not positional{qualifiers}: the back is {worse}, though that meets {met} of {applied} rules."
    if leading.positional and leading.firm:
        return f"Positional by {met} of {applied} rules{qualifiers}."
    rules = f"It meets {met} of {applied} rules, which" if applied else "The rules, which"
    rest = "." if applied else f", cannot be applied: {leading.basis}."
    return (
        f"Positional by angle{qualifiers}: some angles are clearly worse than the rest. "
        f"{rules} only set supine against non-supine{rest}"
    )


def _undecided(decision: Decision) -> str:
    (met, applied), leading, shortfall = _rules_met(decision), decision.rulings[0], decision.shortfall
    if not applied:
        if shortfall:
            return f"{leading.basis}. It takes at least {_minutes(shortfall, 5)}."
        return f"{leading.basis}. It takes a night whose events fall in sleep with a known position."
    if leading.firm:
        return f"the back is worse and that meets {met} of {applied} rules, but it is not twice as bad. {_TRIAL}"
    chance = f"it meets {met} of {applied} rules, but chance could make that otherwise."
    more_s = shortfall.supine_s + shortfall.non_supine_s if shortfall else math.inf
    if shortfall and more_s <= 60 * _MOST_MINUTES:
        return f"{chance} About {_minutes(shortfall, 10)} could decide it."
    if not shortfall or more_s > _MOST_NIGHTS * _NIGHT_S:
        return f"{chance} It is too near the border for a few more nights to decide. {_TRIAL}"
    if shortfall.supine_s and shortfall.non_supine_s:
        nights = math.ceil(more_s / _NIGHT_S)
        return f"{chance} {'Another night' if nights == 1 else f'About {nights} more nights'} could decide it."
    where = "on the back" if shortfall.supine_s else "on a side"
    return f"{chance} About {math.ceil(more_s / 3600)} more hours of sleep {where} could decide it."


def _minutes(shortfall: Shortfall, step: int) -> str:
    sides = {"on the back": shortfall.supine_s, "on a side": shortfall.non_supine_s}
    (minutes, where), *rest = ((step * math.ceil(s / 60 / step), where) for where, s in sides.items() if s)
    return f"{minutes} more minutes of sleep {where}" + "".join(f" and {more} {there}" for more, there in rest)


def _indices(decision: Decision, sleep: Exposure, pool: Pool, index: str) -> str:
    if min(sleep.seconds(SUPINE), sleep.seconds(NON_SUPINE)) < pool.settings.therapy.side_s:
        left_out = decision.awake_s or 0
        return f"Time awake ({labels.duration(left_out)}) is left out." if left_out >= 60 else ""
    supine, others = (
        f"{labels.number(index, Value(sleep.rate(side)))} ({labels.span(index, sleep.interval(side))})"
        for side in (SUPINE, NON_SUPINE)
    )
    name, rates = labels.index_name(index), f"{supine} supine, {others} otherwise"
    if decision.awake_s is None:
        return f"{name} per hour: {rates}. {_SLEEP_UNKNOWN}"
    left_out_text = f" ({labels.duration(decision.awake_s)} awake left out)" if decision.awake_s >= 1 else ""
    return f"{name} per hour of sleep{left_out_text}: {rates}."


def why_nothing_to_avoid(decision: Decision) -> str:
    """As a phrase, for a decision that advises no arc."""
    if isinstance(decision.sleep, Unavailable):
        return decision.sleep.reason
    if decision.conclusion is Conclusion.UNDER_THRESHOLD:
        return f"the index is under {APNEA_FROM}"
    if decision.conclusion is Conclusion.UNDECIDED:
        return "it is undecided whether the apnea is positional"
    return "the apnea is not positional"


def prediction(decision: Decision, pool: Pool, index: str, avoided: Arc) -> str:
    """What avoiding the arc would do to the index, whether that reaches the target, and which sleep says so."""
    settings, sleep = pool.settings, decision.sleep
    name = "supine" if avoided == arc.supine_arc(settings) else _span(avoided)
    if isinstance(sleep, Unavailable):
        return f"For avoiding {name} nothing can be predicted: {sleep.reason}."
    if isinstance(found := arc.predict(sleep, avoided, settings), Unavailable):
        return f"For avoiding {name} nothing can be predicted: {found.reason}."
    target, (low, high), told = settings.therapy.target_per_hour, found.interval, decision.awake_s is not None
    unproven = arc.allows_unproven_supine(sleep, avoided, settings)
    sure = told and not unproven and round(high, 1) < target
    reach = "That reaches" if sure else "That may reach" if round(low, 1) < target else "That does not reach"
    if round(found.recorded_per_hour, 1) < target:
        reach = "As recorded it already meets"
    figure = labels.index_name(index) + " per hour of sleep" * told
    figure += f" of {len(pool.nights)} nights" * (len(pool.nights) > 1)
    shares = f"{found.time_pct:.0f}% of the {'sleep' if told else 'time'}, {found.events_pct:.0f}% of the events"
    return (
        f"Avoiding {name} ({shares}) would take the "
        f"{figure} from {found.recorded_per_hour:.1f} to about {found.per_hour:.1f} ({low:.1f}–{high:.1f}). "
        f"{reach} the target of under {target:g}. {_footing(found)}"
        + " This arc allows supine angles that were not shown to be good."
        * unproven
    )


def _footing(found: arc.Prediction) -> str:
    positions = labels.listed([_LYING[position] for position in found.tried_positions]) or "in other positions"
    angles = f" ({', '.join(map(_span, found.tried_angles))})" if found.tried_angles else ""
    return f"It rests on {labels.duration(found.outside_s)} {positions}{angles}, and holds only there."


def _span(angles: Arc) -> str:
    return f"{labels.degrees(angles.from_deg)} to {labels.degrees(angles.to_deg)}"
