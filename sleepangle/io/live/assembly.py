"""A journal's samples, in any order and with repeats, as a night."""

from datetime import datetime

import numpy as np

from sleepangle.analysis.live.check import described
from sleepangle.analysis.model.night import Channel, Night, Signal, Source
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.io import limits
from sleepangle.io.assembly.alignment import computer_zone
from sleepangle.io.live.journal import Content
from sleepangle.io.live.messages import GRAVITY, MOVEMENT, NS, TOTAL, Samples
from sleepangle.io.parsing.grid import grid_length, measure_rate, on_grid, values_at
from sleepangle.io.parsing.units import scale_to_g

NAME = "Live recording"
_APART_NS, _SHORTEST_PIECE_NS, _FARTHEST_NS = 600 * NS, 10 * NS, 24 * 3600 * NS
_NEARLY_ALL = 0.95
_Rows = tuple[Ints, Floats]
_UNCHECKED = (
    "The mounting check was not done, so Android's signs were assumed. From an iPhone, supine and prone would be "
    "swapped, as would left and right: mark a stretch that you know to be supine, and one on a side."
)


def night_of(content: Content) -> Night | None:
    """None where there is next to no gravity in it."""
    warnings = ["Part of the recording was damaged on disk, and is missing."] if content.damaged else []
    times_ns, values = _best_rows(_without_strays(content.samples, warnings), content.fit is not None, warnings)
    if len(times_ns) < 2:
        return None
    seconds = (times_ns - times_ns[0]) / NS
    rate_hz = measure_rate(seconds)
    limits.check_grid(NAME, 3 * (grid_length(seconds, rate_hz) - len(seconds)))
    scale_to_g(values, "", NAME, warnings)
    format = "Live stream"
    if content.fit is not None:
        values = values @ content.fit.T.astype(np.float32)
        format += f", in body axes by the mounting check ({described(content.fit)})"
    accel = Signal(on_grid(seconds, values, rate_hz, smooth=True, report=lambda _: None), rate_hz, unit="g")
    start = datetime.fromtimestamp(times_ns[0] / NS, computer_zone())
    source = Source(NAME, format, (Channel.ACCEL.value,))
    return Night({Channel.ACCEL: accel}, start, sources=(source,), warnings=tuple(warnings)) if accel.valid else None


def _without_strays(samples: Samples, warnings: list[str]) -> Samples:
    """In order of time. A few stamps far from the rest would stretch the night."""
    if not len(samples):
        return samples
    samples = samples[np.argsort(samples["time_ns"], kind="stable")]
    times_ns = samples["time_ns"]
    pieces = np.split(times_ns, np.flatnonzero(np.diff(times_ns) > _APART_NS) + 1)
    main = max(pieces, key=len)
    low, high = main[0] - _FARTHEST_NS, main[-1] + _FARTHEST_NS
    belong = [one is main or (one[-1] - one[0] >= _SHORTEST_PIECE_NS and low < one[0] < high) for one in pieces]
    kept = np.repeat(belong, [len(piece) for piece in pieces])
    kept &= times_ns - times_ns[kept][0] < limits.MAX_NIGHT_S * NS
    if strays := np.count_nonzero(~kept):
        warnings.append(f"Readings timed far from the rest of the recording were left out: {strays:,}.")
    return samples[kept] if strays else samples


def _rows(samples: Samples, sensor: int) -> _Rows:
    """At most one a millisecond, which also removes the repeats."""
    own = samples[samples["sensor"] == sensor]
    own = own[np.diff(own["time_ns"] // 10**6, prepend=0) > 0]
    return own["time_ns"].copy(), own["xyz"].copy()


def _summed(movement: _Rows, gravity: _Rows) -> _Rows:
    if not len(movement[0]) or len(gravity[0]) < 2:
        return movement[0][:0], movement[1][:0]
    wanted_s, known_s = ((times_ns - gravity[0][0]) / NS for times_ns in (movement[0], gravity[0]))
    total = movement[1] + values_at(wanted_s, known_s, gravity[1], 1 / measure_rate(known_s), smooth=True)
    known = ~np.isnan(total[:, 0])
    return movement[0][known], total[known]


def _best_rows(samples: Samples, checked: bool, warnings: list[str]) -> _Rows:
    """In the order that a Sensor Logger export is read in, passing over a sensor that stopped early."""
    total, gravity = _rows(samples, TOTAL), _rows(samples, GRAVITY)
    ways = (total, _summed(_rows(samples, MOVEMENT), gravity), gravity)
    covered = [np.count_nonzero(np.diff(times_ns // NS)) for times_ns, _ in ways]
    best = next(way for way, seconds in zip(ways, covered, strict=True) if seconds >= _NEARLY_ALL * max(covered))
    if best is gravity:
        warnings.append("Only Gravity was sent throughout, so the night shows position but little movement.")
    if not checked and not len(total[0]):  # which only Android sends
        warnings.append(_UNCHECKED)
    return best
