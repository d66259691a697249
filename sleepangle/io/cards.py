"""A CPAP machine's card as nights. It may hold years, so a night is picked before anything is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.assembly.cpap import therapy_day
from sleepangle.io.parsing.files import File
from sleepangle.io.parsing.recording import Recording
from sleepangle.io.readers.edf import resmed

_NIGHTS_FOLDER = "datalog"


@dataclass(frozen=True)
class CardNight:
    """One night of a card, from noon on `day`."""

    day: date
    other_files: frozenset[File]
    """The card's files of other nights."""

    def keep(self, recordings: Sequence[Recording], warnings: list[str]) -> list[Recording]:
        """Without other devices' recordings that start on another night."""
        kept = [one for one in recordings if self._may_hold(one)]
        if count := len(recordings) - len(kept):
            warnings.append(f"Recordings that start on another night than that of {self.day} were left out: {count}.")
        return kept

    def _may_hold(self, recording: Recording) -> bool:
        moments = recording.start.moments if recording.start.dated else ()
        local = (moment.astimezone(recording.zone) if moment.tzinfo else moment for moment in moments)
        return not moments or self.day in map(therapy_day, local)


def pick_night(name: str, files: Sequence[File], number: int | None) -> CardNight | None:
    """Night `number`, counted from 1, of the ResMed files `files`. None where they are few enough to be read whole."""
    starts = {file: start for file in files if (start := resmed.header_start(file))}
    day_of: Mapping[File, date] = {file: therapy_day(moment) for file, (moment, _) in starts.items()}
    days = sorted({day_of[file] for file, (_, is_run) in starts.items() if is_run})
    if not days or days[-1] - days[0] + timedelta(days=1) <= timedelta(seconds=limits.MAX_NIGHT_S):
        return None
    if number is None:
        raise InputError(
            name,
            f"it is a ResMed card with {len(days)} nights, from {days[0]} to {days[-1]}",
            "Import it as a folder of nights, run `sleepangle batch` on it, or pick one night with --night",
        )
    if not 1 <= number <= len(days):
        raise InputError(f"Night {number}", f"the card holds only {len(days)}", "Count the nights from 1")
    return CardNight(days[number - 1], frozenset(file for file, day in day_of.items() if day != days[number - 1]))


def is_card(folder: Path) -> bool:
    """Whether the nights in `folder` are those of one machine, and so of one patient."""
    return night_folders_of(folder) is not None


def night_folders_of(folder: Path) -> list[Path] | None:
    """The folders that hold a card's nights, if `folder` is a card or its DATALOG. Raises OSError.

    A folder with the machine's files loose in it is listed itself, since no one of them is a night.
    """
    entries = list(folder.iterdir())
    if nights := next((one for one in entries if one.name.casefold() == _NIGHTS_FOLDER and one.is_dir()), None):
        return night_folders_of(nights)
    edfs = [one for one in entries if one.suffix.casefold() == ".edf" and one.stem.casefold() != "str"]
    if edfs and all(resmed.FILE_NAME.match(one.name) for one in edfs) and not any(map(Path.is_dir, entries)):
        return [folder]
    if folder.name.casefold() != _NIGHTS_FOLDER:
        return None
    return [one for one in entries if not one.is_dir() or any(one.iterdir())]  # a day without use may be empty
