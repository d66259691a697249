"""The report of one night."""

from collections.abc import Collection

import numpy as np

from sleepangle.analysis.indices.by_angle import ByAngle
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.headline import alert_sentences, footing, other_warnings
from sleepangle.analysis.wording.sections import DEFAULT_SECTIONS, Section
from sleepangle.analysis.wording.tables import AFRESH, HEADLINE, Table, breathing_table, turn_table
from sleepangle.gui.plots.families import DESATURATIONS, RESPIRATORY, family_of
from sleepangle.gui.plots.heatmaps import heatmap_caption
from sleepangle.gui.plots.polar import polar_caption
from sleepangle.gui.report import figures
from sleepangle.gui.report.methods import methods
from sleepangle.gui.report.pdf import ANONYMOUS, Report, SignedPdf, heading
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import amendment_text, signature_text

_EXCERPT_S = 300
_SECTIONS = {
    "Oxygen": (
        "odi3",
        "odi4",
        "spo2_awake",
        "spo2_mean",
        "spo2_median",
        "spo2_min",
        "ct94_pct",
        "ct90_pct",
        "t88_min",
        "hypoxic_burden",
    ),
    "Breathing": ("apnea_index", "hypopnea_index", "central_index", "periodic_breathing_min", "time_in_events_pct"),
    "Snoring and breathing route": (
        "snoring_pct",
        "snore_index",
        "snore_above_room_db",
        "oral_pct",
        "snoring_screen",
        "loud_snoring_pct",
        "snoring_40db_pct",
        "snoring_50db_pct",
    ),
    "Rhythm and breathing rate": (
        "irregular_rhythm_min",
        "premature_index",
        "bradycardia_min",
        "tachycardia_min",
        "rmssd_ms",
        "sdnn_ms",
        "lf_hf",
        "breathing_rate",
        "ppg_h",
    ),
    "Sleep, estimated from movement": (
        "sleep_h",
        "sleep_efficiency_pct",
        "sleep_latency_min",
        "awakenings",
        "waso_min",
        "light_sleep_min",
        "deep_sleep_min",
    ),
    "Movement": ("rollovers", "quality_index_pct", "movement_index"),
    "Time": ("recording_h", "monitoring_h", "breathing_h", "oximetry_h"),
    "Pulse": ("pulse_mean", "pulse_min", "pulse_max"),
}


def night_report(
    case: Case, *, anonymous: bool = False, sections: Collection[str] = DEFAULT_SECTIONS
) -> Report | SignedPdf:
    """The PDF that was signed, if there is one. `anonymous` leaves out names, dates and all that was typed."""
    if case.pdf and not anonymous:
        return SignedPdf(case.pdf)
    summary, title = case.summary, case.title
    night, advice, scoring = summary.study.night, Advice(summary), summary.scoring
    pictures = {"night.png": figures.whole_night(summary)}
    span = labels.clock_span(night) + (f" · with {case.treatment.text}" if case.treatment else "")
    content = {
        **heading(
            ANONYMOUS if anonymous else title, span if anonymous else f"{labels.date(night)}, {span}", night.simulated
        ),
        "headline": [advice.figure(key) for key in HEADLINE],
        "alerts": alert_sentences(summary),
        "footing": " ".join(footing(summary)),
        "sections": {name: _section(advice, keys) for name, keys in _SECTIONS.items()},
        "positions": _table(advice.position_table()),
        "positional": _positional(advice),
        "breathing": _table(breathing_table(summary, advice.interval)),
        "turns": _table(turn_table(summary)),
        "warnings": [one for one in other_warnings(summary) if not (anonymous and one in night.warnings)],
        "notes": [(labels.clock(night, note.time_s), note.text) for note in scoring.notes if not anonymous],
        "interpretation": "Left out of this copy." if anonymous and scoring.interpretation else scoring.interpretation,
        "signature": _signature(case, anonymous),
        "amendment": case.amendment and amendment_text(case.amendment, identity=not anonymous),
        "feedback": Section.FEEDBACK in sections,
        "afresh": AFRESH if summary.partly_signed else None,
        "angles": _angles(advice, pictures),
        "excerpt": _excerpt(summary, pictures),
        "methods": methods(summary, anonymous=anonymous),
    }
    return Report("night.typ", content, pictures)


def _signature(case: Case, anonymous: bool) -> str | None:
    if case.signature is None:
        return None
    text = "Signed" if anonymous else signature_text(case.signature)
    return text + ", for the night's overall figures only" * case.summary.partly_signed


def _positional(advice: Advice) -> object:
    if not advice.night.posture.known:
        return None
    arc = advice.arc_text(advice.chosen) if advice.night.posture.has_angles else ""
    return {"verdict": advice.verdict(), "arc": arc, "rules": advice.rule_table(), "feedback": advice.feedback_table()}


def _table(table: Table | Unavailable) -> Table | str:
    return table if isinstance(table, Table) else labels.sentence(table.reason)


def _section(advice: Advice, keys: tuple[str, ...]) -> object:
    """Its figures, or in one line the reason why there are none."""
    measures = [advice.night.measures[key] for key in keys]
    if all(isinstance(measure, Unavailable) for measure in measures):
        return labels.sentence(labels.basis(measures[-1]))
    reasons = [measure.reason if isinstance(measure, Unavailable) else None for measure in measures]
    # Figures that are absent for the same reason as the one above would only repeat it.
    return [
        advice.figure(key)
        for key, reason, last in zip(keys, reasons, [None, *reasons], strict=False)
        if reason is None or reason != last
    ]


def _angles(advice: Advice, pictures: dict[str, bytes]) -> object:
    summary, angles = advice.night, advice.night.angles
    if not isinstance(angles, ByAngle):
        return labels.sentence(angles.reason)
    families = [
        family for family in (DESATURATIONS, RESPIRATORY) if not isinstance(family.curves(angles), Unavailable)
    ] or [DESATURATIONS]
    leading, arc = family_of(advice.index), advice.chosen if isinstance(advice.chosen, Arc) else None
    pictures["polar.png"] = figures.polar(summary, leading, arc=arc)
    pictures["rose.png"] = figures.polar(summary, leading, rose=True)
    pictures |= {
        f"{family.index}.png": figures.heatmaps([("", angles)], family, summary.scoring.settings) for family in families
    }
    return {
        "polar": polar_caption(leading) + " The heavy line is the arc to avoid." * bool(arc),
        "rose": polar_caption(leading, rose=True),
        "maps": [{"name": family.name, "file": f"{family.index}.png"} for family in families],
        "caption": heatmap_caption(summary.scoring.settings.angles),
        "provisional": summary.provisional,
    }


def _excerpt(summary: Summary, pictures: dict[str, bytes]) -> str | None:
    """The caption of the five minutes that hold the most respiratory events."""
    starts_s = summary.counts.starts_s[summary.counts.counted_of(RESPIRATORY_KINDS)]
    if not len(starts_s) or not (summary.study.airflow or summary.study.sound or summary.study.effort):
        return None
    first = int((np.searchsorted(starts_s, starts_s + 0.8 * _EXCERPT_S) - np.arange(len(starts_s))).argmax())
    pictures["excerpt.png"] = figures.excerpt(summary, float(starts_s[first]) - 0.05 * _EXCERPT_S, _EXCERPT_S)
    return "The five minutes with the most events. Those in brackets are not counted."
