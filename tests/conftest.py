import os
import uuid
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def pytest_addoption(parser):
    parser.addoption("--exhaustive", action="store_true", help="also run the slow tests that are marked so")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--exhaustive"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("exhaustive")])
        items[:] = [item for item in items if not item.get_closest_marker("exhaustive")]


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path_factory):
    """No test may touch the user's library or preferences."""
    home = tmp_path_factory.getbasetemp() / f"home-{uuid.uuid4().hex}"
    monkeypatch.setenv("SLEEPANGLE_LIBRARY", str(home / "library"))
    monkeypatch.setenv("SLEEPANGLE_PREFERENCES", str(home / "preferences.json"))


@pytest.fixture(scope="session")
def data():
    """The folder of reference recordings, which is not part of the project."""
    folder = Path(os.environ.get("SLEEPANGLE_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("no reference data: set SLEEPANGLE_DATA")
    return folder
