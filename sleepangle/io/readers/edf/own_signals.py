"""The signals of an EDF that SleepAngle wrote, which need no guessing."""

from dataclasses import replace

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing import units
from sleepangle.io.parsing.files import Report
from sleepangle.io.readers.edf.records import EdfFile
from sleepangle.io.readers.edf.true_timing import EXTRA, Original
from sleepangle.io.readers.sound.downsampling import half_floats


def originals_in(edf: EdfFile) -> dict[int, Original]:
    """Empty unless every signal is one of ours."""
    found = {at: Original.parse(one.transducer) for at, one in enumerate(edf.headings) if at not in edf.annotations_at}
    ours = {at: original for at, original in found.items() if original}
    axes = sum(original.role == Channel.ACCEL for original in ours.values())
    return ours if len(ours) == len(found) and axes in (0, 3) and not edf.interrupted else {}


def read_signals(
    edf: EdfFile, originals: dict[int, Original], report: Report
) -> tuple[dict[Channel, Signal], list[tuple[str, Signal]]]:
    """The channels, and the extras with their labels."""
    written = _decode(edf, originals, report)
    signals, extras, axes = {}, [], []
    for at, original in originals.items():
        signal = _restored(written.pop(at), original, edf)
        if original.role == EXTRA or limits.too_slow(Channel(original.role), signal.rate_hz):
            extras.append((edf.headings[at].label, signal))
        elif original.role == Channel.ACCEL:
            axes.append(signal)
        else:
            signals[Channel(original.role)] = signal
    if len({len(axis.values) for axis in axes}) > 1:
        raise InputError(edf.file.name, "its three axes have different rates", "Export them at one rate")
    if axes:
        signals[Channel.ACCEL] = replace(axes[0], values=np.column_stack([axis.values for axis in axes]))
    return units.with_units(signals), extras


def _decode(edf: EdfFile, originals: dict[int, Original], report: Report) -> dict[int, Signal]:
    values: dict[int, Floats] = {
        at: np.empty(edf.count * edf.headings[at].samples, np.float16 if one.role == Channel.AUDIO else np.float32)
        for at, one in originals.items()
    }
    filled = dict.fromkeys(values, 0)
    for block in edf.blocks(report):
        for at, whole in values.items():
            piece = edf.headings[at].calibrated(block[at].digital)
            whole[filled[at] : filled[at] + len(piece)] = half_floats(piece) if whole.dtype == np.float16 else piece
            filled[at] += len(piece)
    return {at: Signal(values[at], edf.headings[at].samples / edf.record_s, 0, edf.headings[at].unit) for at in values}


def _restored(written: Signal, original: Original, edf: EdfFile) -> Signal:
    if not original.fits(written.rate_hz, edf.count * edf.record_s):
        return written
    if original.role != Channel.AUDIO:
        return original.restored(written)
    # Sound is only trimmed: an index for each of its samples would take gigabytes.
    first = round(original.start_s * written.rate_hz)
    count = round(original.count / original.rate_hz * written.rate_hz)
    return Signal(written.values[first : first + count], written.rate_hz, original.start_s)
