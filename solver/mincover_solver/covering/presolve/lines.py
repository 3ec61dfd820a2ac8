"""Rows and columns that presolve can strike out. Most rules read the same for either side."""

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


class Tally(Scalars):
    pending: int  # lines on the stack
    removed: int
    work: int
    credit: int  # work that the search for supersets may still spend


class Lines(NamedTuple):
    """All rows, or all columns."""

    start: IndexArray
    entries: IndexArray
    alive: BoolArray
    size: IndexArray  # entries that are alive
    signature: UInt64Array  # a bit for each entry; bits of dead entries may linger
    stack: IndexArray  # lines that have shrunk since the rules last looked at them
    stacked: BoolArray
    marked: BoolArray  # scratch, all false between uses
    tally: Tally


def all_lines(start: IndexArray, entries: IndexArray) -> Lines:
    count = len(start) - 1
    return Lines(
        start,
        entries,
        np.ones(count, np.bool_),
        np.diff(start),
        np.full(count, 2**64 - 1, np.uint64),
        np.arange(count, dtype=np.uint32),
        np.ones(count, np.bool_),
        np.zeros(count, np.bool_),
        Tally(pending=count),
    )


entries_of = segment_getter("start", "entries")


@routine
def strike(lines: Lines, crossing: Lines, line: int) -> None:
    """Remove a line, and stack the crossing lines that it shortens."""
    lines.alive[line] = False
    lines.tally.removed += 1
    lines.tally.work += 2 * len(entries_of(lines, line))
    for other in entries_of(lines, line):
        crossing.size[other] -= 1
        if crossing.alive[other] and not crossing.stacked[other]:
            crossing.stacked[other] = True
            crossing.stack[crossing.tally.pending] = other
            crossing.tally.pending += 1


@inline
def mark(lines: Lines, crossing: Lines, line: int, value: bool) -> None:
    for other in entries_of(lines, line):
        crossing.marked[other] = value and crossing.alive[other]


@inline
def marked_count(lines: Lines, crossing: Lines, line: int) -> int:
    count = 0
    for other in entries_of(lines, line):
        count += crossing.marked[other]
    return count


@inline
def sign(lines: Lines, crossing: Lines, line: int) -> np.uint64:
    """Refresh the line's signature. Returns a hash of its live entries."""
    signature = digest = np.uint64(0)
    for other in entries_of(lines, line):
        if crossing.alive[other]:
            bits = scramble(np.uint64(other + 1))
            signature |= np.uint64(1) << (bits >> np.uint64(58))
            digest += bits
    lines.signature[line] = signature
    return digest


@kernel
def sign_lines(lines: Lines, crossing: Lines, digests: UInt64Array) -> None:
    for line in range(len(lines.alive)):
        if lines.alive[line]:
            digests[line] = sign(lines, crossing, line)


@kernel
def strike_duplicates(
    lines: Lines, crossing: Lines, cost: Float64Array, digests: UInt64Array, table: IndexArray
) -> None:
    """Of equal lines, keep the first of the cheapest. `table` is all ABSENT, and 2**k long."""
    for line in range(len(lines.alive)):
        if not lines.alive[line]:
            continue
        slot = np.int64(digests[line] >> np.uint64(1)) & (len(table) - 1)
        while table[slot] != ABSENT and digests[table[slot]] != digests[line]:
            slot = (slot + 1) & (len(table) - 1)
        twin = table[slot]
        if twin == ABSENT:
            table[slot] = line
            continue
        mark(lines, crossing, line, True)
        equal = marked_count(lines, crossing, twin) == lines.size[line] == lines.size[twin]
        mark(lines, crossing, line, False)
        if equal:
            if cost[line] < cost[twin]:
                table[slot] = line
            strike(lines, crossing, line + twin - table[slot])
