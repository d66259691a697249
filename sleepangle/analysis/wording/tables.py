"""What a table of text is, and a summary as such tables: the same in the window, on paper and in the terminal."""

from collections.abc import Callable
from dataclasses import dataclass

from sleepangle.analysis.detection.movement.rollovers import TURNS
from sleepangle.analysis.indices.rei_source import by_finger_alone, sound_in_doubt
from sleepangle.analysis.indices.sleep import turn_counts
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import LYING, Position
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.labels import LABELS
from sleepangle.analysis.model.measure import Measure, Measures, Rate, Unavailable, severity

_COMPARED = (
    *("rei", "apnea_index", "hypopnea_index", "central_index", "periodic_breathing_min"),
    *("odi3", "odi4", "spo2_min", "oximetry_h", "supine_pct", "monitoring_h"),
)

Intervals95 = Callable[[str, Position | None], Span | None]
HEADLINE = ("rei", "odi", "supine_pct", "monitoring_h")
PROVISIONAL = "Provisional: it is not confirmed which way is supine."
AFRESH = "Computed afresh: not part of the signature."
_FINER = (
    "apnea_index",
    "hypopnea_index",
    "central_index",
    "time_in_events_pct",
    "hypoxic_burden",
    "loud_snoring_pct",
    "oral_pct",
)


@dataclass(frozen=True)
class Cell:
    """One entry of a table, already formatted."""

    text: str
    note: str = ""
    """What the figure rests on, or why it is absent."""


@dataclass(frozen=True)
class Row:
    """A name and a cell for each heading, with the position that it is about, if any."""

    name: str
    cells: tuple[Cell, ...]
    position: Position | None = None


@dataclass(frozen=True)
class Table:
    """Formatted rows for any medium to set. The column of the rows' names has no heading."""

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    footnote: str = ""
    words: bool = False
    """Its cells are phrases, to be set from the left."""


@dataclass(frozen=True)
class Figure:
    """One figure in words, as a card or a row shows it."""

    name: str
    text: str
    verdict: str
    note: str
    meaning: str
    interval: str = ""


def figure(summary: Summary, key: str) -> Figure:
    """The figure with this key of `labels.LABELS`, with its class and what it rests on."""
    measure = summary.measures[key]
    verdict, note = "", labels.basis(measure)
    if key in ("rei", "odi", "ahi") and isinstance(measure, Rate):
        verdict = str(severity(measure.value))
    for alert in summary.alerts:
        verdict = alert.words.get(key, verdict)
    if key == "rei" and summary.rei_source and isinstance(measure, Rate):
        note = f"{note}, from {summary.rei_source}"
    if key in ("rei", "odi") and isinstance(measure, Rate) and summary.time.counting != summary.time.monitoring:
        sleep = "sleep" if summary.wake_is_staged else "estimated sleep"
        note = note.replace(labels.basis(measure), f"{labels.basis(measure)} of {sleep}")
    if key == "monitoring_h" and not summary.adequate:
        verdict = "inadequate"
    if key == "supine_pct" and summary.provisional and measure.value is not None:
        verdict = "provisional"
    if summary.details:
        verdict = summary.details.advice.grades.get(key, verdict)
    text = labels.quantity(key, measure)
    if key in ("lights_off_s", "lights_on_s") and measure.value is not None:
        text = labels.clock(summary.study.night, measure.value, seconds=False)
    return Figure(name_of(summary, key), text, verdict, note, LABELS[key].meaning)


def headline(summary: Summary) -> list[Figure]:
    """The figures that lead a night's summary, formatted, in the order of HEADLINE."""
    return [figure(summary, key) for key in HEADLINE]


def name_of(summary: Summary, key: str) -> str:
    return labels.odi_name(summary.scoring.settings) if key == "odi" else LABELS[key].name


def position_table(summary: Summary, intervals: Intervals95) -> Table | Unavailable:
    """`intervals` gives that of an index in a position, or with None in all but supine."""
    positions, non_supine, unknown = summary.positions, summary.non_supine, summary.unknown_position
    if isinstance(positions, Unavailable):
        return positions
    indices = [key for key in ("rei", "odi", "snoring_pct") if summary.measures[key].value is not None]
    keys = ["minutes", "percent", *(["mean_deg", "sd_deg"] if summary.posture.has_angles else []), *indices]

    def row(name: str, measures: Measures, position: Position | None = None, *, ranged: bool = True) -> Row:
        bounds = [intervals(key, position) if ranged and isinstance(measures[key], Rate) else None for key in keys]
        return Row(
            name, tuple(_cell(key, measures[key], span) for key, span in zip(keys, bounds, strict=True)), position
        )

    rows = [row(position.capitalize(), positions[position], position) for position in LYING]
    if not isinstance(non_supine, Unavailable):
        rows.append(row("All non-supine", non_supine))
    if not isinstance(unknown, Unavailable) and (unknown["minutes"].value or 0) >= 1:
        rows.append(row("Unknown", unknown, ranged=False))
    rows.append(row("Upright", positions[Position.UPRIGHT], Position.UPRIGHT))

    needed = labels.duration(summary.scoring.settings.time.min_rate_s)
    notes = [AFRESH] * summary.partly_signed + [PROVISIONAL] * summary.provisional
    notes += [f"Indices are per hour, with their 95% intervals, and need {needed}."] if indices else []
    headings = tuple(name_of(summary, key).split(" (")[0] for key in keys)
    return Table(headings, tuple(rows), " ".join([*notes, "Upright time enters no index."]))


def _cell(key: str, measure: Measure, bounds: Span | None = None) -> Cell:
    if isinstance(measure, Rate):
        return Cell(
            labels.number(key, measure) + (f" ({labels.span(key, bounds)})" if bounds else ""), labels.basis(measure)
        )
    return Cell(labels.quantity(key, measure), labels.basis(measure))


def observed(summary: Summary, key: str) -> bool:
    """Whether a figure is a finding: not absent, the assumed length of events, or the route of another's breath."""
    doubts = {"time_in_events_pct": by_finger_alone, "oral_pct": sound_in_doubt}
    return summary.measures[key].value is not None and not (key in doubts and doubts[key](summary.study, summary.time))


def breathing_table(summary: Summary, intervals: Intervals95) -> Table | Unavailable:
    """The finer figures of breathing, for the positions that were slept in."""
    if isinstance(positions := summary.positions, Unavailable):
        return positions
    keys = [key for key in _FINER if observed(summary, key)]
    if not keys:
        return Unavailable(labels.basis(summary.measures[_FINER[0]]))
    rows = (
        Row(
            p.capitalize(),
            tuple(
                _cell(key, positions[p][key], intervals(key, p) if isinstance(positions[p][key], Rate) else None)
                for key in keys
            ),
            p,
        )
        for p in LYING
        if positions[p]["minutes"].value
    )
    return Table(tuple(LABELS[key].name.replace(" apnea", "").replace(" in sleep", "") for key in keys), tuple(rows))


def turn_table(summary: Summary) -> Table | Unavailable:
    """The numbers of rollovers from each lying position (rows) to each other (columns)."""
    if isinstance(rollovers := summary.measures["rollovers"], Unavailable):
        return rollovers
    counts = turn_counts(summary.denominators, summary.counts)
    rows = (
        Row(
            first.capitalize(),
            tuple(Cell(str(counts[first, last]) if (first, last) in TURNS else "") for last in LYING),
            first,
        )
        for first in LYING
    )
    return Table(
        tuple(f"to {position}" for position in LYING), tuple(rows), "Rollovers, from the position on the left."
    )


def difference_table(ours: Summary, theirs: Summary, names: tuple[str, str]) -> Table:
    """Two scorings' figures under `names`, and ours less theirs. Figures that neither has are left out."""
    rows = []
    for key in _COMPARED:
        a, b = ours.measures[key], theirs.measures[key]
        if a.value is not None or b.value is not None:
            difference = labels.ABSENT if a.value is None or b.value is None else labels.change(key, a.value - b.value)
            rows.append(
                Row(
                    name_of(ours, key), (Cell(labels.quantity(key, a)), Cell(labels.quantity(key, b)), Cell(difference))
                )
            )
    return Table((*names, "Difference"), tuple(rows))
