"""One block of the UpNEA glove, after section 2.2 and Table 1 of Lazazzera et al. 2021.

The paper leaves these open, and they are assumed:
- The 4-byte sample counter is part of the first row's 157 bytes.
- Codes and values run from the highest bit of a byte, and none continues into the next row.
- Differences are two's complement. A scale factor multiplies only the difference that follows it, and is never 0.
"""

import re
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats

_ROW_BYTES = 157
BLOCK_BYTES = 25 * _ROW_BYTES
_COUNTER_BYTES, _LENGTH_BYTES = 4, 2
_PPG_RANGE = 1 << 18
_SPO2_OFFSET = 37
_CODE = re.compile(
    r"(?P<differences>(?:0.{8})+)|(?P<garbage>10)|110(?P<absolute>.{18})|1110(?P<scaled>(?!000).{11})"
    r"|11110(?P<spo2>.{6})|111110(?P<movements>.{16})|(?P<invalid>.)"
)
_SIGNED_BITS = np.array([0, -128, 64, 32, 16, 8, 4, 2, 1])  # after the code's own bit


@dataclass(frozen=True, eq=False)
class Block:
    first: int
    """How many PPG samples the recording had before this block."""
    ppg: Floats
    spo2: list[tuple[int, float]]
    """With the number of the PPG sample before it, as are the movements."""
    movements: list[tuple[int, float]]

    @property
    def after(self) -> int:
        return self.first + len(self.ppg)


def _rows(content: bytes) -> list[str] | None:
    """The useful bits of each row, as text."""
    rows = []
    for at in range(0, BLOCK_BYTES, _ROW_BYTES):
        row = content[at or _COUNTER_BYTES : at + _ROW_BYTES]
        length, data = int.from_bytes(row[:_LENGTH_BYTES], "little"), row[_LENGTH_BYTES:]
        if length > 8 * len(data):
            return None
        rows.append(f"{int.from_bytes(data, 'big'):0{8 * len(data)}b}"[:length])
    return rows


def _differences(bits: str) -> Floats:
    return np.asarray((np.frombuffer(bits.encode(), np.uint8) & 1).reshape(-1, len(_SIGNED_BITS)) @ _SIGNED_BITS)


def decode(content: bytes) -> Block | None:
    """None for a block that is corrupt or cut off."""
    rows = _rows(content) if len(content) >= BLOCK_BYTES else None
    if rows is None:
        return None
    first = int.from_bytes(content[:_COUNTER_BYTES], "little")
    ppg: list[float] = []
    spo2, movements = list[tuple[int, float]](), list[tuple[int, float]]()
    for code in (code for row in rows for code in _CODE.finditer(row)):
        bits, level, last = code[code.lastgroup or 0], ppg[-1] if ppg else np.nan, first + max(len(ppg) - 1, 0)
        match code.lastgroup:
            case "differences":
                ppg += (level + _differences(bits).cumsum()).tolist()
            case "garbage":
                ppg.append(np.nan)
            case "absolute":
                ppg.append(int(bits, 2))
            case "scaled":
                ppg.append(level + int(bits[:3], 2) * float(_differences("0" + bits[3:])[0]))
            case "spo2":
                spo2.append((last, int(bits, 2) + _SPO2_OFFSET if "1" in bits else np.nan))
            case "movements":
                movements.append((last, int(bits, 2)))
            case _:
                return None
    values = np.array(ppg, np.float32)
    if not len(values) or ((values < 0) | (values >= _PPG_RANGE)).any():
        return None
    return Block(first, values, spo2, movements)
