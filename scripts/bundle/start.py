"""What the bundle's two programs run. They stand for the two entry points in pyproject.toml."""

import multiprocessing
import os
import sys
from pathlib import Path


def main() -> int:
    multiprocessing.freeze_support()  # a worker of `batch` is this program again, and does not return from here
    if sys.platform == "linux" and sys.argv[1:2] != ["batch"]:
        restore_library_path()
    if Path(sys.argv[0]).stem == "sleepangle-desktop":
        from sleepangle.gui.launch import from_desktop

        # numba stamps its cache with this file, so each of two programs would throw away what the other compiled.
        sys.executable = str(Path(sys.executable).with_stem("sleepangle"))
        return from_desktop()
    from sleepangle import app

    return app.main()


def restore_library_path() -> None:
    """Or a browser that the manual opens would load our libraries. Only the workers of `batch` should."""
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.get("LD_LIBRARY_PATH_ORIG"):
        os.environ["LD_LIBRARY_PATH"] = original


if __name__ == "__main__":
    sys.exit(main())
