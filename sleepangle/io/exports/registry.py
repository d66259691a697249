"""Every export, for the command line and the window alike."""

import codecs
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.errors import InputError
from sleepangle.io.exports.case import Disclosed
from sleepangle.io.exports.edf import write_edf
from sleepangle.io.exports.minutes import minute_rows
from sleepangle.io.exports.night_file import write_night_file
from sleepangle.io.exports.tables import Rows, angle_rows, event_rows, summary_rows, write_table
from sleepangle.io.library.case import Case
from sleepangle.io.library.database import transactions
from sleepangle.io.library.files import NIGHTS
from sleepangle.io.library.soundless import without_sound
from sleepangle.io.writing import replacing, safe_file_name

Writer = Callable[[Path, Case, bool, Progress], None]
_OUR_TABLE = codecs.BOM_UTF8 + b"night,simulated,"


@dataclass(frozen=True)
class Export:
    """One kind of file that a night can be written as: its title, how it is named, and its writer."""

    title: str
    content: str
    word: str
    """What a file's name ends in, before its suffix."""
    suffix: str
    writer: Writer

    @property
    def has_signals(self) -> bool:
        return self.suffix != ".csv"

    def write(self, case: Case, path: Path, *, identity: bool, sound: bool = True, progress: Progress = silent) -> None:
        protect_inputs(case, path)
        if self.has_signals and not sound:
            summary = case.summary
            case = replace(
                case, summary=summarize(without_sound(summary.study), summary.scoring, signed=summary.signed)
            )
        with replacing(path) as temporary:
            self.writer(temporary, case, identity, progress)

    def file_name(self, case: Case, *, identity: bool) -> str:
        start = case.summary.study.night.start
        stem = case.title + (f" {start:%Y-%m-%d}" if start else "") if identity else "night"
        return safe_file_name(stem, f" {self.word}".rstrip() + self.suffix)


def _table(rows: Rows) -> Writer:
    return lambda path, case, identity, _: write_table(path, [Disclosed.of(case, identity)], rows)


def _edf(path: Path, case: Case, identity: bool, progress: Progress) -> None:
    write_edf(path, Disclosed.of(case, identity), progress)


EVENTS = Export(
    "Events", "A row for each event, position and note. SleepAngle reads it back.", "events", ".csv", _table(event_rows)
)
ANGLES = Export(
    "Angle curves", "A row for each degree, with its time and local indices.", "angles", ".csv", _table(angle_rows)
)
SUMMARY = Export("Summary", "The night’s figures in one row.", "summary", ".csv", _table(summary_rows))
MINUTES = Export(
    "Minutes", "A row a minute: pulse, breathing, SpO2, events, position.", "minutes", ".csv", _table(minute_rows)
)
EDF = Export("Signals and scoring", "EDF+, which other sleep programs open.", "", ".edf", _edf)
NIGHT_FILE = Export(
    "Night file", "The signals and this scoring, for SleepAngle on another computer.", "", ".h5", write_night_file
)
EXPORTS = (EVENTS, ANGLES, SUMMARY, MINUTES, EDF, NIGHT_FILE)


def export_for(path: Path) -> Export:
    """The one that the name asks for."""
    fitting = [export for export in EXPORTS if export.suffix == path.suffix.lower()]
    if not fitting:
        raise InputError(str(path), "its ending does not say what to export", "End the name in .csv, .edf or .h5")
    return next((export for export in fitting if path.stem.lower().endswith(export.word)), fitting[0])


def write_summaries(cases: Iterable[Case], path: Path, *, identity: bool) -> None:
    """A row a night. `cases` may load them one at a time."""

    def shown() -> Iterator[Disclosed]:
        for number, case in enumerate(cases, 1):
            protect_inputs(case, path)
            yield Disclosed.of(case, identity, number)

    with replacing(path) as temporary:
        write_table(temporary, shown(), summary_rows)


def protect_inputs(case: Case, path: Path) -> None:
    """Refuses to replace what the night was read from. Where that is no longer known, it goes by the files' names."""
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(str(path), "it is not an ordinary file", "Choose another name to write to")
    night, places = case.summary.study.night, (path.resolve(), *path.resolve().parents)
    if case.inputs:
        read = any(place.samefile(given) for given in case.inputs if given.exists() for place in places)
    else:
        read = path.name in {one.name for one in night.sources} | {one.name for one in night.scorings}
    in_library = places[1].name == NIGHTS and (places[1].parent / transactions.NAME).exists()
    if in_library or (read and not _only_written(path)):
        raise InputError(
            str(path), "it is among the files that nights are read from", "Choose another name to write to"
        )


def _only_written(path: Path) -> bool:
    """A PDF, a JSON result, or one of our tables that no reader takes."""
    try:
        with path.open("rb") as file:
            head = file.read(len(_OUR_TABLE) + len(b"kind"))
    except OSError:
        return False
    return head.startswith((b"%PDF", b'{"format": ')) or (head.startswith(_OUR_TABLE) and not head.endswith(b"kind"))
