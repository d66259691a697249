"""The report of one night: page 1, which stands alone for the referring doctor, and then the chosen sections."""

from collections.abc import Collection
from dataclasses import replace

from sleepangle.analysis.indices.rei_source import by_finger_alone
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.review.event_list import Listing
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.findings import caution, findings, positional_advice
from sleepangle.analysis.wording.headline import alert_sentences, other_warnings
from sleepangle.analysis.wording.sections import DEFAULT_SECTIONS
from sleepangle.analysis.wording.study import adequacy
from sleepangle.analysis.wording.tables import HEADLINE, Table
from sleepangle.gui.report import figures
from sleepangle.gui.report.details import Details, shown
from sleepangle.gui.report.pdf import ANONYMOUS, Report, SignedPdf, heading
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import EPWORTH_MOST, amendment_text, signature_text

_SENSORS = {
    **labels.SENSOR_NAMES,
    Channel.FLOW: "airflow",
    Channel.SPO2: "oximeter",
    Channel.PPG: "pulse wave",
    Channel.AUDIO: "microphone",
    Channel.ACCEL: "motion sensor",
    Channel.ANGLE: "position sensor",
    Channel.POSITION: "position sensor",
}
_BRIEFLY = {
    labels.LABELS["supine_pct"].name: "Of the time lying in a known position",
    labels.LABELS["monitoring_h"].name: "Between lights off and on, less any time up or excluded",
}
_INTERVALS = "Intervals cover chance within this night, not the detectors’ errors or other nights."


def night_report(
    case: Case, *, anonymous: bool = False, sections: Collection[str] = DEFAULT_SECTIONS
) -> Report | SignedPdf:
    """The PDF that was signed, if there is one. `anonymous` leaves out names, dates and all that was typed."""
    if case.pdf and not anonymous:
        return SignedPdf(case.pdf)
    summary = case.summary
    night, advice, scoring = summary.study.night, Advice(summary, treatment=case.treatment), summary.scoring
    details, positions = Details(advice, anonymous), advice.position_table()
    span = labels.clock_span(night) + (f" · with {case.treatment.text}" if case.treatment else "")
    when = span if anonymous else f"{labels.date(night)}, {span}"
    headline = [shown(advice, key) for key in HEADLINE if key == "rei" or summary.measures[key].value is not None]
    headline = [replace(one, meaning=_BRIEFLY.get(one.name, one.meaning)) for one in headline]
    unsaid = {summary.inadequacy, *(night.warnings if anonymous else ())}
    content = {
        **heading(ANONYMOUS if anonymous else case.title, when, night.simulated),
        "amendment": case.amendment and amendment_text(case.amendment, identity=not anonymous),
        "identity": [] if anonymous else _identity(case),
        "study": _study(case),
        "headline": headline,
        "intervals": _INTERVALS * any(figure.interval for figure in headline),
        "findings": findings(advice),
        "alerts": [*alert_sentences(summary), *filter(None, [caution(summary, case.treatment)])],
        "warnings": [warning for warning in other_warnings(summary) if warning not in unsaid],
        "chart": _chart_caption(summary),
        "positions": positions if isinstance(positions, Table) else None,
        "positional": positional_advice(advice),
        "interpretation": "Left out of this copy." if anonymous and scoring.interpretation else scoring.interpretation,
        "scorer": _scorer(case, anonymous),
        "signature": _signature(case, anonymous),
        "details": details.of(sections),
    }
    return Report("night.typ", content, {"night.png": figures.whole_night(summary), **details.pictures})


def _identity(case: Case) -> list[tuple[str, str]]:
    """What is known of the patient, by name. Recordings that belong to nobody have nothing."""
    if (patient := case.patient) is None:
        return []
    body = (
        "" if case.age is None else f"{case.age:g} years",
        patient.sex,
        "" if patient.bmi is None else f"BMI {patient.bmi:.1f} kg/m²",
    )
    rows = {
        "Patient": patient.title,
        "Born": labels.day_text(patient.birth_date) if patient.birth_date else "",
        "Details": ", ".join(filter(None, body)),
        "Referred by": patient.referrer,
        "Indication": patient.indication,
        "Epworth": "" if patient.epworth is None else f"{patient.epworth} of {EPWORTH_MOST}",
    }
    return [(name, text) for name, text in rows.items() if text]


def _study(case: Case) -> list[tuple[str, str]]:
    summary = case.summary
    recorded = summary.study.night.signals
    sensors = dict.fromkeys(name for channel, name in _SENSORS.items() if channel in recorded)
    rows = {
        "Treatment": "Not stated" if case.treatment is None else case.treatment.tag,
        "Lights": _lights(summary),
        "Sensors": labels.sentence(labels.listed(list(sensors))).removesuffix("."),
        "Quality": adequacy(summary),
        "Hypopneas": _hypopnea_rule(summary),
    }
    return [(name, text) for name, text in rows.items() if text]


def _lights(summary: Summary) -> str:
    night, off_s, on_s = summary.study.night, summary.scoring.lights_off_s, summary.scoring.lights_on_s
    if off_s is None and on_s is None:
        return "Not marked, so the whole recording is used"
    off, on = (
        "not marked" if at_s is None else f"at {labels.clock(night, at_s, seconds=False)}" for at_s in (off_s, on_s)
    )
    return f"Off {off}, on {on}"


def _hypopnea_rule(summary: Summary) -> str:
    """The rule in force, and what the other one would give, as insurers ask for either."""
    measures, settings = summary.measures, summary.scoring.settings
    if measures["rei"].value is None:
        return ""
    if summary.time.scored_elsewhere:
        return "As in the imported scoring, which does not state its rule"
    if summary.study.spo2 is None:
        fall = f"A {settings.airflow.unchecked_pct:g}% fall of the flow. " * bool(summary.study.airflow)
        return f"{fall}Not confirmed, as there is no oximeter"
    if settings.breathing.hypopnea_rule is HypopneaRule.FOUR:
        rule, other, key = "4% desaturation", "3%", "rei3"
    else:
        arousals = summary.study.pulse is not None and not by_finger_alone(summary.study, summary.time)
        rule, other, key = "3% desaturation" + " or pulse arousal" * arousals, "4%", "rei4"
    if measures[key].value is None:
        return rule
    return f"{rule}. By the {other} rule, the REI is {labels.quantity(key, measures[key])}"


def _chart_caption(summary: Summary) -> str:
    greyed = summary.time.uncounted & Intervals([0], [summary.study.night.duration_s])
    captions = {
        "Grey time enters no index.": greyed,
        "Marks under SpO2 are artifacts, left out.": summary.study.spo2 and summary.time.artifacts,
    }
    return " ".join(caption for caption, time in captions.items() if time)


def _scorer(case: Case, anonymous: bool) -> str:
    summary = case.summary
    origin = "Imported scoring" if summary.time.imported else "Scored automatically"
    seen, listed = Listing().progress(summary.counts)
    unseen = f"; {listed - seen} of {listed} events were not reviewed" * (seen < listed)
    if case.scorers:
        return f"{origin}, and edited" + f" by {labels.listed(case.scorers)}" * (not anonymous) + unseen
    reviewed = bool(summary.scoring.removed) or not summary.counts.columns.reviewed(Review.AUTOMATIC).all()
    if summary.time.imported:
        return origin
    return f"{origin}, and edited{unseen}" if reviewed else f"{origin}; no event was edited"


def _signature(case: Case, anonymous: bool) -> str | None:
    if case.signature is None:
        return None
    text = "Signed" if anonymous else signature_text(case.signature)
    return text + ", for the night's overall figures only" * case.summary.partly_signed
