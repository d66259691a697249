"""Puts docs/ into the built package, where the window shows it as the manual. All else is in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithManual(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            manual = Path(self.build_lib, "sleepangle", "resources", "manual")
            shutil.rmtree(manual, ignore_errors=True)  # an earlier build may have left pages that are gone
            shutil.copytree(Path(__file__).parent / "docs", manual)


setup(cmdclass={"build_py": BuildWithManual})
