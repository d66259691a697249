"""EDF and BDF as a header and a stream of records.

edfio decodes them a block at a time, behind a header that is patched to fit the block. That keeps a night of EEG
out of memory, and works around what edfio leaves to its caller: it closes up the gaps of EDF+D, and it raises on
Latin-1 annotations and on an impossible start date.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.errors import InputError
from sleepangle.io.limits import MAX_NIGHT_S, check_step
from sleepangle.io.parsing.dates import DAY_S, EPOCH, parse_stamps
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.recording import Start
from sleepangle.io.parsing.tables import number

if TYPE_CHECKING:
    from edfio import BdfSignal, EdfSignal

BDF_START = b"\xffBIOSEMI"
_FIXED_BYTES = 256
_RECORDING, _DATE, _TIME = slice(88, 168), slice(168, 176), slice(176, 184)
_HEADER_BYTES, _KIND, _COUNT = slice(184, 192), slice(192, 197), slice(236, 244)
_DURATION, _SIGNALS = slice(244, 252), slice(252, 256)
_BLOCK_BYTES = 1 << 23
_ANNOTATIONS = re.compile(rb"[EB]DF Annotations ")
_STAMPS = b"(record stamps) "  # under this label edfio hands annotations over as they are
_ANNOTATION = re.compile(rb"([-+]\d+\.?\d*)(?:\x15(\d*\.?\d*))?\x14([^\0]*)")
_ONSET = re.compile(rb"[-+]\d+\.?\d*(?=[\x14\x15])")


def is_edf(head: bytes) -> bool:
    """Whether a file that begins so is EDF or BDF. Some writers pad the version with zero bytes."""
    padded_otherwise = head[:8].strip(b" \0") == b"0" and head[_SIGNALS].strip(b" \0").isdigit()
    return (head.startswith((b"0       ", BDF_START)) or padded_otherwise) and b"\n" not in head[:_FIXED_BYTES]


@dataclass(frozen=True)
class Heading:
    """What the header says about one signal."""

    label: str
    unit: str
    samples: int
    digital: tuple[float, float]
    physical: tuple[float, float]
    transducer: str

    @property
    def step(self) -> float:
        """NaN if the header gives no scale."""
        span = self.digital[1] - self.digital[0]
        return ((self.physical[1] - self.physical[0]) / span if span > 0 else np.nan) or np.nan

    def calibrated(self, digital: Ints) -> Floats:
        values = (digital - self.digital[0]) * self.step + self.physical[0]
        return np.where((digital < self.digital[0]) | (digital > self.digital[1]), np.nan, values).astype(np.float32)


@dataclass(frozen=True)
class EdfFile:
    file: File
    header: bytes
    headings: tuple[Heading, ...]
    record_s: float
    count: int
    """The records that are there, whatever the header claims."""

    @classmethod
    def open(cls, file: File, report: Report, warnings: list[str]) -> "EdfFile":
        size = file.size(report)
        with file.open() as stream:
            header = stream.read(_FIXED_BYTES).replace(b"\0", b" ")
            try:
                signals = int(header[_SIGNALS])
                header += stream.read(_FIXED_BYTES * max(signals, 0)).replace(b"\0", b" ")
                header = header[:_FIXED_BYTES] + _ANNOTATIONS.sub(_STAMPS, header[_FIXED_BYTES:])
                claimed, record_s = int(header[_COUNT]), float(header[_DURATION].replace(b",", b"."))
                headings = _headings(header, signals, record_s)
            except ValueError as error:
                raise InputError(file.name, "its header is cut off or damaged", "Export or copy it again") from error
        for heading in headings:
            if record_s and heading.samples and heading.label != _text(_STAMPS):
                check_step(file.name, record_s / heading.samples)
        count, spare = divmod(size - len(header), _record_bytes(header, headings))
        if count < claimed or (claimed <= 0 and spare):
            warnings.append(f"{file.name} is cut off. The {count * record_s / 60:.1f} min that it holds were read.")
        elif 0 < claimed < count:
            warnings.append(f"{file.name} holds {count} records where its header says {claimed}. All were read.")
        return cls(file, header, headings, record_s, count)

    @property
    def equipment(self) -> str:
        return _text(self.header[_RECORDING])

    @property
    def stamps_at(self) -> int | None:
        """Which signal holds each record's time."""
        labels = [heading.label for heading in self.headings]
        return labels.index(_text(_STAMPS)) if _text(_STAMPS) in labels else None

    @property
    def annotations_at(self) -> list[int]:
        return [at for at, heading in enumerate(self.headings) if heading.label == _text(_STAMPS)]

    @property
    def labels(self) -> list[str]:
        return [heading.label for heading in self.headings if heading.label != _text(_STAMPS)]

    @property
    def interrupted(self) -> bool:
        return self.header[_KIND] in (b"EDF+D", b"BDF+D")

    def blocks(self, report: Report) -> Iterator[tuple["EdfSignal | BdfSignal", ...]]:
        import edfio

        read = edfio.read_bdf if self.header.startswith(BDF_START) else edfio.read_edf
        record_bytes = _record_bytes(self.header, self.headings)
        per_block = max(_BLOCK_BYTES // record_bytes, 1)
        header = bytearray(self.header)
        header[_HEADER_BYTES], header[_DURATION] = b"%-8d" % len(header), b"1       "
        with self.file.open(report) as stream:
            stream.seek(len(header))
            for at in range(0, self.count, per_block):
                count = min(per_block, self.count - at)
                header[_COUNT] = b"%-8d" % count
                yield read(bytes(header) + stream.read(count * record_bytes), header_encoding="latin-1").signals

    def annotations(self, report: Report) -> tuple[list[tuple[float, float, str]], float]:
        """The start, end and text of each, in seconds from the first record; and that record's own time."""
        width = 3 if self.header.startswith(BDF_START) else 2
        edges = np.cumsum([0, *(heading.samples * width for heading in self.headings)]).tolist()
        places = [slice(edges[at], edges[at + 1]) for at in self.annotations_at]
        lists: list[tuple[bytes, bytes, bytes]] = []
        with self.file.open(report) as stream:
            stream.seek(len(self.header))
            for _ in range(self.count if places else 0):
                record = stream.read(edges[-1])
                found = (one for place in places for one in _ANNOTATION.findall(record[place]))
                lists += [one for one in found if one[2].strip(b"\x14") or not lists]
        stamped = bool(lists) and lists[0][2].startswith(b"\x14") and abs(float(lists[0][0])) <= MAX_NIGHT_S
        first_s = float(lists[0][0]) if stamped else 0.0
        return [
            (start_s := round(float(onset) - first_s, 7), round(start_s + float(b"0" + duration), 7), _decoded(text))
            for onset, duration, texts in lists
            for text in texts.split(b"\x14")
            if text
        ], first_s

    def onsets_s(self, digital: Ints, samples: int) -> list[float]:
        """The time of each record in a block of the annotation signal; NaN where it is unreadable."""
        width = 3 if self.header.startswith(BDF_START) else 2
        records = digital.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :width].reshape(-1, samples * width)
        return [float(match[0]) if (match := _ONSET.match(record.tobytes())) else np.nan for record in records]

    def start(self, first_onset_s: float, warnings: list[str]) -> Start:
        clock_s = parse_stamps([re.sub(r"[^\d ]", ":", _text(self.header[_TIME])).replace(" ", "0")]).clock_s[0]
        stated = re.match(r"Startdate (\S+)", self.equipment)
        day, month, year = (_text(self.header[_DATE])[at : at + 2].strip() for at in (0, 3, 6))
        century = "19" if year >= "85" else "20"  # EDF specification, 2.1.3
        days = parse_stamps([stated[1] if stated else "", f"{century}{year:0>2}-{month}-{day}"]).day_first
        days = days[~np.isnan(days)]
        anonymous = len(days) > 0 and days[0] == (datetime(1985, 1, 1) - EPOCH).days
        if not len(days) or not clock_s < DAY_S:
            warnings.append(f"The start date or time in the header of {self.file.name} is impossible and was not used.")
        dated = len(days) > 0 and not anonymous
        if not clock_s < DAY_S or (clock_s == 0 and not dated):
            return Start()
        seconds = (days[0] * DAY_S if dated else 0) + clock_s + first_onset_s
        return Start((EPOCH + timedelta(seconds=float(seconds)),), dated)


def _decoded(field: bytes) -> str:
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


def _text(field: bytes) -> str:
    whole_letters = ""
    with suppress(UnicodeDecodeError):  # a field's width may cut the last letter of UTF-8 in two
        whole_letters = codecs.getincrementaldecoder("utf-8")().decode(field)
    return (_decoded(field) if whole_letters.isascii() else whole_letters).strip(" \0")


def _record_bytes(header: bytes, headings: tuple[Heading, ...]) -> int:
    return sum(heading.samples for heading in headings) * (3 if header.startswith(BDF_START) else 2)


def _headings(header: bytes, signals: int, record_s: float) -> tuple[Heading, ...]:
    def fields(offset: int, width: int) -> list[str]:
        first = _FIXED_BYTES + offset * signals
        return [_text(header[at : at + width]) for at in range(first, first + width * signals, width)]

    def ranges(offset: int) -> list[tuple[float, float]]:
        return [(number(low), number(high)) for low, high in zip(fields(offset, 8), fields(offset + 8, 8), strict=True)]

    samples = [int(field) for field in fields(216, 8)]
    if len(header) != _FIXED_BYTES * (signals + 1) or min(samples) < 0 or not sum(samples) or not 0 <= record_s < 1e9:
        raise ValueError("impossible sizes")
    return tuple(map(Heading, fields(0, 16), fields(96, 8), samples, ranges(120), ranges(104), fields(16, 80)))
