"""Write a file whole or not at all."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sleepangle.errors import InputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_NAME_BYTES = 150


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file, readable by its owner only, that takes the place of `path` once it is safely on disk."""
    try:
        handle, name = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=".part")
        os.close(handle)
        try:
            yield Path(name)
            with Path(name).open("r+b") as written:
                os.fsync(written.fileno())
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error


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
