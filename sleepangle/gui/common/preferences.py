"""What this user likes on this computer: name, keys, theme and layout. Nothing here concerns a patient."""

import getpass
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

import platformdirs

from sleepangle.errors import InputError
from sleepangle.io.writing import write_bytes


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "Scorer"


def preferences_file() -> Path:
    """The path in SLEEPANGLE_PREFERENCES, or else preferences.json in the user's configuration folder."""
    return Path(
        os.environ.get("SLEEPANGLE_PREFERENCES")
        or platformdirs.user_config_path("SleepAngle", False) / "preferences.json"
    )


@dataclass
class Preferences:
    """One user's choices, kept as JSON. A change is written only by `save`."""

    user_name: str = ""
    """For the log. Empty until the user has typed it."""
    theme: str = "system"
    keys: dict[str, str] = field(default_factory=dict)
    """By command, where it is not the default."""
    layouts: dict[str, object] = field(default_factory=dict)
    """Of the traces, by kind of recording. `score.layouts` reads and writes them."""
    paper: str = ""
    clinic: str = ""
    """With `paper` and `logo`, the letterhead of reports for which no library has one."""
    logo: str = ""
    """A PNG in base 64."""
    geometry: str = ""
    side_px: int = 350

    @classmethod
    def load(cls) -> "Preferences":
        """A damaged file costs only the preferences that it spoils."""
        preferences = cls()
        with suppress(OSError, ValueError, AttributeError):
            stored = json.loads(preferences_file().read_bytes())
            # Earlier versions wrote the login under this key unasked, so only another name there was typed.
            if isinstance(old := stored.get("scorer"), str) and old != _login():
                preferences.user_name = old
            for item in fields(cls):
                if type(stored.get(item.name)) is type(getattr(preferences, item.name)):
                    setattr(preferences, item.name, stored[item.name])
        return preferences

    def save(self) -> None:
        with suppress(OSError, InputError):  # a read-only home folder must not stop the work
            preferences_file().parent.mkdir(parents=True, exist_ok=True)
            write_bytes(preferences_file(), json.dumps(asdict(self), indent=1).encode())
