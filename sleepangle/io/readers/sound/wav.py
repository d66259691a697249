"""WAV and RF64.

A night of sound outgrows the header's 32-bit sizes, and a flat battery leaves them unwritten. libsndfile believes
them, so the chunks are walked here, and it is handed only samples to decode. Compressed sound goes to FFmpeg.
"""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, SIMULATED_MARK, Channel, Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing.dates import moment_in
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.names import named_start
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.readers import cores
from sleepangle.io.readers.sound.compressed import decode
from sleepangle.io.readers.sound.decoding import open_track
from sleepangle.io.readers.sound.downsampling import AudioSink, check_rate

_FORMAT = "WAV"
_BLOCK_BYTES = 1 << 20
_SPAN_S = 240
_OVERLAP_S = 1  # far longer than the resampler's filter; whole seconds keep its phase
_MOST_TAG_BYTES = 1 << 22
_MOST_CHUNKS = 1000
_LARGEST = 1e30  # so that damaged floats can be summed and filtered
_EXTENSIBLE = 0xFFFE
_SUBTYPES = {  # by format tag and bytes a sample
    (1, 1): "PCM_U8",
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}
_BEXT_ORIGINATION = slice(320, 338)  # EBU Tech 3285


@dataclass(frozen=True)
class _Coding:
    subtype: str
    channels: int
    rate_hz: int
    frame_bytes: int

    @property
    def full_scale(self) -> float:
        return self.channels * (32768.0 if self.subtype == "PCM_16" else 1.0)

    def summed(self, data: bytes) -> Floats:
        """The sum of the channels."""
        if self.subtype == "PCM_16":  # nearly every file, and several times faster this way
            frames = np.frombuffer(data, "<i2").reshape(-1, self.channels)
        else:
            import soundfile

            raw = {"format": "RAW", "subtype": self.subtype, "endian": "LITTLE", "channels": self.channels}
            frames = soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True, samplerate=self.rate_hz, **raw)[
                0
            ]
            frames = np.nan_to_num(frames, posinf=0, neginf=0).clip(-_LARGEST, _LARGEST)
        total = frames[:, 0].astype(np.float32)
        for channel in frames.T[1:]:
            total += channel
        return total


@dataclass(frozen=True)
class _Layout:
    chunks: dict[bytes, bytes]
    offset: int
    size: int
    claimed_size: int


@dataclass(frozen=True)
class _Sound:
    file: File
    offset: int
    frames: int
    coding: _Coding

    def resampled(self, first: int, after: int, report: Report) -> Floats:
        coding, after = self.coding, min(after, self.frames)
        sink = AudioSink(coding.rate_hz, after - first, coding.full_scale)
        block = _BLOCK_BYTES // coding.frame_bytes
        with self.file.open(report) as stream:
            stream.seek(self.offset + first * coding.frame_bytes)
            for at in range(first, after, block):
                data = stream.read(min(block, after - at) * coding.frame_bytes)
                sink.add(coding.summed(data[: len(data) - len(data) % coding.frame_bytes]))
        return sink.finish()


def _resampled(sound: _Sound, report: Report) -> Floats:
    """In overlapping spans, which several cores can share."""
    if sound.file.packed:
        return sound.resampled(0, sound.frames, report)
    rate_hz = sound.coding.rate_hz
    values = np.empty(round(sound.frames * AUDIO_RATE_HZ / rate_hz), np.float16)

    def fill(start_s: int) -> None:
        lead_s = min(start_s, _OVERLAP_S)
        span = sound.resampled((start_s - lead_s) * rate_hz, (start_s + _SPAN_S + _OVERLAP_S) * rate_hz, report)
        target = values[start_s * AUDIO_RATE_HZ :][: _SPAN_S * AUDIO_RATE_HZ]
        span = span[lead_s * AUDIO_RATE_HZ :][: len(target)]
        target[: len(span)], target[len(span) :] = span, np.nan  # the file may have shrunk since it was measured

    cores.spread(fill, range(0, sound.frames // rate_hz + 1, _SPAN_S))
    return values


def _recognizes(candidate: Candidate) -> bool:
    return candidate.file.head[:4] in (b"RIFF", b"RF64", b"BW64") and candidate.file.head[8:12] == b"WAVE"


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    layout = _layout(file, report)
    coding = _coding(file.name, layout.chunks.get(b"fmt ", b""))
    if layout.size < (coding.frame_bytes if coding else 1):
        raise InputError(file.name, "it holds no sound", "Export or copy the recording again")
    if coding:
        frames = layout.size // coding.frame_bytes
        limits.check_duration(file.name, length_s := frames / coding.rate_hz)
        audio = Signal(_resampled(_Sound(file, layout.offset, frames, coding), report), AUDIO_RATE_HZ)
    else:
        with open_track(file, "wav", report, to_the_end=layout.size != layout.claimed_size) as track:
            audio = decode(file.name, track, report, warnings)
        length_s = audio.end_s
    if layout.size != layout.claimed_size:
        warnings.append(
            f"The header of {file.name} gives the wrong length, as happens when a recording is very long or is cut "
            f"off. The {length_s / 60:.1f} min that the file holds were read."
        )
    start = _start(file.name, layout.chunks, warnings)
    return Recording(
        file.name,
        _FORMAT,
        start,
        {Channel.AUDIO: audio},
        zone=next((moment.tzinfo for moment in start.moments if moment.utcoffset()), None),
        warnings=warnings,
        simulated=any(SIMULATED_MARK.encode() in chunk for chunk in layout.chunks.values()),
    )


def _layout(file: File, report: Report) -> _Layout:
    end = file.size(report)
    with file.open(lambda _: report(0)) as stream:
        stream.seek(12)
        chunks, claimed = _read_chunks(stream, end)
        if claimed is None:
            raise InputError(file.name, "it is cut off before the sound begins", "Export or copy the recording again")
        if len(chunks.get(b"ds64", b"")) >= 16 and claimed == 0xFFFFFFFF:
            claimed = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
        offset = stream.tell()
        size = end - offset
        spare = (size - claimed) % 2**32  # whatever follows the sound, even if its size has wrapped
        if claimed <= size and spare < 8:
            size -= spare if claimed else 0
        elif claimed <= size and spare <= _MOST_TAG_BYTES:
            stream.seek(end - spare + claimed % 2)
            if tags := _read_chunks(stream, end)[0]:
                chunks, size = tags | chunks, size - spare
    return _Layout(chunks, offset, size, claimed)


def _read_chunks(stream: IO[bytes], end: int) -> tuple[dict[bytes, bytes], int | None]:
    """The chunks up to the sound, and the size that it claims. Stops at whatever is not a chunk."""
    chunks: dict[bytes, bytes] = {}
    for _ in range(_MOST_CHUNKS):
        header = stream.read(8)
        if len(header) < 8:
            break
        name, size = struct.unpack("<4sI", header)
        if name == b"data":
            return chunks, size
        after = stream.tell() + size
        if not name.strip(b" _").isalnum() or after > end:
            break
        chunks[name] = (chunks.get(name, b"") + stream.read(min(size, _MOST_TAG_BYTES)))[:_MOST_TAG_BYTES]
        stream.seek(after + size % 2)
    return chunks, None


def _coding(name: str, chunk: bytes) -> _Coding | None:
    """None for compressed sound."""
    tag, channels, rate_hz, _, frame_bytes = struct.unpack_from("<HHIIH", chunk.ljust(14, b"\0"))
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(chunk[24:26], "little")
    compressed = all(tag != known for known, _ in _SUBTYPES)
    if not 0 < channels <= 64 or (frame_bytes % channels and not compressed) or rate_hz > 10**6:
        raise InputError(name, "its header is damaged", "Export or copy the recording again")
    subtype = _SUBTYPES.get((tag, frame_bytes // channels))
    if subtype is None:
        return None
    check_rate(name, rate_hz)
    return _Coding(subtype, channels, rate_hz, frame_bytes)


def _start(name: str, chunks: dict[bytes, bytes], warnings: list[str]) -> Start:
    created = chunks.get(b"LIST", b"").partition(b"ICRD")[2][4:].partition(b"\0")[0]
    tags = (moment_in(tag.decode("latin-1")) for tag in (chunks.get(b"bext", b"")[_BEXT_ORIGINATION], created))
    tagged = next((moment for moment in tags if moment and moment.year > 2000), None)
    if tagged is None:
        return named_start(name, warnings)
    named = [moment for moment in named_start(name, []).moments if not (tagged.tzinfo or moment.tzinfo)]
    if named and all(abs((tagged - moment).total_seconds()) > 60 for moment in named):
        warnings.append(f"{name} is tagged as starting at {tagged}, which was used, but its name says {named[0]}.")
    return Start((tagged,))


READER = Reader(_FORMAT, _recognizes, _read)
