"""Simulated patients with fields, a night at baseline and a night on therapy."""

from dataclasses import replace
from functools import cache

from sleepangle.analysis.groups.patients import Subject
from sleepangle.analysis.therapy.pool import Pool
from tests.planned import planned


@cache
def pool(seed, therapy=False, hours=5):
    severity = ("mild", "moderate", "severe")[seed % 3]
    return Pool([planned(hours=hours, seed=seed, severity=severity, therapy=therapy)[0]])


def cohort(count, names=()):
    subjects = []
    for place in range(count):
        baseline = pool(place % 8)
        laboratory = f"{1.1 * baseline.measures['rei'].value + place % 5:.1f}".replace(".", ",")
        fields = {"Age": 35 + 7 * place % 40, "Sex": "FM"[place % 2], "BMI": 23 + 5 * place % 13, "Lab AHI": laboratory}
        fields["Record"] = f"R-77{place}"
        subjects.append(Subject(f"Simulated patient {place + 1}", fields, baseline, pool(place % 8, therapy=True)))
    return [*(replace(one, name=name) for one, name in zip(subjects, names, strict=False)), *subjects[len(names) :]]
