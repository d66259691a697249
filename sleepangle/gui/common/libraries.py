"""Which library to open: a named one, else the one that was chosen last, else the default. It needs no Qt.

The choices are kept apart from the preferences, which every window writes whole when it closes.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import preferences_file
from sleepangle.io.library.database.transactions import NAME
from sleepangle.io.writing import write_bytes

_MOST_RECENT = 8


def _file() -> Path:
    return preferences_file().with_suffix(".libraries.json")


def recent() -> list[Path]:
    """The folders that the user has switched between, the one chosen last first."""
    with suppress(OSError, ValueError):
        if isinstance(stored := json.loads(_file().read_bytes()), list):
            return [Path(name) for name in stored if isinstance(name, str) and Path(name).is_absolute()]
    return []


def remember(*folders: Path) -> None:
    """Put them at the head of the recent ones, so that the next start opens the first."""
    names = dict.fromkeys(str(folder.absolute()) for folder in (*folders, *recent()))
    with suppress(OSError, InputError):  # a read-only home folder must not stop the work
        _file().parent.mkdir(parents=True, exist_ok=True)
        write_bytes(_file(), json.dumps(list(names)[:_MOST_RECENT], indent=1).encode())


def remembered() -> Path | None:
    """The folder that was chosen last, unless SLEEPANGLE_LIBRARY names one. It may be gone."""
    return None if os.environ.get("SLEEPANGLE_LIBRARY") else next(iter(recent()), None)


def holds_library(folder: Path) -> bool:
    """By its database, since an unplugged share can leave an empty folder behind."""
    try:
        return (folder / NAME).is_file()
    except OSError:  # a share that does not answer, or is closed to this user
        return False


def existing(folder: Path) -> Path:
    """`folder`, or InputError where opening it would make an empty library in place of one that was there."""
    if not holds_library(folder):
        raise InputError(
            f"Library {folder}",
            "it is not there, or out of reach",
            "Connect its disk or share, or choose another library",
        )
    return folder
