"""An export without the bedroom's sound."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from edfio import read_edf

import sleepangle
from sleepangle.analysis.model.night import Channel
from sleepangle.app import main
from sleepangle.io.library.exchange import export_night, read_night_file
from sleepangle.io.library.library import Library

FIXTURES = Path(__file__).parents[2] / "fixtures" / "format-1"


def test_no_array_of_a_soundless_night_file_holds_the_sound_and_its_figures_stay(tmp_path):
    library = Library(shutil.copytree(FIXTURES / "library", tmp_path / "library"))
    export_night(library, library.nights()[0].id, tmp_path / "whole.h5", identity=True, sound=False)
    assert main(["analyze", str(FIXTURES / "night.h5"), "--no-sound", "--export", str(tmp_path / "one.h5")]) == 0
    audio = read_night_file(FIXTURES / "night.h5").study.night.signals[Channel.AUDIO].values
    piece, before = np.asarray(audio[5000:5040]).tobytes(), sleepangle.analyze(FIXTURES / "night.h5").to_dict()
    assert piece in (FIXTURES / "night.h5").read_bytes()
    for name in ("whole.h5", "one.h5"):
        after = sleepangle.analyze(tmp_path / name).to_dict()
        assert piece not in (tmp_path / name).read_bytes()
        assert "audio" not in after["signals"]
        assert [after[key] for key in ("summary", "positions")] == [before[key] for key in ("summary", "positions")]


def test_a_soundless_edf_has_the_level_in_its_place(tmp_path):
    assert main(["analyze", str(FIXTURES / "night.h5"), "--no-sound", "--export", str(tmp_path / "one.edf")]) == 0
    edf = read_edf(tmp_path / "one.edf")
    assert "Audio" not in edf.labels
    assert edf.get_signal("Sound level").sampling_frequency == pytest.approx(2, abs=1)
