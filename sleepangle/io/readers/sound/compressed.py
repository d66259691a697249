"""Sound that FFmpeg decodes: compressed files, the sound tracks of videos, and every container but plain WAV."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, SIMULATED_MARK, Channel, Signal
from sleepangle.io import limits
from sleepangle.io.parsing.dates import moment_in
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.names import named_start
from sleepangle.io.parsing.recording import Candidate, Reader, Recording, Start
from sleepangle.io.readers.motion import sensor_logger
from sleepangle.io.readers.sound.decoding import Track, open_track
from sleepangle.io.readers.sound.splicing import Splicer

_TITLES = {
    "flac": "FLAC",
    "ogg": "Ogg",
    "mov": "M4A/MP4",
    "matroska": "WebM/Matroska",
    "caf": "CAF",
    "aiff": "AIFF",
    "au": "AU",
    "w64": "Wave64",
    "wav": "Big-endian WAV",
    "avi": "AVI",
    "asf": "WMA",
    "amr": "AMR",
    "wv": "WavPack",
    "tta": "TTA",
    "flv": "FLV",
    "mpegts": "MPEG-TS",
    "ac3": "AC-3",
    "aac": "AAC",
    "mp3": "MP3",
}
_STARTS = {
    "flac": rb"fLaC",
    "ogg": rb"OggS\0",
    "mov": rb"....ftyp(?!hei|mif1|msf1|avi[fs])|\0...(moov|mdat|wide)",  # the brands left out are photographs
    "matroska": rb"\x1a\x45\xdf\xa3",
    "caf": rb"caff\x00\x01",
    "aiff": rb"FORM....AIF[FC]",
    "au": rb"\.snd\0",
    "w64": rb"riff\x2e\x91\xcf\x11",
    "wav": rb"RIFX....WAVE",
    "avi": rb"RIFF....AVI ",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "amr": rb"#!AMR(-WB)?\n",
    "wv": rb"wvpk",
    "tta": rb"TTA1[\x01\x02]\0",
    "flv": rb"FLV\x01",
    "mpegts": rb"G[\x40\0\x1f].{186}(G.{187}){3}",
    "ac3": rb"\x0b\x77...[\x30-\x47]",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "mp3": rb"\xff[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xef]",
}
_ID3_HEADER_BYTES = 10
_DATE_TAGS = ("com.apple.quicktime.creationdate", "date", "creation_time")
_SHORTFALL_S = 0.5  # more than any encoder's padding


def _container(file: File) -> str | None:
    """FFmpeg's name for the format. An ID3 tag may stand before several, and with a picture outgrows the head."""
    head, tagged = file.head, re.match(rb"ID3[\2-\4]\0.[\0-\x7f]{4}", file.head, re.DOTALL)
    if tagged:
        with file.open() as stream:
            stream.seek(_ID3_HEADER_BYTES + sum(byte << 7 * at for at, byte in enumerate(head[9:5:-1])))
            head = stream.read(16)
    found = (format for format, start in _STARTS.items() if re.match(start, head, re.DOTALL))
    return next(found, "mp3" if tagged else None)


def decode(name: str, track: Track, report: Report, warnings: list[str]) -> Signal:
    """The whole track at the analysis rate, with a warning for each kind of loss."""
    splicer = Splicer(name, lambda: report(track.done))
    audio = Signal(splicer.join(track.pieces()), AUDIO_RATE_HZ)
    warnings += _losses(name, track, splicer, audio.end_s)
    return audio


def _read(format: str, candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    with open_track(file, format, report) as track:
        audio = decode(file.name, track, report, warnings)
        length_s = max(audio.end_s, track.claimed_s if track.claimed_s <= limits.MAX_NIGHT_S else 0)
    logged, zone = sensor_logger.microphone_start(file.name, candidates[1:])
    named = named_start(file.name, warnings).moments
    start = named[0] if named else logged or _tagged_start(file.name, track.tags, length_s, warnings)
    return Recording(
        file.name,
        _TITLES[format],
        Start(named or ((start,) if start else ())),
        {Channel.AUDIO: audio},
        zone=zone or (start.tzinfo if start and start.utcoffset() else None),
        warnings=warnings,
        simulated=any(SIMULATED_MARK in text for text in track.tags.values()),
    )


def _losses(name: str, track: Track, splicer: Splicer, read_s: float) -> list[str]:
    warnings = []
    if track.damaged or track.claimed_s > read_s + _SHORTFALL_S:
        warnings.append(f"{name} is cut off or damaged. The {read_s / 60:.1f} min that could be read were used.")
    if splicer.missing_s:
        warnings.append(f"{name} lacks {splicer.missing_s:.2f} s of sound along the way, which was left as gaps.")
    if splicer.restarts:
        warnings.append(f"The times in {name} start anew part of the way through. Check that later sound lines up.")
    return warnings


def _tagged_start(name: str, tags: Mapping[str, str], length_s: float, warnings: list[str]) -> datetime | None:
    moments = ((tag, moment_in(tags.get(tag, ""))) for tag in _DATE_TAGS)
    tag, moment = next(((tag, one) for tag, one in moments if one and 2000 < one.year < 2100), ("", None))
    if moment is None or tag != "creation_time":
        return moment
    android = any(key.startswith("com.android.") for key in tags)
    meaning = "the end of the recording, as Android writes it" if android else "the start of the recording"
    warnings.append(
        f"{name} has no time in its name, so its creation time was taken for {meaning}. "
        "If the sound does not line up, put its start in the name, as in 2026-03-09 23.10.12."
    )
    return moment.replace(tzinfo=moment.tzinfo or UTC) - timedelta(seconds=length_s if android else 0)


def _recognizes(format: str, candidate: Candidate) -> bool:
    return _container(candidate.file) == format


READERS = tuple(
    Reader(title, partial(_recognizes, format), partial(_read, format), consults=sensor_logger.is_metadata_file)
    for format, title in _TITLES.items()
)
