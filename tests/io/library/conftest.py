import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from sleepangle.io.library.library import Library
from tests.io.library.making import add
from tests.io.library.windows import imitated


def pytest_generate_tests(metafunc):
    """A test that has files runs under both systems' rules, unless it works in another process."""
    names = set(metafunc.fixturenames)
    if "windows" in names:
        metafunc.parametrize("rules", ["windows"], indirect=True)
    elif "tmp_path" in names and "mishap" not in names:
        metafunc.parametrize("rules", ["native", "windows"], indirect=True)


@pytest.fixture(autouse=True)
def rules(request):
    if getattr(request, "param", "native") == "native":
        yield None
        return
    with imitated(request.getfixturevalue("tmp_path")) as windows:
        yield windows


@pytest.fixture
def windows(rules):
    """For a test that runs under the rules of Windows only."""
    return rules


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "a library #1?")


@pytest.fixture
def night(library):
    return add(library)


@pytest.fixture
def review(library, night):
    with closing(library.open_scoring(night.scoring_id)) as opened:
        yield opened


@pytest.fixture(scope="session")
def mishap():
    """Runs a function of `mishaps.py` in a child of one warmed-up process, and returns what the child said."""
    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    command, root = [sys.executable, "-m", "tests.io.library.mishaps"], Path(__file__).parents[3]
    with subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as helper:

        def run(name, *paths, kill_after=None, kill_at=None):
            """`kill_after` counts what it says, then seconds. `kill_at` counts statements and file operations."""
            print(json.dumps([name, list(map(str, paths)), kill_after, kill_at]), file=helper.stdin, flush=True)
            status, said = json.loads(helper.stdout.readline())
            is_killed = kill_after is not None or (kill_at is not None and said[-1:] != ["done"])
            assert status == (-9 if is_killed else 0), said
            return said

        yield run
