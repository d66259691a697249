"""A group's results as tables of text and as points to plot, the same in the window and on paper."""

from collections.abc import Sequence
from dataclasses import dataclass

from sleepangle.analysis.groups import statistics
from sleepangle.analysis.groups.patients import (
    Contrast,
    Group,
    Side,
    Variable,
    level_counts,
    severity_counts,
    short_name,
)
from sleepangle.analysis.groups.statistics import Correlation, Proportion, Sample, Significance
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.labels import ABSENT, LABELS
from sleepangle.analysis.model.measure import Severity, Unavailable
from sleepangle.analysis.wording.tables import Cell, Row, Table

UNCORRECTED = "The p-values are two-sided and not corrected for multiple tests."
_MODERATE_FROM = 15
_RANGES = dict(zip(Severity, ("under 5", "5 to under 15", "15 to under 30", "30 or more"), strict=True))


@dataclass(frozen=True)
class Point:
    """One patient in a scatter plot."""

    name: str
    x: float
    y: float


@dataclass(frozen=True)
class Cloud:
    """A point a patient."""

    x_title: str
    y_title: str
    points: tuple[Point, ...]
    levels: tuple[tuple[str, float], ...] = ()
    """Named horizontal lines."""


def decimal(value: float, digits: int = 1) -> str:
    """A number with `digits` decimals and a true minus sign, and never "−0.0"."""
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def census(group: Group) -> str:
    """The size of a group in words, such as "3 patients, 5 nights"."""

    def counted(count: int, noun: str) -> str:
        return f"{count} {noun}{'s' * (count != 1)}"

    return f"{counted(len(group.subjects), 'patient')}, {counted(len(group.nights), 'night')}"


def description_table(group: Group) -> Table | Unavailable:
    """A row a variable, with its patients, mean ± SD and range. The footnote counts each category's levels."""
    rows = []
    for variable in group.variables.values():
        if not isinstance(found := statistics.describe(variable.values), Unavailable):
            span = Cell(f"{decimal(found.low)} to {decimal(found.high)}")
            rows.append(Row(variable.title, (Cell(str(found.n)), _spread(variable.values), span)))
    if not rows:
        return Unavailable("these patients have no figures")
    counts = [
        f"{name}: {', '.join(f'{level} ({count})' for level, count in level_counts(each))}."
        for name, each in group.categories.items()
    ]
    note = "A patient counts once: the nights of each side are pooled."
    return Table(("Patients", "Mean ± SD", "Range"), tuple(rows), " ".join([*counts, note]))


def severity_table(group: Group) -> Table | Unavailable:
    """A row a severity class, with its patients on each side that has any."""
    sides = [side for side in Side if group.graded(side).known]
    if not sides:
        return Unavailable("no patient has an index with a severity class")
    counts = [severity_counts(group.graded(side).values) for side in sides]
    rows = (
        Row(f"{name.capitalize()} ({_RANGES[name]})", tuple(_share(one[name]) for one in counts)) for name in Severity
    )
    note = f"Patients by their {short_name(group.index)} per hour.{_ungraded(group)}"
    return Table(tuple(map(group.side_title, sides)), tuple(rows), note)


def _ungraded(group: Group) -> str:
    """A sentence to append, or nothing."""
    parts = []
    for side in Side:
        if count := group.graded(side).values.count(None) - group.measured(group.index, side).values.count(None):
            parts.append(f"{count} {group.when(side)}")
    return f" Patients in no class, as an alert on a night doubts the index: {labels.listed(parts)}." if parts else ""


def therapy_table(group: Group) -> Table | Unavailable:
    """A row a figure: one side against the other in the patients who have both, with Wilcoxon's p."""
    rows = []
    for key in group.keys:
        sides = [group.measured(key, side).values for side in Side]
        before, after = statistics.pairs(*sides)
        if len(before):
            spreads = (_spread(values.tolist()) for values in (before, after, after - before))
            cells = (Cell(str(len(before))), *spreads, _p(statistics.wilcoxon(*sides)))
            rows.append(Row(f"{short_name(key)} ({LABELS[key].unit})", cells))
    if not rows:
        return Unavailable(f"no patient has a figure both {' and '.join(map(group.when, Side))}")
    note = "Mean ± SD of the patients who have both sides; shares change in points. Wilcoxon signed-rank test."
    return _tested(("Patients", *map(group.side_title, Side), "Change", "p"), rows, note)


def contrast_table(group: Group, contrast: Contrast | None) -> Table | Unavailable:
    """The contrast's two groups side by side: Mann-Whitney's p for each variable, Fisher's for the index's cut-off."""
    if contrast is None:
        return Unavailable("no field, such as sex, divides these patients into groups")
    rows = []
    for variable in group.variables.values():
        if variable.name != contrast.field:
            sides = group.divided(variable, contrast)
            cells = (_spread(side, counted=True) for side in sides)
            rows.append(Row(variable.title, (*cells, _p(statistics.mann_whitney(*sides)))))
    for side in Side:
        if (index := group.graded(side)).known:
            divided, when = group.divided(index, contrast), group.side_name(side)
            counts = list(map(severity_counts, divided))
            for name in Severity:
                rows.append(Row(f"{name.capitalize()}, {when}", (*(_share(one[name]) for one in counts), Cell(""))))
            shares = [statistics.reaching(values, _MODERATE_FROM) for values in divided]
            title = f"{short_name(group.index)} ≥ {_MODERATE_FROM}, {when}"
            rows.append(Row(title, (*map(_share, shares), _p(statistics.fisher(*shares)))))
    note = f"Mean ± SD (patients) with the Mann-Whitney test; shares with Fisher's exact test.{_ungraded(group)}"
    return _tested((_short(contrast.first), _short(contrast.second or "The others"), "p"), rows, note)


def correlation_table(group: Group, chosen: str) -> Table | Unavailable:
    """Spearman's and Pearson's correlation of the variable named `chosen` with each of the others."""
    if (first := group.variables.get(chosen)) is None or len(group.variables) < 2:
        return Unavailable("there are no two figures to correlate")
    rows = [
        Row(
            other.name,
            (
                Cell(str(len(statistics.pairs(first.values, other.values)[0]))),
                *_correlation(statistics.spearman(first.values, other.values)),
                *_correlation(statistics.pearson(first.values, other.values)),
            ),
        )
        for other in group.variables.values()
        if other is not first
    ]
    return _tested(("Patients", "Spearman", "p", "Pearson", "p"), rows, f"Each row against {chosen}.")


def scatter(group: Group, across: str, up: str) -> Cloud | Unavailable:
    """A point for each patient who has both of the variables named `across` and `up`."""
    if isinstance(two := _two(group, across, up), Unavailable):
        return two
    each = zip(group.names, two[0].values, two[1].values, strict=True)
    points = tuple(Point(name, x, y) for name, x, y in each if x is not None and y is not None)
    return Cloud(two[0].title, two[1].title, points) if points else Unavailable("no patient has both values")


def agreement_table(group: Group, test: str, reference: str) -> Table | Unavailable:
    """Bland and Altman's bias and limits of agreement, for the variable named `test` less `reference`."""
    if isinstance(two := _two(group, test, reference), Unavailable):
        return two
    if isinstance(found := statistics.bland_altman(two[0].values, two[1].values), Unavailable):
        return found
    texts = (str(found.n), decimal(found.bias), f"{decimal(found.low)} to {decimal(found.high)}")
    note = f"{test} less {reference}. The limits are the bias ± 1.96 SD. Both must measure the same thing."
    if two[0].unit and two[1].unit and two[0].unit != two[1].unit:
        note += f" These do not: one is in {two[0].unit}, the other in {two[1].unit}."
    return Table(("Patients", "Bias", "Limits of agreement"), (Row("Difference", tuple(map(Cell, texts))),), note)


def agreement_plot(group: Group, test: str, reference: str) -> Cloud | Unavailable:
    """The Bland-Altman plot of two named variables: difference against mean, with lines at the bias and limits."""
    if isinstance(cloud := scatter(group, test, reference), Unavailable):
        return cloud
    found = statistics.bland_altman(group.variables[test].values, group.variables[reference].values)
    if isinstance(found, Unavailable):
        return found
    points = tuple(Point(point.name, (point.x + point.y) / 2, point.x - point.y) for point in cloud.points)
    lines = {"+1.96 SD": found.high, "Bias": found.bias, "−1.96 SD": found.low}
    levels = tuple((f"{name}: {decimal(level)}", level) for name, level in lines.items())
    return Cloud("Mean of the two", f"{test} less {reference}", points, levels)


def screening_table(group: Group, test: str, reference: str, threshold: float | None = None) -> Table | Unavailable:
    """Sensitivity, specificity, PPV and NPV of `test` at each cut-off of `reference`; see `statistics.screening`."""
    if isinstance(two := _two(group, test, reference), Unavailable):
        return two
    rows = []
    for cut_off in statistics.CUT_OFFS:
        if isinstance(found := statistics.screening(two[0].values, two[1].values, cut_off, threshold), Unavailable):
            return found
        shares = (found.sensitivity, found.specificity, found.positive_predictive, found.negative_predictive)
        rows.append(Row(f"Reference ≥ {cut_off}", tuple(map(_share, shares))))
    limit = "the same cut-off" if threshold is None else f"{threshold:g}"
    note = (
        f"The reference is {reference}. The test is positive where {test} reaches {limit}. The positive and negative "
        "predictive values (PPV, NPV) hold only where apnea is as common as in this group."
    )
    return Table(("Sensitivity", "Specificity", "PPV", "NPV"), tuple(rows), note)


def _short(heading: str) -> str:
    """A long one would crowd out the other columns."""
    return heading if len(heading) <= 25 else f"{heading[:14]}…{heading[-10:]}"


def _two(group: Group, first: str, second: str) -> tuple[Variable, Variable] | Unavailable:
    if first == second or not {first, second} <= group.variables.keys():
        return Unavailable("choose two different figures")
    return group.variables[first], group.variables[second]


def _tested(headings: tuple[str, ...], rows: Sequence[Row], note: str) -> Table:
    """Paper has no tool tips, so the footnote gives the reasons for absent p-values too."""
    reasons = dict.fromkeys(row.cells[-1].note for row in rows if row.cells[-1].note)
    absent = [labels.sentence(f"no test ({ABSENT}): {'; '.join(reasons)}")] if reasons else []
    return Table(headings, tuple(rows), " ".join([note, UNCORRECTED, *absent]))


def _spread(values: Sample, *, counted: bool = False) -> Cell:
    if isinstance(found := statistics.describe(values), Unavailable):
        return Cell(ABSENT, found.reason)
    text = decimal(found.mean) + ("" if found.sd is None else f" ± {decimal(found.sd)}")
    return Cell(f"{text} ({found.n})" if counted else text)


def _share(share: Proportion) -> Cell:
    if not share.total:
        return Cell(f"{ABSENT} (0/0)", "no such patient")
    tenths = (2000 * share.count + share.total) // (2 * share.total)  # halves go up: 13/16 is 81.3%, as in the papers
    return Cell(f"{tenths / 10:.1f}% ({share.count}/{share.total})")


def _p(found: Significance | Correlation | Unavailable) -> Cell:
    if isinstance(found, Unavailable):
        return Cell(ABSENT, found.reason)
    return Cell("< 0.001" if found.p < 0.001 else f"{found.p:.3f}")


def _correlation(found: Correlation | Unavailable) -> tuple[Cell, Cell]:
    return _p(found) if isinstance(found, Unavailable) else Cell(decimal(found.r, 2)), _p(found)
