"""Statistics on one value a patient. None and NaN are missing, and every p-value is two-sided."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.numerics.arrays import Floats, Mask

Sample = Sequence[float | None]
CUT_OFFS = (5, 10, 15)
_FEWEST = 3
_ORDERS = 10_000
"""Where there are no more ways than this to deal the ranks, all are tried: approximations fail in small groups."""
_DIGITS = 9  # so that 0.3 − 0.1 ties with 0.2
_CONSTANT = Unavailable("the values do not vary")


@dataclass(frozen=True)
class Description:
    n: int
    mean: float
    sd: float | None
    """Of the sample. One patient has none."""
    low: float
    high: float


@dataclass(frozen=True)
class Significance:
    """A test's two-sided p-value, and the number of patients behind it."""

    n: int
    p: float


@dataclass(frozen=True)
class Correlation:
    """A coefficient `r` over `n` pairs, with its two-sided p-value."""

    n: int
    r: float
    p: float


@dataclass(frozen=True)
class Agreement:
    """The mean of the first less the second, and 1.96 SD either side of it."""

    n: int
    bias: float
    low: float
    high: float


@dataclass(frozen=True)
class Proportion:
    """`count` patients out of `total`, which may be 0."""

    count: int
    total: int


@dataclass(frozen=True)
class Screening:
    sensitivity: Proportion
    specificity: Proportion
    positive_predictive: Proportion
    negative_predictive: Proportion


def present(values: Sample) -> Floats:
    array = np.array(values, dtype=float)
    return np.asarray(array[np.isfinite(array)])


def pairs(first: Sample, second: Sample) -> tuple[Floats, Floats]:
    """The values of the patients who have both."""
    both = np.array([first, second], dtype=float)
    complete = both[:, np.isfinite(both).all(axis=0)]
    return complete[0], complete[1]


def describe(values: Sample) -> Description | Unavailable:
    """The count, mean, sample SD and range of the values that are present. A single value has no SD."""
    if not len(x := present(values)):
        return Unavailable("no patient has it")
    sd = float(x.std(ddof=1)) if len(x) > 1 else None
    return Description(len(x), float(x.mean()), sd, float(x.min()), float(x.max()))


def mann_whitney(first: Sample, second: Sample) -> Significance | Unavailable:
    """The rank test of two independent groups: exact, ties included, where their orders are few enough to list."""
    x, y = present(first), present(second)
    if absent := _too_few(min(len(x), len(y)), "in the smaller group"):
        return absent
    if _constant(both := np.concatenate([x, y])):
        return _CONSTANT
    if math.comb(len(both), len(x)) > _ORDERS:
        return Significance(len(both), float(_scipy().mannwhitneyu(x, y).pvalue))
    ranks = np.split(_ranks(both), [len(x)])
    return Significance(len(both), _exact(ranks, lambda a, _, axis: a.sum(axis), "independent"))


def wilcoxon(before: Sample, after: Sample) -> Significance | Unavailable:
    """The signed-rank test. Patients who did not change are counted in `n` but not ranked."""
    x, y = pairs(before, after)
    if absent := _too_few(len(x)):
        return absent
    changes = np.round(y - x, _DIGITS)
    if not len(changes := changes[changes != 0]):
        return Unavailable("no patient changed")
    if len(changes) == 1:
        return Significance(len(x), 1.0)
    if 2 ** len(changes) > _ORDERS:
        return Significance(len(x), float(_scipy().wilcoxon(changes).pvalue))
    signed = np.sign(changes) * _ranks(np.abs(changes))
    return Significance(len(x), _exact([signed], lambda a, axis: a.sum(axis), "samples"))


def fisher(first: Proportion, second: Proportion) -> Significance | Unavailable:
    """The exact test of whether two groups' proportions differ; unavailable if all patients or none are counted."""
    if absent := _too_few(min(first.total, second.total), "in the smaller group"):
        return absent
    if first.count + second.count in (0, total := first.total + second.total):
        return _CONSTANT
    counts = [[side.count, side.total - side.count] for side in (first, second)]
    return Significance(total, float(_scipy().fisher_exact(counts).pvalue))


def pearson(first: Sample, second: Sample) -> Correlation | Unavailable:
    """The linear correlation over the patients who have both values."""
    x, y = pairs(first, second)
    if absent := _unrelatable(x, y):
        return absent
    result = _scipy().pearsonr(x - x.mean(), y - y.mean())
    return Correlation(len(x), float(result.statistic), float(result.pvalue))


def spearman(first: Sample, second: Sample) -> Correlation | Unavailable:
    """The rank correlation over the patients who have both values. With few of them, p is exact."""
    x, y = pairs(first, second)
    if absent := _unrelatable(x, y):
        return absent
    x, y = _ranks(x), _ranks(y)
    result = _scipy().spearmanr(x, y)
    few = math.factorial(len(x)) <= _ORDERS
    p = _exact([x], lambda a, axis: (a * y).sum(axis), "pairings") if few else float(result.pvalue)
    return Correlation(len(x), float(result.statistic), p)


def bland_altman(first: Sample, second: Sample) -> Agreement | Unavailable:
    """The mean of `first` less `second`, and its limits of agreement at ± 1.96 SD, over the patients with both."""
    x, y = pairs(first, second)
    if absent := _too_few(len(x)):
        return absent
    if _constant(differences := x - y):
        return Unavailable("the differences do not vary")
    bias, reach = float(differences.mean()), 1.96 * float(differences.std(ddof=1))
    return Agreement(len(x), bias, bias - reach, bias + reach)


def reaching(values: Sample, cut_off: float) -> Proportion:
    """How many of the values present are at or over `cut_off`, once rounded to one decimal as they are printed."""
    x = present(values)
    return Proportion(int(_reaches(x, cut_off).sum()), len(x))


def screening(
    test: Sample, reference: Sample, cut_off: float, threshold: float | None = None
) -> Screening | Unavailable:
    """How well `test` at or over `threshold`, else the cut-off itself, finds a `reference` at or over `cut_off`."""
    x, y = pairs(test, reference)
    if absent := _too_few(len(x)):
        return absent
    flagged, ill = _reaches(x, cut_off if threshold is None else threshold), _reaches(y, cut_off)
    found, cleared = int((flagged & ill).sum()), int((~flagged & ~ill).sum())
    return Screening(
        Proportion(found, int(ill.sum())),
        Proportion(cleared, int((~ill).sum())),
        Proportion(found, int(flagged.sum())),
        Proportion(cleared, int((~flagged).sum())),
    )


def _reaches(values: Floats, cut_off: float) -> Mask:
    """As they are printed, to one decimal, like the severity classes."""
    return np.array([round(value, 1) >= cut_off for value in values.tolist()], dtype=bool)


def _too_few(count: int, where: str = "with both values") -> Unavailable | None:
    reason = f"{count} patient{'s' * (count != 1)} {where}, {_FEWEST} needed"
    return Unavailable(reason) if count < _FEWEST else None


def _unrelatable(x: Floats, y: Floats) -> Unavailable | None:
    return _too_few(len(x)) or (_CONSTANT if _constant(x) or _constant(y) else None)


def _constant(values: Floats) -> bool:
    return bool(np.ptp(values) < 10**-_DIGITS)


def _ranks(values: Floats) -> Floats:
    return np.asarray(_scipy().rankdata(np.round(values, _DIGITS)))


def _exact(samples: Sequence[Floats], statistic: Callable[..., Floats], kind: str) -> float:
    result = _scipy().permutation_test(samples, statistic, permutation_type=kind, vectorized=True, n_resamples=np.inf)
    return float(result.pvalue)


def _scipy() -> Any:
    """Imported on first use, since it would slow every start."""
    from scipy import stats

    return stats
