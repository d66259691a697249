"""What a reader of a comparison must know beside its figures. It holds no date, so it suits an anonymous copy."""

import re

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.settings.presets import differing_keys
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.therapy.shared_index import alerts_of, graded, index_word, rei_bases

SPLIT_NIGHT = (
    "The parts of a split night differ even without treatment: the two halves did so, beyond chance, in 34% of 97 "
    "untreated patients in a sleep laboratory. Confirm a change with whole nights."
)
_INSTEAD = {
    "odi3": "The nights are compared by the ODI3.",
    "apnea_index": "The nights are compared by the apneas from airflow. That leaves out hypopneas, so it has no "
    "severity class and cannot show that the target is met.",
}


def warnings_for(before: Pool, after: Pool, index: str, *, split: bool) -> list[str]:
    """Those that concern both sides together. `index` is the one that they are compared by."""
    nights = [*before.nights, *after.nights]
    apart = differing_keys(night.scoring.settings for night in nights)
    versions = sorted({night.study.version for night in nights})
    bases, instead = rei_bases(before, after), _INSTEAD.get(index, "")
    lacking = sum(night.measures["rei"].value is None for night in nights)
    unsure = sum(night.provisional for night in nights)
    of_all = f"of the {len(nights)} {'parts' if split else 'nights'}"
    notes = {
        SPLIT_NIGHT: split,
        f"The REI comes from different sources, so it is not compared: {'; '.join(bases)}. {instead}": len(bases) > 1,
        f"There is no REI for {lacking} {of_all}. {instead}": len(bases) == 1 and lacking and instead,
        "On a night, breathing was followed far better in one position than in the others, which skews its REI. "
        f"{instead}": not all(night.heard_alike for night in nights),
        f"The nights were scored by different versions of the analysis ({labels.listed([*map(str, versions)])}), "
        "which alone can change their figures. Analyse the older ones again.": len(versions) > 1,
        "Some figures of a signed night are computed afresh here, and are not part of its signature.": any(
            night.partly_signed for night in nights
        ),
        f"The nights were analysed with different settings: {', '.join(apart)}.": apart,
        f"It is not confirmed which way is supine in {unsure} {of_all}.": unsure,
        "Simulated and real nights are mixed.": len({night.study.night.simulated for night in nights}) > 1,
    }
    return [note.strip() for note, holds in notes.items() if holds]


def side_warnings(name: str, pool: Pool, index: str) -> list[str]:
    """The alerts and inadequacies of the side called `name`, each kind once, and what its index lacks."""
    kinds: dict[str, list[str]] = {}
    for night in pool.nights:
        for sentence in filter(None, (*(alert.sentence for alert in alerts_of(night)), night.inadequacy)):
            kinds.setdefault(re.sub(r"[\d.]+", "", sentence), []).append(sentence)
    total, having, notes = len(pool.nights), len(pool.having(index)), []
    for sentences in kinds.values():
        latest = "; figures of the last" * (len(set(sentences)) > 1)
        nights = f" ({len(sentences)} of {total} nights{latest})" * (total > 1)
        notes.append(f"{name}{nights} – {sentences[-1]}")
    if index != "apnea_index" and not graded(pool, index):
        notes.append(f"{name}: the {index_word(index)} gets no severity class, and is not held against the target.")
    if 0 < having < total:
        notes.append(f"{name}: the {index_word(index)} rests on {having} of the {total} nights.")
    return notes
