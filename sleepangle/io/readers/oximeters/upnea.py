"""The UpNEA glove's `.bin`: blocks of PPG, SpO2 and counts of movements, in no order and with no header."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing import units
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.grid import on_grid
from sleepangle.io.parsing.names import named_start
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.readers.oximeters.upnea_blocks import BLOCK_BYTES, Block, decode

_FORMAT = "UpNEA"
_RATE_HZ = 100
_STRIDES = (4096, BLOCK_BYTES)  # the paper says both "4 KB" and 25 rows of 157 bytes
_FURTHEST_ALONE = 600 * _RATE_HZ
_MOVEMENTS_SPAN_S = 60


def _stride(head: bytes) -> int | None:
    """The distance between blocks at which the most of them decode."""

    def decoded(stride: int) -> int:
        blocks = (decode(head[at : at + stride]) for at in range(0, len(head), stride))
        return sum(1 for block in blocks if block and np.count_nonzero(block.ppg > 0) >= _RATE_HZ)

    count, stride = max((decoded(stride), stride) for stride in _STRIDES)
    return stride if count else None


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file = candidates[0].file
    stride, found, corrupt = _stride(file.head), dict[int, Block](), 0
    assert stride
    with file.open(report) as stream:
        samples = 0
        for content in iter(partial(stream.read, stride), b""):
            if block := decode(content):
                samples += len(block.ppg)
                limits.check_duration(file.name, samples / _RATE_HZ)
                found.setdefault(block.first, block)  # a block may have been sent twice
            elif content.strip(b"\0\xff"):  # which is what unused flash memory holds
                corrupt += 1
    blocks = _in_order(list(found.values()))
    if not blocks:
        raise InputError(file.name, "none of its blocks has a possible time", "Copy it from the phone again")
    warnings = [
        f"{file.name} was decoded from the UpNEA paper's description, which is untested against a device. "
        "Its movements are those of a finger, and show no body position."
    ]
    if lost := corrupt + len(found) - len(blocks):
        warnings.append(f"Blocks of {file.name} that are corrupt, and were left as gaps: {lost}.")
    ppg, start = _ppg(blocks), named_start(file.name, warnings)
    signals = {Channel.PPG: ppg} | _spo2(blocks, report)
    return Recording(file.name, _FORMAT, start, signals, _movements(blocks, ppg), warnings=warnings)


def _in_order(blocks: Sequence[Block]) -> list[Block]:
    """The file keeps no checksum, so a counter is believed if it continues another block's, or if there is room."""
    possible = sorted((one for one in blocks if one.after <= limits.MAX_NIGHT_S * _RATE_HZ), key=lambda one: one.first)
    firsts, afters = {one.first for one in possible}, {one.after for one in possible}
    sure = [one for one in possible if one.first in afters or one.after in firsts]
    if not sure:
        return possible[:1] + [later for earlier, later in pairwise(possible) if later.first >= earlier.after]
    starts, ends = np.array([(one.first, one.after) for one in sure]).T

    def has_room(block: Block) -> bool:
        at = np.searchsorted(starts, block.after)
        near = starts[0] - _FURTHEST_ALONE < block.first < ends[-1] + _FURTHEST_ALONE
        return bool(near and (at == 0 or ends[at - 1] <= block.first))

    return [one for one in possible if one.first in afters or one.after in firsts or has_room(one)]


def _ppg(blocks: Sequence[Block]) -> Signal:
    first = blocks[0].first
    values = np.full(max(block.after for block in blocks) - first, np.nan, np.float32)
    for block in blocks:
        values[block.first - first : block.after - first] = block.ppg
    return Signal(values, _RATE_HZ, first / _RATE_HZ)


def _spo2(blocks: Sequence[Block], report: Report) -> dict[Channel, Signal]:
    readings = sorted(dict(reading for block in blocks for reading in block.spo2).items())
    if len(readings) < 2:
        return {}
    samples, values = np.array(readings, float).T
    grid = on_grid(samples / _RATE_HZ, values, 1.0, smooth=False, report=lambda _: report(1))
    return {Channel.SPO2: Signal(grid, 1.0, float(samples[0] / _RATE_HZ), units.UNITS[Channel.SPO2])}


def _movements(blocks: Sequence[Block], ppg: Signal) -> dict[str, Signal]:
    """Each count, through the minute before it. Only drawn: as acceleration it would be read as a position."""
    values = np.full(len(ppg.values) // _RATE_HZ, np.nan, np.float32)
    for sample, count in sorted((one for block in blocks for one in block.movements), reverse=True):
        after = (sample - blocks[0].first) // _RATE_HZ + 1
        values[max(after - _MOVEMENTS_SPAN_S, 0) : after] = count
    return {} if np.isnan(values).all() else {"Finger movements": Signal(values, 1.0, ppg.start_s, "count")}


READER = Reader(_FORMAT, lambda candidate: _stride(candidate.file.head) is not None, _read)
