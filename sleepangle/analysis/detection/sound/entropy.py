"""Fixed sample entropy, counted exactly without a loop over pairs.

A *template* is a run of consecutive samples, and two match if they differ by at most r at every position. Among the
first N − 2 templates of a window, B pairs match for two samples and A pairs for three. The entropy is −ln(A / B).
"Fixed" means that the caller gives r, so the result grows with loudness as well as with irregularity.

1. Sort the window. The samples within r of any one sample are then a range of ranks.
2. Write a set of samples as bits, in time order, and tabulate the *prefix sets*: the smallest sample, the smallest two,
   and so on. The set of samples near sample i is the XOR of the prefix sets at the two ends of its range.
3. Templates i and j match if j is near i, j + 1 is near i + 1 and, for three samples, j + 2 is near i + 2. So shift the
   sets of i + 1 and i + 2 down by one and two bits, AND them with that of i, and count the bits: every j at once.

The j are taken a *block* at a time: as many as fill eight 64-bit words, which the processor handles as one vector.
A block's prefix sets then fit the fastest cache, and since matching is symmetric, no i after the block is needed.
Each word repeats the first two samples of the next, so that a shift never has to carry bits between words.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numpy.typing import NDArray

from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.analysis.numerics.compiled import compiled

Words: TypeAlias = NDArray[np.uint64]

_WORDS = 8
_WORD_TEMPLATES = 62
_BLOCK_TEMPLATES = _WORDS * _WORD_TEMPLATES
_BLOCK_SAMPLES = _BLOCK_TEMPLATES + 2
_DIGIT_BITS = 11  # three digits cover a float32
_DIGITS = 1 << _DIGIT_BITS


def match_counts(window: Floats, r: float) -> tuple[int, int]:
    """How many pairs among the first N − 2 templates match for two samples, and how many for three."""
    values = np.asarray(window, np.float64)
    if not np.isfinite(values).all():
        raise ValueError("the window holds samples that are not finite")
    if len(values) < 4 or not r >= 0:
        return 0, 0
    order = np.argsort(values).astype(np.uint32)
    return _count_matches(np.pad(values[order], (0, -len(values) % _WORDS), "edge"), order, float(r))


def entropies(samples: Floats, window: int, hop: int, tolerances: Floats) -> Floats:
    """The entropy of `samples[k * hop : k * hop + window]` with r = `tolerances[k]`, for each k.

    A window with no matches gets the largest value that its length can resolve: that of one match among all pairs.
    One whose r is NaN, or that holds a sample that is not finite, gets NaN. Samples are taken as float32.
    """
    samples = np.ascontiguousarray(samples, np.float32)
    tolerances = np.ascontiguousarray(tolerances, np.float64)
    if window < 1 or hop < 1:
        raise ValueError("the window and the hop must be at least one sample")
    if not len(tolerances):
        return np.empty(0)
    if (len(tolerances) - 1) * hop + window > len(samples):
        raise ValueError(f"{len(samples)} samples hold fewer than {len(tolerances)} windows")
    windows = np.lib.stride_tricks.sliding_window_view(samples, window)[::hop][: len(tolerances)]
    highest, lowest = windows.max(axis=1), windows.min(axis=1)
    known = np.flatnonzero(np.isfinite(highest) & np.isfinite(lowest) & ~np.isnan(tolerances))
    spans = highest[known].astype(np.float64) - lowest[known]
    result = np.full(len(tolerances), np.nan)
    result[known] = np.where(spans <= tolerances[known], 0.0, _largest_entropy(window))
    if window >= 4:
        to_count = known[(spans > tolerances[known]) & (tolerances[known] >= 0)]
        twos, threes = _count_windows(samples, to_count * hop, window, tolerances[to_count])
        result[to_count[threes > 0]] = np.log(twos[threes > 0] / threes[threes > 0])
    return result


def _largest_entropy(window: int) -> float:
    return math.log(max(math.comb(max(window - 2, 0), 2), 1))


@compiled
def _count_windows(samples: Floats, starts: Ints, window: int, tolerances: Floats) -> tuple[Ints, Ints]:
    twos, threes = np.empty(len(starts), np.int64), np.empty(len(starts), np.int64)
    values = np.empty(window + -window % _WORDS, np.float64)
    for k in range(len(starts)):
        piece = samples[starts[k] : starts[k] + window]
        order = _argsort(piece.view(np.uint32))
        for rank in range(window):
            values[rank] = piece[order[rank]]
        for spare in range(window, len(values)):
            values[spare] = values[window - 1]
        twos[k], threes[k] = _count_matches(values, order, tolerances[k])
    return twos, threes


@compiled
def _argsort(float_bits: Ints) -> Ints:
    """The indices that sort float32 values, given their bits: a radix sort, which has no branch to mispredict."""
    count = len(float_bits)
    items, spare = np.empty(count, np.uint64), np.empty(count, np.uint64)
    for index in range(count):
        # Flipping the sign bit, and the rest of a negative number, makes the bits rise with the value.
        key = float_bits[index] ^ (0xFFFFFFFF if float_bits[index] >> 31 else 0x80000000)
        items[index] = key << 32 | index  # the index rides along in the low half
    places = np.empty(_DIGITS, np.uint32)
    for shift in range(32, 64, _DIGIT_BITS):
        places[:] = 0
        for at in range(count):
            places[(items[at] >> shift) & (_DIGITS - 1)] += 1
        place = 0
        for digit in range(_DIGITS):
            places[digit], place = place, place + places[digit]
        for at in range(count):
            item = items[at]
            digit = (item >> shift) & (_DIGITS - 1)
            slot = places[digit]
            spare[slot], places[digit] = item, slot + 1
        items, spare = spare, items
    return items.astype(np.uint32)


@compiled
def _count_matches(values: Floats, order: Ints, r: float) -> tuple[int, int]:
    """Both counts, from a window's indices and values by rank. The last value is repeated to fill a whole vector."""
    ranks, lows, highs = _near_ranges(_range_ends(values, len(order), r), order)
    templates = len(order) - 2
    room = np.empty((_BLOCK_SAMPLES + 2) * _WORDS, np.uint64)
    prefixes = room[-np.int64(room.ctypes.data) // 8 % _WORDS :]  # so that no vector straddles two cache lines
    twos = threes = 0
    for start in range(0, templates, _BLOCK_TEMPLATES):
        size = min(_BLOCK_TEMPLATES, templates - start)
        stop = start + size + 2
        rows = _ranks_below(ranks[start:stop], len(order))
        _tabulate(ranks[start:stop], rows, prefixes)
        twos_before, threes_before = _count_block(lows[: start + 2], highs[: start + 2], rows, prefixes, size)
        twos_within, threes_within = _count_block(lows[start:stop], highs[start:stop], rows, prefixes, size)
        # Within the block, each template has met itself and each pair has met twice.
        twos += twos_before + (twos_within - size) // 2
        threes += threes_before + (threes_within - size) // 2
    return twos, threes


@compiled
def _range_ends(values: Floats, count: int, r: float) -> Ints:
    """For each rank, the first rank that lies more than r above it. Eight ranks share each step of the search."""
    ends = np.empty(len(values), np.int64)
    end = np.uint64(0)  # unsigned, as are most indices here, which spares numba's test for a negative one
    for group in range(len(values) // _WORDS):
        bases, highest, group_ends = _load(values, group), values[group * _WORDS + _WORDS - 1], _repeated(end)
        while end < np.uint64(count) and values[end] - highest <= r:
            group_ends = group_ends + _reaches(bases, values[end], r)
            end += np.uint64(1)
        _store(ends, group, group_ends)
    return ends


@compiled
def _near_ranges(ends: Ints, order: Ints) -> tuple[Ints, Ints, Ints]:
    """For each sample in time order: its rank, the first rank within r of it, and the rank after the last."""
    count = len(order)
    # Nearness is mutual, so the ranks too far below a rank are those whose own ranges have ended by then.
    ending = np.zeros(count + 1, np.uint32)
    for rank in range(count):
        ending[np.uint64(ends[rank])] += 1
    ranks, lows, highs = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count, np.uint32)
    low = 0
    for rank in range(count):
        index, low = order[rank], low + ending[rank]
        ranks[index], lows[index], highs[index] = rank, low, ends[rank]
    return ranks, lows, highs


@compiled
def _ranks_below(ranks: Ints, count: int) -> Ints:
    """For each k from 0 to `count`, how many of a block's ranks are under k."""
    words = np.zeros(count // 4 + 1, np.uint64)
    below = words.view(np.uint16)
    for at in range(len(ranks)):
        below[ranks[at] + np.uint64(1)] = 1
    # A running sum, four numbers at a time: the product adds each 16 bits of a word to those above them.
    spread, carried = np.uint64(0x0001_0001_0001_0001), np.uint64(0)
    for at in range(len(words)):
        words[at], carried = (words[at] + carried) * spread, carried + (words[at] * spread >> np.uint64(48))
    return below


@compiled
def _tabulate(ranks: Ints, rows: Ints, prefixes: Words) -> None:
    """Fill in a block's prefix sets, so that vector `rows[k]` is the set of its samples whose rank is under k."""
    offsets = np.empty(len(ranks), np.uint32)
    for offset in range(len(ranks)):
        offsets[rows[ranks[offset]]] = offset
    prefix = _repeated(0)
    _store(prefixes, 0, prefix)
    for row in range(len(ranks)):
        prefix = prefix ^ _load(_SAMPLE_BITS, offsets[row])
        _store(prefixes, row + 1, prefix)


@compiled
def _count_block(lows: Ints, highs: Ints, rows: Ints, prefixes: Words, size: int) -> tuple[int, int]:
    """Both counts between the templates whose ranges are given and the `size` templates of a block."""
    templates = _load(_FIRST_TEMPLATES, size)
    first = second = twos = threes = _repeated(0)  # empty sets, so nothing counts until three samples are read
    for index in range(len(lows)):
        third = _load(prefixes, rows[lows[index]]) ^ _load(prefixes, rows[highs[index]])
        matching = templates & first & _shifted(second)
        twos = twos + _bit_counts(matching)
        threes = threes + _bit_counts(matching & _shifted(_shifted(third)))
        first, second = second, third
    return _total(twos), _total(threes)


def _single_bits(bits_a_word: int) -> Words:
    """For each offset into a block, the set that holds it alone, using the lowest bits of each word."""
    bit = np.arange(_BLOCK_SAMPLES)[:, None] - _WORD_TEMPLATES * np.arange(_WORDS)
    return ((bit >= 0) & (bit < bits_a_word)).astype(np.uint64) << (bit % 64).astype(np.uint64)


_SAMPLE_BITS = _single_bits(64)
# Row n is the set of a block's first n templates, each in one word only.
_FIRST_TEMPLATES = np.cumsum(np.insert(_single_bits(_WORD_TEMPLATES), 0, 0, axis=0), axis=0)

# Eight words as one value, which numba lacks. LLVM turns each operation into the widest instructions that the processor
# has. This stays in the file that uses it, because numba renews its cache only when a function's own file changes.

_VECTOR_IR = ir.VectorType(ir.IntType(64), _WORDS)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("EightWords")


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: Any) -> None:
        super().__init__(manager, vector_type, _VECTOR_IR)  # type: ignore[no-untyped-call]


_VECTOR = _VectorType()


def _row_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, args[0])
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(table.data, _VECTOR_IR.as_pointer()), [row])


def _broadcast(builder: Any, scalar: Any) -> Any:
    vector = ir.VectorType(scalar.type, _WORDS)(None)
    for word in range(_WORDS):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(word))
    return vector


def _call_llvm(builder: Any, name: str, returns: Any, vector: Any) -> Any:
    declared = ir.FunctionType(returns, [_VECTOR_IR])
    return builder.call(builder.module.declare_intrinsic(f"llvm.{name}.v{_WORDS}i64", fnty=declared), [vector])


_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


@_intrinsic
def _repeated(_: Any, word: Any) -> Any:
    return _VECTOR(types.uint64), lambda _c, builder, _s, args: _broadcast(builder, args[0])


@_intrinsic
def _reaches(_: Any, bases: Any, value: Any, r: Any) -> Any:
    """1 in each word where value − base ≤ r, and 0 elsewhere; the words of `bases` are read as float64."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        values, limits = _broadcast(builder, args[1]), _broadcast(builder, args[2])
        distances = builder.fsub(values, builder.bitcast(args[0], values.type))
        return builder.zext(builder.fcmp_ordered("<=", distances, limits), _VECTOR_IR)

    return _VECTOR(bases, types.float64, types.float64), emit


@_intrinsic
def _load(_: Any, table: Any, row: Any) -> Any:
    """Vector number `row` of a contiguous array of 64-bit items."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, args), align=8)

    return _VECTOR(table, row), emit


@_intrinsic
def _store(_: Any, table: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _row_pointer(context, builder, signature, args), align=8)

    return types.void(table, row, vector), emit


@_intrinsic
def _shifted(_: Any, vector: Any) -> Any:
    return _VECTOR(vector), lambda _c, builder, _s, args: builder.lshr(args[0], _VECTOR_IR([1] * _WORDS))


@_intrinsic
def _bit_counts(_: Any, vector: Any) -> Any:
    return _VECTOR(vector), lambda _c, builder, _s, args: _call_llvm(builder, "ctpop", _VECTOR_IR, args[0])


@_intrinsic
def _total(_: Any, vector: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return _call_llvm(builder, "vector.reduce.add", _VECTOR_IR.element, args[0])

    return types.int64(vector), emit


def _define_operator(operation: Callable[..., Any], instruction: str) -> None:
    @extending.type_callable(operation)
    def result_type(_context: Any) -> Any:
        return lambda left, right: _VECTOR if left == right == _VECTOR else None

    @extending.lower_builtin(operation, _VectorType, _VectorType)  # type: ignore[no-untyped-call, untyped-decorator]
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)


_define_operator(operator.and_, "and_")
_define_operator(operator.xor, "xor")
_define_operator(operator.add, "add")
