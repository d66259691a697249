"""Gather the arrays of a night so that each is stored once, under the hash of its content."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np

from sleepangle.io.library.codec import Array, Json, type_name

PIECE_BYTES = 1 << 22
_MOST_COLUMNS = 16


def pieces(array: Array) -> Iterator[bytes]:
    """Its bytes in C order, a few megabytes at a time."""
    rows = np.atleast_1d(array)
    step = max(PIECE_BYTES // max(rows[:1].nbytes, 1), 1)
    for at in range(0, len(rows), step):
        yield np.asarray(rows[at : at + step], type_name(array)).tobytes()


def digest(kind: str, shape: Iterable[int], content: Iterable[bytes]) -> str:
    found = hashlib.sha256(f"{kind}{list(shape)}".encode())
    for piece in content:
        found.update(piece)
    return found.hexdigest()


class Packer:
    def __init__(self) -> None:
        self.arrays: dict[str, Array] = {}
        self._seen: list[tuple[Array, str]] = []

    def put(self, array: Array) -> Json:
        for whole, name in self._seen:
            if np.may_share_memory(whole, array) and (part := _part_of(whole, array)) is not None:
                return {"array": name, **part}
        name = digest(type_name(array), array.shape, pieces(array))
        self.arrays.setdefault(name, array)
        self._seen.append((array, name))
        return {"array": name}


def viewed(whole: Array, part: Json) -> Array:
    """The array that `Packer.put` described as a part of `whole`."""
    if "column" in part:
        whole = whole[:, int(part["column"])]
    return whole[slice(*part["rows"])] if "rows" in part else whole


def _part_of(whole: Array, array: Array) -> Json | None:
    if _place(whole) == _place(array):
        return {}
    if not whole.ndim or not array.ndim or not whole.strides[0]:
        return None
    columns = range(min(whole.shape[1], _MOST_COLUMNS)) if whole.ndim == 2 else ()
    options: list[Json] = [{}, *({"column": column} for column in columns)]
    for option in options:
        first = (array.ctypes.data - viewed(whole, option).ctypes.data) // whole.strides[0]
        step = max(array.strides[0] // whole.strides[0], 1)
        part = option | {"rows": [first, first + len(array) * step, step]}
        if _place(viewed(whole, part)) == _place(array):
            return part
    return None


def _place(array: Array) -> tuple[object, ...]:
    return array.ctypes.data, array.shape, array.strides, array.dtype
