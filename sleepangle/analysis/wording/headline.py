"""What stands under the headline figures, on paper and in the terminal."""

from collections import Counter

import numpy as np

from sleepangle.analysis.indices.alerts import find_alerts
from sleepangle.analysis.indices.event_counts import DERIVED_REASONS
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS


def alert_sentences(summary: Summary) -> list[str]:
    """Of a signed night, only those that were among its warnings when it was signed."""
    alerts = find_alerts(summary.measures, summary.rei_source)
    return [alert.sentence for alert in alerts if alert.sentence in summary.findings_warnings]


def other_warnings(summary: Summary) -> list[str]:
    """Those that the headline has not said."""
    said = alert_sentences(summary)
    return [warning for warning in summary.warnings if warning not in said]


def footing(summary: Summary) -> list[str]:
    """Sentences on what the REI would be under either rule, and on what the indices leave out."""
    sentences = [_both_rules(summary), uncounted(summary)]
    if (unheard_s := (summary.study.unheard & summary.time.monitoring).duration_s) and not summary.time.imported:
        sentences.append(f"Sound did not hear the patient for {labels.duration(unheard_s)}.")
    if artifacts_s := (summary.time.artifacts & summary.time.monitoring).duration_s:
        sentences.append(f"SpO2 artifacts left out: {labels.duration(artifacts_s)}.")
    return [sentence for sentence in sentences if sentence]


def _both_rules(summary: Summary) -> str:
    """An imported scoring does not say which rule it followed."""
    three, four = summary.measures["rei3"], summary.measures["rei4"]
    if three.value is None or summary.time.imported:
        return ""
    second = f"none ({labels.basis(four)})" if four.value is None else labels.quantity("rei4", four)
    return f"REI by the 3% rule: {labels.quantity('rei3', three)}; by the 4% rule: {second}."


def uncounted(summary: Summary) -> str:
    """Why events are not counted. Those that only fell outside the time that counts are no news."""
    counts = summary.counts
    rows = np.flatnonzero(counts.of(RESPIRATORY_KINDS) & ~counts.counted).tolist()
    reasons = Counter(map(counts.why_not_counted, rows))
    parts = [f"{count} ({reason})" for reason, count in reasons.most_common() if reason not in DERIVED_REASONS]
    return f"Respiratory events listed but not counted: {labels.listed(parts)}." if parts else ""
