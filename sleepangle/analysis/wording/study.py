"""What a home sleep test reports of its events and of its own quality, as tables and sentences."""

from sleepangle.analysis.indices.event_types import COUNT_KEYS
from sleepangle.analysis.indices.quality import USABLE_KEYS
from sleepangle.analysis.indices.rei_source import by_finger_alone
from sleepangle.analysis.indices.signed import NOT_SIGNED
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.labels import LABELS
from sleepangle.analysis.model.measure import Severity, Unavailable, severity
from sleepangle.analysis.wording.tables import Cell, Row, Table

_REMAINDERS = ("unclassified_apnea_index", "untyped_index")
_THEN = "If it is still suspected, polysomnography is recommended (Kapur et al. 2017, doi:10.5664/jcsm.6506)."
_NO_FLOW = "No airflow was recorded, which a standard home sleep apnea test includes."


def event_table(summary: Summary) -> Table | Unavailable:
    """The count and index of each type of event. The rows add up; the footnote says why a type has none."""
    measures = summary.measures
    if isinstance(total := measures["respiratory_count"], Unavailable):
        return total
    typed, by_origin = measures["apnea_index"], measures["central_index"]
    keys, note = list(COUNT_KEYS), ""
    if isinstance(typed, Unavailable):
        reason = "the oximeter alone cannot tell" if by_finger_alone(summary.study, summary.time) else typed.reason
        keys, note = ["rei"], f"Apneas and hypopneas are not told apart: {reason}."
    elif isinstance(by_origin, Unavailable):
        keys = keys[keys.index("apnea_index") :]
        note = f"Obstructive, central and mixed apneas are not told apart: {by_origin.reason}."
    rows = []
    for key in keys:
        count_key = COUNT_KEYS[key]
        if measures[key].value or key not in _REMAINDERS:
            cells = Cell(labels.number(count_key, measures[count_key])), Cell(labels.number(key, measures[key]))
            rows.append(Row(LABELS[count_key].name, cells))
    return Table(("Count", "Per hour"), tuple(rows), note)


def stage_table(summary: Summary) -> Table | Unavailable:
    """The AHI in all sleep, in REM and in NREM, where the files hold stages. The footnote says why one is absent."""
    measures = summary.measures
    if isinstance(staged := measures["staged_sleep_h"], Unavailable):
        return staged
    rows, reasons = [], []
    for time_key, key in (("staged_sleep_h", "ahi"), ("rem_h", "ahi_rem"), ("nrem_h", "ahi_nrem")):
        index = measures[key]
        cells = Cell(labels.number(time_key, measures[time_key])), Cell(labels.number(key, index), labels.basis(index))
        rows.append(Row(LABELS[time_key].name, cells))
        reasons += [f"No {LABELS[key].name}: {index.reason}."] if isinstance(index, Unavailable) else []
    notes = ["By the imported stages. An event belongs to the stage in which it starts.", *reasons[:1]]
    return Table(("Time", "AHI"), tuple(rows), " ".join(notes))


def quality_table(summary: Summary) -> Table | Unavailable:
    """For each signal that was recorded, the time and the share of the monitoring time in which it could be used."""
    measures, monitoring_s = summary.measures, summary.time.monitoring.duration_s
    if isinstance(scored := measures["breathing_scored_pct"], Unavailable):
        return scored
    rows = tuple(
        Row(
            LABELS[key].name.removesuffix(" usable"),
            (Cell(labels.duration(percent / 100 * monitoring_s)), Cell(labels.quantity(key, measures[key]))),
        )
        for key in USABLE_KEYS
        if (percent := measures[key].value) is not None
    )
    notes = [f"Of {labels.duration(monitoring_s)} of monitoring time."]
    if artifacts_pct := measures["spo2_artifact_pct"].value:
        notes.append(f"SpO2 artifacts left out: {labels.duration(artifacts_pct / 100 * monitoring_s)}.")
    return Table(("Usable", "Share"), rows, " ".join(notes))


def adequacy(summary: Summary) -> str:
    """Whether the study is adequate and if not why, with a word where it had no flow sensor."""
    flow = summary.measures["airflow_usable_pct"]
    if flow.value is not None:
        return summary.inadequacy or "Technically adequate study."
    verdict = summary.inadequacy or "Adequate for the signals that were recorded."
    may_have_had_flow = flow == NOT_SIGNED or summary.time.scored_elsewhere
    return verdict if may_have_had_flow else f"{verdict} {_NO_FLOW}"


def does_not_rule_out(summary: Summary) -> str:
    """What must be said of an inadequate study or a normal index. Empty for any other."""
    if not summary.adequate:
        return f"An inadequate study does not rule out sleep apnea. {_THEN}"
    index = summary.measures["rei"].value
    index = summary.measures["odi3"].value if index is None else index
    if index is not None and severity(index) is Severity.NORMAL:
        return f"A normal index in a home study does not rule out sleep apnea. {_THEN}"
    return ""
