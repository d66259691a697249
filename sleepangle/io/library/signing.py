"""What signing keeps of a night's result, and how it comes back."""

import json
from dataclasses import dataclass, replace

from sleepangle.analysis.indices.signed import Signed, SignedAdvice, SignedDetails, as_signed
from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.model.events import LYING, Position
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.therapy.bootstrap import COUNTED
from sleepangle.analysis.therapy.pool import RATIOS, lying, non_supine, whole
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.tables import HEADLINE, figure
from sleepangle.io.library.case import Case
from sleepangle.io.library.codec import compressed, decompressed
from sleepangle.io.library.database.scorings import SavedScoring
from sleepangle.io.library.failures import reading
from sleepangle.io.library.records import WHY_NO_REI, Patient
from sleepangle.io.result import result_dict


@dataclass(frozen=True, eq=False)
class SignedResult:
    details: SignedDetails
    pdf: bytes


def signed_result(summary: Summary, pdf: bytes) -> bytes:
    """To be stored with the signature. That of a summary which is signed already is what it was."""
    details = summary.signed.details if summary.signed else _details(summary)
    return compressed(SignedResult(details, pdf)) if details else b""


def case_of(saved: SavedScoring, study: Study, patient: Patient | None) -> Case:
    """A stored scoring with its summary, which for a signed one holds the figures as they were signed."""
    if saved.signature is None:
        return Case.of(summarize(study, saved.scoring), patient, None, saved.amendment, b"")
    with reading(f"Scoring {saved.name}"):
        result = decompressed(SignedResult, saved.result) if saved.result else None
    figures = {key: value for key, value in saved.figures.items() if key != WHY_NO_REI}
    summary = summarize(study, saved.scoring, signed=Signed(figures, result.details if result else None))
    return Case.of(summary, patient, saved.signature, saved.amendment, result.pdf if result else b"")


def _details(summary: Summary) -> SignedDetails:
    advice, counts, denominators = Advice(summary), summary.counts, summary.denominators
    tables = {"whole": summary.measures, "non_supine": summary.non_supine, "unknown": summary.unknown_position}
    if not isinstance(summary.positions, Unavailable):
        tables |= {str(position): summary.positions[position] for position in Position}
    places = {where(denominators).name: where for where in (whole, non_supine, *map(lying, LYING))}
    keys = [key for key in (*COUNTED, *RATIOS) if summary.measures[key].value is not None]
    wanted = {name: [key for key in keys if key in COUNTED or name == "whole"] for name in places}
    return SignedDetails(
        posture=summary.posture,
        time=replace(summary.time, imported=None),
        why_not_counted=tuple(map(counts.why_not_counted, range(len(counts.events)))),
        by_index=counts.by_index,
        depths_pct=counts.depths_pct,
        angles_deg=counts.angles_deg,
        parts={name: as_signed(table) for name, table in tables.items() if not isinstance(table, Unavailable)},
        angles=summary.angles,
        blocks={name: {key: advice.pool.blocks(key, places[name])[0] for key in wanted[name]} for name in places},
        intervals={
            name: {key: bounds for key in wanted[name] if (bounds := advice.pool.interval(key, places[name]))}
            for name in places
        },
        heard_alike=summary.heard_alike,
        warnings=summary.findings_warnings,
        advice=SignedAdvice(
            index=advice.index,
            grades={key: figure(summary, key).verdict for key in HEADLINE},
            rules=advice.rule_texts,
            verdict=advice.verdict(),
            suggestion=advice.suggestion,
            arc_text=advice.arc_text(advice.chosen),
            firm=advice.firm_texts,
        ),
        result=json.dumps(result_dict(summary)),
    )
