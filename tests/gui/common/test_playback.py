import sys
from types import SimpleNamespace

import numpy as np
import pytest

from sleepangle.analysis.model.night import Signal
from sleepangle.gui.common import playback
from sleepangle.gui.common.playback import Output, Player, SoundStream, listening_gain

MONO = Output(48000, 1, "Float")


def tone(*levels, start_s=0.0):
    """A second of 200 Hz at each level."""
    values = np.repeat(levels, 5000) * np.sin(2 * np.pi * 200 * np.arange(5000 * len(levels)) / 5000)
    return Signal(values.astype(np.float16), 5000, start_s)


def heard(audio, from_s=0.0, gain=1.0, output=MONO, dtype="f4"):
    stream, data = SoundStream(audio, from_s, gain, output), b""
    while not stream.finished:
        data += (block := stream.peek(7001))
        stream.drop(len(block))
    return np.frombuffer(data, dtype).reshape(-1, output.channels).astype(float)


@pytest.mark.parametrize(
    ("coding", "dtype", "scale", "silence"),
    [("Float", "f4", 1, 0), ("Int16", "i2", 2**15, 0), ("Int32", "i4", 2**31, 0), ("UInt8", "u1", 128, 128)],
)
def test_the_sound_keeps_its_pitch_and_length_in_any_format(coding, dtype, scale, silence):
    frames = (heard(tone(0.1, 0.1), 0.5, output=Output(44100, 2, coding), dtype=dtype) - silence) / scale
    expected = 0.1 * np.sin(2 * np.pi * 200 * np.arange(66150) / 44100)
    np.testing.assert_allclose(frames[999:-999], np.c_[expected, expected][999:-999], atol=0.01)


def test_gaps_and_the_time_before_the_sound_are_silence():
    seconds = heard(tone(0.1, np.nan, 0.1, start_s=11), 10).reshape(4, -1)[:, 2000:-2000]
    np.testing.assert_allclose(seconds.max(axis=1), [0, 0.1, 0, 0.1], atol=0.002)


def test_quiet_breathing_is_audible_and_a_snore_is_not_distorted():
    audio = tone(0.0005, 0.0005, 0.0005, 0.0005, 0.5)
    seconds = heard(audio, gain=listening_gain(audio)).reshape(5, -1)
    assert seconds[1].std() > 0.03 and 0.5 < np.abs(seconds).max() < 0.95
    power = np.abs(np.fft.rfft(seconds[4, 12000:36000])) ** 2
    assert power[100] > 0.9999 * power.sum()


def test_a_muted_night_is_not_amplified():
    assert listening_gain(tone(0, np.nan)) == 1


class Sink:
    """Takes at most 0.2 s at a write, and plays only when told to."""

    def __init__(self):
        self.written, self.played, self.condition = 0, 0, "StoppedState"

    def start(self):
        self.__init__()
        self.condition = "ActiveState"
        return self

    def stop(self):
        self.condition = "StoppedState"

    reset = stop

    def write(self, data):
        self.written += (count := min(len(data), 38400))
        return count

    def state(self):
        return SimpleNamespace(name=self.condition)

    def bufferSize(self):
        return 96000

    def bytesFree(self):
        return self.bufferSize() - self.written + self.played

    def processedUSecs(self):
        return self.played / 4 / 48000 * 1e6


@pytest.fixture
def sink(monkeypatch):
    sink = Sink()
    monkeypatch.setattr(playback, "_open_sink", lambda: (sink, MONO))
    return sink


@pytest.fixture
def player(qapp):
    player = Player(tone(0.1, 0.1, start_s=100), None)
    yield player
    player.stop()


def test_it_tells_what_is_heard_and_stops_at_the_end(qtbot, sink, player):
    times = []
    player.advanced.connect(times.append)
    player.advanced.connect(lambda _: setattr(sink, "played", sink.written))
    with qtbot.waitSignal(player.stopped):
        player.play(101)
        assert player.playing
    assert times[:2] == pytest.approx([101, 101.4]) and times[-1] == 102 and times == sorted(times)
    assert (sink.played, player.playing) == (4 * 48000, False)


def test_moving_does_not_stop_it_and_stopping_is_told_once(qtbot, sink, player):
    stops = []
    player.stopped.connect(lambda: stops.append(player.playing))
    player.play(100)
    with qtbot.waitSignal(player.advanced) as moved:
        player.play(101.5)
    player.stop()
    player.stop()
    assert (moved.args, stops, sink.condition) == ([101.5], [False], "StoppedState")


def test_past_the_end_it_stops_at_once(qtbot, sink, player):
    with qtbot.waitSignal(player.stopped):
        player.play(500)
    assert sink.written == 0


def test_a_device_that_is_unplugged(qtbot, sink, player):
    player.play(100)
    with qtbot.waitSignals([player.stopped, player.failed]):
        sink.stop()
    assert not player.playing


NO_DEVICE = SimpleNamespace(
    QAudioSink=None, QMediaDevices=SimpleNamespace(defaultAudioOutput=lambda: SimpleNamespace(isNull=lambda: True))
)


@pytest.mark.parametrize(("module", "remedy"), [(None, "Reinstall"), (NO_DEVICE, "Connect speakers")])
def test_without_the_library_or_a_device_it_says_what_to_do(qtbot, monkeypatch, player, module, remedy):
    monkeypatch.setitem(sys.modules, "PySide6.QtMultimedia", module)
    with qtbot.waitSignal(player.failed) as failure:
        player.play(100)
    assert remedy in failure.args[0] and not player.playing


def test_a_missing_system_library_names_its_package(monkeypatch):
    monkeypatch.setattr(playback, "sys", SimpleNamespace(platform="linux"))
    assert "apt install libva2 libva-drm2 libpulse0" in playback._not_loaded(ImportError("libva-drm.so.2"))
