"""Whether Qt can start here, found out beforehand: where it cannot, it aborts the process and names no remedy.

This is the one place that knows which system libraries Qt needs. It imports no Qt, which may be unable to load.
"""

import ctypes
import importlib.util
import os
import socket
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from sleepangle.errors import InputError

_PLATFORM = "QT_QPA_PLATFORM"

# What PySide6's wheels link to and do not hold, by `readelf -d`, each with its package on Debian and Ubuntu.
_FOR_DRAWING = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
_FOR_PLATFORM = {
    "xcb": {
        "libX11-xcb.so.1": "libx11-xcb1",
        "libxcb.so.1": "libxcb1",
        "libxcb-cursor.so.0": "libxcb-cursor0",
        "libxcb-icccm.so.4": "libxcb-icccm4",
        "libxcb-image.so.0": "libxcb-image0",
        "libxcb-keysyms.so.1": "libxcb-keysyms1",
        "libxcb-randr.so.0": "libxcb-randr0",
        "libxcb-render.so.0": "libxcb-render0",
        "libxcb-render-util.so.0": "libxcb-render-util0",
        "libxcb-shape.so.0": "libxcb-shape0",
        "libxcb-shm.so.0": "libxcb-shm0",
        "libxcb-sync.so.1": "libxcb-sync1",
        "libxcb-util.so.1": "libxcb-util1",
        "libxcb-xfixes.so.0": "libxcb-xfixes0",
        "libxcb-xkb.so.1": "libxcb-xkb1",
        "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    },
    "wayland": {
        "libwayland-client.so.0": "libwayland-client0",
        "libwayland-cursor.so.0": "libwayland-cursor0",
    },
}
_WITHOUT_WINDOW = "or write the report without a window: sleepangle analyze PATH --report FILE.pdf"


def has_display() -> bool:
    """Whether a window would be seen by anybody. `prepare_window` tells whether one can really be opened."""
    if chosen := _chosen_platforms():
        if chosen[0] in ("offscreen", "minimal"):
            return False
        if chosen[0] not in _FOR_PLATFORM:
            return True
    return sys.platform != "linux" or bool(_desktop_platforms())


def prepare_window() -> None:
    """Point Qt to a platform that works, or raise InputError. Call it before Qt is imported."""
    if sys.platform != "linux":
        return
    chosen = _chosen_platforms()
    problems = {platform: _problem(platform) for platform in chosen or _desktop_platforms()}
    usable = [platform for platform, problem in problems.items() if problem is None]
    if not usable:
        no_display = InputError("The window", "there is no display", f"Run this on a desktop, {_WITHOUT_WINDOW}")
        raise next(filter(None, problems.values()), no_display)
    if not chosen:
        os.environ[_PLATFORM] = ";".join(usable)


def prepare_offscreen() -> None:
    """Let Qt draw with no window, or raise InputError. A process that has done so can no longer open one."""
    if sys.platform == "linux" and (problem := _plugin_problem("offscreen", "The report")):
        raise problem
    os.environ[_PLATFORM] = "offscreen"
    os.environ.pop("QT_QPA_PLATFORMTHEME", None)  # GTK's theme ends the process where it finds no display


def missing_packages() -> list[str]:
    """The Debian packages that Qt lacks here, for reports and for a window on any desktop."""
    if sys.platform != "linux":
        return []
    libraries = _FOR_DRAWING | _FOR_PLATFORM["xcb"] | _FOR_PLATFORM["wayland"]
    return sorted(set(_missing(libraries).values()))


def _chosen_platforms() -> list[str]:
    """The user's own choice, which Qt reads as in `wayland-egl;xcb:option`."""
    entries = os.environ.get(_PLATFORM, "").lower().split(";")
    return [entry.partition(":")[0].partition("-")[0] for entry in entries if entry]


def _desktop_platforms() -> list[str]:
    return [name for name, variable in (("wayland", "WAYLAND_DISPLAY"), ("xcb", "DISPLAY")) if os.environ.get(variable)]


def _problem(platform: str) -> InputError | None:
    if problem := _plugin_problem(platform, "The window"):
        return problem
    if platform == "xcb" and not _x_server_answers():
        return _closed_display("DISPLAY")
    if platform == "wayland" and not _compositor_answers():
        return _closed_display("WAYLAND_DISPLAY")
    return None


def _closed_display(variable: str) -> InputError:
    name = os.environ.get(variable)
    cause = (
        f"the display {variable}={name} cannot be opened" if name else f"there is no display ({variable} is not set)"
    )
    return InputError("The window", cause, f"Run this on a desktop or through ssh -X, {_WITHOUT_WINDOW}")


def _plugin_problem(platform: str, subject: str) -> InputError | None:
    """Loading the plugin is the test, so that no list can refuse a Qt that works. Qt would load it next anyway."""
    folder = _plugin_folder()
    if folder is None:
        return None
    plugin = min([*folder.glob(f"libq{platform}.so"), *folder.glob(f"libq{platform}-generic.so")], default=None)
    if plugin is None:
        return InputError(subject, f"Qt has no platform called {platform}", f"Unset {_PLATFORM}")
    if (error := _load_error(str(plugin))) is None:
        return None
    if missing := _missing(_FOR_DRAWING | _FOR_PLATFORM.get(platform, {})):
        return InputError(subject, f"Qt lacks {', '.join(missing)}", _how_to_install(missing.values()))
    return InputError(subject, f"Qt cannot load ({error})", "Install that library, or install PySide6 again")


def _how_to_install(packages: Iterable[str]) -> str:
    line = f"sudo apt-get update && sudo apt-get install {' '.join(sorted(set(packages)))}"
    return f"On Debian or Ubuntu, run `{line}`; elsewhere, install the packages that hold those files"


def _plugin_folder() -> Path | None:
    """None unless Qt came in a wheel: a Qt from the system or from conda came with its libraries."""
    spec = importlib.util.find_spec("PySide6")
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).parent / "Qt" / "plugins" / "platforms"
    return folder if folder.is_dir() else None


def _missing(libraries: Mapping[str, str]) -> dict[str, str]:
    return {library: package for library, package in libraries.items() if _load_error(library)}


def _load_error(library: str) -> str | None:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return None


def _x_server_answers() -> bool:
    """Through libxcb, as Qt will, so that authorization is tested too."""
    if _load_error("libxcb.so.1"):
        return True  # this Qt has a copy of its own, and will have to speak for itself
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection stays open: an X server resets when its last client leaves, and would then turn Qt away.
    connection = ctypes.c_void_p(xcb.xcb_connect(None, ctypes.byref(ctypes.c_int())))
    return not xcb.xcb_connection_has_error(connection)


def _compositor_answers() -> bool:
    if "WAYLAND_SOCKET" in os.environ:  # a connection that the compositor has already made for us
        return True
    path = Path(os.environ.get("XDG_RUNTIME_DIR", "/"), os.environ.get("WAYLAND_DISPLAY") or "wayland-0")
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(str(path))
        except OSError:
            return False
    return True
