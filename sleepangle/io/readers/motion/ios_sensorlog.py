"""The iPhone app SensorLog: a plain table, but with Apple's signs, which are the opposite of ours."""

from collections.abc import Sequence

from sleepangle.analysis.model.night import Channel
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.readers.plain import read_by_names

_FORMAT = "SensorLog"
_NAMES = {"loggingtime", *(f"accelerometeracceleration{axis}" for axis in "xyz")}


def _recognizes(candidate: Candidate) -> bool:
    return candidate.table is not None and candidate.table.names >= _NAMES


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    recording = read_by_names(_FORMAT, candidates, report)
    if accel := recording.signals.get(Channel.ACCEL):
        accel.values[:] *= -1
    return recording


READER = Reader(_FORMAT, _recognizes, _read)
