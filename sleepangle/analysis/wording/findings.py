"""A night in a few plain sentences, for a doctor who reads nothing else."""

import re

from sleepangle.analysis.indices.rei_source import by_finger_alone, sound_in_doubt
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.measure import Rate, Severity, Unavailable, severity
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.study import does_not_rule_out
from sleepangle.analysis.wording.tables import AFRESH, figure, name_of

_ORIGINS = {
    "obstructive_count": "obstructive",
    "central_count": "central",
    "mixed_count": "mixed",
    "unclassified_apnea_count": "of unknown origin",
}
_UNSETTLED = (
    "An inadequate study does not rule out sleep apnea or settle its severity. Polysomnography is then recommended "
    "(Kapur et al. 2017, doi:10.5664/jcsm.6506)."
)


def findings(advice: Advice) -> list[str]:
    """Breathing, oxygen, position and the rest. Each says so where its signal is missing."""
    summary = advice.night
    return [_breathing(advice), _oxygen(summary), _position(advice), _others(summary)]


def caution(summary: Summary, treatment: Treatment | None = None) -> str:
    """What a normal or inadequate study cannot show. Empty for any other."""
    if not (sentence := does_not_rule_out(summary)):
        return ""
    if treatment and summary.adequate:
        return f"A normal index with {treatment.text} does not rule out sleep apnea without it."
    if treatment:
        return f"An inadequate study does not rule out sleep apnea that remains with {treatment.text}."
    if (rei := summary.measures["rei"].value) is not None and severity(rei) is not Severity.NORMAL:
        return _UNSETTLED
    return sentence


def _breathing(advice: Advice) -> str:
    summary, treatment = advice.night, advice.treatment
    if isinstance(rei := summary.measures["rei"], Unavailable):
        return f"No index of apneas and hypopneas (REI) can be given: {rei.reason}."
    by_finger = by_finger_alone(summary.study, summary.time)
    circumstances = [f"with {treatment.text}"] if treatment else []
    circumstances += ["judging by the oximeter alone"] * by_finger
    count = f"there were {labels.number('rei', rei)} apneas and hypopneas an hour (REI), {_grade(advice)}"
    types = "obstructive and central events cannot be told apart" if by_finger else _types(summary)
    clauses = [", ".join([*circumstances, count]), types * bool(rei.value), _by_stage(summary)]
    return labels.sentence("; ".join(filter(None, clauses)))


def _by_stage(summary: Summary) -> str:
    ahi, rem, nrem = (summary.measures[key] for key in ("ahi", "ahi_rem", "ahi_nrem"))
    if ahi.value is None:
        return ""
    text = f"per hour of staged sleep, the AHI was {labels.number('ahi', ahi)} ({severity(ahi.value)})"
    if rem.value is None or nrem.value is None:
        return text
    return f"{text}, {labels.number('ahi_rem', rem)} in REM and {labels.number('ahi_nrem', nrem)} in NREM"


def _grade(advice: Advice) -> str:
    """The class that stands beside the figure, and the others that its interval reaches."""
    grade = figure(advice.night, "rei").verdict
    if grade not in tuple(Severity):
        return "which is not graded, as it disagrees with the oximeter’s dips" if grade else "which is not graded"
    text = f"which is in the {grade} range"
    if bounds := advice.pool.interval("rei"):
        low, high = (severity(bound) for bound in bounds)
        text += f" ({low} to {high}, allowing for chance)" * (low != high)
    return text


def _types(summary: Summary) -> str:
    measures = summary.measures
    apneas, hypopneas = measures["apnea_count"].value, measures["hypopnea_count"].value
    if apneas is None or hypopneas is None:
        return "their type could not be told" if measures["respiratory_count"].value else ""
    origins = [f"{count:.0f} {name}" for key, name in _ORIGINS.items() if (count := measures[key].value)]
    of_origin = "origin not known" if measures["central_count"].value is None else ", ".join(origins)
    parts = [
        _counted(apneas, "apnea") + f" ({of_origin})" * bool(apneas),
        _counted(hypopneas, "hypopnea"),
    ]
    if untyped := measures["untyped_count"].value:
        parts.append(f"{_counted(untyped, 'event')} of unknown type")
    return f"in all, {labels.listed(parts)}"


def _counted(count: float, noun: str) -> str:
    return f"{count:.0f} {noun}{'s' * (count != 1)}" if count else f"no {noun}s"


def _oxygen(summary: Summary) -> str:
    measures = summary.measures
    if isinstance(lowest := measures["spo2_min"], Unavailable):
        return f"Oxygen saturation is not known: {lowest.reason}."
    levels = f"averaged {labels.quantity('spo2_mean', measures['spo2_mean'])}"
    levels += f", with a lowest value of {labels.quantity('spo2_min', lowest)}"
    if below_pct := measures["ct90_pct"].value:
        share = labels.quantity("ct90_pct", measures["ct90_pct"]) if round(below_pct, 1) else "less than 0.1%"
        levels += f", and was under 90% for {share} of the time"
    if not isinstance(odi := measures["odi"], Rate):
        return f"Oxygen saturation {levels}."
    fall = summary.scoring.settings.oximetry.drop_pct
    return (
        f"Oxygen saturation {levels}; it fell by {fall} points or more {labels.number('odi', odi)} times an hour "
        f"({name_of(summary, 'odi')})."
    )


def _position(advice: Advice) -> str:
    summary = advice.night
    if not summary.posture.known:
        return f"Whether position matters is not known: {summary.posture.missing}."
    conclusion = re.split(r"[:.](?: |$)", advice.verdict(), maxsplit=1)[0]
    if (share := summary.measures["supine_pct"]).value is None:
        return labels.sentence(conclusion)
    text = f"The patient lay on the back for {labels.quantity('supine_pct', share)} of the time"
    positions, others, key = summary.positions, summary.non_supine, advice.index
    if not isinstance(positions, Unavailable) and not isinstance(others, Unavailable):
        supine, rest = positions[Position.SUPINE][key], others[key]
        if supine.value is not None and rest.value is not None:
            text += f", with an {labels.index_name(key)} of {labels.number(key, supine)} there"
            text += f" and {labels.number(key, rest)} in other positions"
    return f"{text}: {conclusion[0].lower()}{conclusion[1:]}."


def positional_advice(advice: Advice) -> str:
    """The verdict in full and what avoiding a position would gain. Empty without a position or an index."""
    summary = advice.night
    if not summary.posture.known or summary.measures[advice.index].value is None:
        return ""
    return " ".join(filter(None, (advice.verdict(), advice.arc_text(advice.chosen), AFRESH * summary.partly_signed)))


def _others(summary: Summary) -> str:
    """Cheyne-Stokes breathing, snoring and the pulse."""
    measures, periodic = summary.measures, summary.measures["periodic_breathing_min"]
    if periodic.value is None:
        clauses = ["Cheyne-Stokes breathing could not be assessed"]
    elif periodic.value:
        clauses = [f"Cheyne-Stokes breathing lasted {labels.quantity('periodic_breathing_min', periodic)}"]
    else:
        clauses = ["no Cheyne-Stokes breathing was found"]
    if (snoring := measures["snoring_pct"]).value:
        whose = ", perhaps not the patient’s," * sound_in_doubt(summary.study, summary.time)
        clauses.append(f"snoring{whose} was heard in {labels.quantity('snoring_pct', snoring)} of the time")
    elif snoring.value is not None:
        clauses.append("no snoring was heard")
    if measures["pulse_mean"].value is not None:
        low, high = (labels.number(key, measures[key]) for key in ("pulse_min", "pulse_max"))
        clauses.append(f"the pulse averaged {labels.quantity('pulse_mean', measures['pulse_mean'])} ({low} to {high})")
    return labels.sentence("; ".join(clauses))
