"""What the files of a night leave open, and the user's answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from enum import StrEnum

from sleepangle.errors import InputError

SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}

AXES = ("x", "y", "z")
SIGNAL_ROLES = (*AXES, "angle", "spo2", "pulse", "ppg")
RATE_RANGE_HZ = (0.01, 10_000.0)


class Use(StrEnum):
    """What an EDF channel is taken for."""

    NOTHING = "nothing"
    SHOW = "show"
    SPO2 = "spo2"
    PULSE = "pulse"
    PPG = "ppg"
    X = "x"
    Y = "y"
    Z = "z"
    ANGLE = "angle"
    POSANGLE = "posangle"
    ELEVATION = "elevation"
    POSITION = "position"
    AUDIO = "audio"
    NASAL_PRESSURE = "nasal_pressure"
    THERMISTOR = "thermistor"
    FLOW = "flow"
    THORAX = "thorax"
    ABDOMEN = "abdomen"


BREATHING_USES = (Use.NASAL_PRESSURE, Use.THERMISTOR, Use.FLOW, Use.THORAX, Use.ABDOMEN)
"""A channel that loses one of these to another is still drawn."""


def check_axes(name: str, roles: Iterable[str]) -> None:
    """Raise InputError if the roles chosen for the file `name` hold some of x, y and z but not all."""
    if 0 < len(set(AXES) & set(roles)) < len(AXES):
        raise InputError(name, "only some of the axes x, y and z are chosen", "Choose all three, or none")


@dataclass(frozen=True)
class Columns:
    """How a table is read."""

    roles: Mapping[str, int] = field(default_factory=dict)
    """The column, counted from 0, of `time`, `date` and any of SIGNAL_ROLES."""
    time_unit: str = ""
    """Of a time column that counts, such as `ms`. Without one, its values and its heading tell."""
    rate_hz: float = 0.0
    """For a table without a time column."""

    def check(self, name: str, width: int) -> None:
        if not all(0 <= at < width for at in self.roles.values()):
            raise InputError(name, f"a chosen column is not among its {width}", "Choose its columns again")
        if not self.roles.keys() & set(SIGNAL_ROLES):
            raise InputError(name, "no column is chosen as a signal", "Choose at least one")
        check_axes(name, self.roles)
        if self.time_unit and self.time_unit not in SECONDS_PER_UNIT:
            raise InputError(name, f"“{self.time_unit}” is not a unit of time", "Use s, ms, us, ns, min or h")
        if "time" not in self.roles and not RATE_RANGE_HZ[0] <= self.rate_hz <= RATE_RANGE_HZ[1]:
            raise InputError(name, "its rows have no time", "Choose the time column, or give the rows per second")


@dataclass(frozen=True)
class Hints:
    """Mappings go by a file's signature, so that they hold for the next file from the same device and no other."""

    columns: Mapping[str, Columns] = field(default_factory=dict)
    channels: Mapping[str, Mapping[str, Use]] = field(default_factory=dict)
    """By label. A channel that is not named keeps the use that was guessed."""
    codes: Mapping[str, str] = field(default_factory=dict)
    """In the form of the setting `position.codes`."""
    day: date | None = None
    """Settles day or month first: the right one of `Questions.days`."""
    zone: tzinfo | None = None
    left_out: frozenset[str] = frozenset()
    """Names of files."""
    lenient: bool = False
    """Files that do not overlap are returned where their clocks put them, for the caller to correct."""
    near: datetime | None = None
    """The start of the night that the files belong to, where that is known. It settles a date that they leave open."""


@dataclass(frozen=True)
class TableSeen:
    """A table's headings and first rows, with a guess at its columns for the user to confirm or change."""

    name: str
    signature: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    guess: Columns
    known: bool
    """Whether it is read without a hint."""


@dataclass(frozen=True)
class ChannelsSeen:
    """A file's channels by label, with a guess at the use of each for the user to confirm or change."""

    name: str
    signature: str
    guess: Mapping[str, Use]
    details: Mapping[str, str]
    """Each channel's rate, unit and transducer."""


@dataclass(frozen=True)
class CodesSeen:
    """The codes that occur in a position channel, for the user to say which position each means."""

    name: str
    signature: str
    durations_s: Mapping[int, float]
    """Of each code that occurs."""


@dataclass
class Questions:
    """Filled in while a night is read, and so of use even where reading it fails."""

    tables: list[TableSeen] = field(default_factory=list)
    channels: list[ChannelsSeen] = field(default_factory=list)
    codes: CodesSeen | None = None
    days: tuple[date, ...] = ()
    """Where the files leave day and month open: both dates, the likelier first."""
    assumed_zone: tzinfo | None = None
    """This computer's, where times in UTC had to be converted and no file names a zone."""
    apart: InputError | None = None
    """What lenient reading let pass."""

    def unknown_tables(self, hints: Hints) -> list[TableSeen]:
        return [table for table in self.tables if not table.known and table.signature not in hints.columns]

    def unnamed_codes(self, meanings: str) -> list[int]:
        """`meanings` is a value of the setting `position.codes`."""
        return [code for code in (self.codes.durations_s if self.codes else ()) if code not in code_names(meanings)]


def code_names(meanings: str) -> dict[int, str]:
    """Entries that are not yet whole, as while they are typed, are passed over."""
    entries = ([part.strip() for part in entry.partition("=")] for entry in meanings.split(","))
    return {int(code): name for code, _, name in entries if code.removeprefix("-").isdecimal() and name}
