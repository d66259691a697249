"""Signals and scoring as EDF+ (Kemp and Olivan 2003).

Written a block of records at a time, because edfio would hold the whole night as doubles.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np

from sleepangle.analysis.detection.oximetry.desaturations import measure_dip
from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.io.exports.case import Disclosed
from sleepangle.io.exports.edf_signals import Column, columns_of
from sleepangle.io.exports.marks import event_marks, other_marks
from sleepangle.io.readers.edf.true_timing import EQUIPMENT
from sleepangle.io.readers.scorings.annotations import PATIENT, texts_of
from sleepangle.io.readers.scorings.marks import Mark

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_UNDATED = datetime(1985, 1, 1)
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_BLOCK_SAMPLES = 1 << 20
_NAME_CHARACTERS = 200


def write_edf(path: Path, shown: Disclosed, progress: Progress) -> None:
    night, start = shown.summary.study.night, shown.wall_time(0)
    count, columns = max(math.ceil(night.duration_s - 1e-9), 1), list(columns_of(night))
    lead_s = start.microsecond / 1e6 if start else 0.0  # the header holds whole seconds only
    notes = _annotation_records(_annotations(shown, lead_s), count, lead_s)
    per_block = max(_BLOCK_SAMPLES // (sum(column.rate_hz for column in columns) + 1), 1)
    with path.open("wb") as file:
        file.write(_header(shown, count, columns, len(notes[0]) // 2))
        for first in range(0, count, per_block):
            progress(first / count, "Writing the signals")
            texts = notes[first : first + per_block]
            parts = [column.records(first, len(texts)) for column in columns]
            file.write(np.hstack([*parts, np.frombuffer(b"".join(texts), "<i2").reshape(len(texts), -1)]).tobytes())


def _annotations(shown: Disclosed, lead_s: float) -> list[bytes]:
    marks = [*other_marks(shown), *(_without_evident_depth(mark, shown) for mark in event_marks(shown.summary))]
    named = [_annotation(lead_s, 0, PATIENT + shown.patient.title[:_NAME_CHARACTERS])] if shown.patient else []
    return named + [
        _annotation(mark.start_s + lead_s, mark.end_s - mark.start_s, text)
        for mark in sorted(marks, key=lambda mark: mark.start_s)
        for text in texts_of(mark)
    ]


def _without_evident_depth(mark: Mark, shown: Disclosed) -> Mark:
    """A desaturation keeps the bare standard text where the signal gives its depth again."""
    if mark.depth_pct is None or not mark.depth_pct.is_integer():
        return mark
    measured = measure_dip(shown.summary.study.spo2, mark.start_s, mark.end_s).get("depth_pct")
    return replace(mark, depth_pct=None) if measured == mark.depth_pct else mark


def _seconds(value: float, sign: str = "") -> str:
    return f"{value:{sign}.7f}".rstrip("0").rstrip(".")


def _annotation(onset_s: float, duration_s: float, text: str) -> bytes:
    duration, text = f"\x15{_seconds(duration_s)}" if duration_s > 0 else "", re.sub(r"[\x00-\x1f]", " ", text)
    return f"{_seconds(onset_s, '+')}{duration}\x14{text}\x14\0".encode(errors="replace")


def _annotation_records(annotations: Sequence[bytes], count: int, lead_s: float) -> list[bytes]:
    """Any record may hold any annotation, so they are spread evenly and in order."""
    share, waiting = math.ceil(sum(map(len, annotations)) / count), list(reversed(annotations))
    records = []
    for second in range(count):
        held = b""
        while waiting and len(held) < share:
            held += waiting.pop()
        records.append(_annotation(second + lead_s, 0, "") + held)
    width = max(map(len, records))
    return [record.ljust(width + width % 2, b"\0") for record in records]


def _day(day: date | None) -> str:
    return f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year}" if day else "X"


def _header(shown: Disclosed, count: int, columns: Sequence[Column], annotation_samples: int) -> bytes:
    start, patient = shown.wall_time(0), shown.patient
    day = _day(start)
    start = start or _UNDATED
    who = "X X X X"
    if patient:
        sex = {"f": "F", "female": "F", "m": "M", "male": "M"}.get(patient.sex.casefold(), "X")
        who = f"{_subfield(patient.identifier)[:30]} {sex} {_day(patient.birth_date)} {_subfield(patient.name)}"
    equipment = SIMULATED_MARK if shown.summary.study.night.simulated else EQUIPMENT
    year = f"{start:%y}" if 1985 <= start.year <= 2084 else "yy"
    fixed = (
        *(("0", 8), (who, 80), (f"Startdate {day} X X {equipment}", 80)),
        *((f"{start:%d.%m}.{year}", 8), (f"{start:%H.%M.%S}", 8), (256 * (len(columns) + 2), 8)),
        *(("EDF+C", 44), (count, 8), (1, 8), (len(columns) + 1, 4)),
    )
    signals: list[tuple[object, ...]] = [
        (one.label, one.original, one.unit, *one.physical, *one.digital, "", one.rate_hz, "") for one in columns
    ]
    signals.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, "", annotation_samples, ""))
    return _fields([*fixed, *((one[at], width) for at, width in enumerate(_SIGNAL_FIELDS) for one in signals)])


def _fields(fields: Iterable[tuple[object, int]]) -> bytes:
    return "".join(_ascii(str(value))[:width].ljust(width) for value, width in fields).encode()


def _ascii(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u"))
    return re.sub(r"[^ -~]", "?", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def _subfield(text: str) -> str:
    """X, for unknown, where ASCII cannot spell it. The annotations hold it in full."""
    spelt = "_".join(_ascii(text).split())
    return spelt if spelt and "?" not in spelt else "X"
