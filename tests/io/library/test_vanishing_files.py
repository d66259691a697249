"""Night files that go away while a night is open, and many nights at once."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.numerics.progress import silent
from sleepangle.errors import InputError
from sleepangle.io.library.night_file import container, studies
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.library.night_file.studies import Analysis, read_analysis, write_analyses
from sleepangle.io.result import result_dict
from tests.io.library.contents import contents
from tests.io.library.making import small
from tests.nights import chest

SHRINKING = """
import os, pathlib, sys
from sleepangle.io.library.night_file.container import Container
file = Container(pathlib.Path(sys.argv[1]))
arrays = [file.array(name) for name in file.entries]
before = [array.tobytes() for array in arrays]
os.truncate(file.path, 0)
assert [array.tobytes() for array in arrays] == before
"""


@pytest.fixture
def path(library, night):
    return library.files.path(night.id)


def deferred(path):
    return read_analysis(Container(path), 0, 0, deferred=True).study


def test_an_open_night_outlives_its_file(path):
    assert subprocess.run([sys.executable, "-c", SHRINKING, path]).returncode == 0


def test_a_file_that_shrinks_as_it_is_opened_is_named(path):
    file = Container(path)
    name, entry = next((name, entry) for name, entry in file.entries.items() if entry.mapped)
    os.truncate(path, entry.offset + 10)
    with pytest.raises(InputError, match=rf"{path.name}: it is damaged \(it was cut short"):
        file.array(name)


def test_a_night_that_does_not_fit_in_memory_is_named(path, monkeypatch):
    def empty(*_):
        raise MemoryError

    file = Container(path)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=rf"{path.name}: .* memory"):
        patch.setattr(container.np, "empty", empty)
        read_analysis(file, 0, 0)


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="needs a list of the open files")
def test_open_nights_hold_no_file_open(library, night):
    before = len(list(Path("/dev/fd").iterdir()))
    held = [(library.summary(night.id), library.load_study(night.id)) for _ in range(10)]
    assert len(list(Path("/dev/fd").iterdir())) < before + len(held)


def test_a_summary_from_the_library_holds_no_raw_samples(library, night):
    assert "values" not in vars(library.summary(night.id).study.night.signals[Channel.ACCEL])


def test_every_figure_follows_without_the_raw_samples(path):
    study, expected = deferred(path), small()[0]
    path.unlink()
    assert result_dict(summarize(study, study.automatic)) == result_dict(summarize(expected, expected.automatic))


def test_deferred_samples_are_read_when_they_are_asked_for(path):
    study = deferred(path)
    assert contents(study) == contents(small()[0])
    assert replace(study.night.signals[Channel.ACCEL], start_s=5).end_s == 905


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: os.truncate(path, 1000)])
def test_deferred_samples_whose_file_is_gone_name_it(path, harm):
    accel = deferred(path).night.signals[Channel.ACCEL]
    harm(path)
    with pytest.raises(InputError, match=path.name):
        accel.between(0, 1)


def test_a_derived_series_that_shares_the_raw_samples_is_not_deferred(tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "_LEAST_BULK_BYTES", 0)
    accel, path = chest(60), tmp_path / "night.h5"
    study = replace(detect(Night({Channel.ACCEL: accel}), Settings()), motion=accel)
    write_analyses(path, [Analysis.of(study, build_traces(study))], silent)
    motion = deferred(path).motion
    path.unlink()
    assert np.array_equal(motion.values, accel.values)
