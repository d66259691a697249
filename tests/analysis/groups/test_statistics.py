import math

import pytest

from sleepangle.analysis.groups import statistics
from sleepangle.analysis.groups.statistics import Agreement, Description, Proportion, Screening
from sleepangle.analysis.model.measure import Unavailable


def test_a_description_leaves_out_missing_values_and_uses_the_sample_sd():
    assert statistics.describe([2, None, 4, math.nan, 6]) == Description(3, 4, 2, 2, 6)
    assert statistics.describe([7]).sd is None


@pytest.mark.parametrize(
    ("test", "first", "second", "p"),
    [
        (statistics.mann_whitney, [1, 2, 3, None], [4, 5, 6], 2 / 20),
        (statistics.mann_whitney, [0, 0, 0], [1, 1, 1], 2 / 20),
        (statistics.wilcoxon, [1, 1, 1, 1, 1, 9], [2, 2, 2, 2, 2, None], 2 / 32),
        (statistics.wilcoxon, [1, 1, 1, 1], [2, 3, 4, 1], 2 / 8),
        (statistics.wilcoxon, [0] * 15, list(range(1, 16)), 2 / 2**15),
        (statistics.wilcoxon, [1, 1, 1], [1, 1, 2], 1),
        (statistics.spearman, [1, 2, 3], [1, 5, 90], 2 / 6),
        (statistics.fisher, Proportion(3, 3), Proportion(0, 3), 2 / 20),
    ],
)
def test_the_most_extreme_outcome_has_the_chance_of_one_ordering_either_way(test, first, second, p):
    assert test(first, second).p == pytest.approx(p)


def test_large_groups_get_the_normal_approximation():
    z = (50 - 0.5) / math.sqrt(100 * 21 / 12)
    assert statistics.mann_whitney(range(10), range(10, 20)).p == pytest.approx(math.erfc(z / math.sqrt(2)))


def test_limits_of_agreement_lie_196_sd_from_the_bias():
    assert statistics.bland_altman([11, 22, 33, 5], [10, 20, 30, None]) == Agreement(3, 2, 2 - 1.96, 2 + 1.96)


def test_screening_counts_an_index_as_it_is_printed():
    found = statistics.screening([14.96, 20, 16, 3, 2, None], [15, 9, 2, 30, 1, 40], 15)
    assert found == Screening(Proportion(1, 2), Proportion(1, 3), Proportion(1, 3), Proportion(1, 2))


@pytest.mark.parametrize("name", ["mann_whitney", "wilcoxon", "spearman", "pearson", "bland_altman"])
def test_too_few_or_constant_values_give_a_reason(name):
    test = getattr(statistics, name)
    assert test([1, 2, None], [3, 5, 4]).reason.endswith("3 needed")
    assert isinstance(test([], []), Unavailable)
    assert isinstance(test([4, 4, 4], [4, 4, 4]), Unavailable)
