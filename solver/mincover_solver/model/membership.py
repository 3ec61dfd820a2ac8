"""Which set holds which element, as `starts` and `members` with each set sorted and no repeats.

Only numpy is used, so that building an instance loads no compiler.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, indices

Integers = NDArray[np.integer[Any]]
# Sorting this many entries at a time stays in the processor's cache.
_BLOCK = 1 << 16


def starts_of(sizes: Integers) -> IndexArray:
    starts = np.zeros(len(sizes) + 1, np.uint32)
    np.cumsum(sizes, dtype=np.uint32, out=starts[1:])
    return starts


def owners_of(starts: IndexArray) -> IndexArray:
    """For each entry, the position of the list that it is in."""
    return np.repeat(np.arange(len(starts) - 1, dtype=np.uint32), np.diff(starts))


def entries_in(starts: IndexArray, sets: Integers) -> tuple[Int64Array, Int64Array]:
    """The size of each of these sets, and where their members are, one set after another."""
    firsts = starts[sets].astype(np.int64)
    sizes = starts[sets + 1] - firsts
    return sizes, np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def group_pairs(
    sets: Integers, elements: Integers, set_count: int
) -> tuple[IndexArray, IndexArray]:
    """The starts and members of pairs that come in any order, and may repeat."""
    keys = sets.astype(np.uint64)
    keys <<= np.uint64(32)
    keys |= indices(elements)
    keys.sort()
    is_new = keys[1:] != keys[:-1]
    if not is_new.all():
        keys = keys[np.concatenate(([True], is_new))]
    first_keys = np.arange(set_count + 1, dtype=np.uint64) << np.uint64(32)
    return indices(np.searchsorted(keys, first_keys)), keys.astype(np.uint32)


def sort_members(starts: IndexArray, members: IndexArray) -> tuple[IndexArray, IndexArray]:
    """The same sets, sorted and without repeats. The arguments are left as they are."""
    if _is_sorted(starts, members):
        return starts, members
    set_count = len(starts) - 1
    new_starts, new_members = np.zeros_like(starts), np.empty_like(members)
    cuts = np.searchsorted(starts, np.arange(_BLOCK, len(members), _BLOCK, dtype=np.uint32))
    first = 0
    for end in [*cuts.tolist(), set_count]:
        owners = owners_of(starts[first : end + 1])
        block_starts, block = group_pairs(owners, members[starts[first] : starts[end]], end - first)
        new_starts[first : end + 1] = block_starts + new_starts[first]
        new_members[new_starts[first] : new_starts[end]] = block
        first = end
    return new_starts, new_members[: new_starts[-1]]


def sort_numbers(
    starts: IndexArray, members: IndexArray, numbers: Float64Array, merge: np.ufunc
) -> Float64Array:
    """One for each member, in the order that `sort_members` gives. `merge` joins a repeat's."""
    keys = owners_of(starts).astype(np.uint64) << np.uint64(32) | members
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
    return np.asarray(merge.reduceat(numbers[order], firsts))


def _is_sorted(starts: IndexArray, members: IndexArray) -> bool:
    rises = np.ones(len(members) + 1, np.bool_)
    np.greater(members[1:], members[:-1], out=rises[1:-1])
    rises[starts] = True
    return bool(rises.all())
