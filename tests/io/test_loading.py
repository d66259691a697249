import gzip
import zipfile

import pytest

from sleepangle.analysis.model.night import Channel, Source
from sleepangle.analysis.numerics.progress import Cancelled
from sleepangle.io import limits
from sleepangle.io.loading import read_night

GOOD = "time_s,spo2\n0,95\n1,94\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 4, "not in a format"),
        (b"Dear doctor\nI slept badly\n", "not in a format"),
        (b"time_s,spo2\n", "no rows"),
        (b"time_s,spo2\n0,95\n", "one moment"),
        (b"time_s,spo2\n0,--\n1,--\n", "no valid reading of SpO2"),
        (b"spo2,pulse\n95,60\n95,60\n", "no time column"),
        (b"time_s,x,y\n0,0,1\n1,0,1\n", "lacks one of the axes"),
        (b"time,spo2\nsoon,95\nlater,95\n", "cannot be read"),
        (b"time_s,spo2\n0,95\n1,95\n400000,95\n", "100 h"),
        (gzip.compress(GOOD.encode(), mtime=0)[:11], "cut off"),
        (b"PK\x03\x04 and no more", "cut off"),
        (b"\0\0\0\x20ftypM4A \0\0\0\0", "cut off or damaged"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(write, refusal, content, cause):
    error = refusal(write(content, "bad.csv"))
    assert error.subject == "bad.csv" and cause in error.cause


def test_a_missing_path_and_an_empty_folder(tmp_path, refusal):
    assert "no such file" in refusal(tmp_path / "gone.csv").cause
    assert "folder is empty" in refusal(tmp_path).cause


def test_one_bad_file_does_not_sink_the_night(write, tmp_path):
    for name, content in {"good.csv": GOOD, "bad.csv": "", "sub/notes.txt": "Slept well", ".DS_Store": "x"}.items():
        write(content, name)
    night = read_night([tmp_path])
    assert night.sources == (Source("good.csv", "Plain table", ("spo2",)),)
    assert night.warnings == (
        "bad.csv was left out: the file is empty. Export or copy it again.",
        "Not recognized as recordings, and skipped: notes.txt.",
    )


def test_a_file_given_twice_is_read_once(write, tmp_path):
    assert read_night([write(GOOD), tmp_path]).warnings == ()


def test_an_empty_channel_is_dropped_with_a_warning(read):
    night = read("time_s,spo2,pulse\n0,95,\n1,94,\n")
    assert list(night.signals) == [Channel.SPO2]
    assert "no valid reading of pulse" in night.warnings[0]


def test_archives_that_grow_too_much_are_refused(write, tmp_path, refusal):
    rows = GOOD.encode() + b"\n" * 11_000_000
    with zipfile.ZipFile(tmp_path / "night.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("night.csv", rows)
    assert "200 times" in refusal(tmp_path / "night.zip").cause
    assert "200 times" in refusal(write(gzip.compress(rows), "night.csv.gz")).cause


def test_too_many_files_and_too_large_a_file_are_refused(write, tmp_path, refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILES", 1)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    assert "GB a file" in refusal(write(GOOD, "a.csv"), write(GOOD, "b.csv")).cause
    assert "files" in refusal(tmp_path).cause


def test_progress_rises_to_one(write):
    shares = []
    read_night([write(GOOD), write("time_s,ppg\n0,1\n1,2\n", "b.csv")], lambda done, doing: shares.append(done))
    assert shares == sorted(shares) and shares[-1] == 1


def test_cancelling_passes_through(write):
    def cancel(done, doing):
        if done > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_night([write(GOOD), write(GOOD, "b.csv")], cancel)
