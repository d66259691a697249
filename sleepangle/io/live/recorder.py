"""A recording in progress: takes one device's messages, and has each on disk before it is acknowledged."""

import threading
import time

import numpy as np

from sleepangle.analysis.live.monitor import Monitor, Status
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.library.library import Library
from sleepangle.io.live.journal import Filing, Journal
from sleepangle.io.live.messages import MOVEMENT, NS, Samples, parse
from sleepangle.io.live.server import LOOPBACK, Server

SILENT_S = 5
_PATIENCE = 3  # messages, since the first may come before every sensor has started


class Recorder:
    """Listens from its creation until `stop`. Any method may be called from any thread."""

    def __init__(self, library: Library, filing: Filing, host: str = LOOPBACK) -> None:
        self.fit: Floats | None = None
        self.unusable = 0
        self.disk_problem = ""
        self._guard, self._monitor = threading.Lock(), Monitor()
        self._device: str | None = None
        self._heard_at: float | None = None
        self._without_gravity, self._stopped = 0, False
        self._journal = Journal(library, filing)
        self.path = self._journal.path
        try:
            self.server = Server(host, self._receive)
        except InputError:
            self._journal.close()
            self.path.unlink()
            raise

    @property
    def silent_s(self) -> float | None:
        """Since gravity last arrived; None before it ever has."""
        return None if self._heard_at is None else time.monotonic() - self._heard_at

    @property
    def arriving(self) -> bool:
        return (silent_s := self.silent_s) is not None and silent_s < SILENT_S

    def status(self, settings: Settings) -> Status | None:
        with self._guard:
            return self._monitor.status(np.eye(3) if self.fit is None else self.fit, settings)

    def recent(self) -> Floats:
        with self._guard:
            return self._monitor.recent() if self.arriving else np.zeros((0, 3))

    def orient(self, fit: Floats | None) -> None:
        """For the whole recording, with what came before."""
        with self._guard:
            self._journal.add_fit(fit)
            self.fit = fit

    def stop(self) -> None:
        self.server.stop()
        with self._guard:
            self._stopped = True
            self._journal.close()

    def _receive(self, body: bytes) -> None:
        message = parse(body)
        with self._guard:
            if self._stopped:
                raise InputError("The recording", "it has been stopped", "Start another in SleepAngle")
            if self._device not in (None, message.device):
                raise InputError(
                    "A second device", "another is being recorded already", "Stop sending from one of them"
                )
            self.unusable += message.unusable
            if len(with_gravity := message.samples[message.samples["sensor"] != MOVEMENT]):
                self._device, self._heard_at, self._without_gravity = message.device, time.monotonic(), 0
                self._monitor.add(with_gravity["time_ns"] // NS, with_gravity["xyz"])
            else:
                self._without_gravity += 1
            if self._device is not None and len(message.samples):
                self._write(message.samples)
            if self._without_gravity >= _PATIENCE and not self.arriving:
                raise InputError("The stream", "it holds no gravity", "Switch on Gravity in Sensor Logger")

    def _write(self, samples: Samples) -> None:
        try:
            self._journal.add_samples(samples)
        except InputError as problem:
            self.disk_problem = str(problem)
            raise
        self.disk_problem = ""
