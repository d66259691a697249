import time

import numpy as np
import pytest

from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.readers import cores
from sleepangle.io.readers.sound.decoding import Piece
from sleepangle.io.readers.sound.downsampling import AudioSink, half_floats
from sleepangle.io.readers.sound.splicing import Splicer


def test_half_floats_round_as_numpy_does():
    every = np.arange(0x63D0, dtype=np.uint16).view(np.float16).astype(np.float32)  # up to 1000
    ties = (every[1:] + every[:-1]) / 2
    values = np.concatenate([every, ties, np.nextafter(ties, 0), np.nextafter(ties, 2000), np.float32([np.nan])])
    for signed in (values, -values):
        np.testing.assert_array_equal(half_floats(signed), signed.astype(np.float16))


@pytest.mark.parametrize(("hz", "low_db", "high_db"), [(2200, -0.1, 0.1), (2550, -999, -60), (9000, -999, -60)])
def test_the_band_is_flat_and_nothing_folds_into_it(hz, low_db, high_db):
    sink = AudioSink(48000)
    sink.add(np.sqrt(2) * np.sin(2 * np.pi * hz * np.arange(48000) / 48000))
    assert low_db < 20 * np.log10(sink.finish()[1000:4000].astype(float).std() + 1e-12) < high_db


def spliced(*starts_s, rates=(8000,)):
    """Pieces of a second each: the length and the gaps in seconds, and the restarts."""
    splicer, rates = Splicer("a", lambda: None), rates * len(starts_s)
    values = splicer.join(Piece(s, hz, np.ones(hz, np.float32), False) for s, hz in zip(starts_s, rates, strict=False))
    return len(values) / 5000, np.isnan(values).sum() / 5000, splicer.restarts


def test_stamps():
    assert spliced(0, 1.01, 1.99, 3) == (4, 0, 0)
    assert spliced(0, 1, 5, 6) == (7, 3, 0)
    assert spliced(0, 1, 900, 3, 4) == (5, 0, 0)
    assert spliced(0, 1, 0, 1) == (4, 0, 1)
    assert spliced(0, 1, 1e9, 1e9 + 1) == (4, 0, 1)
    assert spliced(0, 1, 2, rates=(8000, 44100)) == (3, 0, 0)


def test_a_gap_is_held_to_the_limit_of_a_night(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NIGHT_S", 100)
    with pytest.raises(InputError, match="limit"):
        spliced(0, 1, 200, 201)


@pytest.mark.parametrize("failing", [0, 3, 4])
def test_an_error_on_any_core_ends_the_work(monkeypatch, failing):
    monkeypatch.setattr(cores, "COUNT", 2)
    done = []

    def work(item):
        time.sleep(0.001)
        done.append(1 / (item - failing))

    with pytest.raises(ZeroDivisionError):
        cores.spread(work, range(5000))
    assert len(done) < 4999
