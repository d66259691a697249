"""A comparison in plain words and as a table."""

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.measure import Unavailable, severity
from sleepangle.analysis.therapy.comparison import Change, Comparison, Response
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.wording.advice import INTERVALS
from sleepangle.analysis.wording.tables import Cell, Row, Table

_NAMES = {"supine_pct": "Supine time", "rei": "REI", "ct90_pct": "Time below 90%"}


def _moved(comparison: Comparison, key: str) -> str:
    before, after = (labels.number(key, pool.measures[key]) for pool in (comparison.before, comparison.after))
    unit, tail = ("%", "") if key == "supine_pct" else ("", " per hour")
    name, change = _NAMES.get(key) or labels.index_name(key), comparison.changes[key]
    if comparison.head_to_head:
        first, second = comparison.treatment_texts
        return f"{name} was {before}{unit}{tail} with {first} and {after}{unit} with {second}"
    if before == after or not isinstance(change, Change):
        return f"{name} stayed at {before}{unit}{tail}"
    verb = "fell" if change.high < 0 else "rose" if change.low > 0 else "went"
    return f"{name} {verb} from {before}{unit} to {after}{unit}{tail}"


def title(comparison: Comparison) -> str:
    """What is set against what, such as "CPAP against oral appliance"."""
    before, after = comparison.treatment_texts
    if before and after and before != after:
        return f"{comparison.names[0]} against {after}"
    return (
        f"Before and after, both with {after}"
        if before and after
        else f"Before, and with {after}"
        if after
        else "Before and after"
    )


def opening(comparison: Comparison) -> str:
    """One sentence on how the supine time and the index changed, as far as both sides have them."""
    keys = [key for key in ("supine_pct", comparison.index) if isinstance(comparison.changes[key], Change)]
    return (
        "; ".join(_moved(comparison, key) for key in keys) + "."
        if keys
        else "These nights have no figure that can be compared."
    )


def verdict(comparison: Comparison) -> str:
    """One sentence on the response of the index to therapy, or on why it cannot be judged."""
    response, name = comparison.response, labels.index_name(comparison.index)
    if isinstance(response, Unavailable):
        return f"The response cannot be judged: {response.reason}."
    if comparison.head_to_head:
        return _head_to_head(comparison)
    before, after = (pool.measures[comparison.index].value or 0 for pool in (comparison.before, comparison.after))
    target = comparison.after.settings.therapy.target_per_hour
    change, state = comparison.changes[comparison.index], "was and is" if before < target else "is now"
    if response is Response.NO_CLEAR_CHANGE and isinstance(change, Change) and change.high < 0:
        return f"The {name} fell, but by less than half, and is still {severity(after)}."
    return {
        Response.RESOLVED: f"The {name} {state} under the target of {target:g}.",
        Response.HALVED: f"The {name} fell by half or more, but is still {severity(after)}.",
        Response.CLASS_LOWER: f"The {name} is a class lower: {severity(after)}, from {severity(before)}.",
        Response.WORSE: f"The {name} is clearly worse.",
        Response.NO_CLEAR_CHANGE: f"There is no clear change in the {name}.",
    }[response]


def _head_to_head(comparison: Comparison) -> str:
    """Neither side is the baseline, so the words are the same whichever comes first."""
    name, change = labels.index_name(comparison.index), comparison.changes[comparison.index]
    texts, target = comparison.treatment_texts, comparison.after.settings.therapy.target_per_hour
    values = [pool.measures[comparison.index].value or 0 for pool in (comparison.before, comparison.after)]
    under = [text for text, value in zip(texts, values, strict=True) if round(value, 1) < target]
    reached = f"{under[0]} only" if len(under) == 1 else "both" if under else "neither"
    if isinstance(change, Change) and not change.low <= 0 <= change.high:
        lower, higher = texts if change.low > 0 else texts[::-1]
        difference = f"The {name} is clearly lower with {lower} than with {higher}"
    else:
        difference = f"There is no clear difference in the {name}"
    return f"{difference}. It is under the target of {target:g} with {reached}."


def explanation(comparison: Comparison) -> str:
    """One sentence on how much of the change is due to position; empty where that cannot be told."""
    causes, change = comparison.causes, comparison.changes[comparison.index]
    if isinstance(causes, Unavailable) or isinstance(change, Unavailable):
        return ""
    moved, rates = (labels.change(comparison.index, part) for part in (causes.moved, causes.rates))
    parts = f"{moved} from time moved between angles, {rates} from other rates at the same angles"
    what = _difference(comparison)
    if (share := position_share(comparison)) is None:
        return f"The parts of the {what}: {parts}."
    amount = "all" if share == 100 else "none" if share == 0 else f"{share:.0f}%"
    return f"Position explains {amount} of the {what}: {parts}."


def _difference(comparison: Comparison) -> str:
    return "difference" if comparison.head_to_head else "change"


def position_share(comparison: Comparison) -> float | None:
    """In percent. A change that may be nothing has no shares."""
    causes, change = comparison.causes, comparison.changes[comparison.index]
    if isinstance(causes, Unavailable) or isinstance(change, Unavailable) or change.low <= 0 <= change.high:
        return None
    return (
        min(max(100 * causes.moved / (causes.moved + causes.rates), 0.0), 100.0)
        if causes.moved + causes.rates
        else None
    )


def change_table(comparison: Comparison) -> Table:
    """A row for each compared figure that either side has: before, after, the change and its interval."""
    rows = []
    for key, change in comparison.changes.items():
        sides = [pool.measures[key] for pool in (comparison.before, comparison.after)]
        if all(side.value is None for side in sides):
            continue
        cells = [Cell(labels.quantity(key, side), labels.basis(side)) for side in sides]
        if isinstance(change, Change):
            bounds = " to ".join(labels.change(key, bound).split()[0] for bound in (change.low, change.high))
            cells += [Cell(labels.change(key, change.difference)), Cell(bounds)]
        else:
            cells += [Cell(labels.ABSENT, change.reason), Cell(labels.ABSENT, change.reason)]
        rows.append(Row(_NAMES.get(key, labels.LABELS[key].name), tuple(cells)))
    return Table((*comparison.names, _difference(comparison).capitalize(), "95% interval"), tuple(rows), INTERVALS)


def dates(pool: Pool) -> str:
    """Which nights these are, with the hours where only a part of one is meant."""
    night, lights = pool.nights[0].study.night, pool.nights[0].time.lights_out
    if len(pool.nights) > 1:
        return f"{len(pool.nights)} nights, {labels.date(night)} to {labels.date(pool.nights[-1].study.night)}"
    if not lights or lights.duration_s > 0.9 * night.duration_s:
        return labels.date(night)
    first, last = (labels.clock(night, at, seconds=False) for at in (lights.starts[0], lights.ends[-1]))
    return f"{labels.date(night)}, {first} to {last}"


def both_dates(comparison: Comparison) -> str:
    """When the nights were recorded: a sentence for each side."""
    first, second = comparison.names
    return f"{first}: {dates(comparison.before)}. {second}: {dates(comparison.after)}."


def pictured(comparison: Comparison) -> list[tuple[str, Summary]]:
    """The latest night with angles on each side, and its title."""
    found = []
    for side, pool in zip(comparison.names, (comparison.before, comparison.after), strict=True):
        night = next((night for night in reversed(pool.nights) if night.posture.has_angles), pool.nights[-1])
        found.append((f"{side}: {dates(Pool([night]))}{', the latest night' * (len(pool.nights) > 1)}", night))
    return found
