from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from sleepangle.errors import InputError
from sleepangle.io.assembly import alignment
from sleepangle.io.loading import read_night


@pytest.fixture(autouse=True)
def computer_in_new_york(monkeypatch):
    monkeypatch.setattr(alignment, "computer_zone", lambda: ZoneInfo("America/New_York"))


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes into the night's folder."""

    def write(content, name="night.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """The night in one file with this content."""
    return lambda content, name="night.csv": read_night([write(content, name)])


@pytest.fixture
def refusal():
    """The error that some paths give, checked for its form."""

    def refusal(*paths):
        with pytest.raises(InputError) as caught:
            read_night(paths)
        error = caught.value
        assert error.cause[0].islower() and error.remedy[0].isupper()
        assert not error.cause.endswith(".") and not error.remedy.endswith(".")
        return error

    return refusal


@pytest.fixture
def table():
    """A table of constant values with a stamp on each row."""

    def table(start, rows=60, spelling="%Y-%m-%d %H:%M:%S", header="time,spo2", values="95", step_s=1):
        stamps = (datetime.fromisoformat(start) + timedelta(seconds=row * step_s) for row in range(rows))
        return header + "\n" + "".join(f"{stamp.strftime(spelling)},{values}\n" for stamp in stamps)

    return table
