"""Set SleepAngle up in .venv and run it, with nothing but Python.

    python scripts/run.py demo [OPTION...]    a simulated patient: the reports and the window
    python scripts/run.py test [OPTION...]    the tests; options go to pytest
    python scripts/run.py check               style, types and the direction of imports
    python scripts/run.py bundle              dist/SleepAngle, a folder that runs with no Python installed

Python 3.6 must be able to parse this file, or it could not say that it is too old.
"""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"SleepAngle needs Python 3.11 or later, and {sys.executable} is {sys.version.split()[0]}. "
        "Install a newer one and name it, as in: make demo PYTHON=python3.12"
    )

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
# PyInstaller packs whatever a library can import, so it gets an environment without the tools and extras of .venv.
BUNDLE_VENV = ROOT / "build" / "venv"
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
BIN = VENV / SCRIPTS

CHECKS = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])


def main(arguments: list[str]) -> int:
    task, *options = arguments or [""]
    if task == "demo":
        install(VENV, ".")
        install_qt_libraries(VENV)
        return run(BIN / "sleepangle", "demo", *options)
    if task == "test":
        install(VENV, ".[dev]")
        install_qt_libraries(VENV)
        return run(python_of(VENV), "-m", "pytest", "-n", "auto", "--dist", "worksteal", *options)
    if task == "check":
        install(VENV, ".[dev]")
        failed = [" ".join(check) for check in CHECKS if run(BIN / check[0], *check[1:])]
        say(f"Failed: {'; '.join(failed)}" if failed else "All checks passed")
        return 1 if failed else 0
    if task == "bundle":
        return bundle(options)
    say(__doc__.rpartition("\n\n")[0])
    return 0 if task in ("-h", "--help") else 2


def bundle(options: list[str]) -> int:
    install(BUNDLE_VENV, ".[bundle]")
    install_qt_libraries(BUNDLE_VENV)  # the bundle takes its copies from this computer
    if sys.platform == "linux" and shutil.which("objdump") is None and not install_packages(["binutils"]):
        return 1
    say("Building dist/SleepAngle, which takes a few minutes")
    pyinstaller = (python_of(BUNDLE_VENV), "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN")
    status = run(*pyinstaller, *options, "scripts/bundle/sleepangle.spec")
    say("The build failed for the reason above" if status else "Built dist/SleepAngle. Keep the folder whole")
    return status


def python_of(venv: Path) -> Path:
    return venv / SCRIPTS / ("python.exe" if os.name == "nt" else "python")


def install(venv: Path, target: str) -> None:
    """Bring an environment up to date. The stamp is written last, so an install that was cut short is done again."""
    python, stamp_file = python_of(venv), venv / "installed.txt"
    # The folder counts too: an environment holds absolute paths, and does not survive a move.
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    place, digest = (hashlib.sha256(data).hexdigest() for data in (os.fsencode(ROOT), recipe))
    stamp = stamp_file.read_text().split() if stamp_file.exists() and python.exists() else []
    if stamp in ([place, digest, target], [place, digest, ".[dev]"]):
        return
    broken = (stamp and stamp[0] != place) or not succeeds(python, "--version")
    if broken or not succeeds(python, "-m", "pip", "--version"):
        create_environment(venv, *(["--clear"] if broken else []))
    say(f"Installing SleepAngle into {venv.relative_to(ROOT)}, which takes a minute or two the first time")
    pip = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target)
    if run(*pip, "--constraint", "constraints.txt"):
        # The pins may have no wheels for a newer Python or an older system. In CI they must hold.
        say("The tested versions in constraints.txt could not be installed")
        if os.environ.get("CI") or run(*pip):
            sys.exit("The installation failed for the reason above. Check the network and the free disk space.")
        say("Installed other versions that fit this computer")
    stamp_file.write_text(f"{place} {digest} {target}\n")


def create_environment(venv: Path, *options: str) -> None:
    # Debian and Ubuntu leave ensurepip out of their Python.
    package = f"python3.{sys.version_info.minor}-venv"
    if importlib.util.find_spec("ensurepip") is None and not install_packages([package]):
        sys.exit("This Python cannot create a virtual environment until then.")
    if run(sys.executable, "-m", "venv", *options, venv):
        sys.exit(f"Could not create {venv}, for the reason above.")


def install_qt_libraries(venv: Path) -> None:
    """Where they cannot be installed we carry on, since reports need fewer of them than the window does."""
    question = "from sleepangle.gui.shell.display import missing_packages; print(*missing_packages())"
    command = [python_of(venv), "-c", question]
    answer = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    packages = answer.stdout.split()
    if packages:
        install_packages(packages)


def install_packages(packages: list[str]) -> bool:
    """Install Debian packages where that takes no password; otherwise say how."""
    names = " ".join(packages)
    if shutil.which("apt-get") is None:
        say(f"Please install what Debian calls {names}, with this system's package manager")
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if succeeds(*sudo, "true"):
        say(f"Installing system packages: {names}")
        apt = (*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=60")
        run(*apt, "update")  # one unreachable source fails this, though the packages may be there
        if run(*apt, "install", "--yes", "--no-install-recommends", *packages) == 0:
            return True
    say(f"System packages are missing. Install them with:\n\n    sudo apt-get update && sudo apt-get install {names}\n")
    return False


def run(*command: str | Path) -> int:
    return subprocess.run(command, cwd=ROOT, check=False).returncode


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
