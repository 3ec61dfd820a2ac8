"""Sets of small numbers as the bits of 64-bit words, one set to a line of a table."""

from collections.abc import Callable
from typing import Annotated, Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from mincover_solver.compiled.arrays import IndexArray, Int64Array
from mincover_solver.compiled.jit import inline

BitTable = Annotated[NDArray[np.uint64], "uint64", 2]


def _bit_count(typing_context: Any, word_type: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


def _lowest_bit(typing_context: Any, word_type: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        return builder.cttz(words[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


# For kernels only. Each is one instruction.
bit_count = cast(Callable[[Any], int], intrinsic(_bit_count))
lowest_bit = cast(Callable[[Any], int], intrinsic(_lowest_bit))


@inline
def without_lowest(word: np.uint64) -> np.uint64:
    return word & (word - np.uint64(1))


@inline
def has_bit(table: BitTable, line: int, number: int) -> bool:
    return bool(
        table[np.uint64(line), np.uint64(number >> 6)] >> np.uint64(number & 63) & np.uint64(1)
    )


@inline
def set_bit(table: BitTable, line: int, number: int) -> None:
    table[np.uint64(line), np.uint64(number >> 6)] |= np.uint64(1) << np.uint64(number & 63)


@inline
def clear_bit(table: BitTable, line: int, number: int) -> None:
    table[np.uint64(line), np.uint64(number >> 6)] &= ~(np.uint64(1) << np.uint64(number & 63))


@inline
def count_common(table: BitTable, line: int, other: BitTable, other_line: int) -> int:
    count = 0
    for word in range(table.shape[1]):
        count += bit_count(table[np.uint64(line), word] & other[np.uint64(other_line), word])
        if word < 0:  # never: it keeps the compiler from vectorising a loop this short
            break
    return count


@inline
def count_in_all(table: BitTable, other: BitTable, other_line: int, counts: Int64Array) -> int:
    """`count_common` for every line of a table `by_word`, in loops that the compiler vectorises.

    Returns how many words it had to look at.
    """
    looked_at = 0
    for line in range(len(counts)):
        counts[line] = 0
    for word in range(table.shape[0]):
        bits = other[np.uint64(other_line), word]
        if bits:
            looked_at += 1
            for line in range(len(counts)):
                counts[line] += bit_count(table[word, line] & bits)
    return looked_at


def by_word(table: BitTable) -> BitTable:
    """Transposed, with empty lines added up to a multiple of 64."""
    return np.ascontiguousarray(np.pad(table, ((0, -len(table) % 64), (0, 0))).T)


def empty_table(lines: int, size: int) -> BitTable:
    return np.zeros((lines, (size + 63) // 64), np.uint64)


def table_of(start: IndexArray, entries: IndexArray, size: int) -> BitTable:
    """From sparse lists of numbers below `size`."""
    table = empty_table(len(start) - 1, size)
    lines = np.repeat(np.arange(len(start) - 1), np.diff(start))
    np.bitwise_or.at(table, (lines, entries >> 6), np.uint64(1) << (entries & 63).astype(np.uint64))
    return table


def full_line(size: int) -> BitTable:
    return table_of(np.array([0, size], np.uint32), np.arange(size, dtype=np.uint32), size)
