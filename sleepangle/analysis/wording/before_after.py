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
    if before == after or not isinstance(change, Change):
        return f"{name} stayed at {before}{unit}{tail}"
    verb = "fell" if change.high < 0 else "rose" if change.low > 0 else "went"
    return f"{name} {verb} from {before}{unit} to {after}{unit}{tail}"


def opening(comparison: Comparison) -> str:
    """One sentence on how the supine time and the index changed, as far as both sides have them."""
    keys = [key for key in ("supine_pct", comparison.index) if isinstance(comparison.changes[key], Change)]
    return (
        "; ".join(_moved(comparison, key) for key in keys) + "." if keys else "These nights have no figure in common."
    )


def verdict(comparison: Comparison) -> str:
    """One sentence on the response of the index to therapy, or on why it cannot be judged."""
    response, name = comparison.response, labels.index_name(comparison.index)
    if isinstance(response, Unavailable):
        return f"The response cannot be judged: {response.reason}."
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


def explanation(comparison: Comparison) -> str:
    """One sentence on how much of the change is due to position; empty where that cannot be told."""
    causes, change = comparison.causes, comparison.changes[comparison.index]
    if isinstance(causes, Unavailable) or isinstance(change, Unavailable):
        return ""
    moved, rates = (labels.change(comparison.index, part) for part in (causes.moved, causes.rates))
    parts = f"{moved} from time moved between angles, {rates} from other rates at the same angles"
    if (share := position_share(comparison)) is None:
        return f"The parts of the change: {parts}."
    amount = "all" if share == 100 else "none" if share == 0 else f"{share:.0f}%"
    return f"Position explains {amount} of the change: {parts}."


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
    return Table(("Before", "After", "Change", "95% interval"), tuple(rows), INTERVALS)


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
    """When the nights were recorded: a sentence for those before, and one for those after."""
    return f"Before: {dates(comparison.before)}. After: {dates(comparison.after)}."


def pictured(comparison: Comparison) -> list[tuple[str, Summary]]:
    """The latest night with angles on each side, and its title."""
    found = []
    for side, pool in (("Before", comparison.before), ("After", comparison.after)):
        night = next((night for night in reversed(pool.nights) if night.posture.has_angles), pool.nights[-1])
        found.append((f"{side}: {dates(Pool([night]))}{', the latest night' * (len(pool.nights) > 1)}", night))
    return found
