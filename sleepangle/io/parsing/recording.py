"""What a reader is given, and what it hands back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from functools import cached_property
from pathlib import PurePath

from sleepangle.analysis.model.night import Channel, ImportedScoring, Signal
from sleepangle.io.hints import Hints, Questions
from sleepangle.io.parsing.files import HEAD_BYTES, File, Report, unreported
from sleepangle.io.parsing.tables import Table
from sleepangle.io.parsing.text import encoding_of, is_workbook, open_text, plain

COUNTED_FROM_EDF = ("Profusion XML", "NSRR XML")
"""Formats whose second 0 is that of the EDF which they were scored on."""

RESMED_FORMAT = "ResMed EDF"
"""The format of a card's files, whose events are put on the runs of the machine."""

ANONYMOUS_DAY = date(2000, 1, 1)
"""The date of every night that is exported without identity."""


@dataclass(frozen=True)
class Start:
    """What a file says about when its first sample was taken."""

    moments: tuple[datetime, ...] = ()
    """Local time if naive. Empty without wall time; several, the likeliest first, while the date is open."""
    dated: bool = True
    """False where only the time of day is known."""
    elapsed_s: float | None = None
    """Without wall time: the first value of a column of seconds."""


@dataclass
class Recording:
    """One device's signals, on a clock of its own that begins at `start`."""

    name: str
    format: str
    start: Start
    signals: dict[Channel, Signal]
    extras: dict[str, Signal] = field(default_factory=dict)
    zone: tzinfo | None = None
    """Where the recording was made, if the file says."""
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False
    scorings: list[ImportedScoring] = field(default_factory=list)
    """On the same clock. A file may hold nothing else."""

    @property
    def channels(self) -> tuple[str, ...]:
        return (*map(str, self.signals), *self.extras)

    @property
    def duration_s(self) -> float:
        ends_s = [signal.end_s for signal in (*self.signals.values(), *self.extras.values())]
        return max(ends_s or [scoring.end_s for scoring in self.scorings])


@dataclass(frozen=True)
class Candidate:
    """A file, and the table in it if it holds one."""

    file: File
    table: Table | None
    hints: Hints = field(default_factory=Hints, compare=False)
    questions: Questions = field(default_factory=Questions, compare=False)
    """Where a reader notes what the user may want to change."""

    @cached_property
    def head_text(self) -> str:
        """The start of the text. Empty for binary files, and for workbooks of signals, which are slow to open."""
        if is_workbook(self.file):
            if self.table and {label.role for label in self.table.labels} - {None, "time", "date"}:
                return ""
        elif encoding_of(self.file.head) is None:
            return ""
        with open_text(self.file, unreported) as text:
            return plain(text.read(HEAD_BYTES // 4).replace("\0", ""))


@dataclass(frozen=True)
class Reader:
    """One file format: its name, a test for its files, and the function that makes a `Recording` of them."""

    format: str
    recognizes: Callable[[Candidate], bool]
    read: Callable[[Sequence[Candidate], Report], Recording]
    """Takes one file or, with `by_folder`, all that it recognized in one folder. Raises InputError."""
    by_folder: bool = False
    consults: Callable[[Candidate], bool] | None = None
    """Picks files in the same folder, recognized by any reader, which `read` is given after its own."""
    subfolder: str | None = None
    """With `by_folder`: a folder inside an export, whose files belong with those above it."""

    def export_folder(self, file: File) -> str:
        folder = PurePath(file.folder)
        return str(folder.parent if folder.name == self.subfolder else folder)
