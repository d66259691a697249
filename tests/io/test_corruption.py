"""Whatever a file holds, the outcome is a result that JSON can carry or an InputError.

Set SLEEPANGLE_EXAMPLES for a longer search.
"""

import gzip
import json
import os
import re
import warnings
import zipfile
from functools import cache

import edfio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sleepangle
from sleepangle.api import open_case
from sleepangle.io.exports.night_file import write_night_file
from tests.io import samples
from tests.io.readers.edf.test_resmed import EVENING, resmed_log, resmed_run
from tests.io.samples import as_text, zipped

seeded = settings(
    max_examples=int(os.environ.get("SLEEPANGLE_EXAMPLES", "6")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
TABLE = "time_s,spo2,pulse,angle,ppg\n" + "".join(f"{row / 2},95,60,{row},{row % 3}\n" for row in range(60))
METADATA = "device name,recording epoch time,recording timezone,platform\nA1,1772668740000,Europe/Madrid,ios\n"
NOISE = np.random.default_rng(0).normal(0, 0.1, 12_000)
ODD = [b"", b"0", b"-1", b"1e38", b"1e-300", b"1e999", b"nan", b"99999999", b"9" * 19, b"0.000001", b'"', b"\n", b"\r"]
ODD += [b",", b";", b":", b"\0" * 4, b"\xff" * 4, b"\xff\xff\xff\x7f", b"1970", b"2199", "٣²".encode()]


def logger():
    return {"Metadata.csv": METADATA.encode(), "TotalAcceleration.csv": as_text(samples.sensor_logger()).encode()}


def same(content):
    return content


FILES = {  # the content to spoil, and what then wraps it
    "table": (TABLE.encode, same),
    "UTF-16 table": (lambda: TABLE.encode("utf-16"), same),
    "stamped table": (lambda: as_text(samples.accelerometer()).encode(), same),
    "EMAY": (lambda: as_text(samples.emay()).encode(), same),
    **{
        rows.__name__: (lambda rows=rows: as_text(rows()).encode(), same)
        for rows in (samples.korean, samples.dotted, samples.six_columns, samples.titled, samples.headerless)
    },
    "Wellue": (lambda: as_text(samples.wellue()).encode(), same),
    "O2Ring S": (samples.o2ring_s, same),
    "Sensor Logger": (lambda: logger()["TotalAcceleration.csv"], same),
    "Sensor Logger's metadata": (METADATA.encode, lambda content: zipped(logger() | {"Metadata.csv": content})),
    "Sensor Logger's JSON": (lambda: samples.sensor_logger_json().encode(), same),
    "phyphox": (lambda: as_text(samples.phyphox_without_units()).encode(), same),
    "part of a sound": (lambda: samples.wav(NOISE), lambda part: zipped({"1.wav": part, "2.wav": clean("WAV")})),
    "zip": (lambda: zipped({"a/night.csv": TABLE, "notes.txt": "Slept well"}), same),
    "LZMA zip": (lambda: zipped({"night.csv": TABLE}, zipfile.ZIP_LZMA), same),
    "gzip": (lambda: gzip.compress(TABLE.encode(), mtime=0), same),
    "xlsx": (lambda: samples.workbook(TABLE), same),
    "xlsx sheet": (lambda: samples.sheet_of(samples.wellue(same)).encode(), samples.workbook_of),
    "WAV": (lambda: samples.wav(NOISE), same),
    "float RF64": (lambda: samples.wav(NOISE, subtype="DOUBLE", format="RF64"), same),
    **{kind: (lambda kind=kind: samples.sound(kind), same) for kind in ("flac", "mp3", "aac", "m4a")},
    **{kind: (lambda kind=kind: samples.sound(kind), same) for kind in ("adpcm", "caf", "webm", "aiff", "wma", "ts")},
    "Ogg": (lambda: samples.sound("opus"), same),
    "EDF": (samples.edf, same),
    "EDF+D": (lambda: samples.edf().replace(b"EDF+C", b"EDF+D"), same),
    "ResMed signals": (lambda: resmed_run(EVENING), same),
    "ResMed events": (lambda: resmed_log(EVENING, (30, 12, "Central Apnea"), (40, 0, "CSR Start")), same),
    "BDF": (lambda: samples.edf(edfio.Bdf, edfio.BdfSignal), same),
}


@cache
def clean(kind):
    return FILES[kind][0]()


def spoiled(content, random):
    """Cut, shuffled or corrupted, a few times over, and most often near the ends, where headers and indexes lie."""
    for _ in range(random.randint(1, 3)):
        near = min(int(2 ** random.uniform(0, 11)), len(content))
        at = random.choice([near, near, len(content) - near, random.randint(0, len(content))])
        before, after, odd = content[:at], content[at:], random.choice(ODD)
        lines, size = after.splitlines(keepends=True), random.randint(1, 200)
        blocks = [after[first : first + size] for first in range(0, len(after), size)]
        content = before + random.choice(
            [
                b"",
                after[size:],
                b"".join(random.sample(lines, len(lines))),
                b"".join(random.sample(blocks, len(blocks))),
                random.randbytes(1) + after[1:],
                random.randbytes(4) + after[4:],
                odd + after[len(odd) :],
                re.sub(rb"[\d.]+", odd, after, count=random.choice([1, 1, 50])),
                re.sub(rb"[-\d.]+ +", lambda field, odd=odd: odd.ljust(len(field[0]))[: len(field[0])], after, count=1),
            ]
        )
    return content


def check_outcome(path):
    warnings.filterwarnings("ignore", ".*This recording holds")  # a spoiled date can make two nights of one
    try:
        result = sleepangle.analyze(path).to_dict()
    except sleepangle.InputError as error:
        assert error.subject and error.cause and error.remedy
    else:
        assert json.loads(json.dumps(result, allow_nan=False))["duration_s"] <= 101 * 3600


@pytest.mark.parametrize("kind", FILES)
@seeded
@given(random=st.randoms(use_true_random=True))
def test_a_spoiled_file(write, kind, random):
    check_outcome(write(FILES[kind][1](spoiled(clean(kind), random))))


@pytest.mark.parametrize("kind", FILES)
def test_the_file_opens_before_it_is_spoiled(write, kind):
    assert sleepangle.analyze(write(FILES[kind][1](clean(kind)))).to_dict()["duration_s"] > 2


def test_a_date_that_makes_the_workbook_library_panic(write, refusal):
    sheet = '<worksheet><sheetData><row><c s="1"><v>-1e38</v></c></row></sheetData></worksheet>'
    assert "damaged" in refusal(write(samples.workbook_of(sheet))).cause


@pytest.fixture
def night_file(write, tmp_path):
    case = open_case([write(TABLE)], {})
    write_night_file(tmp_path / "whole", case, True, lambda done, doing: None)
    return (tmp_path / "whole").read_bytes()


@seeded
@given(random=st.randoms(use_true_random=True))
def test_a_spoiled_night_file(write, night_file, random):
    check_outcome(write(spoiled(night_file, random), "spoiled.sleepangle"))


@pytest.mark.parametrize("columns", ["spo2,pulse", "angle", "x,y,z", "ppg", "spo2,pulse,x,y,z,ppg"])
@seeded
@given(random=st.randoms(use_true_random=True))
def test_a_degenerate_table(write, columns, random):
    count = random.choice([1, 2, 3, 10, 50, 400])
    step_s = random.choice([1e-300, 1e-9, 2e-6, 0.001, 0.01, 0.02, 0.04, 0.1, 1, 7, 60, 1e20])
    first_s = random.choice([0, 0, 0, -5, 1e15, 1772668740])
    level = random.choice([0, 1e-38, 0.58, 1, 95, 95, -95, 1e18, 9e29, 1e38, np.nan])
    shape = random.choice([np.ones(count), 1 + np.sin(np.arange(count) / 4) / 20, np.arange(count) % 2, NOISE[:count]])
    cells = (
        [str(first_s + row * step_s), *[str(level * shape[row])] * len(columns.split(","))] for row in range(count)
    )
    check_outcome(write(f"time_s,{columns}\n{as_text(cells)}"))


@pytest.mark.parametrize("level", [0, 1e-30, 1, 1e38, np.nan])
@pytest.mark.parametrize("count", [1, 2, 2000, 10_001, 12_000])
def test_degenerate_sound(write, count, level):
    for shape in (np.ones(count), NOISE[:count]):
        check_outcome(write(samples.wav(np.tile(level * shape[:, None], 4), subtype="FLOAT")))


@pytest.mark.parametrize(
    "labels", ["SpO2,Pulse", "Pleth", "PosAngle", "Position", "X Axis,Y Axis,Z Axis", "Sound,Flow"]
)
@seeded
@given(random=st.randoms(use_true_random=True))
def test_a_degenerate_edf(write, labels, random):
    count, records = random.choice([1, 2, 25, 2000]), random.choice([1, 2, 6])
    values = random.choice([np.full(12_000, 95.0), NOISE * 100])[: count * records]
    signals = [edfio.EdfSignal(values, count, label=one, physical_range=(-111, 111)) for one in labels.split(",")]
    content = edfio.Edf(signals, data_record_duration=1).to_bytes()
    top = random.choice([b"111", b"111", b"0.7", b"9e29", b"1e38", b"1e-38"])
    content = content.replace(b"-111    ", (b"-" + top).ljust(8)).replace(b"111     ", top.ljust(8))
    record_s = random.choice([b"1", b"1", b"1", b"0", b"1e-300", b"1e-9", b"1e-6", b"0.001", b"30", b"900"])
    check_outcome(write(content[:244] + record_s.ljust(8) + content[252:]))
