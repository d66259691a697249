"""The report of one patient before and after."""

from collections.abc import Sequence
from dataclasses import dataclass

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.follow_up import ListedNight, Period, listed_nights, periods_for
from sleepangle.analysis.wording import before_after
from sleepangle.analysis.wording.follow_up import follow_up_table, nights_table
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.plots.families import family_of
from sleepangle.gui.plots.heatmaps import heatmap_caption
from sleepangle.gui.plots.polar import polar_caption
from sleepangle.gui.plots.trend import Trend
from sleepangle.gui.report import figures
from sleepangle.gui.report.pdf import ANONYMOUS, Report, heading
from sleepangle.io.library.comparisons import ComparisonRecord
from sleepangle.io.library.records import EPWORTH_MOST, Patient, amendment_text, signature_text

_TREND_PX, _MOST_NAMED = 180, 3


@dataclass(frozen=True)
class _Picture:
    """One or more pictures side by side, each with its name above it if there are `names`."""

    title: str
    alt: str
    files: Sequence[str]
    names: Sequence[str] = ()
    caption: str = ""


def comparison_report(
    comparison: Comparison,
    title: str,
    others: Sequence[Summary] = (),
    *,
    anonymous: bool = False,
    interpretation: str = "",
    signed: ComparisonRecord | None = None,
    patient: Patient | None = None,
    period: Period | None = None,
) -> Report:
    """Ready for `write_pdf`. `others` are nights on neither side; `anonymous` hides names, dates and typed text.

    `signed` is for the moment of signing only. Afterwards, the stored PDF is the report. Without a `period`, the
    follow-up goes by the one that fits the dates.
    """
    nights, index = listed_nights(comparison, others), comparison.index
    pictures, files = _pictures(comparison, nights, anonymous)
    follow_up = None
    if pictures and (period := period or next(iter(periods_for(nights)), None)):
        trend = Trend(nights, index, LIGHT, period, anonymous=anonymous)
        files["follow-up.png"] = figures.png(trend, figures.WIDTH, _TREND_PX)
        follow_up = {
            "picture": _Picture(f"Follow-up by {period}", f"Index and supine time by {period}", ["follow-up.png"]),
            "table": follow_up_table(index, nights, period, anonymous=anonymous),
        }
    count = len({night.summary.study for night in nights if night.compared})
    dates = f"{labels.counted(count, 'night')} compared" if anonymous else before_after.both_dates(comparison)
    scorings = [("Each night’s scoring", scorings_text(signed))] if signed and not anonymous else []
    content = {
        **heading(ANONYMOUS if anonymous else title, dates, comparison.simulated),
        "subject": before_after.title(comparison),
        "facts": _facts(patient) if patient and not anonymous else [],
        "opening": before_after.opening(comparison),
        "verdict": before_after.conclusion(comparison),
        "warnings": comparison.warnings,
        "changes": before_after.change_table(comparison),
        "follow_up": follow_up,
        "nights": nights_table(comparison, nights, anonymous=anonymous),
        "pictures": pictures,
        "methods": before_after.methods(comparison) + scorings,
        "interpretation": "Left out of this copy." if anonymous and interpretation else interpretation,
        "signature": signed and ("Signed" if anonymous else signature_text(signed.signature)),
        "amendment": signed and signed.amendment and amendment_text(signed.amendment, identity=not anonymous),
    }
    return Report("comparison.typ", content, files)


def scorings_text(signed: ComparisonRecord) -> str:
    """A sentence for each name of a scoring, signed or not: the nights that it stood for, or their number."""
    by_scoring: dict[str, list[str]] = {}
    for night in signed.nights:
        scoring = f"“{night.scoring_name}” ({'signed' if night.signed else 'not signed'})"
        by_scoring.setdefault(scoring, []).append(night.name)
    return " ".join(
        f"{scoring}: {'; '.join(names) if len(names) <= _MOST_NAMED else f'{len(names)} nights'}."
        for scoring, names in by_scoring.items()
    )


def _facts(patient: Patient) -> list[tuple[str, str]]:
    facts = {
        "Born": labels.day_text(patient.birth_date) if patient.birth_date else "",
        "Sex": patient.sex,
        "BMI": "" if patient.bmi is None else f"{patient.bmi:.1f} kg/m²",
        "Epworth": "" if patient.epworth is None else f"{patient.epworth} of {EPWORTH_MOST}",
        "Referred by": patient.referrer,
        "Indication": patient.indication,
    }
    return [(name, text) for name, text in facts.items() if text]


def _pictures(
    comparison: Comparison, nights: Sequence[ListedNight], anonymous: bool
) -> tuple[list[_Picture], dict[str, bytes]]:
    """Those that the nights have the signals for, and their files."""
    pictures, files, family = [], {}, family_of(comparison.index)
    if not (trend := Trend(nights, comparison.index, LIGHT, anonymous=anonymous)).empty:
        files["trend.png"] = figures.png(trend, figures.WIDTH, _TREND_PX)
        pictures.append(_Picture("The nights in order", "The index and supine time of each night", ["trend.png"]))
    if rows := comparison.angle_rows():
        pictured, settings = before_after.pictured(comparison, anonymous=anonymous), comparison.before.settings
        polars = {f"polar{place}.png": figures.polar(night, family) for place, (_, night) in enumerate(pictured)}
        files |= polars | {"maps.png": figures.heatmaps(rows, family, settings)}
        names, caption = [name for name, _ in pictured], heatmap_caption(settings.angles)
        pictures += [
            _Picture("Sleep angle through the night", "Sleep angle", list(polars), names, polar_caption(family)),
            _Picture("By sleep angle, on one scale", "Heatmaps of both sides", ["maps.png"], caption=caption),
        ]
    return pictures, files
