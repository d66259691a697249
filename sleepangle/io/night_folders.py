"""A folder of nights: each sub-folder, zip or recording in it is one, and so is each day of a CPAP card."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from pathlib import Path

from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.splitting import nights_in
from sleepangle.errors import InputError
from sleepangle.io import cards
from sleepangle.io.library.database import transactions
from sleepangle.io.parsing.files import Finder, is_clutter
from sleepangle.io.parsing.tables import find_table
from sleepangle.io.readers.refusals import UnknownFile

JOURNAL_SUFFIX = ".journal"
REPORT_ENDING = ".report.pdf"
_OWN_TABLE = re.compile(rb'(\xef\xbb\xbf)?"?night"?[,;]"?error\b')
_TABLES = {".csv", ".tsv", ".gz"}
_RECORDINGS = {".edf", ".bdf", ".rec", ".h5", ".zip", ".wav", ".flac", ".ogg", ".mp3", ".m4a", ".mp4", ".aac", ".caf"}
_RECORDINGS |= {".opus", ".webm", ".mka", ".aif", ".aiff", ".au", ".w64", ".wma", ".amr", ".3gp", ".wv"}
_DOCUMENTS = {".md", ".pdf", ".log", ".html", ".doc", ".docx", ".png", ".jpg", ".jpeg"}


class ScoringAlone(InputError):
    """The files hold events, and no signals for them to lie on."""


def list_nights(folder: Path, outputs: Collection[Path] = ()) -> list[Path]:
    """What may be nights, in the order of their names with 2 before 10. `outputs` are about to be written."""
    ours = [path.resolve() for path in outputs]
    try:
        entries = cards.night_folders_of(folder) or folder.iterdir()
        found = [path for path in entries if not is_clutter(path.name) and not _is_ours(path, ours)]
    except OSError as error:
        cause = f"it cannot be opened as a folder ({(error.strerror or 'input error').lower()})"
        raise InputError(str(folder), cause, "Choose a folder with a sub-folder, zip or file for each night") from error
    return sorted(found, key=_natural)


def _natural(path: Path) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name


def night_title(paths: list[Path]) -> str:
    """What to call a night that belongs to no patient: its file, or the folder of its files."""
    first = paths[0].resolve()
    return first.name if len(paths) == 1 else first.parent.name or first.name


def files_of(night: Path) -> Iterator[Path]:
    """Without what SleepAngle wrote there itself."""
    return (path for path in _walk(night) if not _is_output(path))


def _walk(path: Path) -> Iterator[Path]:
    if not os.path.isdir(path):  # noqa: PTH112  # Path.is_dir raises where it may not look
        yield path
    for parent, folders, names in os.walk(path):
        folders[:] = [] if transactions.NAME in names else sorted(name for name in folders if not is_clutter(name))
        kept = (
            [transactions.NAME]
            if transactions.NAME in names
            else sorted(name for name in names if not is_clutter(name))
        )
        yield from (Path(parent, name) for name in kept)


def _is_ours(path: Path, outputs: Collection[Path]) -> bool:
    if any(files_of(path)):
        return False
    # An empty folder is a night that failed, unless it is waiting for an output.
    return any(_walk(path)) or any(output.is_relative_to(path.resolve()) for output in outputs)


def _is_output(path: Path) -> bool:
    """Of this run or an earlier one."""
    return path.name == transactions.NAME or path.name.endswith((JOURNAL_SUFFIX, REPORT_ENDING)) or is_batch_table(path)


def is_batch_table(path: Path) -> bool:
    """Whether the file begins as the table of `sleepangle batch` does, and so is no recording."""
    try:
        if not path.is_file():  # reading a pipe would wait
            return False
        with path.open("rb") as file:
            return bool(_OWN_TABLE.match(file.read(32)))
    except OSError:
        return False


def is_no_recording(path: Path, problem: InputError) -> bool:
    """Whether what could not be read never was a night. A damaged file is told from a stray one by its suffix."""
    suffix = path.suffix.lower()
    if os.path.isdir(path) or suffix == ".zip":  # noqa: PTH112
        return False
    if isinstance(problem, ScoringAlone) or suffix in _DOCUMENTS:
        return True
    return isinstance(problem, UnknownFile) and suffix not in _RECORDINGS and (suffix not in _TABLES or _is_table(path))


def _is_table(path: Path) -> bool:
    with ExitStack() as archives:
        return any(find_table(file, lambda _: None) for file in Finder(archives, lambda: None).find([path]))


def losses(night: Night) -> list[str]:
    """The warnings which say that a file was read only as far as it goes."""
    return [warning for warning in night.warnings if " is cut off" in warning]


def several_nights(night: Night) -> list[str]:
    """A warning if the recording spans more than one night, or an empty list."""
    count = len(nights_in(night))
    return [f"This recording holds {count} nights, which were scored as one."] * (count > 1)


def unforeseen(path: Path, error: BaseException) -> InputError:
    """An unexpected exception as an InputError about `path`, so that it is listed and the other nights go on."""
    cause = f"SleepAngle failed on it ({type(error).__name__}: {str(error)[:200]})"
    return InputError(path.name, cause, "Open it alone to see more")
