"""EMAY oximeters: `Date,Time,SpO2(%),PR(bpm)` at 1 Hz, in local time. Either value may be empty."""

from functools import partial

from sleepangle.io.parsing.recording import Candidate, Reader
from sleepangle.io.readers.plain import read_by_names

_FORMAT = "EMAY"


def _recognizes(candidate: Candidate) -> bool:
    return candidate.table is not None and {"date", "time", "spo2", "pr"} <= candidate.table.names


READER = Reader(_FORMAT, _recognizes, partial(read_by_names, _FORMAT))
