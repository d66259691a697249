"""Why a file is not read."""

import re

from sleepangle.errors import InputError
from sleepangle.io.parsing.headings import UNNAMED
from sleepangle.io.parsing.recording import Candidate
from sleepangle.io.parsing.tables import Table
from sleepangle.io.parsing.units import no_gravity

_FORMATS = "Open an EDF, a sound file, an oximeter's or motion logger's export, or a table with a time column"
_TABLE = (
    "Import it in the window, where columns can be chosen; "
    "or name a column time or time_s, and others x, y and z, spo2, pulse, ppg or angle"
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f\x7f-\x9f]")

# What these loggers write for their other sensors. As a plain table, a gyroscope's x, y and z would pass for gravity.
_OTHER_SENSORS = {
    "a Polar Sensor Logger export with neither acceleration nor PPG": {"phonetimestamp"},
    "an AndroSensor export without the accelerometer": {"timesincestartin"},
}
_DOMINO_SIGNAL = re.compile(rb"Signal Type: *(\w{1,30}?)_Type")


class UnknownFile(InputError):
    """Nothing suggests that the file is a recording. Beside real ones it is only listed."""


def other_sensor_export(table: Table) -> str | None:
    """Words for a logger's table of a sensor that is not read, or None for any other table."""
    return next((format for format, names in _OTHER_SENSORS.items() if names <= table.names), None)


def _is_legible(table: Table) -> bool:
    """Binary data can pass for text with separators in it, but not for words above digits."""
    headings = "".join(label.text for label in table.labels)
    if _CONTROL.search(headings) or not headings.replace("\t", "").isprintable():
        return False
    cells = [cell for row in table.sample for cell in row if cell]
    holds_numbers = sum(bool(re.fullmatch(r"[-+\d.,:/eE ]+", cell, re.ASCII)) for cell in cells) > len(cells) / 10
    return holds_numbers or (headings.isascii() and not _CONTROL.search("".join((*table.titles, *cells))))


def refusal(candidate: Candidate) -> InputError:
    """For a file that no reader recognizes."""
    name, head, table = candidate.file.name, candidate.file.head, candidate.table
    if not head.strip(b"\0\t\n\r \xef\xbb\xbf\xfe\xff"):
        return InputError(name, "the file is empty", "Export or copy it again")
    if domino := _DOMINO_SIGNAL.match(head):
        cause = f"it is Domino's text export of {domino[1].decode()}, and of its signals only SpO2 is read"
        return InputError(name, cause, "Export the study as EDF")
    if table is None or not _is_legible(table):
        return UnknownFile(name, "it is not in a format that SleepAngle reads", _FORMATS)
    if "linearaccelerationx" in table.names:
        return no_gravity(name)
    if export := other_sensor_export(table):
        return InputError(name, f"it is {export}", "Open the file that holds the accelerometer's x, y and z")
    if table.names == {UNNAMED}:
        return UnknownFile(name, "it has no header to say what its numbers are", _TABLE)
    roles = {label.likely_role for label in table.labels} - {None}
    columns = ", ".join(label.text[:30] for label in table.labels[:8] if label.text)
    if roles - {"time", "date"} and not roles & {"time", "date"}:
        return InputError(name, f"it has no time column (its columns are {columns})", _TABLE)
    if roles & {"x", "y", "z"}:
        return InputError(name, f"it lacks one of the axes x, y and z (its columns are {columns})", _TABLE)
    return UnknownFile(name, f"it holds no signal that SleepAngle knows (its columns are {columns})", _TABLE)
