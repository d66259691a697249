"""A patient's nights as tables: one by one, and by week or month."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.measure import Measure, Value
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.feedback import stays_s, time_to_leave_s
from sleepangle.analysis.therapy.follow_up import ListedNight, Period, PeriodNights, nights_by_period
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.wording.before_after import dates
from sleepangle.analysis.wording.tables import Cell, Row, Table

_ABSENT = Cell(labels.ABSENT)


def treatment_name(night: ListedNight) -> str:
    """Its treatment or side, and whether it is left out of the comparison."""
    if night.compared:
        return night.treatment
    return f"{night.treatment}, not compared" if night.treatment else "Not compared"


def night_names(nights: Sequence[ListedNight], *, anonymous: bool) -> list[str]:
    """Their dates, with the hours for the parts of a split night; or else their numbers."""
    studies = [night.summary.study for night in nights]
    numbers = {study: number for number, study in enumerate(dict.fromkeys(studies), 1)}
    if anonymous:
        return [f"Night {numbers[study]}" for study in studies]
    return [
        dates(Pool([night.summary])) if studies.count(study) > 1 else labels.date(study.night)
        for night, study in zip(nights, studies, strict=True)
    ]


def period_name(first: PeriodNights, last: PeriodNights, period: Period, *, anonymous: bool) -> str:
    """Of the time from the period of `first` to that of `last`, which may be the same."""
    if anonymous:
        return f"{period.capitalize()} {first.number}" + f" to {last.number}" * (last.number > first.number)
    if period is Period.MONTH:
        return " to ".join(dict.fromkeys(f"{pooled.start:%b %Y}" for pooled in (first, last)))
    end = last.start + timedelta(6)
    start = labels.day_text(first.start).removesuffix(f" {end:%Y}").removesuffix(f" {end:%b}")
    return f"{start} to {labels.day_text(end)}"


def nights_table(comparison: Comparison, nights: Sequence[ListedNight], *, anonymous: bool = False) -> Table:
    """A row a night. Turns onto the back are given for positional therapy, and where the treatment is not known."""
    before, after = comparison.treatments_of(comparison.before), comparison.treatments_of(comparison.after)
    turns, rows = Treatment.POSITIONAL in before + after or not after, []
    for night, name in zip(nights, night_names(nights, anonymous=anonymous), strict=True):
        summary = night.summary
        cells = [Cell(treatment_name(night))]
        cells += [_cell(key, summary.measures[key]) for key in ("monitoring_h", "supine_pct")]
        cells.append(_cell(comparison.index, night.index))
        if turns and summary.posture.known:
            stay_s = time_to_leave_s(summary)
            cells += [Cell(str(len(stays_s(summary)))), _ABSENT if stay_s is None else Cell(labels.duration(stay_s))]
        else:
            cells += [_ABSENT] * 2
        rows.append(Row(name, tuple(cells)))
    index = labels.index_name(comparison.index)
    headings = ("", "Monitoring time", "Supine time", index, "Turns onto the back", "Median stay there")
    reasons = dict.fromkeys(labels.basis(night.index) for night in nights if night.index.value is None)
    some = reasons and any(night.index.value is not None for night in nights)
    notes = [f"{index} absent: {'; '.join(reasons)}."] if some else []
    if turns and any(night.summary.posture.known for night in nights):
        notes.append("To begin the night on the back is not counted as a turn.")
    return _without_empty_columns(headings, rows, " ".join(notes))


def follow_up_table(index: str, nights: Sequence[ListedNight], period: Period, *, anonymous: bool = False) -> Table:
    """A row for each period and treatment, and one for each gap without nights."""
    rows = []
    for recorded, run in groupby(nights_by_period(nights, period), key=lambda pooled: bool(pooled.nights)):
        some = list(run)
        if recorded:
            rows += [Row(period_name(one, one, period, anonymous=anonymous), _period_cells(one, index)) for one in some]
        else:
            name = period_name(some[0], some[-1], period, anonymous=anonymous)
            rows.append(Row(name, (Cell(""), Cell("0"), *[_ABSENT] * 4)))
    undated = sum(night.day is None for night in nights)
    note = (
        f"The nights recorded in a {period} are pooled, each treatment apart; the range is that of their indices. "
        "A night not recorded may still have been treated."
    )
    headings = ("", "Nights", "Mean length", "Supine", labels.index_name(index), "Range")
    return _without_empty_columns(headings, rows, note + f" Left out for want of a date: {undated}." * bool(undated))


def _period_cells(pooled: PeriodNights, index: str) -> tuple[Cell, ...]:
    count, measures = pooled.count, pooled.pool.measures
    values = [night.index.value for night in pooled.nights if night.index.value is not None]
    return (
        Cell(treatment_name(pooled.nights[0])),
        Cell(str(count)),
        _cell("monitoring_h", Value((measures["monitoring_h"].value or 0) / count)),
        _cell("supine_pct", measures["supine_pct"]),
        _cell(index, pooled.measure(index)),
        Cell(labels.span(index, (min(values), max(values)))) if len(values) > 1 else _ABSENT,
    )


def _cell(key: str, measure: Measure) -> Cell:
    return Cell(labels.quantity(key, measure), labels.basis(measure))


def _without_empty_columns(headings: Sequence[str], rows: Sequence[Row], footnote: str) -> Table:
    filled = [at for at in range(len(headings)) if any(row.cells[at].text != labels.ABSENT for row in rows)]
    narrowed = (Row(row.name, tuple(row.cells[at] for at in filled)) for row in rows)
    return Table(tuple(headings[at] for at in filled), tuple(narrowed), footnote)
