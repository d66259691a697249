import math
import runpy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sleepangle.analysis.detection.sound.entropy import entropies, match_counts
from sleepangle.analysis.numerics.compiled import compiled

# The first example may have to wait for the compiler.
examples = settings(deadline=None, max_examples=150)
tied = st.lists(st.integers(-3, 3).map(float), max_size=140)
any_float32 = st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), max_size=70)
any_float64 = st.lists(st.floats(-1e300, 1e300), max_size=40)
radii = st.sampled_from([-1.0, 0.0, 1.0, 2.0, math.inf]) | st.floats(0, 10) | st.floats(min_value=0)


def pairwise_counts(window, r):
    values = np.asarray(window, np.float64)
    near = np.abs(values[:, None] - values) <= r
    twos = np.triu(near[:-2, :-2] & near[1:-1, 1:-1], 1)
    return int(twos.sum()), int((twos & near[2:, 2:]).sum())


def pairwise_entropy(window, r):
    twos, threes = pairwise_counts(window, r)
    templates = max(len(window) - 2, 2)
    return math.log(twos / threes if threes else templates * (templates - 1) / 2)


def noise(length, seed=0):
    return np.random.default_rng(seed).standard_normal(length, np.float32)


def test_counts_equal_a_hand_calculation():
    # Of 12, 21, 12, 21, the first and third match, and the second and fourth; 212 and 213 then part.
    assert match_counts(np.array([1.0, 2, 1, 2, 1, 3]), 0.5) == (2, 1)


@examples
@given(tied | any_float32 | any_float64, radii)
def test_counts_equal_a_pairwise_count(values, r):
    assert match_counts(np.array(values), r) == pairwise_counts(values, r)


@examples
@given(any_float32.filter(len) | any_float64.filter(len), st.data())
def test_a_distance_of_exactly_r_matches_and_the_next_larger_does_not(values, data):
    distance = abs(data.draw(st.sampled_from(values)) - data.draw(st.sampled_from(values)))
    for r in (distance, math.nextafter(distance, 0)):
        assert match_counts(np.array(values), r) == pairwise_counts(values, r)


@pytest.mark.parametrize("length", [*range(62, 68), *range(496, 502), *range(993, 997), 3750])
@pytest.mark.parametrize("r", [0.0, 0.25, 1.0, 5.0])
def test_no_pair_is_lost_between_words_or_blocks(length, r):
    window = np.round(noise(length, seed=length) * 8) / 8
    assert match_counts(window, r) == pairwise_counts(window, r)


@examples
@given(tied | any_float32, st.integers(1, 40), st.integers(1, 45), st.lists(radii, min_size=1, max_size=4))
def test_entropies_equal_those_of_a_pairwise_count(values, window, hop, some_radii):
    starts = range(0, len(values) - window + 1, hop)
    tolerances = np.resize(some_radii, len(starts))
    expected = [pairwise_entropy(values[at : at + window], r) for at, r in zip(starts, tolerances, strict=True)]
    assert entropies(np.array(values, np.float32), window, hop, tolerances) == pytest.approx(expected, abs=1e-12)


def test_full_windows_from_silence_to_loud_equal_a_pairwise_count():
    samples = noise(7 * 1875) * np.repeat(np.float32([0, 0.01, 0.15, 0.15, 1, 30, 0]), 1875)
    expected = [pairwise_entropy(samples[k * 1875 :][:3750], 1.0) for k in range(6)]
    assert entropies(samples, 3750, 1875, np.ones(6)) == pytest.approx(expected, abs=1e-12)


def test_white_noise_has_the_entropy_that_theory_gives():
    # Two independent unit normals lie within r of each other with probability erf(r / 2).
    found = entropies(noise(41 * 1875), 3750, 1875, np.full(40, 0.5))
    assert found.mean() == pytest.approx(-math.log(math.erf(0.25)), abs=0.02)


def test_a_flat_window_matches_everywhere():
    assert match_counts(np.ones(1002), 0.0) == (499_500, 499_500)
    assert entropies(np.ones(1002, np.float32), 1002, 1, np.zeros(1)) == [0]


def test_no_matches_give_the_largest_resolvable_value():
    assert entropies(np.arange(102, dtype=np.float32), 102, 1, np.array([0.5])) == pytest.approx([math.log(4950)])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_only_windows_with_an_unknown_sample_or_tolerance_are_nan(bad):
    samples = noise(600)
    samples[250] = bad
    found = entropies(samples, 200, 100, np.array([1, 1, 1, 1, np.nan]))
    assert np.isnan(found).tolist() == [False, True, True, False, True]
    with pytest.raises(ValueError, match="not finite"):
        match_counts(samples, 1.0)


def test_strided_and_read_only_samples_are_taken():
    samples = noise(400)
    samples.flags.writeable = False
    for view in (samples[:200], samples[::2]):
        assert entropies(view, 200, 1, np.ones(1)) == pytest.approx([pairwise_entropy(view, 1.0)])


@pytest.mark.parametrize(("window", "hop", "count"), [(50, 25, 4), (101, 1, 1), (0, 1, 1), (50, 0, 1)])
def test_windows_that_do_not_fit_are_refused(window, hop, count):
    with pytest.raises(ValueError, match="window"):
        entropies(noise(100), window, hop, np.ones(count))


def test_code_compiles_where_no_cache_can_be_written(tmp_path, monkeypatch):
    # A file in the place of each cache folder blocks it for any user, on any system.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(blocked))
    source = tmp_path / "doubling.py"
    source.write_text("def double(x):\n    return 2 * x\n")
    assert compiled(runpy.run_path(str(source))["double"])(21) == 42
