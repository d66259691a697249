import errno
import os
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.settings import Settings
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.live.journal import Filing, journals
from sleepangle.io.live.recorder import Recorder
from sleepangle.io.live.server import LOOPBACK, Caps, Server
from sleepangle.io.live.storing import store
from sleepangle.io.loading import read_night
from tests.io.live.phone import BACK, LEFT, NS, START_NS, G, held, message, post, readings

CHILD = """
import sys
from pathlib import Path
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.live.journal import Filing
from sleepangle.io.live.recorder import Recorder
print(Recorder(Library(Path(sys.argv[1])), Filing(Patient("A"), False)).server.url, flush=True)
sys.stdin.read()
"""


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "library")


@pytest.fixture
def recorder(library):
    recorder = Recorder(library, Filing(Patient("A"), therapy=True))
    yield recorder
    recorder.stop()


@pytest.fixture
def chest(data):
    path = data / "postures/chest-night-13.csv.gz"
    table = pd.read_csv(path, parse_dates=["time"])
    return path, table["time"].to_numpy("datetime64[ns]").astype(np.int64), table[["x", "y", "z"]].to_numpy() * G


def stored(library, recorder):
    recorder.stop()
    return library.summary(store(library, recorder.path, "test").night.id)


def test_a_real_night_sent_badly_has_the_positions_of_its_file(library, recorder, chest, capfd):
    path, times_ns, values = chest
    url, rows = recorder.server.url, readings(times_ns, values, "totalacceleration")
    batches = [rows[at : at + 800] for at in range(0, len(rows), 800)]
    upside_down = readings(times_ns[:5000] + NS // 3, -values[:5000], "totalacceleration")
    first = rows[0]
    refused = [
        b"{",
        b"\xff\xfe\x00",
        b"[" * 100_000,
        b'{"payload": 3}',
        message(upside_down, device="two"),
        message(upside_down) + b" " * 2_000_000,
        *([first | {"time": time}] for time in (0, -1, 10**30, "now", None, float("nan"))),
        *([first | {"values": {"x": x, "y": 0, "z": 0}}] for x in (float("nan"), 1e300, "1", True, [])),
    ]
    order = np.random.default_rng(0).permutation(len(batches)).tolist()
    assert {post(url, batches[at])[0] for at in order + order[:10]} == {200}
    assert {post(url, body)[0] for body in refused} == {499}
    assert {post(url, upside_down, path=wrong)[0] for wrong in ("/", "/" + "a" * 16)} == {499}
    assert post(url, [first | {"time": first["time"] - 5 * 3600 * NS}, 7, {"name": []}])[0] == 200

    live, study = stored(library, recorder), detect(read_night([path]), Settings())
    assert live.posture.stretches == summarize(study, study.automatic).posture.stretches
    assert len({stretch.position for stretch in live.posture.stretches}) >= 4
    assert [(night.patient.name, night.therapy) for night in library.nights()] == [("A", True)]
    assert not journals(library)
    assert capfd.readouterr() == ("", "")


def test_a_kill_loses_nothing_that_was_acknowledged(library, chest):
    _, times_ns, values = chest
    command = [sys.executable, "-c", CHILD, str(library.folder)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        url = child.stdout.readline().strip()
        for at in range(0, 1000, 20):
            assert post(url, readings(times_ns[at : at + 20], values[at : at + 20]))[0] == 200
        (path,) = journals(library)
        assert store(library, path, "test") is None
        assert os.name != "posix" or path.stat().st_mode & 0o777 == 0o600
        child.kill()
    cut_off = path.read_bytes() + b"S\xff\x00\x00\x00half a frame"
    path.write_bytes(cut_off)
    night = store(library, path, "test").night
    assert night.duration_s == pytest.approx((times_ns[999] - times_ns[0]) / NS, abs=1)

    path.write_bytes(cut_off)  # as after a kill just before its removal
    assert store(library, path, "test").night.id == night.id
    assert len(library.nights()) == 1


def test_accelerometer_and_gravity_are_summed(library, recorder):
    post(recorder.server.url, held(BACK, 0, 130) + held([0.1 * G, 0, 0], 0, 130, "accelerometer"))
    accel = stored(library, recorder).study.night.signals[Channel.ACCEL]
    assert accel.values[500] == pytest.approx([0.1, 0, 1], abs=1e-4)


def test_a_stream_without_gravity_is_told_what_to_switch_on(recorder):
    answers = [post(recorder.server.url, held([0, 0, 0.1], at, 1, "accelerometer")) for at in range(3)]
    assert answers[-1][0] == 499
    assert "Switch on Gravity" in answers[-1][1]


def test_under_two_minutes_of_data_are_dropped(library, recorder):
    post(recorder.server.url, held(BACK, 0, 60) + held(BACK, 300, 59))
    recorder.stop()
    assert "dropped" in store(library, recorder.path, "test").text
    assert not library.nights()
    assert not journals(library)


def test_a_full_disk_leaves_a_gap_and_keeps_the_rest(library, recorder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    url = recorder.server.url
    post(url, held(BACK, 0, 130))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert post(url, held(BACK, 130, 200))[0] == 499
        assert "no space left" in recorder.disk_problem
    assert post(url, held(LEFT, 330, 100))[0] == 200
    recorder.stop()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert store(library, recorder.path, "test").failed
    posture = stored(library, recorder).posture
    assert [posture.position_at(at) for at in (60, 200, 400)] == [Position.SUPINE, None, Position.LEFT]


def test_a_stamp_from_the_future_does_not_freeze_the_view(recorder):
    for payload in (held(BACK, 0, 10), readings([START_NS + 9000 * NS], [BACK]), held(LEFT, 10, 10)):
        post(recorder.server.url, payload)
    status = recorder.status(Settings())
    assert (status.position, status.rollovers, status.recorded_s) == (Position.LEFT, 1, 20)


def test_messages_beyond_the_rate_are_refused_and_strangers_use_none_of_it():
    server = Server(LOOPBACK, len, Caps(messages_per_s=0, burst=2))
    codes = [post(server.url, b"{}", path)[0] for path in ("/x", "/x", None, None, None)]
    server.stop()
    assert codes == [499, 499, 200, 200, 499]


@pytest.mark.parametrize(("caps", "waiting"), [(Caps(request_s=0.1), 0), (Caps(connections=2, request_s=600), 2)])
def test_slow_and_surplus_connections_are_closed(caps, waiting):
    server = Server(LOOPBACK, len, caps)
    clients = [socket.create_connection(server.server_address, timeout=10) for _ in range(waiting + 1)]
    try:
        assert clients[-1].recv(1) == b""
    finally:
        server.stop()
        for client in clients:
            client.close()
