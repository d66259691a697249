"""Sensor Logger's export: a CSV a sensor, stamped in UTC nanoseconds, beside Metadata.csv.

The sensors' files share one header, so only their names tell them apart.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from sleepangle.analysis.model.night import SIMULATED_MARK, Channel
from sleepangle.errors import InputError
from sleepangle.io.parsing.dates import moment_in
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.grid import measure_rate, values_at
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import Rows, read_rows, share
from sleepangle.io.parsing.tables import Table
from sleepangle.io.parsing.time_columns import TimeColumns
from sleepangle.io.parsing.units import no_gravity, scale_to_g
from sleepangle.io.readers.plain import signal_columns

FORMAT = "Sensor Logger"
_OTHER = re.compile("gyro|magnet|watch|wrist|headphone|orientation|annotation")
SENSORS = ("totalacceleration", "accelerometeruncalibrated", "accelerometer", "gravity")
_RENAMED = "renamed"
_BLOCK = 1 << 18
LOUDNESS_ONLY = (
    "Sensor Logger's Microphone readings hold only loudness, and no sound file came with them, so the night has no "
    "sound. Open Microphone.mp4 too, or set the app's microphone to keep the audio."
)
"""Taken back once the night turns out to have sound."""


def _sensor(name: str) -> str | None:
    """None for a sensor that says nothing about the trunk."""
    name = squeezed(name)
    return None if _OTHER.search(name) else next((sensor for sensor in SENSORS if sensor in name), _RENAMED)


def _is_metadata(table: Table) -> bool:
    return {"devicename", "platform"} <= table.names


def is_metadata_file(candidate: Candidate) -> bool:
    """Whether this is the table in which Sensor Logger describes the phone and the recording."""
    return candidate.table is not None and _is_metadata(candidate.table)


def is_microphone(name: str) -> bool:
    """Whether a file is named as the app names its sound and its loudness."""
    return "microphone" in squeezed(name)


def microphone_start(name: str, beside: Sequence[Candidate]) -> tuple[datetime | None, ZoneInfo | None]:
    """When and where a sound file began, if it is the microphone of the export whose metadata lies beside it."""
    table = next((candidate.table for candidate in beside if is_metadata_file(candidate)), None)
    if table is None or not is_microphone(name):
        return None, None
    metadata = _metadata(table)
    start = moment_in(metadata.get("recordingepochtime", "")) or moment_in(metadata.get("recordingtime", ""))
    return (start.replace(tzinfo=start.tzinfo or UTC) if start else None), _zone(metadata)


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    if table is None:  # the app leaves an empty file for a sensor that gave nothing
        return not candidate.file.head and _sensor(candidate.file.name) != _RENAMED
    sensor = {"time", "secondselapsed"} <= table.names and signal_columns(table).keys() <= {Channel.ACCEL}
    return sensor or _is_metadata(table)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    tables = [candidate.table for candidate in candidates if candidate.table]
    metadata = next((_metadata(table) for table in tables if _is_metadata(table)), {})
    sensors: dict[str, Table] = {}
    warnings = []
    for table in sorted(tables, key=lambda table: -table.file.stored_bytes):
        sensor = _sensor(table.file.name)
        if sensor and table.sample and signal_columns(table) and sensors.setdefault(sensor, table) is not table:
            warnings.append(f"{table.file.name} was left out: give each Sensor Logger export a folder of its own.")
    if not sensors:
        name = max((candidate.file.name for candidate in candidates), key=lambda name: _sensor(name) in SENSORS)
        cause = "this Sensor Logger export holds no rows of x, y and z from the accelerometer"
        raise InputError(name, cause, "Open the whole export, recorded with Accelerometer and Gravity switched on")
    if any("dbfs" in table.names for table in tables):
        warnings.append(LOUDNESS_ONLY)
    return read_sensors(sensors, metadata, report, warnings)


def read_sensors(
    sensors: Mapping[str, Table], metadata: Mapping[str, str], report: Report, warnings: list[str]
) -> Recording:
    """Acceleration with gravity, from the best of one or more tables, which are keyed as in `SENSORS`."""
    rows = _first_usable(sensors, share(report, 0, 0.8), warnings)
    if _has_ios_signs(metadata, rows.name, warnings):
        np.negative(rows.values, out=rows.values)
    return Recording(
        rows.name,
        FORMAT,
        rows.start,
        {Channel.ACCEL: rows.signal(Channel.ACCEL, rows.values, share(report, 0.8, 1))},
        zone=_zone(metadata) or rows.zone,
        warnings=warnings + rows.warnings,
        simulated=SIMULATED_MARK in metadata.get("devicename", ""),
    )


def _metadata(table: Table) -> dict[str, str]:
    row = max(table.sample, key=lambda row: any(map(str.isdigit, "".join(row))), default=())
    return {label.name: cell for label, cell in zip(table.labels, row, strict=False)}


def _zone(metadata: Mapping[str, str]) -> ZoneInfo | None:
    try:
        return ZoneInfo(metadata.get("recordingtimezone", "").strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _has_ios_signs(metadata: Mapping[str, str], name: str, warnings: list[str]) -> bool:
    platform = squeezed(metadata.get("platform", ""))
    if metadata and platform not in ("android", "ios", "ipados"):
        warnings.append(
            f"The metadata of {name} does not say whether the phone is an iPhone, so Android's signs were assumed. "
            "If it is, supine and prone are swapped, as are left and right: check a moment whose position you know."
        )
    elif not metadata and _sensor(name) != "totalacceleration":  # which only Android writes
        warnings.append(
            f"{name} came without Metadata.csv, so Android's signs were assumed. From an iPhone, supine and prone "
            "would be swapped, as would left and right: open the whole export."
        )
    return platform in ("ios", "ipados") and squeezed(metadata.get("standardisation", "")) not in ("true", "1")


def _ways_to_read(sensors: Mapping[str, Table], report: Report) -> Iterator[Callable[[], Rows]]:
    """Best first. Accelerometer.csv is without gravity, whatever its values may look like."""
    if "totalacceleration" in sensors:
        yield partial(_axes, sensors["totalacceleration"], report)
    if "accelerometer" in sensors and "gravity" in sensors:
        yield partial(_with_gravity, sensors["accelerometer"], sensors["gravity"], report)
    for sensor in ("accelerometeruncalibrated", _RENAMED, "gravity"):
        if sensor in sensors:
            yield partial(_axes, sensors[sensor], report)


def _first_usable(sensors: Mapping[str, Table], report: Report, warnings: list[str]) -> Rows:
    problems = []
    for read in _ways_to_read(sensors, report):
        try:
            rows = read()
            scale_to_g(rows.values, "", rows.name, rows.warnings)
        except InputError as problem:
            problems.append(problem)
            continue
        warnings += [f"{one.subject} was passed over for {rows.name}: {one.cause}." for one in problems]
        if "gravity" in sensors and rows.name == sensors["gravity"].file.name:
            warnings.append(f"{rows.name} came without Accelerometer.csv, so it shows position but little movement.")
        return rows
    raise problems[0] if problems else no_gravity(sensors["accelerometer"].file.name)


def _axes(table: Table, report: Report) -> Rows:
    times = TimeColumns.find(table)
    assert times
    return read_rows(table, times, signal_columns(table)[Channel.ACCEL], report)


def _since_1970_s(moment: datetime) -> float:
    """Without a zone, `timestamp` would ask the system, and Windows refuses the day of stamps that have no date."""
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _with_gravity(movement_table: Table, gravity_table: Table, report: Report) -> Rows:
    movement, gravity = _axes(movement_table, share(report, 0, 0.5)), _axes(gravity_table, share(report, 0.5, 1))
    starts = zip(movement.start.moments, gravity.start.moments, strict=False)
    lead_s = next((_since_1970_s(one) - _since_1970_s(other) for one, other in starts), 0.0)
    step_s = 1 / measure_rate(gravity.seconds)
    for at in range(0, len(movement.seconds), _BLOCK):
        report(1)
        times = movement.seconds[at : at + _BLOCK] + lead_s
        movement.values[at : at + _BLOCK] += values_at(times, gravity.seconds, gravity.values, step_s, smooth=True)
    return replace(movement, name=f"{movement.name} + {gravity.name}", warnings=movement.warnings + gravity.warnings)


READER = Reader(FORMAT, _recognizes, _read, by_folder=True)
