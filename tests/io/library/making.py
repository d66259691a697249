"""Nights and edits for the tests of the library."""

import hashlib
from dataclasses import replace
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, in_order
from sleepangle.analysis.model.night import Channel, Night, Signal, Source
from sleepangle.analysis.model.scoring import Note
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import build_traces
from sleepangle.io.library.fingerprints import SourceFile
from sleepangle.io.library.records import Patient
from tests.nights import chest, spo2

PATIENT = Patient("Placeholder Pätient", "MRN-77123", 54, "female", 31.5, {"Referrer": "Referring-clinic"})
FILES = [SourceFile("quintana-oximeter.csv", "5a" * 32)]
LABEL = "Flow / nasal.. 鼻"
# The second 02:30 of the night on which the clocks go back.
START = datetime(2025, 10, 26, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Madrid"))


@cache
def small(seed=0):
    """Fifteen minutes with eight desaturations, as a study and its traces. The accelerometer is large enough to map."""
    flow = Signal(np.random.default_rng(seed).normal(size=900).astype(np.float32), 1.0)
    night = Night(
        {Channel.ACCEL: chest(900), Channel.SPO2: spo2(900, range(100, 900, 100))},
        START,
        extras={LABEL: flow},
        sources=(Source(FILES[0].name, "table", ("spo2",)),),
        warnings=("quintana-diary.txt was left out.",),
    )
    study = detect(night, Settings())
    return study, build_traces(study)


def add(library, seed=0, patient=PATIENT, **options):
    return library.add_night(*small(seed), patient, therapy=False, files=FILES, who="Technician A", **options)


def edited(scoring, **changes):
    return summarize(small()[0], replace(scoring, **changes))


def noted(scoring, text):
    return edited(scoring, notes=(*scoring.notes, Note(10, text)))


def snapshot(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


def flip(path, at):
    content = bytearray(path.read_bytes())
    content[at] ^= 1
    path.write_bytes(content)


def step(scoring):
    """One more snore and one event fewer, in several rows at once. `next_id` tells how far the edits have come."""
    snore = Event(Kind.SNORE, 800 + scoring.next_id / 100, 801 + scoring.next_id / 100, "scorer", scoring.next_id)
    return replace(scoring, events=in_order([*scoring.events[1:], snore]), next_id=scoring.next_id + 1)


def sign(opened, summary):
    return opened.sign(summary, "Physician B", lambda case: f"%PDF {case.title}".encode())
