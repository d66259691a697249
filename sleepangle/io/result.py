"""The public result format. Keys may be added, never renamed or removed."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from sleepangle.analysis.indices.by_angle import DEGREES, ByAngle, EventCurves
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import classifier_marks, labels
from sleepangle.analysis.model.events import LYING
from sleepangle.analysis.model.measure import Measures, Rate, Unavailable, severity
from sleepangle.analysis.model.settings.spec import values
from sleepangle.analysis.model.study import usable_signals
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.therapy.arc import supine_arc
from sleepangle.analysis.therapy.bootstrap import COUNTED
from sleepangle.analysis.therapy.comparison import Causes, Change, Comparison
from sleepangle.analysis.therapy.follow_up import Period, listed_nights, nights_by_period, periods_for
from sleepangle.analysis.therapy.pool import RATIOS, Pool, Where, lying, whole
from sleepangle.analysis.wording import before_after
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.evidence import evidence_of

FORMAT = 1


def result_dict(summary: Summary) -> dict[str, Any]:
    """One night's figures, events and warnings as JSON values: what `sleepangle analyze --json` writes."""
    fresh = _computed(summary)
    if summary.details is None:
        return fresh
    signed: dict[str, Any] = json.loads(summary.details.result)
    added = {key: fresh[key] for key in ("summary", "unavailable", "warnings")}
    return dict.fromkeys(fresh) | signed | added | {"positional": _as_signed(signed["positional"])}


def _as_signed(positional: dict[str, Any]) -> dict[str, Any]:
    """What an earlier signature does not say is null, and is not worked out afresh."""
    rules = {name: {"firm": None} | rule for name, rule in positional["rules"].items()}
    predicted = positional["predicted"] and {"avoiding": "arc"} | positional["predicted"]
    return dict.fromkeys(("verdict", "sentence", "sleep_known")) | positional | {"rules": rules, "predicted": predicted}


def _computed(summary: Summary) -> dict[str, Any]:
    night = summary.study.night
    figures, unavailable = flat_summary(summary)
    advice = Advice(summary)
    return {
        "format": FORMAT,
        "start": f"{night.start:%Y-%m-%dT%H:%M:%S}" if night.start else None,
        "duration_s": _plain(night.duration_s),
        "simulated": night.simulated,
        "analysis_version": summary.study.version,
        "signals": _signals(summary),
        "summary": figures,
        "unavailable": unavailable,
        "intervals": _intervals(advice.pool),
        "positions": _positions(advice.pool),
        "positional": _positional(advice),
        "posture": _posture(summary),
        "angles": angles_dict(summary.angles),
        "events": [_event(summary, row) for row in range(len(summary.counts.events))],
        "models": [asdict(use) for use in classifier_marks.uses(summary.scoring.events)],
        "beats_s": wave.pulses.times_s.round(3).tolist() if (wave := summary.study.wave) else None,
        "breathing": _breathing(summary),
        "clocks": {
            "applied": {str(name): asdict(fix) for name, fix in summary.scoring.clocks.items()},
            "proposed": [
                {
                    "signals": list(map(str, one.channels)),
                    **asdict(one.fix),
                    "within_s": one.within_s,
                    "confidence": one.confidence,
                    "confident": one.confident,
                    "basis": one.basis,
                }
                for one in summary.study.clock_proposals
            ],
        },
        "warnings": list(summary.warnings),
        "settings": {key: _plain(value) for key, value in values(summary.scoring.settings).items()},
    }


def comparison_dict(
    comparison: Comparison, others: Sequence[Summary] = (), period: Period | None = None
) -> dict[str, Any]:
    """Both sides of a comparison as JSON values. `unavailable` gives the reason for each change that is missing.

    `others` are nights for the follow-up only. Without a `period`, that goes by the one that fits the dates.
    """
    changes, causes, response = comparison.changes, comparison.causes, comparison.response
    absent = {key: one.reason for key, one in {**changes, "response": response}.items() if isinstance(one, Unavailable)}
    return {
        "format": FORMAT,
        **{
            name: _side(pool) | {"treatments": [one.key for one in comparison.treatments_of(pool)] or None}
            for name, pool in (("before", comparison.before), ("after", comparison.after))
        },
        "index": comparison.index,
        "between_nights": comparison.between_nights(comparison.index),
        "split": comparison.split,
        "change": {key: _fields(change) for key, change in changes.items()},
        "response": None if isinstance(response, Unavailable) else str(response),
        "causes": _fields(causes),
        "position_share_pct": _plain(before_after.position_share(comparison)),
        "sentence": before_after.opening(comparison),
        "follow_up": _follow_up(comparison, others, period),
        "unavailable": absent,
        "warnings": list(comparison.warnings),
    }


def _follow_up(comparison: Comparison, others: Sequence[Summary], period: Period | None) -> dict[str, Any] | None:
    nights = listed_nights(comparison, others)
    if not (period := period or next(iter(periods_for(nights)), None)):
        return None
    rows = [
        {
            "start": pooled.start.isoformat(),
            "treatment": pooled.nights[0].treatment,
            "compared": pooled.nights[0].compared,
            "nights": pooled.count,
            "supine_pct": _plain(pooled.pool.measures["supine_pct"].value),
            "index": _plain(pooled.measure(comparison.index).value),
        }
        for pooled in nights_by_period(nights, period)
        if pooled.nights
    ]
    return {"period": str(period), "rows": rows}


def _side(pool: Pool) -> dict[str, Any]:
    figures, unavailable = flat_summary(pool.nights[0])
    if len(pool.nights) > 1:
        sources = {night.rei_source for night in pool.having("rei")}
        figures = _values(pool.measures) | {"rei_source": " or ".join(sorted(map(str, sources))) or None}
        unavailable = {
            key: labels.basis(pool.measures.get(key, pool.measures["rei"]))
            for key, one in figures.items()
            if one is None
        }
    return {
        "nights": len(pool.nights),
        "simulated": pool.simulated,
        "summary": figures,
        "unavailable": unavailable,
        "intervals": _intervals(pool),
        "positions": _positions(pool),
        "angles": angles_dict(pool.angles),
    }


def _fields(entry: Change | Causes | Unavailable) -> dict[str, object] | None:
    return None if isinstance(entry, Unavailable) else {key: _plain(value) for key, value in asdict(entry).items()}


def _intervals(pool: Pool, where: Where = whole) -> dict[str, list[object]]:
    keys = (*COUNTED, *RATIOS) if where is whole else COUNTED
    return {key: list(map(_plain, bounds)) for key in keys if (bounds := pool.interval(key, where))}


def _positions(pool: Pool) -> dict[str, Any] | None:
    if isinstance(pool.positions, Unavailable):
        return None
    return {
        str(position): _values(measures) | {"intervals": _intervals(pool, lying(position)) if position in LYING else {}}
        for position, measures in pool.positions.items()
    }


def _positional(advice: Advice) -> dict[str, Any]:
    found = advice.predict(advice.chosen)
    arc = None if isinstance(advice.chosen, Unavailable) else advice.chosen
    return {
        "index": advice.index,
        "verdict": str(advice.decision.conclusion),
        "sentence": f"{advice.verdict()} {advice.arc_text(advice.chosen)}",
        "sleep_known": advice.decision.awake_s is not None,
        "rules": {
            r.rule.lower(): {"positional": r.positional, "firm": r.firm, "class": r.grade or None, "basis": r.basis}
            for r in advice.rulings
        },
        "arc": arc
        and {
            "from_deg": arc.from_deg,
            "to_deg": _plain(float(circular.wrap(arc.to_deg))),
            "suggested": arc == advice.suggestion,
        },
        "predicted": None
        if isinstance(found, Unavailable)
        else dict(zip(("value", "low", "high"), map(_plain, (found.per_hour, *found.interval)), strict=True))
        | {"avoiding": "supine" if arc in (None, supine_arc(advice.pool.settings)) else "arc"},
        "unavailable": found.reason if isinstance(found, Unavailable) else None,
    }


def flat_summary(summary: Summary) -> tuple[dict[str, Any], dict[str, str]]:
    """The night's figures, and the reason for each that is absent."""
    entries: dict[str, object] = {
        key: measure if isinstance(measure, Unavailable) else measure.value for key, measure in summary.measures.items()
    }
    for key in ("odi", "rei"):
        index = summary.measures[key]
        entries[f"{key}_severity"] = severity(index.value) if isinstance(index, Rate) else index
    for alert in summary.alerts:
        entries |= {f"{key}_severity": Unavailable("the REI and the ODI disagree") for key in alert.ungraded}
    entries["rei_source"] = summary.rei_source or summary.measures["rei"]
    entries["denominator"] = summary.scoring.settings.time.denominator
    entries["adequate"] = summary.adequate
    entries["positions_provisional"] = summary.provisional
    unknown_min = summary.denominators.unknown.fixed["minutes"].value
    entries["unknown_position_min"] = unknown_min if summary.posture.known else Unavailable(summary.posture.missing)
    if summary.signed:
        entries |= {key: value for key, value in summary.signed.summary.items() if value is not None}
    reasons = {key: entry.reason for key, entry in entries.items() if isinstance(entry, Unavailable)}
    return {key: None if key in reasons else _plain(entry) for key, entry in entries.items()}, reasons


def _plain(value: object) -> object:
    """As JSON has it: no NumPy type, no enumeration, no NaN, and no digits that are rounding noise."""
    if isinstance(value, float):
        return None if math.isnan(value) else round(float(value), 6)
    return str(value) if isinstance(value, str) else value


def _values(measures: Measures) -> dict[str, object]:
    return {key: _plain(measure.value) for key, measure in measures.items()}


def _signals(summary: Summary) -> dict[str, Any]:
    usable = usable_signals(summary.study)
    return {
        str(name): {
            "rate_hz": _plain(float(signal.rate_hz)),
            "start_s": _plain(float(signal.start_s)),
            "end_s": _plain(signal.end_s),
            "valid_s": _plain(usable[name].valid.duration_s),
        }
        for name, signal in summary.study.night.signals.items()
    }


def _breathing(summary: Summary) -> list[dict[str, Any]] | None:
    study = summary.study
    if study.wave:
        rates, half_s = study.wave.breathing, summary.scoring.settings.breathing_rate.window_s / 2
        spans = np.add.outer(rates.middles_s, (-half_s, half_s))
    elif study.breathing_rate:
        rates = study.breathing_rate
        spans = np.add.outer(rates.times_s, (0, 1 / rates.rate_hz)).clip(0, study.night.duration_s)
    else:
        return None
    return [
        {"start_s": _plain(start_s), "end_s": _plain(end_s), "per_min": _plain(per_min)}
        for (start_s, end_s), per_min in zip(spans.tolist(), rates.values.tolist(), strict=True)
    ]


def _posture(summary: Summary) -> list[dict[str, Any]] | None:
    end_s = summary.study.night.duration_s
    spans = [
        {"position": str(stretch.position), "start_s": stretch.start_s, "end_s": _plain(min(stretch.end_s, end_s))}
        for stretch in summary.posture.stretches
    ]
    return spans or None


def angles_dict(angles: ByAngle | Unavailable) -> dict[str, Any] | None:
    """The curves by angle as JSON lists, a value for each of `deg`, or None if the night has none."""
    if isinstance(angles, Unavailable):
        return None

    def listed(curve: Floats) -> list[object]:
        return [_plain(value) for value in curve.tolist()]

    def local(curves: EventCurves | Unavailable) -> list[object] | None:
        return None if isinstance(curves, Unavailable) else listed(curves.local_index)

    def family(curves: EventCurves | Unavailable, *keys: str) -> dict[str, Any]:
        if isinstance(curves, Unavailable):
            return dict.fromkeys(keys)
        return dict(
            zip(keys, map(listed, (curves.percent, curves.ratio, curves.local_index, curves.excess)), strict=True)
        )

    return {
        "deg": DEGREES.astype(int).tolist(),
        "position_pct": listed(angles.position_pct),
        **family(angles.curves["odi"], "desaturation_pct", "ratio", "local_odi", "desaturation_excess_pct"),
        **family(angles.curves["rei"], "event_pct", "event_ratio", "local_rei", "event_excess_pct"),
        **{f"local_{key}": local(angles.curves[key]) for key in angles.curves if key.endswith("_index")},
        "time_in_events_pct": listed(angles.time_in_events_pct)
        if isinstance(angles.curves["rei"], EventCurves)
        else None,
    }


def _event(summary: Summary, row: int) -> dict[str, Any]:
    counts = summary.counts
    event = counts.events[row]
    return {
        "id": event.id,
        "kind": str(event.kind),
        "start_s": _plain(event.start_s),
        "end_s": _plain(event.end_s),
        "counted": bool(counts.counted[row]),
        "why_not_counted": counts.why_not_counted(row) or None,
        "position": _plain(counts.position(row)),
        "angle_deg": _plain(float(counts.angles_deg[row])),
        "source": event.source,
        "origin": _plain(event.origin),
        "confidence": _plain(event.confidence),
        "grade": event.grade,
        "evidence": {key: _plain(value) for key, value in evidence_of(summary, row).items()},
    }
