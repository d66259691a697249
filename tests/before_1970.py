"""Dates as Windows has them: its C library refuses to convert a time before 1970."""

import ctypes
import errno
import gc
import time
from contextlib import contextmanager
from datetime import datetime
from unittest.mock import patch

_timestamp, _astimezone, _fromtimestamp = datetime.timestamp, datetime.astimezone, vars(datetime)["fromtimestamp"]
_localtime, _gmtime = time.localtime, time.gmtime


def _refuse(early):
    if early:
        raise OSError(errno.EINVAL, "Invalid argument")


def timestamp(moment):
    _refuse(moment.tzinfo is None and moment < datetime(1970, 1, 3))  # it looks a day back for a clock change
    return _timestamp(moment)


def astimezone(moment, tz=None):
    _refuse((moment.tzinfo is None or tz is None) and timestamp(moment) < 0)
    return _astimezone(moment, tz)


def fromtimestamp(kind, seconds, tz=None):
    _refuse(seconds < 0)
    return _fromtimestamp(kind, seconds, tz)


def _from_1970(convert):
    def converted(seconds=None):
        _refuse(seconds is not None and seconds < 0)
        return convert(seconds)

    return converted


@contextmanager
def windows_dates():
    """Changes the class itself, so that it holds for every datetime, whoever made it."""
    (members,) = gc.get_referents(vars(datetime))
    changed = {"timestamp": timestamp, "astimezone": astimezone, "fromtimestamp": classmethod(fromtimestamp)}
    original = {name: members[name] for name in changed}

    def use(methods):
        members.update(methods)
        ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime))

    use(changed)
    try:
        with patch.multiple(time, localtime=_from_1970(_localtime), gmtime=_from_1970(_gmtime)):
            yield
    finally:
        use(original)
