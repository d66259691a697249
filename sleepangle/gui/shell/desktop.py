"""The icon, and a launcher among the desktop's applications."""

import os
import plistlib
import shlex
import shutil
import sys
import sysconfig
from importlib import resources
from pathlib import Path

import platformdirs
from PySide6.QtCore import QFile, QStandardPaths
from PySide6.QtGui import QIcon

from sleepangle.errors import InputError
from sleepangle.io.writing import unwritable

_PROGRAM = "sleepangle-desktop"
_ICON = resources.files("sleepangle") / "resources" / "icon.svg"


def icon() -> QIcon:
    """The application's picture, for its windows and the About box."""
    return QIcon(str(_ICON))


def add_launcher() -> Path:
    """For this user alone. Returns what was written."""
    places = (Path(sys.argv[0]).parent, Path(sys.executable).parent, sysconfig.get_path("scripts"))
    found = shutil.which(_PROGRAM, path=os.pathsep.join(map(str, places))) or shutil.which(_PROGRAM)
    if found is None:
        raise InputError(_PROGRAM, "this program is not installed", "Install SleepAngle with pip")
    write = {"win32": _shortcut, "darwin": _bundle}.get(sys.platform, _desktop_entry)
    try:
        return write(Path(found).absolute())
    except OSError as error:
        raise unwritable(Path(error.filename or "The launcher"), error) from error


def _desktop_entry(program: Path) -> Path:
    # The Desktop Entry Specification escapes twice: inside the quotes, and then as any string.
    quoted = "".join(f"\\{letter}" if letter in '"`$\\' else letter for letter in str(program))
    command = quoted.replace("\\", "\\\\").replace("%", "%%")
    entry = platformdirs.user_data_path() / "applications" / "sleepangle.desktop"
    entry.parent.mkdir(parents=True, exist_ok=True)
    entry.write_text(
        "[Desktop Entry]\nType=Application\nName=SleepAngle\nComment=Review home sleep studies\n"
        f'Exec="{command}"\nIcon={_ICON}\nCategories=Science;MedicalSoftware;\nStartupWMClass=sleepangle\n',
        encoding="utf-8",
    )
    return entry


def _shortcut(program: Path) -> Path:
    link = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation), "SleepAngle.lnk")
    link.unlink(missing_ok=True)
    if not QFile.link(str(program), str(link)):
        raise InputError(str(link), "it cannot be written", f"Make a shortcut to {program} yourself")
    return link


def _bundle(program: Path) -> Path:
    bundle = Path.home() / "Applications" / "SleepAngle.app"
    script = bundle / "Contents" / "MacOS" / "SleepAngle"
    script.parent.mkdir(parents=True, exist_ok=True)
    script.write_text(f"#!/bin/sh\nexec {shlex.quote(str(program))}\n", encoding="utf-8")
    script.chmod(0o755)
    about = {"CFBundleName": "SleepAngle", "CFBundleExecutable": script.name, "CFBundlePackageType": "APPL"}
    (bundle / "Contents" / "Info.plist").write_bytes(plistlib.dumps(about))
    return bundle
