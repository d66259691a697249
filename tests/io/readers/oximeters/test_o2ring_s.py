import gzip
from datetime import datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.night_folders import losses
from tests.io.samples import o2ring_s, zipped

NAME, START = "20260314231000", datetime(2026, 3, 14, 23, 10)
START_S = 1_773_529_800


@pytest.mark.parametrize("step_s", [1, 4])
def test_readings_and_gaps(read, step_s):
    night = read(o2ring_s([(96, 60), (0, 0), (255, 255), (88, 127)], step_s=step_s), NAME)
    np.testing.assert_equal(night.signals[Channel.SPO2].values, [96, np.nan, np.nan, 88])
    np.testing.assert_equal(night.signals[Channel.PULSE].values, [60, np.nan, np.nan, 127])
    assert (night.start, night.duration_s, night.warnings) == (START, 4 * step_s, ())


def test_the_start_is_in_the_name_or_else_in_the_trailer(read):
    assert read(o2ring_s(start_s=START_S), "ring.dat").start == START
    assert read(o2ring_s(), "ring.dat").start is None
    assert not read(o2ring_s(start_s=START_S), f"{NAME}.dat").warnings
    renamed = read(o2ring_s(start_s=START_S + 3600), NAME)
    assert renamed.start == START
    assert "2026-03-15 00:10:00" in renamed.warnings[0]


def test_packed_or_padded_it_is_the_same_night(read):
    content = o2ring_s()
    for name, packed in {f"{NAME}.gz": gzip.compress(content), "a.zip": zipped({NAME: content + bytes(99)})}.items():
        night = read(packed, name)
        assert (night.start, night.duration_s, night.warnings) == (START, 120, ())


@pytest.mark.parametrize("lost", [32, 41, 44, 45, 48, 100])
def test_a_cut_off_file_says_so_and_no_trailer_is_taken_for_readings(read, lost):
    night = read(o2ring_s()[:-lost], NAME)
    assert set(night.signals[Channel.SPO2].values) == {96}
    assert 80 < night.duration_s <= 120
    assert losses(night)


def test_a_second_recording_in_the_file_is_not_dropped_in_silence(read):
    assert "not read" in read(o2ring_s() * 2, NAME).warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (o2ring_s()[:100] + o2ring_s()[101:], "120 readings"),
        (o2ring_s()[:100] + o2ring_s()[130:], "120 readings"),
        (o2ring_s(step_s=0), "every 0 s"),
        (o2ring_s([]), "before its first"),
        (o2ring_s()[:10], "before its first"),
    ],
    ids=["a byte lost", "readings lost", "no step", "empty", "header alone"],
)
def test_a_damaged_file_is_refused(write, refusal, content, cause):
    assert cause in refusal(write(content, NAME)).cause
