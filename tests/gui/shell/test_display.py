import os
import re
import shutil
import socket
import subprocess
import sys

import pytest

from sleepangle.errors import InputError
from sleepangle.gui.shell import display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Qt brings all that it needs")

OPEN_A_WINDOW = """
import sys
from sleepangle.gui.shell.display import prepare_window
prepare_window()
assert "PySide6" not in sys.modules
from PySide6.QtWidgets import QApplication, QWidget
application, window = QApplication([]), QWidget()
window.show()
print(application.platformName())
"""


@pytest.fixture(autouse=True)
def no_desktop(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "QT_QPA_PLATFORMTHEME", "DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"):
        monkeypatch.setenv(name, "")  # so that whatever the code under test sets is undone too
        monkeypatch.delenv(name)


@pytest.fixture
def lacking(monkeypatch):
    """Makes the files whose names hold any of the given parts fail to load, and all others load."""

    def lack(*parts):
        monkeypatch.setattr(display, "_load_error", lambda name: next((p for p in parts if p in name), None))

    return lack


@pytest.fixture
def compositor(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("XDG_RUNTIME_DIR", ".")
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    with socket.socket(socket.AF_UNIX) as server:
        server.bind("wayland-0")
        server.listen()
        yield


@pytest.fixture
def x_server(monkeypatch):
    if shutil.which("Xvfb") is None:
        pytest.skip("Xvfb is not installed")
    with subprocess.Popen(["Xvfb", "-displayfd", "1"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        yield
        server.terminate()


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, False),
        ({"DISPLAY": ""}, False),
        ({"DISPLAY": ":0"}, True),
        ({"WAYLAND_DISPLAY": "wayland-0"}, True),
        ({"DISPLAY": ":0", "QT_QPA_PLATFORM": "offscreen"}, False),
        ({"QT_QPA_PLATFORM": "xcb"}, False),
        ({"QT_QPA_PLATFORM": "vnc:size=1600x900"}, True),
    ],
)
def test_a_display_is_one_that_somebody_would_see(monkeypatch, environment, expected):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert display.has_display() is expected


def test_with_no_display_the_report_is_offered():
    with pytest.raises(InputError, match=r"there is no display.*--report"):
        display.prepare_window()


@pytest.mark.parametrize("variable", ["DISPLAY", "WAYLAND_DISPLAY"])
def test_a_display_that_cannot_be_opened_is_named(monkeypatch, lacking, variable):
    lacking()
    monkeypatch.setenv(variable, "gone")  # with no display number in it, libxcb gives up before connecting anywhere
    with pytest.raises(InputError, match=f"{variable}=gone cannot be opened"):
        display.prepare_window()


def test_missing_libraries_come_with_the_line_that_installs_them(monkeypatch, lacking):
    monkeypatch.setenv("DISPLAY", ":0")
    lacking("libqxcb", "libxcb-cursor", "libxcb-icccm")
    with pytest.raises(InputError, match=r"libxcb-cursor\.so\.0.*apt-get install libxcb-cursor0 libxcb-icccm4`"):
        display.prepare_window()
    assert display.missing_packages() == ["libxcb-cursor0", "libxcb-icccm4"]


def test_a_failure_that_is_not_on_our_list_is_passed_on(monkeypatch, lacking):
    monkeypatch.setenv("DISPLAY", ":0")
    lacking("libqxcb")
    with pytest.raises(InputError, match=r"Qt cannot load \(libqxcb\)"):
        display.prepare_window()


@pytest.mark.parametrize(("broken", "expected"), [("libqxcb", "wayland"), ("libqwayland", "xcb"), ("?", "wayland;xcb")])
def test_only_platforms_that_load_are_offered_to_qt(monkeypatch, lacking, compositor, broken, expected):
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(display, "_x_server_answers", lambda: True)
    lacking(broken)
    display.prepare_window()
    assert os.environ["QT_QPA_PLATFORM"] == expected


def test_the_users_platform_is_kept_or_refused_but_never_changed(monkeypatch, compositor):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    display.prepare_window()
    assert os.environ["QT_QPA_PLATFORM"] == "offscreen"
    monkeypatch.setenv("QT_QPA_PLATFORM", "cocoa")
    with pytest.raises(InputError, match="no platform called cocoa"):
        display.prepare_window()


def test_a_report_needs_the_drawing_libraries_only(monkeypatch, lacking):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    lacking("libqxcb", "libxcb-cursor")
    display.prepare_offscreen()
    assert os.environ["QT_QPA_PLATFORM"] == "offscreen"
    lacking("libqoffscreen", "libEGL", "libxcb-cursor")
    with pytest.raises(InputError, match=r"The report: Qt lacks libEGL\.so\.1\. .*install libegl1`"):
        display.prepare_offscreen()


def test_a_real_window_opens_on_x_when_wayland_is_gone(monkeypatch, x_server):
    monkeypatch.setenv("WAYLAND_DISPLAY", "gone")
    assert subprocess.check_output([sys.executable, "-c", OPEN_A_WINDOW], text=True, timeout=60) == "xcb\n"


@pytest.mark.skipif(shutil.which("readelf") is None, reason="readelf is not installed")
def test_every_system_library_that_qt_links_to_is_listed():
    plugins = display._plugin_folder()
    own = {path.name: path for path in (plugins.parents[1] / "lib").iterdir()}
    waiting = [own["libQt6Widgets.so.6"], *(plugins / f"libq{name}.so" for name in ("xcb", "wayland", "offscreen"))]
    needed = set()
    while waiting:
        section = subprocess.check_output(["readelf", "-d", waiting.pop()], text=True)
        new = set(re.findall(r"NEEDED.*\[(.+)\]", section)) - needed
        needed |= new
        waiting += [own[name] for name in new if name in own]
    on_every_system = re.compile(r"ld-linux|lib(c|m|z|dl|rt|pthread|gcc_s|stdc\+\+)\.")
    listed = set(display._FOR_DRAWING).union(*display._FOR_PLATFORM.values())
    assert {name for name in needed - set(own) if not on_every_system.match(name)} == listed
