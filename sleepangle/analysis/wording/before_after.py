"""A comparison in plain words and as a table."""

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.measure import Unavailable, severity
from sleepangle.analysis.therapy.comparison import Change, Comparison, Response
from sleepangle.analysis.therapy.night_to_night import ASSUMED_INDEX_CV
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.therapy.shared_index import index_word, rei_bases
from sleepangle.analysis.wording.tables import Cell, Row, Table

_NAMES = {"supine_pct": "Supine time", "rei": "REI", "ct90_pct": "SpO2 below 90%"}


def _moved(comparison: Comparison, key: str, change: Change) -> str:
    before, after = (labels.number(key, pool.measures[key]) for pool in (comparison.before, comparison.after))
    name, unit, tail = ("supine time", "%", "") if key == "supine_pct" else (index_word(key), "", " per hour")
    if comparison.head_to_head:
        first, second = comparison.treatment_texts
        return f"{name} was {before}{unit}{tail} with {first} and {after}{unit} with {second}"
    if before == after:
        return f"{name} stayed at {before}{unit}{tail}"
    verb = {-1: "fell", 0: "went", 1: "rose"}[change.direction(labels.LABELS[key].digits)]
    return f"{name} {verb} from {before}{unit} to {after}{unit}{tail}"


def title(comparison: Comparison) -> str:
    """What is set against what, such as "CPAP against oral appliance"."""
    before, after = comparison.treatment_texts
    if before and after and before != after:
        return f"{comparison.names[0]} against {after}"
    if before and after:
        return f"Before and after, both with {after}"
    return f"Before, and with {after}" if after else "Before and after"


def opening(comparison: Comparison) -> str:
    """One sentence on how the supine time and the index changed, as far as both sides have them."""
    changes = {key: comparison.changes[key] for key in ("supine_pct", comparison.index)}
    parts = [_moved(comparison, key, change) for key, change in changes.items() if isinstance(change, Change)]
    return labels.sentence("; ".join(parts) or "these nights have no index that can be compared")


def verdict(comparison: Comparison) -> str:
    """The response of the index to therapy, or why it cannot be judged."""
    response, name = comparison.response, index_word(comparison.index)
    if isinstance(response, Unavailable):
        return f"The response cannot be judged: {response.reason}."
    if comparison.head_to_head:
        return _head_to_head(comparison)
    before, after = (pool.measures[comparison.index].value or 0 for pool in (comparison.before, comparison.after))
    target = comparison.after.settings.therapy.target_per_hour
    always_under = all(comparison.grades) and round(max(before, after), 1) < target
    under = f" It was and is under the target of {target:g}." * always_under
    if response is Response.RESOLVED:
        high = comparison.after_interval[1]
        doubt = f", though its own 95% interval reaches {high:.1f}" * (round(high, 1) >= target)
        return f"The {name} is now under the target of {target:g}{doubt}."
    state = ""
    if comparison.grades[1] and round(after, 1) >= target:
        state = f", and is {'still ' * (severity(after) is severity(before))}in the {severity(after)} range"
    return {
        Response.HALVED: f"The {name} fell by half or more{state}.",
        Response.CLASS_LOWER: f"The {name} fell from the {severity(before)} to the {severity(after)} range.",
        Response.LOWER: f"The {name} fell, by less than half{state}.",
        Response.WORSE: f"The {name} is clearly {'higher' if always_under else 'worse'}.",
        Response.NO_CLEAR_CHANGE: f"There is no clear change in the {name}: its 95% interval includes zero.",
    }[response] + under


def _direction(comparison: Comparison) -> int:
    change = comparison.changes[comparison.index]
    return change.direction() if isinstance(change, Change) else 0


def _head_to_head(comparison: Comparison) -> str:
    """Neither side is the baseline, so the words are the same whichever comes first."""
    name, direction = index_word(comparison.index), _direction(comparison)
    texts, target = comparison.treatment_texts, comparison.after.settings.therapy.target_per_hour
    values = [pool.measures[comparison.index].value or 0 for pool in (comparison.before, comparison.after)]
    under = [text for text, value in zip(texts, values, strict=True) if round(value, 1) < target]
    lower, higher = texts if direction > 0 else texts[::-1]
    difference = (
        f"The {name} is clearly lower with {lower} than with {higher}."
        if direction
        else f"There is no clear difference in the {name}: its 95% interval includes zero."
    )
    if not all(comparison.grades) or (len(under) == 1 and not direction):
        return difference
    reached = f"{under[0]} only" if len(under) == 1 else "both" if under else "neither"
    return f"{difference} It is under the target of {target:g} with {reached}."


def explanation(comparison: Comparison) -> str:
    """One sentence on how much of a clear change is due to position; empty where that cannot be told."""
    causes, change = comparison.causes, comparison.changes[comparison.index]
    share = position_share(comparison)
    if share is None or isinstance(causes, Unavailable) or isinstance(change, Unavailable):
        return ""
    total, moved = round(causes.moved + causes.rates, 1), round(causes.moved, 1)
    parts = [labels.change(comparison.index, part) for part in (moved, total - moved)]
    amount = {100: "all", 0: "none"}.get(round(share), f"about {share:.0f}%")
    scope = "" if total == round(change.difference, 1) else " in the time with a known position"
    return (
        f"Position explains {amount} of the {_difference(comparison)}{scope}: {parts[0]} from lying in other "
        f"positions, {parts[1]} from other rates in the same positions."
    )


def conclusion(comparison: Comparison) -> str:
    """The verdict and its explanation, and what single nights cannot show."""
    single = _direction(comparison) and not comparison.between_nights(comparison.index) and not comparison.split
    caution = "With one night a side, some of it may be variation between nights." if single else ""
    return " ".join(filter(None, (verdict(comparison), explanation(comparison), caution)))


def _difference(comparison: Comparison) -> str:
    return "difference" if comparison.head_to_head else "change"


def position_share(comparison: Comparison) -> float | None:
    """In percent. A change that may be nothing has no shares, nor has one that the time with a position lacks."""
    causes = comparison.causes
    if isinstance(causes, Unavailable) or _direction(comparison) * (causes.moved + causes.rates) <= 0:
        return None
    return min(max(100 * causes.moved / (causes.moved + causes.rates), 0.0), 100.0)


def change_table(comparison: Comparison) -> Table:
    """A row for each compared figure that either side has: before, after, the change and its interval."""
    rows, rounded = [], False
    not_compared: dict[str, list[str]] = {}
    for key, change in comparison.changes.items():
        sides = [pool.measures[key] for pool in (comparison.before, comparison.after)]
        if all(side.value is None for side in sides) or (key == "apnea_index" and key != comparison.index):
            continue
        name, digits = _NAMES.get(key, labels.LABELS[key].name), labels.LABELS[key].digits
        cells = [Cell(labels.quantity(key, side), labels.basis(side)) for side in sides]
        if isinstance(change, Change):
            bounds = " to ".join(labels.change(key, bound).split()[0] for bound in (change.low, change.high))
            cells += [Cell(labels.change(key, change.difference)), Cell(bounds)]
            before, after = (round(side.value or 0, digits) for side in sides)
            rounded |= round(after - before, digits) != round(change.difference, digits)
        else:
            cells += [Cell(labels.ABSENT, change.reason)] * 2
            one_side = any(side.value is None for side in sides)
            not_compared.setdefault("Measured on one side only" if one_side else "Not measured alike", []).append(name)
        rows.append(Row(name, tuple(cells)))
    notes = [f"{reason}: {'; '.join(names)}." for reason, names in not_compared.items()]
    notes += [_coverage(comparison), *["Differences are taken before rounding."] * rounded]
    change, first = comparison.changes[comparison.index], comparison.before.measures[comparison.index].value or 0
    if isinstance(change, Change) and round(-change.low, 1) > round(first, 1):
        notes.append("A bound can exceed the first figure, as that is itself an estimate.")
    return Table(
        (*comparison.names, _difference(comparison).capitalize(), "95% interval"), tuple(rows), " ".join(notes)
    )


def _coverage(comparison: Comparison) -> str:
    between = {
        key: comparison.between_nights(key) for key, one in comparison.changes.items() if isinstance(one, Change)
    }
    if not between:
        return ""
    if not any(between.values()):
        return "The intervals cover chance within the night, not variation between nights or the detectors’ errors."
    proviso = "" if all(between.values()) else " (where a figure has several)"
    return f"The intervals cover chance and the variation between nights{proviso}, not the detectors’ errors."


def methods(comparison: Comparison) -> list[tuple[str, str]]:
    """How the comparison was made, as topics and their text. Only what applies to it."""
    sides, index = (comparison.before, comparison.after), comparison.index
    rows = []
    if isinstance(comparison.changes[index], Change):
        meaning = {
            "rei": f"REI: apneas and hypopneas per hour, an estimate of the AHI. From {''.join(rei_bases(*sides))}.",
            "odi3": "ODI3: falls in SpO2 of 3 points or more per hour of valid SpO2. It misses events without a dip.",
            "apnea_index": "Apnea index: apneas per hour of scored breathing, from airflow.",
        }[index]
        pooling = " The nights of a side are pooled: their events over their hours."
        rows.append(("Index", meaning + pooling * comparison.between_nights(index)))
        rows.append(_claims(comparison))
    if comparison.between_nights(index) or comparison.between_nights("supine_pct"):
        rows.append(
            (
                "Several nights",
                "How much the patient varies is taken from the nights of each side; a single night is taken to vary "
                f"as those of the other side. Where they are few, an index is assumed to vary by about "
                f"{ASSUMED_INDEX_CV:.0%} from night to night.",
            )
        )
    if explanation(comparison):
        rows.append(
            (
                "Position",
                "The part that position explains is the change to be expected from the new shares of time in each "
                "position alone, with each position at its rate over all the nights.",
            )
        )
    return rows


def _claims(comparison: Comparison) -> tuple[str, str]:
    if comparison.head_to_head:
        sign = f"{comparison.names[1]} less {comparison.treatment_texts[0]}."
        return "Difference", f"{sign} It is called clear only where its 95% interval excludes zero."
    ranges = " The index is mild from 5, moderate from 15 and severe from 30 per hour." * comparison.grades[1]
    return "Response", f"A fall or a rise is stated only where the 95% interval of the change excludes zero.{ranges}"


def dates(pool: Pool) -> str:
    """Which nights these are, with the hours where only a part of one is meant."""
    night, lights = pool.nights[0].study.night, pool.nights[0].time.lights_out
    if len(pool.nights) > 1:
        days = sorted(start.date() for one in pool.nights if (start := one.study.night.start))
        span = " to ".join(dict.fromkeys(map(labels.day_text, (*days[:1], *days[-1:]))))
        return f"{len(pool.nights)} nights, {span or 'dates unknown'}"
    if not lights or lights.duration_s > 0.9 * night.duration_s:
        return labels.date(night)
    first, last = (labels.clock(night, at, seconds=False) for at in (lights.starts[0], lights.ends[-1]))
    return f"{labels.date(night)}, {first} to {last}"


def both_dates(comparison: Comparison) -> str:
    """When the nights were recorded: a sentence for each side."""
    first, second = comparison.names
    return f"{first}: {dates(comparison.before)}. {second}: {dates(comparison.after)}."


def pictured(comparison: Comparison, *, anonymous: bool = False) -> list[tuple[str, Summary]]:
    """The latest night with angles on each side, and its title."""
    found = []
    for side, pool in zip(comparison.names, (comparison.before, comparison.after), strict=True):
        night = next((night for night in reversed(pool.nights) if night.posture.has_angles), pool.nights[-1])
        name = side if anonymous else f"{side}: {dates(Pool([night]))}"
        found.append((name + f", one of {len(pool.nights)} nights" * (len(pool.nights) > 1), night))
    return found
