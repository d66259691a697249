"""From a journal to a night in the library. The journal goes only once its night is stored, or is too short."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.model.labels import duration
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.io.library.failures import damaged
from sleepangle.io.library.fingerprints import SourceFile
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord
from sleepangle.io.live.assembly import NAME, night_of
from sleepangle.io.live.journal import Content, Filing, read_journal

SHORTEST_S = 120
KEPT = "The recording is kept, and will be stored when SleepAngle next starts."
# The check has measured what these would guess from the night.
_CHECKED = {
    "position.mounting": "custom",
    "position.axes": "x,y,z",
    "position.swap_sides": False,
    "position.calibration": "off",
}


@dataclass(frozen=True)
class Outcome:
    """What became of a live recording: a sentence for the user, and its night if one was stored."""

    text: str
    night: NightRecord | None = None
    failed: bool = False


def store(library: Library, path: Path, who: str, progress: Progress = silent) -> Outcome | None:
    """None where another window is writing or storing it, or has done so."""
    try:
        with library.files.holding(path.stem) as free:
            if not free:
                return None
            outcome = _store(library, path, who, progress) if path.exists() else None
    except InputError as problem:
        return Outcome(f"{problem} {KEPT}", failed=True)
    with suppress(OSError):
        if not path.exists():  # its name is never used again
            library.files.forget_lock(path.stem)
    return outcome


def _store(library: Library, path: Path, who: str, progress: Progress) -> Outcome:
    progress(0.0, "Reading the recording")
    content = read_journal(path)
    try:
        if content.damaged and not content.filing:
            raise damaged(NAME, "it no longer names its patient")
        night = night_of(content)
    except InputError as problem:  # trying again at every start would not help
        with suppress(OSError):
            path = path.rename(path.with_suffix(".unusable"))
        return Outcome(f"{problem.subject}: {problem.cause}. It was set aside as {path}.", failed=True)
    held_s = night.signals[Channel.ACCEL].valid.duration_s if night else 0.0
    if night and content.filing and held_s >= SHORTEST_S:
        record = _add(library, night, content, content.filing, who, progress)
        outcome = Outcome(f"A night of {duration(record.duration_s)} was stored for {record.patient.title}.", record)
    else:
        outcome = Outcome(f"The recording was dropped: it held {int(held_s)} s of data, and a night needs 2 min.")
    with suppress(OSError):  # the next start knows its night, and tries again
        path.unlink()
    return outcome


def _add(library: Library, night: Night, content: Content, filing: Filing, who: str, progress: Progress) -> NightRecord:
    files = [SourceFile(NAME, content.sha256)]
    twin = library.find_duplicate(night, files)
    if (
        twin
        and night.start
        and twin.start == night.start.replace(tzinfo=None)
        and twin.patient.name == filing.patient.name
    ):
        return twin  # the program was killed between storing the night and removing the journal
    settings = changed(library.settings(), {} if content.fit is None else _CHECKED)
    study = detect(night, settings, part_of(progress, 0.1, 0.7))
    traces, storing = build_traces(study, part_of(progress, 0.7, 0.8)), part_of(progress, 0.8, 1)
    return library.add_night(
        study, traces, filing.patient, therapy=filing.therapy, files=files, who=who, progress=storing
    )
