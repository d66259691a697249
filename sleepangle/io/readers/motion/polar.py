"""Polar Sensor Logger: a file a sensor, each row stamped by the phone in local time and by the sensor in ns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import named
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_rows, read_table, share
from sleepangle.io.parsing.tables import Table, numbers
from sleepangle.io.parsing.time_columns import TimeColumns, Timeline
from sleepangle.io.readers.plain import signal_columns

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = "Polar Sensor Logger"
_PHONE, _SENSOR = "phonetimestamp", "sensortimestamp"
_LIGHTS = ("channel0", "channel1", "channel2")
_LONGEST_STEP_S = 1.0  # a longer one is a lost connection, after which the sensor's clock may have been set


@dataclass
class _TwoClocks(TimeColumns):
    """The phone knows the time of day, but may stamp a batch as it arrives. The sensor knows the spacing."""

    _sensor_ns: bytearray = field(default_factory=bytearray)

    @property
    def _sensor(self) -> int:
        return named(self.table.labels, [_SENSOR])[0]

    @property
    def columns(self) -> set[int]:
        return {self.time, self._sensor}

    def add(self, frame: "pd.DataFrame") -> None:
        super().add(frame)
        self._sensor_ns += numbers(frame[self._sensor]).tobytes()

    @property
    def as_text(self) -> set[int]:
        return super().as_text - {self._sensor}

    def timeline(self, warnings: list[str]) -> Timeline:
        phone = super().timeline(warnings)
        return replace(phone, seconds=_anchored(np.frombuffer(self._sensor_ns) * 1e-9, phone.seconds))


def _anchored(sensor_s: Floats, phone_s: Floats) -> Floats:
    """Each unbroken run of the sensor's clock, moved by its median distance from the phone's."""
    import pandas as pd

    steps = np.diff(sensor_s, prepend=np.nan)
    run = np.cumsum(~((steps > 0) & (steps < _LONGEST_STEP_S)))
    seconds = sensor_s + pd.Series(phone_s - sensor_s).groupby(run).transform("median").to_numpy()
    # A sensor's stamp that strays by days from its row's would otherwise move the night's start as far.
    return np.where(np.abs(seconds - phone_s) < 60, seconds, phone_s)


def _axes(table: Table) -> list[int]:
    """The gyroscope's and magnetometer's files differ only in their unit."""
    axes = signal_columns(table).get(Channel.ACCEL, [])
    return axes if all(table.labels[at].unit in ("mg", "g") for at in axes) else []


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    return bool(table and {_PHONE, _SENSOR} <= table.names and (_axes(table) or table.names >= set(_LIGHTS)))


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    table = candidates[0].table
    assert table
    times = _TwoClocks(table, named(table.labels, [_PHONE])[0])
    if not (axes := _axes(table)):
        return _read_ppg(table, times, report)
    recording = read_table(table, times, {Channel.ACCEL: axes}, _FORMAT, report)
    recording.warnings.append(
        f"{table.file.name} does not say where the sensor was worn. On an arm or a finger it shows no body position: "
        "set “Sensor site” to wrist. On the chest, check the sensor's mounting."
    )
    return recording


def _read_ppg(table: Table, times: TimeColumns, report: Report) -> Recording:
    columns = [found[0] for name in (*_LIGHTS, "ambient") if (found := named(table.labels, [name]))]
    rows = read_rows(table, times, columns, share(report, 0, 0.8))
    lights, ambient = np.split(rows.values, [len(_LIGHTS)], axis=1)
    ppg = rows.signal(Channel.PPG, lights.mean(axis=1) - np.nansum(ambient, axis=1), share(report, 0.8, 1))
    return Recording(rows.name, _FORMAT, rows.start, {Channel.PPG: ppg}, zone=rows.zone, warnings=rows.warnings)


READER = Reader(_FORMAT, _recognizes, _read)
