from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pytest

from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import values
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.io.library.codec import decode, dumps, encode, loads
from sleepangle.io.library.failures import Unknown
from sleepangle.io.library.night_file.packing import Packer, viewed
from tests.io.library.contents import contents


@dataclass(frozen=True, eq=False)
class Later:
    beats: Floats | None = None
    good: Mask | None = None
    by_kind: Mapping[Kind, tuple[Signal, ...]] = field(default_factory=dict)
    by_size: Mapping[int, tuple[float, str]] = field(default_factory=dict)
    time: Intervals = field(default_factory=Intervals)
    level: float = 1.5


def test_a_new_dataclass_needs_no_code_to_be_stored():
    signal = Signal(np.array([1, np.nan, 3], np.float16), np.float64(2))
    value = Later(np.empty((0, 2)), np.array([True]), {Kind.SNORE: (signal,)}, {8: (np.nan, "\ud800/")}, ~Intervals())
    assert contents(loads(Later, dumps(value))) == contents(value)


def test_a_missing_field_takes_its_default():
    assert decode(Scoring, {"settings": {"oximetry.drop_pct": 3}}) == Scoring()


def test_settings_are_stored_in_full_by_key():
    assert encode(Settings()) == values(Settings())


@pytest.mark.parametrize("extra", [{"kind": "hiccup"}, {"loudness": 3}])
def test_what_this_version_does_not_know_is_not_dropped(extra):
    with pytest.raises(Unknown):
        decode(Event, encode(Event(Kind.SNORE, 0, 1, "scorer")) | extra)


@pytest.mark.parametrize("value", [Later(level="high"), Later(beats=np.array([object()]))])
def test_what_could_not_be_read_again_is_not_written(value):
    with pytest.raises(TypeError):
        encode(value)


@pytest.mark.parametrize("order", "CF")
def test_views_and_copies_are_stored_once(order):
    whole, packer = np.arange(60.0).reshape(20, 3).copy(order), Packer()
    for array in (whole, whole[:, 2], whole[5:9], whole[3::4, 1], whole.copy()):
        part = packer.put(array)
        assert np.array_equal(viewed(whole.copy("C"), part), array) and len(packer.arrays) == 1
    assert "rows" not in packer.put(whole[::-1]) and len(packer.arrays) == 2
