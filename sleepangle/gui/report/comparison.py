"""The report of one patient before and after."""

from collections.abc import Sequence
from dataclasses import replace

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.feedback import stays_s, time_to_leave_s
from sleepangle.analysis.wording import before_after
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.tables import Cell, Row, Table
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.plots.families import family_of
from sleepangle.gui.plots.heatmaps import heatmap_caption
from sleepangle.gui.plots.polar import polar_caption
from sleepangle.gui.plots.trend import Trend, trend_of
from sleepangle.gui.report import figures
from sleepangle.gui.report.pdf import ANONYMOUS, Report, heading
from sleepangle.io.library.comparisons import ComparisonRecord
from sleepangle.io.library.records import amendment_text, signature_text


def comparison_report(
    comparison: Comparison,
    title: str,
    others: Sequence[Summary] = (),
    *,
    anonymous: bool = False,
    interpretation: str = "",
    signed: ComparisonRecord | None = None,
) -> Report:
    """Ready for `write_pdf`. `others` are nights for the trend only; `anonymous` hides names, dates and typed text.

    `signed` is for the moment of signing only. Afterwards, the stored PDF is the report.
    """
    family, nights = family_of(comparison.index), [*comparison.before.nights, *comparison.after.nights]
    points, rows, pictured = trend_of(comparison, others), comparison.angle_rows(), before_after.pictured(comparison)
    if anonymous:
        points = [replace(point, date=f"Night {number}") for number, point in enumerate(points, 1)]
    pictures = {"trend.png": figures.png(Trend(points, comparison.index, LIGHT), figures.WIDTH, 190)}
    if rows:
        pictures |= {f"polar{place}.png": figures.polar(night, family) for place, (_, night) in enumerate(pictured)}
        pictures["maps.png"] = figures.heatmaps(rows, family, comparison.before.settings)
    dates = f"{len(nights)} nights or parts" if anonymous else before_after.both_dates(comparison)
    content = {
        **heading(ANONYMOUS if anonymous else title, dates, comparison.before.simulated or comparison.after.simulated),
        "subject": before_after.title(comparison),
        "opening": before_after.opening(comparison),
        "verdict": f"{before_after.verdict(comparison)} {before_after.explanation(comparison)}",
        "warnings": comparison.warnings,
        "changes": before_after.change_table(comparison),
        "polars": [name.split(":")[0] if anonymous else name for name, _ in pictured] if rows else [],
        "polar_caption": polar_caption(family),
        "maps_caption": heatmap_caption(comparison.before.settings.angles),
        "nights": _nights(comparison, anonymous),
        "methods": _methods(comparison) + ([("Scorings", scorings_text(signed))] if signed and not anonymous else []),
        "interpretation": "Left out of this copy." if anonymous and interpretation else interpretation,
        "signature": signed and ("Signed" if anonymous else signature_text(signed.signature)),
        "amendment": signed and signed.amendment and amendment_text(signed.amendment, identity=not anonymous),
    }
    return Report("comparison.typ", content, pictures)


def scorings_text(signed: ComparisonRecord) -> str:
    """A sentence a night: its side, the scoring that stood for it, and whether that was signed."""
    return " ".join(
        f"{night.side}: {night.name}, by “{night.scoring_name}” ({'signed' if night.signed else 'not signed'})."
        for night in signed.nights
    )


def _nights(comparison: Comparison, anonymous: bool) -> Table:
    """How a patient answers supine feedback is given for positional therapy, and where the treatment is not known."""
    before, after = comparison.treatments_of(comparison.before), comparison.treatments_of(comparison.after)
    feedback = Treatment.POSITIONAL in before + after or not after
    rows = []
    for side, pool in zip(comparison.names, (comparison.before, comparison.after), strict=True):
        for night in pool.nights:
            advice = Advice(night)
            texts = [advice.figure(key).text for key in ("monitoring_h", comparison.index, "supine_pct")]
            if feedback:
                leave_s = time_to_leave_s(night)
                texts.append(str(len(stays_s(night))) if night.posture.known else labels.ABSENT)
                texts.append(labels.ABSENT if leave_s is None else labels.duration(leave_s, exact=True))
            name = comparison.treatments[night].title if len(comparison.treatments_of(pool)) > 1 else side
            rows.append(
                Row(name if anonymous else f"{name}: {labels.date(night.study.night)}", tuple(map(Cell, texts)))
            )
    headings = ("Monitoring time", labels.index_name(comparison.index), "Supine")
    return Table(headings + ("Turns onto the back", "Median time to leave") * feedback, tuple(rows))


def _methods(comparison: Comparison) -> list[tuple[str, str]]:
    source, target = comparison.before.nights[0].rei_source, comparison.after.settings.therapy.target_per_hour
    index = (
        f"REI, from {source}: an estimate of the AHI, without EEG."
        if comparison.index == "rei" and source
        else "ODI3, as the nights have no REI that was measured alike throughout."
    )
    response = (
        (
            "Difference",
            f"{comparison.names[1]} less {comparison.treatment_texts[0]}. It is called clear where its 95% interval "
            "does not hold zero.",
        )
        if comparison.head_to_head
        else (
            "Response",
            f"The first of these that is true is stated: the index is under {target:g}; it has halved; its severity "
            "is a class lower; it is clearly worse; there is no clear change.",
        )
    )
    return [
        ("Index", f"{index} The nights of a side are pooled: their events over their hours."),
        response,
        (
            "Causes",
            "The part that position explains is the change to be expected from the new shares of time by angle alone, "
            "with each angle at its rate over all the nights.",
        ),
    ]
