"""The block that tells a reader how the figures of this night came about."""

from collections.abc import Mapping

from sleepangle.analysis.detection import imported_scoring
from sleepangle.analysis.detection.airflow.pauses import ALLOWANCE_PCT, FOR_APNEAS
from sleepangle.analysis.detection.position.posture import sectors
from sleepangle.analysis.indices.rei_source import by_finger_alone
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import classifier_marks, labels
from sleepangle.analysis.model.derived import Airflow
from sleepangle.analysis.model.events import Detector, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import BELTS, Channel
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.model.settings.indices import Denominator
from sleepangle.analysis.model.settings.spec import departures

_WEIGHED = (
    "Each signal is checked against the others, a quarter of an hour at a time, and none can veto another. A pause "
    "counts if a dip in SpO2 follows, or another sign that beats chance there; otherwise it is listed and not counted."
)
_APNEA_BORNE_OUT = (
    "An apnea needs no dip, unless it lasts 30 s with no less effort and no fall of SpO2, as when a sensor slips."
)
_BESIDE_FLOW = (
    "Where the flow stays above 75%, no other signal counts an event, except that a pause with a dip outvotes a "
    "thermistor. Where no flow sensor works, the other signals score."
)
_FROM_DIPS = (
    "A desaturation with no pause to explain it is an event of unknown type, unless it is shallow and the other "
    "signals speak against it."
)
_DIPS_ALONE = "Each desaturation is taken for an event of unknown type, whose length is assumed."
_BY_OXIMETER = (
    "Lone 3-point dips of an oximeter that reports in jumps are passed over; with one that averages, a 2-point fall "
    "with a 3-point rebound is taken too."
)
_STAGES = "The AHI divides by sleep as the imported stages give it, and leaves out events that start in wake"
_CHANCE_ONLY = (
    "Ranges are 95% intervals, from resampled blocks of {block}. They cover chance within this night only: not the "
    "detectors’ errors, and not variation from night to night"
)
_SILENCES = "A silence is an apnea, or with faint breaths a hypopnea (Castillo-Escario 2021, doi:10.3390/s21217182)."
_WITHHELD = (
    "No REI is given from chest movement alone, or from sound that no second signal could check. Their events are "
    "listed, and count once a scorer accepts them."
)


def methods(summary: Summary, *, anonymous: bool) -> list[tuple[str, str]]:
    changed = ", ".join(f"{key} = {value}" for key, value in departures(summary.scoring.settings).items())
    files = "; ".join(
        source.format if anonymous else f"{source.name} ({source.format})" for source in summary.study.night.sources
    )
    rows = {
        "Recordings": files,
        "Sensors": _sensors(summary),
        "Position": _position(summary),
        "Breathing": _breathing(summary),
        "Cheyne-Stokes": _periodic(summary),
        "Event types": ". ".join(f"The model {use.sentence}" for use in classifier_marks.uses(summary.scoring.events)),
        "Desaturations": _desaturations(summary),
        "Severity": "Under 5 an hour is normal, under 15 mild, under 30 moderate, and the rest severe",
        "Denominators": _denominators(summary),
        "Stages": _STAGES * (summary.measures["ahi"].value is not None),
        "Intervals": _CHANCE_ONLY.format(block=labels.duration(summary.scoring.settings.therapy.block_s)),
        "Clocks": _clocks(summary),
        "Settings": f"Changed from the defaults: {changed}" if changed else "All at their defaults",
        "Edits": _edits(summary),
    }
    return [(name, labels.sentence(text) if name != "Recordings" else text) for name, text in rows.items() if text]


def _sensors(summary: Summary) -> str:
    airflow, monitoring = summary.study.airflow, summary.time.monitoring
    if airflow is None or not monitoring:
        return ""

    def times(by_sensor: Mapping[str, Intervals]) -> str:
        seconds = {name: (by_sensor[name] & monitoring).duration_s for name in labels.SENSOR_NAMES if name in by_sensor}
        return ", ".join(f"{labels.SENSOR_NAMES[name]} {labels.duration(length)}" for name, length in seconds.items())

    recorded = {str(name): Intervals() for name in summary.study.night.signals}
    working = f"Working, of {labels.duration(monitoring.duration_s)} monitored: "
    working += times({**recorded, **airflow.working})
    return working + f". Scored on: {times(airflow.used)}" * bool(airflow.used and not summary.time.imported)


def _airflow(summary: Summary, airflow: Airflow) -> str:
    """The rules for the sensors that worked on this night."""
    rule, names = summary.scoring.settings.airflow, labels.SENSOR_NAMES
    sensors = [name for name in FOR_APNEAS if airflow.working.get(name) or airflow.used.get(name)]
    apnea = ", or else ".join(f"{rule.apnea_pct - ALLOWANCE_PCT[name]:g}% ({names[name]})" for name in sensors)
    root = " (of the square root, for nasal pressure)" * (Channel.NASAL_PRESSURE in sensors)
    hypopnea_pct = rule.hypopnea_pct if summary.study.spo2 else max(rule.hypopnea_pct, rule.unchecked_pct)
    origin = (
        "Effort on the belts gives an apnea’s origin. Flattening, paradox or snoring makes a hypopnea obstructive."
        if any(airflow.working.get(belt) for belt in BELTS)
        else "No belt shows the effort to breathe. Flattening or snoring makes a hypopnea obstructive."
    )
    return (
        f"Against the breaths around it, an apnea is a fall by {apnea}, and a hypopnea a fall by {hypopnea_pct:g}%"
        f"{root}, after Berry 2012 (doi:10.5664/jcsm.2172). {origin} A sensor that is flat for over "
        f"{rule.longest_s:g} s is taken to be off."
    )


def _position(summary: Summary) -> str:
    found, settings = summary.posture.orientation, summary.scoring.settings.position
    if found is None:
        return ""
    arcs = ", ".join(f"{name} {labels.degrees(a)} to {labels.degrees(b)}" for name, (a, b) in sectors(settings).items())
    return (
        f"Sensor on the {settings.site}; {found.mounting}. Correction: {found.calibration}. Sleep angle from a "
        f"{settings.median_s:g} s running median (Ferrer-Lluis 2021, doi:10.3390/s21134531): {arcs}"
    )


def _breathing(summary: Summary) -> str:
    study, rule = summary.study, summary.scoring.settings.breathing
    if summary.rei_source is None:
        return _WITHHELD if study.unchecked else ""
    if summary.time.imported:
        return f"Events as in {summary.rei_source}, by its scorer's rules"
    if summary.scoring.blank:
        return "Events were scored by hand, on a scoring that began without automatic ones; no EEG was analysed."
    by_flow = bool(study.coverage.get(Detector.AIRFLOW))
    lacking = "no EEG was analysed" if by_flow else "no airflow or EEG was analysed"
    parts = [f"Events of {rule.shortest_s:g} s or more, from {summary.rei_source}; {lacking}."]
    if by_flow and study.airflow:
        parts.append(_airflow(summary, study.airflow))
        parts += [_APNEA_BORNE_OUT] * bool(study.spo2)
        parts += [_BESIDE_FLOW] * (len(study.coverage) > 1)
    if study.version > 1:  # the first version weighed the signals otherwise
        parts += [_WEIGHED] * bool(study.coverage.keys() & {Detector.SOUND, Detector.CHEST} and not by_flow)
        if Detector.OXIMETRY in study.coverage:
            pauses_seen = study.coverage.keys() - {Detector.OXIMETRY, Detector.PULSE_WAVE}
            parts += [_FROM_DIPS if pauses_seen else _DIPS_ALONE, _BY_OXIMETER]
    parts += [_SILENCES] * (Detector.SOUND in study.coverage)
    return " ".join([*parts, _confirmation(summary)]).strip()


def _confirmation(summary: Summary) -> str:
    study, rule = summary.study, summary.scoring.settings.breathing
    if study.spo2 is None:
        lesser = ", so a lesser fall is listed and not counted" * bool(study.airflow)
        return f"There is no oximeter to confirm a hypopnea{lesser}."
    subject = "A hypopnea or an event of unknown type counts only with"
    if rule.hypopnea_rule is HypopneaRule.FOUR:
        return f"{subject} a 4-point dip (the 4% rule)."
    if by_finger_alone(study, summary.time):
        return ""
    if study.pulse is None:
        return f"{subject} a 3-point dip (the 3% rule). No pulse was recorded that could show an arousal."
    return (
        f"{subject} a 3-point dip or an autonomic arousal (the 3% rule): a rise of the pulse by "
        f"{rule.arousal_bpm:g} /min"
        + " that stands out from the minutes around it" * (study.version > 1)
        + ", or its wave halved" * bool(study.wave)
        + "."
    )


def _periodic(summary: Summary) -> str:
    if not summary.measures["periodic_breathing_min"].value or summary.time.imported:
        return ""
    return (
        "Three or more events in a row, 40 s or more apart, with chest effort that waxes and wanes between them "
        "(Berry 2012, doi:10.5664/jcsm.2172). The rules also ask for five central events an hour over two hours, "
        "which is left to the reader"
    )


def _desaturations(summary: Summary) -> str:
    if summary.study.spo2 is None:
        return ""
    rule = summary.scoring.settings.oximetry
    return (
        f"A fall of {rule.drop_pct} points or more from the preceding peak within {rule.fall_s:g} s, over once "
        f"SpO2 has risen {rule.recovery_pct} points. Dropouts of more than {rule.bridge_s:g} s are left out"
        + ", as are artifacts: spikes, slips, the edges of dropouts, frozen readings and a flickering last digit"
        * (summary.study.version > 1)
    )


def _denominators(summary: Summary) -> str:
    excluded = summary.time.excluded.duration_s
    return (
        "Monitoring time is the time recorded between lights off and on"
        + ", less any spent upright" * summary.posture.known
        + (f", without {labels.duration(excluded)} excluded by the scorer" if excluded else "")
        + (
            ". Indices are per hour of sleep as estimated from movement, with any epoch that holds a respiratory event"
            if summary.scoring.settings.time.denominator is Denominator.SLEEP
            else ". It includes time awake, so indices can be lower than in a laboratory"
        )
        + ". Each index divides by the part of that time in which its own signal was valid"
    )


def _clocks(summary: Summary) -> str:
    fixes = summary.scoring.clocks.items()
    moved = (
        f"{name} by {fix.offset_s:+.1f} s" + f" and {fix.drift_ppm:+.0f} ppm" * bool(fix.drift_ppm)
        for name, fix in fixes
    )
    return f"Moved: {', '.join(moved)}" if fixes else ""


def _edits(summary: Summary) -> str:
    events = [event for event in summary.scoring.events if not event.source.startswith(imported_scoring.SOURCE)]
    counts = {
        "imported": len(summary.scoring.events) - len(events),
        "added": sum(event.source == "scorer" for event in events),
        "changed": sum(event.source != "scorer" and event.review is Review.MANUAL for event in events),
        "deleted": len({event.id for event in summary.scoring.removed if event.id} - summary.counts.rows.keys()),
        "accepted": sum(event.review is Review.ACCEPTED and not event.in_bulk for event in events),
        "accepted in bulk": sum(event.in_bulk for event in events),
    }
    listed = ", ".join(f"{count} {verb}" for verb, count in counts.items() if count)
    return f"Events: {listed}" if listed else "The events are as scored automatically"
