"""Patients as columns of values, in which each counts once however many nights they have."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import combinations

from sleepangle.analysis.groups.statistics import Proportion, Sample
from sleepangle.analysis.indices.by_angle import ByAngle
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.labels import LABELS
from sleepangle.analysis.model.measure import Severity, severity
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.presets import differing_keys
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.therapy.pool import Pool, index_for
from sleepangle.analysis.therapy.shared_index import graded, rei_basis

MEASURED = ("rei", "odi3", "odi4", "supine_pct", "ct90_pct", "hypoxic_burden", "snoring_pct", "loud_snoring_pct")
STANDARD_FIELDS = ("Age", "Sex", "BMI")
_BY_SOURCE = ("rei", "hypoxic_burden")
_NUMBER = re.compile(r"[-+−]?(\d{1,15}([.,]\d*)?|[.,]\d+)")
_NO_NUMBER = ("-", "–", "?", "na", "n/a", "nan")
_MOST_LEVELS, _MOST_PAIRED = 12, 4


class Side(StrEnum):
    """Which of a patient's nights are meant: those with the group's first treatment, usually none, or its second."""

    BASELINE = "baseline"
    THERAPY = "on therapy"


@dataclass(frozen=True)
class Subject:
    """One patient of a group: fields such as age, and the pooled nights of each side, or None without any."""

    name: str
    fields: Mapping[str, float | str]
    baseline: Pool | None
    therapy: Pool | None

    def pool(self, side: Side) -> Pool | None:
        return self.baseline if side is Side.BASELINE else self.therapy

    @property
    def pools(self) -> list[Pool]:
        return [pool for pool in (self.baseline, self.therapy) if pool]

    @property
    def simulated(self) -> bool:
        return any(pool.simulated for pool in self.pools)


@dataclass(frozen=True)
class Variable:
    """A named column of numbers, one a patient, with None where a patient has none."""

    name: str
    values: Sample
    """In the order of the subjects."""
    unit: str = ""

    @property
    def known(self) -> bool:
        return any(value is not None for value in self.values)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class Contrast:
    """Two groups of patients, told apart by a field. Without `second`, it is all others who have the field."""

    field: str
    first: str
    second: str | None = None

    @property
    def title(self) -> str:
        return f"{self.field}: {self.first} against {self.second or 'the others'}"


def number_in(value: float | str) -> float | None:
    """A comma is a decimal comma."""
    if not isinstance(value, str):
        return float(value) if math.isfinite(value) else None
    return float(text.replace(",", ".").replace("−", "-")) if _NUMBER.fullmatch(text := value.strip()) else None


def anonymized(subjects: Sequence[Subject], chosen: Sequence[str] = ()) -> list[Subject]:
    """A free field can hold an address or a record number, so only those `chosen` are kept."""
    allowed = {*STANDARD_FIELDS, *chosen}
    return [
        replace(subject, name=f"Patient {place}", fields={k: v for k, v in subject.fields.items() if k in allowed})
        for place, subject in enumerate(subjects, 1)
    ]


@dataclass(frozen=True, eq=False)
class Group:
    """Patients studied together: their figures and fields as variables, the ways to divide them, and warnings."""

    subjects: Sequence[Subject]
    treatments: tuple[Treatment, Treatment] = (Treatment.NONE, Treatment.POSITIONAL)
    """Of the nights on each side."""
    left_out: Sequence[Treatment] = ()
    """Of each night that was asked for and has neither."""

    def side_name(self, side: Side) -> str:
        """Such as "baseline" or "on CPAP"."""
        treatment = self.treatments[side is Side.THERAPY]
        return f"on {treatment.text}" if treatment else "baseline"

    def side_title(self, side: Side) -> str:
        treatment = self.treatments[side is Side.THERAPY]
        return treatment.tag if treatment else "Baseline"

    def when(self, side: Side) -> str:
        """Such as "at baseline" or "on CPAP"."""
        return self.side_name(side).replace("baseline", "at baseline")

    @cached_property
    def nights(self) -> list[Summary]:
        return [night for subject in self.subjects for pool in subject.pools for night in pool.nights]

    @property
    def settings(self) -> Settings:
        return self.nights[0].scoring.settings if self.nights else Settings()

    @cached_property
    def index(self) -> str:
        """Never the REI from mixed sources, not even where a patient has no ODI to stand in for it."""
        pools = [pool for subject in self.subjects for pool in subject.pools]
        return index_for(*pools) if len(self._sources) == 1 and self.nights[0].rei_source else "odi3"

    @cached_property
    def keys(self) -> list[str]:
        return [key for key in MEASURED if self.index == "rei" or key not in _BY_SOURCE]

    def measured(self, key: str, side: Side) -> Variable:
        pools = [subject.pool(side) for subject in self.subjects]
        figures = [pool.measures[key].value if pool else None for pool in pools]
        return Variable(f"{short_name(key)}, {self.side_name(side)}", figures, LABELS[key].unit)

    def graded(self, side: Side) -> Variable:
        """The index, for the patients in whom it has a severity class."""
        index, pools = self.measured(self.index, side), (subject.pool(side) for subject in self.subjects)
        each = zip(index.values, pools, strict=True)
        return replace(index, values=[value if pool and graded(pool, self.index) else None for value, pool in each])

    @cached_property
    def measures(self) -> Mapping[str, Variable]:
        """Those that any patient has, by name."""
        every = (self.measured(key, side) for side in Side for key in self.keys)
        return {one.name: one for one in every if one.known}

    @cached_property
    def numeric_fields(self) -> Mapping[str, Variable]:
        every = (Variable(name, list(map(number_in, typed))) for name, typed in self._fields.items())
        return {one.name: one for one in every if one.known and not _words(self._fields[one.name])}

    @cached_property
    def variables(self) -> Mapping[str, Variable]:
        """A field that is named like a measure does not displace it."""
        fields = (
            replace(one, name=f"{name} (field)") if name in self.measures else one
            for name, one in self.numeric_fields.items()
        )
        return {one.name: one for one in (*fields, *self.measures.values())}

    @cached_property
    def categories(self) -> Mapping[str, list[str]]:
        """Each patient's level, or "". A field of numbers is a category too where it has just two values."""
        levels = {name: _levels(typed) for name, typed in self._fields.items() if name not in self.numeric_fields}
        for name, one in self.numeric_fields.items():
            if name not in STANDARD_FIELDS and len(set(one.values) - {None}) == 2:
                levels[name] = ["" if value is None else f"{value:g}" for value in one.values]
        return {name: each for name, each in levels.items() if _groups_patients(name, each)}

    @cached_property
    def contrasts(self) -> list[Contrast]:
        found = []
        for name, each in self.categories.items():
            levels = sorted(set(each) - {""})
            found += [Contrast(name, *two) for two in combinations(levels, 2) if len(levels) <= _MOST_PAIRED]
            found += [Contrast(name, level) for level in levels if len(levels) > 2]
        return found

    def divided(self, variable: Variable, contrast: Contrast) -> tuple[Sample, Sample]:
        each = list(zip(self.categories[contrast.field], variable.values, strict=True))
        others = {contrast.second} if contrast.second else {level for level, _ in each} - {"", contrast.first}
        return [v for level, v in each if level == contrast.first], [v for level, v in each if level in others]

    @cached_property
    def names(self) -> list[str]:
        """Where simulated and real patients are mixed, the names tell them apart."""
        mixed = len({subject.simulated for subject in self.subjects if subject.pools}) > 1
        return [f"{'(sim.) ' * (mixed and subject.simulated)}{subject.name}" for subject in self.subjects]

    @property
    def simulated(self) -> bool:
        return any(subject.simulated for subject in self.subjects)

    def by_angle(self, sides: Sequence[Side]) -> list[tuple[str, ByAngle]]:
        """The rows of the heatmaps."""
        return [
            (f"{name}, {self.side_title(side)}" if len(sides) > 1 else name, pool.angles)
            for name, subject in zip(self.names, self.subjects, strict=True)
            for side in sides
            if (pool := subject.pool(side)) and isinstance(pool.angles, ByAngle)
        ]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        apart = differing_keys(night.scoring.settings for night in self.nights)
        short = sum(not night.adequate for night in self.nights)
        unsure = sum(night.provisional for night in self.nights)
        sources, total = "; ".join(self._sources), len(self.nights)
        mixed = len({night.study.night.simulated for night in self.nights}) > 1
        withheld = sum(bool(night.denominators.event_time.unreviewed) for night in self.nights)
        others = [f"{n} night{'s' * (n > 1)} with {one.text}" for one, n in sorted(Counter(self.left_out).items())]
        notes = {
            f"Left out, as treatments are not pooled: {', '.join(others)}.": others,
            f"On {withheld} of {total} nights the REI is withheld until their events are reviewed.": withheld,
            f"The REI comes from different sources ({sources}), so ODI3 is used.": len(self._sources) > 1,
            "Not every night has an REI, so ODI3 is used.": self.index != "rei"
            and len(self._sources) == 1
            and any(night.measures["rei"].value is not None for night in self.nights),
            f"The nights were analysed with different settings: {', '.join(apart)}.": apart,
            f"On {unsure} of {total} nights it is not confirmed which way is supine.": unsure,
            f"Inadequate, but counted: {short} of {total} nights.": short,
            "Simulated and real nights are mixed.": mixed,
        }
        return (*(note for note, holds in notes.items() if holds), *self._slips())

    @cached_property
    def _sources(self) -> list[str]:
        return sorted({rei_basis(night) for night in self.nights})

    @cached_property
    def _fields(self) -> Mapping[str, list[float | str]]:
        names = dict.fromkeys([*STANDARD_FIELDS, *(name for subject in self.subjects for name in subject.fields)])
        return {name: [subject.fields.get(name, "") for subject in self.subjects] for name in names}

    def _slips(self) -> list[str]:
        return [
            f"{name} is not taken as numbers, because of “{words[0]}”."
            for name, typed in self._fields.items()
            if (words := _words(typed)) and sum(number_in(value) is not None for value in typed) > len(words)
        ]


def short_name(key: str) -> str:
    """A figure's name for a narrow column, such as "CT90" for the key `ct90_pct`."""
    return "CT90" if key == "ct90_pct" else labels.index_name(key)


def severity_counts(indices: Sample) -> dict[Severity, Proportion]:
    """The patients in each class, of all who have an index, as in figure 3a of Castillo-Escario 2021."""
    classes = [severity(value) for value in indices if value is not None]
    return {name: Proportion(classes.count(name), len(classes)) for name in Severity}


def level_counts(each: Sequence[str]) -> list[tuple[str, int]]:
    """From each patient's level, the levels in sorted order with their numbers of patients. Blanks are left out."""
    return sorted(Counter(filter(None, each)).items())


def _groups_patients(name: str, each: Sequence[str]) -> bool:
    """A field in which no two patients agree, such as a record number, does not."""
    counts = [count for _, count in level_counts(each)]
    return 0 < len(counts) <= _MOST_LEVELS and (name in STANDARD_FIELDS or max(counts) > 1)


def _words(typed: Sequence[float | str]) -> list[str]:
    texts = (value.strip() for value in typed if isinstance(value, str))
    return [text for text in texts if text and text.casefold() not in _NO_NUMBER and number_in(text) is None]


def _levels(typed: Sequence[float | str]) -> list[str]:
    """Spellings that differ in case or spaces are one level, written as it first appears."""
    first: dict[str, str] = {}
    texts = (" ".join(value.split()) if isinstance(value, str) else f"{value:g}" for value in typed)
    return [first.setdefault(text.casefold(), text) for text in texts]
