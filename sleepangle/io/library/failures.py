"""What the user is told when a store cannot be used."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager

from sleepangle.errors import InputError

_UPDATE = "Update SleepAngle to open it; nothing was changed"
# What Python raises when stored data does not have the shape that the code expects.
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError, struct.error)


class Unknown(ValueError):
    """A field or a value that this version does not have. Dropping it would lose someone's work."""


def newer(subject: str, found: int, known: int) -> InputError:
    """The error for a store in format `found`, when this version reads only up to `known`."""
    cause = f"it is in format {found}, from a newer version of SleepAngle, and this version reads up to format {known}"
    return InputError(subject, cause, _UPDATE)


def damaged(subject: str, how: str) -> InputError:
    """The error for a store whose content is wrong. `how` is a clause, such as "it fails its checksum"."""
    return InputError(subject, f"it is damaged ({how})", "Restore a backup, or get another copy; nothing was changed")


def gone(subject: str) -> InputError:
    """The error for something that was asked for and that the library no longer holds."""
    return InputError(subject, "it is no longer in the library", "Look in the bin, or choose another")


@contextmanager
def reading(subject: str) -> Iterator[None]:
    """Around code that interprets stored data."""
    try:
        yield
    except InputError:
        raise
    except Unknown as error:
        raise InputError(subject, f"it holds {error}, from a newer version of SleepAngle", _UPDATE) from error
    except OSError as error:
        cause = f"it cannot be read ({(error.strerror or str(error)).lower()})"
        raise InputError(subject, cause, "Check that it is there and that you may read it") from error
    except _MALFORMED as error:
        raise damaged(subject, "its content makes no sense") from error


@contextmanager
def writing(subject: str) -> Iterator[None]:
    """Turn an OSError in the block into an InputError which says that `subject` cannot be written."""
    try:
        yield
    except OSError as error:
        cause = f"it cannot be written ({(error.strerror or str(error)).lower()})"
        raise InputError(subject, cause, "Make room on the disk, or check that you may write there") from error
