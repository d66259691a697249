"""The sound track of a compressed file, as mono pieces with their times. All use of FFmpeg is here."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, NamedTuple

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.parsing.files import DAMAGE, File, Report

if TYPE_CHECKING:
    import av
    from av.container import InputContainer


# FFmpeg never chooses the format, so it cannot take a file for a playlist; and it is allowed no protocol, so it
# cannot follow a reference to another file or to the network.
_CONFINED = {"protocol_whitelist": "none", "enable_drefs": "0"}
_UNSTAMPED = ("mp3", "aac")
_USUAL_DELAY = {"mp3": 1105, "aac": 1024}  # samples that encoders put first, for a file that does not say how many
_LARGEST_FRAME_BYTES = 2048  # of MP3; a longer packet has swallowed a damaged stretch
_LARGEST_PAGE_BYTES = 65307
_MOST_FAILED_READS = 100
_SCALES = {"u8": (2**7, 2**7), "s16": (2**15, 0), "s32": (2**31, 0), "s64": (2**63, 0)}


class Piece(NamedTuple):
    start_s: float
    rate_hz: int
    samples: Floats
    after_damage: bool

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz


class _Bytes:
    """What FFmpeg reads: it has no name, raises nothing into C, and finds its end without unpacking a zip."""

    def __init__(self, stream: IO[bytes], size: int) -> None:
        self._stream, self.size, self._at = stream, size, 0
        self.failed = False

    def read(self, count: int) -> bytes:
        if self.failed or not 0 <= self._at < self.size:
            return b""
        try:
            self._stream.seek(self._at)
            data = self._stream.read(count)
        except (OSError, *DAMAGE):
            self.failed = True
            return b""
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self.size)[whence]
        return self._at

    def tell(self) -> int:
        return self._at


class Track:
    def __init__(self, container: "InputContainer", source: _Bytes, format: str) -> None:
        self._container, self._source, self._format = container, source, format
        # An iPhone puts a spatial track, which nothing here decodes, beside the stereo one.
        self._stream = next(stream for stream in container.streams.audio if stream.codec_context)
        self.tags = {key.lower(): text for key, text in (self._stream.metadata | container.metadata).items()}
        self.damaged = False
        self._next_byte: int | None = None

    @property
    def claimed_s(self) -> float:
        """The length in the header; 0 where FFmpeg would only have guessed it from the bit rate."""
        stream = self._stream
        if self._format == "matroska":  # which gives a length only for all its tracks together
            return (self._container.duration or 0) / 1e6 if len(self._container.streams) == 1 else 0.0
        guessed = self._format in ("ac3", "amr", "mpegts", "wav") or (
            self._format in _UNSTAMPED and not stream.start_time
        )
        return 0.0 if guessed else float((stream.duration or 0) * (stream.time_base or 0))

    @property
    def done(self) -> float:
        return self._source.tell() / self._source.size

    def pieces(self) -> Iterator[Piece]:
        """Timed from the start of the recording, so that an encoder's lead-in comes before 0."""
        tick_s = float(self._stream.time_base or 0)
        origin_s, first_stamp, next_s, good_bytes, good_s, lost_bytes = None, None, 0.0, 0, 0.0, 0
        for packet in self._packets():
            lost_bytes += self._skipped_bytes(packet)
            first_stamp = packet.pts if first_stamp is None else first_stamp
            frames = self._decode(packet)
            if frames is None:
                self.damaged, lost_bytes = True, lost_bytes + packet.size
                continue
            for frame in frames:
                if origin_s is None:
                    origin_s = self._origin_s(frame, first_stamp)
                    next_s = (frame.pts or 0) * tick_s - origin_s
                if self._format in _UNSTAMPED:  # only the bytes tell how much time was lost
                    next_s += lost_bytes * good_s / max(good_bytes, 1)
                elif frame.pts is not None:
                    next_s = frame.pts * tick_s - origin_s
                yield (piece := Piece(next_s, frame.sample_rate, _mono(frame), lost_bytes > 0))
                next_s, good_s, lost_bytes = piece.end_s, good_s + piece.end_s - next_s, 0
            good_bytes += packet.size
        self.damaged |= (self._format == "ogg" and not _ends_as_ogg(self._source)) or self._source.failed

    def _skipped_bytes(self, packet: "av.Packet[av.AudioStream]") -> int:
        """In bare AAC, FFmpeg passes over a damaged stretch without a word."""
        if self._format != "aac" or packet.pos is None:
            return 0
        expected, self._next_byte = self._next_byte, packet.pos + packet.size
        return 0 if expected is None else max(packet.pos - expected, 0)

    def _packets(self) -> Iterator["av.Packet[av.AudioStream]"]:
        import av

        for _ in range(_MOST_FAILED_READS):
            try:
                yield from self._container.demux(self._stream)
            except (av.FFmpegError, IndexError):  # PyAV raises the second for a stream that begins mid-file
                self.damaged = True
            else:
                return

    def _decode(self, packet: "av.Packet[av.AudioStream]") -> "list[av.AudioFrame] | None":
        import av

        if self._format == "mp3" and packet.size > _LARGEST_FRAME_BYTES:
            return None
        self.damaged |= packet.is_corrupt
        try:
            frames = self._stream.decode(packet)
        except av.FFmpegError:
            return None
        return frames if all(frame.sample_rate > 0 for frame in frames) else None

    def _origin_s(self, first: "av.AudioFrame", first_stamp: int | None) -> float:
        """A video's sound may begin after its picture."""
        streams = (self._stream, *(video for video in self._container.streams.video if video.frames > 1))
        start_s = min(float((stream.start_time or 0) * (stream.time_base or 0)) for stream in streams)
        trimmed = first.pts != first_stamp
        delay = 0 if trimmed else _USUAL_DELAY.get(self._stream.codec_context.codec.canonical_name, 0)
        return start_s + delay / first.sample_rate


def _ends_as_ogg(source: _Bytes) -> bool:
    """Ogg states no length, but its last page is flagged as such (RFC 3533, section 6)."""
    source.seek(max(source.size - _LARGEST_PAGE_BYTES, 0))
    page = source.read(_LARGEST_PAGE_BYTES).rpartition(b"OggS\0")[2]
    if len(page) < 22 or not page[0] & 4:
        return False
    body = 22 + page[21]
    return len(page) >= body + sum(page[22:body])


def _mono(frame: "av.AudioFrame") -> Floats:
    channels, format = frame.layout.nb_channels, frame.format
    samples = frame.to_ndarray()
    rows = samples if format.is_planar else samples.reshape(-1, channels).T
    total: Floats = rows[0].astype(np.float32)
    for row in rows[1:]:
        total += row
    full_scale, silence = _SCALES.get(format.name.removesuffix("p"), (1, 0))
    if silence:
        total -= silence * channels
    total /= full_scale * channels
    return total


@contextmanager
def open_track(file: File, format: str, report: Report, *, to_the_end: bool = False) -> Iterator[Track]:
    """`format` is FFmpeg's name for the container. `to_the_end` is for a WAV whose header gives the wrong length."""
    import av

    size = file.size(report)
    options = _CONFINED | {"format_whitelist": format} | ({"ignore_length": "1"} if to_the_end else {})
    if format == "aac":  # its parser would renumber the packets' positions, which are the only sign of a loss
        options["fflags"] = "+noparse+nofillin"
    with file.open() as stream:
        source = _Bytes(stream, size)
        try:
            container = av.open(source, "r", format, container_options=options, metadata_errors="replace")
        except av.FFmpegError as error:
            cause = "it is cut off or damaged where its sound is described"
            remedy = "Copy it again; if the recorder was interrupted, let its app repair and export the recording"
            raise InputError(file.name, cause, remedy) from error
        with container:
            if not any(stream.codec_context for stream in container.streams.audio):
                raise InputError(file.name, "it holds no sound track that can be read", "Export the sound as WAV")
            yield Track(container, source, format)
