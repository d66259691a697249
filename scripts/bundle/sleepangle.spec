"""PyInstaller's recipe for dist/SleepAngle. `make bundle` runs it, in an environment that holds no extras."""

import re
import subprocess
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


def strip_symbols(library: Path) -> None:
    """Unless that breaks it, which PyInstaller's own `strip` does not check.

    In some libraries that a wheel's builder has patched, such as OpenBLAS, strip moves a segment off its page.
    """
    stripped = library.with_name("stripped.tmp")
    done = subprocess.run(["strip", "-o", stripped, library], capture_output=True, check=False)
    headers = subprocess.run(["objdump", "-p", stripped], capture_output=True, text=True, check=False).stdout
    segments = re.findall(r"LOAD off +(\w+) vaddr (\w+) .* align 2\*\*(\d+)", headers)
    aligned = all((int(offset, 16) - int(address, 16)) % 2 ** int(bits) == 0 for offset, address, bits in segments)
    if done.returncode == 0 and not done.stderr and segments and aligned:
        stripped.replace(library)
    stripped.unlink(missing_ok=True)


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
if sys.platform == "linux":
    for library in [path for path in folder.rglob("*.so*") if path.is_file() and not path.is_symlink()]:
        strip_symbols(library)
