"""PyInstaller's recipe for dist/SleepAngle. `make bundle` runs it, in an environment that holds no extras."""

import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

HERE = Path(SPECPATH)
ROOT = HERE.parents[1]
PROGRAM, DESKTOP_PROGRAM = "sleepangle", "sleepangle-desktop"


def scipy_modules() -> list[str]:
    """The source imports only `scipy`, which loads a submodule at its first use, where PyInstaller cannot see it."""
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "sleepangle").rglob("*.py"))
    return sorted(set(re.findall(r"\b(scipy\.[a-z]+)\.", source)))


analysis = Analysis(
    [str(HERE / "start.py")],
    pathex=[str(ROOT)],
    hookspath=[str(HERE)],
    hiddenimports=[*scipy_modules(), "tzdata", "PySide6.QtOpenGL"],  # pyqtgraph imports the last by its name
    excludes=["tkinter", "readline", "setuptools", "pkg_resources", "PySide6.QtTest"],
    datas=[
        (str(ROOT / "sleepangle" / "resources"), "sleepangle/resources"),
        (str(ROOT / "docs"), "sleepangle/resources/manual"),
        *collect_data_files("font_source_sans_pro", includes=["**/*.ttf"]),
    ],
)
# The window is in English and installs no translator.
datas = [entry for entry in analysis.datas if not entry[0].endswith(".qm")]

modules = PYZ(analysis.pure)
programs = [EXE(modules, analysis.scripts, name=PROGRAM, exclude_binaries=True)]
if sys.platform == "win32":  # only there does a program say whether it wants a terminal
    programs.append(EXE(modules, analysis.scripts, name=DESKTOP_PROGRAM, exclude_binaries=True, console=False))
folder = Path(COLLECT(*programs, analysis.binaries, datas, name="SleepAngle").name)
if sys.platform != "win32":
    (folder / DESKTOP_PROGRAM).symlink_to(PROGRAM)
