"""Rows and columns that presolve can remove.

Most rules read the same for either, so they take the `major` axis that they work on, and the
`minor` one that its entries index.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Scalars,
    UInt64Array,
)
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.compiled.rng import scramble
from mincover_solver.compiled.segments import segment_getter
from mincover_solver.sparse.matrix import ABSENT


class RemovalCounts(Scalars):
    pending: int  # on the stack
    removed: int
    work: int
    credit: int  # work that the search for supersets may still spend


class MatrixAxis(NamedTuple):
    """All rows, or all columns."""

    start: IndexArray
    entries: IndexArray
    alive: BoolArray
    size: IndexArray  # entries that are alive
    signature: UInt64Array  # a bit for each entry; bits of dead entries may linger
    stack: IndexArray  # those that have shrunk since the rules last looked at them
    stacked: BoolArray
    marked: BoolArray  # scratch, all false between uses
    tally: RemovalCounts


def full_axis(start: IndexArray, entries: IndexArray) -> MatrixAxis:
    count = len(start) - 1
    return MatrixAxis(
        start,
        entries,
        np.ones(count, np.bool_),
        np.diff(start),
        np.full(count, 2**64 - 1, np.uint64),
        np.arange(count, dtype=np.uint32),
        np.ones(count, np.bool_),
        np.zeros(count, np.bool_),
        RemovalCounts(pending=count),
    )


entries_of = segment_getter("start", "entries")


@routine
def remove(major: MatrixAxis, minor: MatrixAxis, index: int) -> None:
    """Remove a row and stack the columns that it shortens, or the other way round."""
    major.alive[index] = False
    major.tally.removed += 1
    major.tally.work += 2 * len(entries_of(major, index))
    for other in entries_of(major, index):
        minor.size[other] -= 1
        if minor.alive[other] and not minor.stacked[other]:
            minor.stacked[other] = True
            minor.stack[minor.tally.pending] = other
            minor.tally.pending += 1


@inline
def mark(major: MatrixAxis, minor: MatrixAxis, index: int, value: bool) -> None:
    for other in entries_of(major, index):
        minor.marked[other] = value and minor.alive[other]


@inline
def marked_count(major: MatrixAxis, minor: MatrixAxis, index: int) -> int:
    count = 0
    for other in entries_of(major, index):
        count += minor.marked[other]
    return count


@inline
def sign(major: MatrixAxis, minor: MatrixAxis, index: int) -> np.uint64:
    """Refresh its signature. Returns a hash of its live entries."""
    signature = digest = np.uint64(0)
    for other in entries_of(major, index):
        if minor.alive[other]:
            bits = scramble(np.uint64(other + 1))
            signature |= np.uint64(1) << (bits >> np.uint64(58))
            digest += bits
    major.signature[index] = signature
    return digest


@kernel
def sign_all(major: MatrixAxis, minor: MatrixAxis, digests: UInt64Array) -> None:
    for index in range(len(major.alive)):
        if major.alive[index]:
            digests[index] = sign(major, minor, index)


@kernel
def remove_duplicates(
    major: MatrixAxis,
    minor: MatrixAxis,
    cost: Float64Array,
    digests: UInt64Array,
    table: IndexArray,
) -> None:
    """Of equal ones, keep the first of the cheapest. `table` is all ABSENT, and 2**k long."""
    for index in range(len(major.alive)):
        if not major.alive[index]:
            continue
        slot = np.int64(digests[index] >> np.uint64(1)) & (len(table) - 1)
        while table[slot] != ABSENT and digests[table[slot]] != digests[index]:
            slot = (slot + 1) & (len(table) - 1)
        twin = table[slot]
        if twin == ABSENT:
            table[slot] = index
            continue
        mark(major, minor, index, True)
        equal = marked_count(major, minor, twin) == major.size[index] == major.size[twin]
        mark(major, minor, index, False)
        if equal:
            if cost[index] < cost[twin]:
                table[slot] = index
            remove(major, minor, index + twin - table[slot])
