"""Where Windows is stricter than Linux, imitated for the files under one folder."""

import ctypes
import errno
import gc
import io
import os
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

_MOST_REFUSALS = 100


class Windows:
    def __init__(self, root, patch):
        self.root, self.closed, self._refusals = root, [], 0
        self.owner_only = []
        """Folders whose access list shuts colleagues out, whatever chmod says afterwards (cpython#118486)."""
        self._guard(patch, os, "mkdir", self._making_folder)
        self._guard(patch, os, "open", lambda path, flags, *_, **__: flags & os.O_CREAT and self._creating(path))
        self._guard(patch, io, "open", lambda path, mode="r", *_, **__: "r" not in mode and self._creating(path))
        for name in ("unlink", "remove", "rmdir", "rename", "replace"):
            self._guard(patch, os, name, self._removing)
        # There, os.access ignores access lists, so that tempfile takes a refusal for a name in use (cpython#66305).
        patch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt", "access": lambda *_: True}))
        patch.setattr(tempfile, "TMP_MAX", 2**31 - 1)
        self._guard(patch, time, "localtime", lambda seconds=None: _since_1970(seconds or 0))

    @staticmethod
    def _guard(patch, module, name, check):
        def guarded(*arguments, **options):
            check(*arguments, **options)
            return real(*arguments, **options)

        real = getattr(module, name)
        patch.setattr(module, name, guarded)

    def _making_folder(self, path, mode=0o777, **_):
        self._creating(path)
        if mode == 0o700 and Path(path).is_relative_to(self.root) and not Path(path).exists():
            self.owner_only.append(Path(path))

    def _creating(self, path):
        if not isinstance(path, int) and Path(os.fsdecode(path)).parent in self.closed:
            self._refusals += 1
            if self._refusals > _MOST_REFUSALS:
                pytest.fail("It goes on trying where it has no right to write")
            raise PermissionError(errno.EACCES, "Access is denied", path)

    def _removing(self, *paths, dir_fd=None, **_):
        if sys._getframe(2).f_globals["__name__"].startswith("filelock"):  # it has code of its own for Windows
            return
        folder = Path.cwd() if dir_fd is None else Path(f"/proc/self/fd/{dir_fd}").readlink()
        present = [path for path in (folder / os.fsdecode(name) for name in paths) if path.exists()]
        in_use = _open_or_mapped(str(self.root)) if present else []
        for path in present:
            # Python walks a tree through open folders only where the system allows it.
            if any(used.is_relative_to(path) and not used.is_dir() for used in in_use):
                raise PermissionError(errno.EACCES, "The file is being used by another process", str(path))


def _open_or_mapped(root):
    """A map counts as open, since Python keeps a handle for it."""
    names = []
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            names.append(str(handle.readlink()))
    return [Path(name) for name in names if name.startswith(root)]


def _since_1970(seconds):
    if seconds < 0:
        raise OSError(errno.EINVAL, "Invalid argument")


@contextmanager
def _no_local_time_before_1970():
    """The methods of a built-in class can be replaced only in its own dictionary."""
    methods = gc.get_referents(datetime.__dict__)[0]
    real = {name: methods[name] for name in ("timestamp", "astimezone", "fromtimestamp")}

    def check(moment):
        _since_1970(real["timestamp"](moment.replace(tzinfo=moment.tzinfo or UTC)))

    def timestamp(moment):
        if moment.tzinfo is None:
            check(moment)
        return real["timestamp"](moment)

    def astimezone(moment, tz=None):
        if moment.tzinfo is None or tz is None:
            check(moment)
        return real["astimezone"](moment, tz)

    def fromtimestamp(cls, timestamp, tz=None):
        _since_1970(timestamp)
        return real["fromtimestamp"](cls, timestamp, tz)

    def install(chosen):
        methods.update(chosen)
        ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime))

    install({"timestamp": timestamp, "astimezone": astimezone, "fromtimestamp": classmethod(fromtimestamp)})
    try:
        yield
    finally:
        install(real)


@contextmanager
def imitated(root):
    """Fails at the end if a folder under `root` was made for its owner only."""
    if sys.platform != "linux":
        pytest.skip("needs /proc to know which files are open")
    with pytest.MonkeyPatch.context() as patch, _no_local_time_before_1970():
        windows = Windows(root, patch)
        yield windows
    assert not windows.owner_only, "On Windows, colleagues could never open these"
