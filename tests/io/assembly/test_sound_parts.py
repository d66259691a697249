import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.loading import read_night
from tests.io.samples import wav


@pytest.fixture
def heard(write):
    """Which file, counted from 1, is heard in each 2 s of the night; and the warnings."""

    def heard(*names):
        night = read_night([write(wav(np.full(4000, at / 10)), f"{name}.wav") for at, name in enumerate(names, 1)])
        levels = night.signals[Channel.AUDIO].values[5000::10_000].astype(float)
        return np.nan_to_num(levels * 10).round().tolist(), " ".join(night.warnings)

    return heard


@pytest.mark.parametrize(
    "names",
    [
        ("rec-9", "rec-10", "rec-11"),
        ("rec", "rec (2)", "rec (3)"),
        ("1 of 3", "2 of 3", "3 of 3"),
        ("20260314_231000_000", "20260314_231000_001", "20260314_231000_002"),
        ("14.03.2026 23.10.00", "14.03.2026 23.10.00 part 2", "14.03.2026 23.10.00 part 3"),
    ],
)
def test_numbered_parts_follow_each_other(heard, names):
    order, warnings = heard(*names)
    assert order == [1, 2, 3] and "end to end" in warnings


def test_a_missing_part_is_a_gap(heard):
    order, warnings = heard("rec1", "rec2", "rec4")
    assert order == [1, 2, 0, 3] and "Part 3" in warnings


def test_parts_with_their_own_starts_keep_them(heard):
    assert heard("2026-03-14 23.10.00", "2026-03-14 23.10.04") == ([1, 0, 2], "")


@pytest.mark.parametrize("names", [("take_Tr1", "take_Tr2"), ("2026-03-14", "2026-03-15"), ("2310", "2340")])
def test_other_numbers_are_not_parts(heard, names):
    order, warnings = heard(*names)
    assert len(order) == 1 and "both hold sound" in warnings


def test_a_second_download_is_not_a_part(write):
    assert read_night([write(wav(np.zeros(4000)), name) for name in ("rec.wav", "rec (1).wav")]).duration_s == 2
