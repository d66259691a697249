"""Asking where to save a file, and which saved file to open. Each kind of file has its own remembered folder.

The folders are kept apart from the preferences, which every window writes whole when it closes.
"""

import json
import os
from contextlib import suppress
from enum import StrEnum, auto
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import preferences_file
from sleepangle.gui.common.widgets import confirmed
from sleepangle.io.writing import write_bytes


class Folder(StrEnum):
    """What a remembered folder is for. Backups seldom belong on the disk that reports go to."""

    REPORTS = auto()
    EXPORTS = auto()
    PICTURES = auto()
    BACKUPS = auto()


def ask_save_path(parent: QWidget, title: str, folder: Folder, proposed: str, file_type: str) -> Path | None:
    """Where to save, always with the suffix of the `proposed` name. None if the user cancels or will not overwrite."""
    suffix = Path(proposed).suffix
    name = QFileDialog.getSaveFileName(parent, title, _start(folder, proposed), f"{file_type} (*{suffix})")[0]
    if not name:
        return None
    path = Path(name)
    if not name.lower().endswith(suffix):
        path = Path(name.rstrip(".") + suffix)  # the file dialog has not asked about this one
        if os.path.lexists(path) and not confirmed(parent, f"{path.name} exists.", "Replace it?", "Replace"):
            return None
    _remember(folder, path)
    return path


def ask_open_path(parent: QWidget, title: str, folder: Folder, filters: str) -> Path | None:
    """A file to open, starting where its kind was last saved. None if the user cancels."""
    name = QFileDialog.getOpenFileName(parent, title, _start(folder, ""), filters)[0]
    return Path(name) if name else None


def _file() -> Path:
    return preferences_file().with_suffix(".folders.json")


def _remembered() -> dict[str, str]:
    with suppress(OSError, ValueError, AttributeError):
        return {key: name for key, name in json.loads(_file().read_bytes()).items() if isinstance(name, str)}
    return {}


def _start(folder: Folder, name: str) -> str:
    with suppress(OSError):  # a share that does not answer
        if (known := _remembered().get(folder)) and Path(known).is_dir():
            return str(Path(known, name))
    return name


def _remember(folder: Folder, path: Path) -> None:
    folders = _remembered() | {folder: str(path.absolute().parent)}
    with suppress(OSError, InputError):  # a read-only home folder must not stop the work
        _file().parent.mkdir(parents=True, exist_ok=True)
        write_bytes(_file(), json.dumps(folders, indent=1).encode())
