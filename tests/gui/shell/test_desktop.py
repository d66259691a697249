import configparser
import plistlib
import sys
from pathlib import Path

import pytest

from sleepangle.gui.shell import desktop


def test_the_icon_is_drawn(qapp):
    assert desktop.icon().pixmap(64).toImage().pixelColor(32, 34).name() == "#ffffff"


@pytest.mark.skipif(sys.platform != "linux", reason="a launcher for Linux")
def test_the_launcher_starts_the_installed_program(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(desktop.add_launcher())
    assert Path(entry["Desktop Entry"]["Exec"].strip('"')).is_file()
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()


def test_a_mac_bundle_names_its_script(monkeypatch, tmp_path):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    contents = desktop._bundle(Path("/a b/sleepangle-desktop")) / "Contents"
    name = plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    assert (contents / "MacOS" / name).read_text().endswith("exec '/a b/sleepangle-desktop'\n")
