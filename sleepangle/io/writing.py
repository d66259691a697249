"""Write a file whole or not at all."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from sleepangle.errors import InputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_NAME_BYTES = 150
_SCRATCH = ".sleepangle-"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file, readable by its owner only, that takes the place of `path` once it is safely on disk."""
    try:
        with scratch_file(path.parent) as temporary:
            yield temporary
            sync(temporary)
            temporary.replace(path)
    except OSError as error:
        raise unwritable(path, error) from error


@contextmanager
def scratch_file(folder: Path) -> Iterator[Path]:
    """A new hidden file, readable by its owner only, that is removed when the block ends.

    If the process is killed, the next call for that folder removes it. A locked file beside it tells the two cases
    apart. Not `tempfile`, which on Windows retries for hours in a folder without rights (cpython#66305).
    """
    _remove_abandoned(folder)
    marker = folder / f"{_SCRATCH}{os.urandom(8).hex()}.lock"
    path, held = marker.with_suffix(".part"), marker.open("xb")
    try:
        with held:
            with suppress(OSError):  # on a disk without locks, nobody else gets one either
                _lock(held, wait=True)
            path.touch(0o600, exist_ok=False)
            yield path
    finally:
        with suppress(OSError):  # while the marker stays, the next call tries again
            path.unlink(missing_ok=True)
            marker.unlink()


def _remove_abandoned(folder: Path) -> None:
    for marker in folder.glob(f"{_SCRATCH}{'[0-9a-f]' * 16}.lock"):
        with suppress(OSError):
            with marker.open("r+b") as held:
                _lock(held, wait=False)
                marker.with_suffix(".part").unlink(missing_ok=True)
            marker.unlink()


def _lock(file: IO[bytes], wait: bool) -> None:
    """Until the file is closed or the process ends. OSError where someone else holds it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)


def sync(path: Path) -> None:
    """Returns once the file's content is on disk."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def write_bytes(path: Path, content: bytes) -> None:
    """Replace the file whole or not at all. A pipe or a device is written to directly."""
    if path.exists() and not (path.is_file() or path.is_dir()):  # a pipe or a device must not be replaced
        path.write_bytes(content)
        return
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def unwritable(path: Path, error: OSError) -> InputError:
    """The error that tells the user why `path` could not be written."""
    reason = os.strerror(error.errno).lower() if error.errno else str(error)
    return InputError(str(path), f"it cannot be written ({reason})", "Choose a folder with room that you may write to")


def safe_file_name(text: str, suffix: str) -> str:
    """A name that stays inside its folder and is allowed on Windows, whatever `text` holds."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', "_", text).encode(errors="replace")[:_NAME_BYTES]
    stem = name.decode(errors="ignore").strip(" .") or "night"
    return f"{'_' * bool(_RESERVED.fullmatch(stem))}{stem}{suffix}"
