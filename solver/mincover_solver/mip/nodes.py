"""The open nodes of a tree. Each is its parent's bounds and basis, and a branch yet to be taken."""

import math
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    ByteArray,
    Float32Array,
    Float64Array,
    Float64Table,
    IndexArray,
    Int64Table,
    Scalars,
)
from mincover_solver.compiled.heap import Heap, sift_down
from mincover_solver.compiled.jit import as_int, inline
from mincover_solver.mip.simplex import Variables

_TAKEN, _ALLOWED, _BASIC, _AT_UPPER = 1, 2, 4, 8


class Census(Scalars):
    open: int


class Nodes(NamedTuple):
    """All but the heap are by slot. The heap's columns beyond the open ones are the free slots."""

    heap: Heap
    bound: Float64Array  # infinite if the slot is free
    branch: Int64Table  # first, second, side
    origin: Float64Table  # the parent's objective, and the branch's value there
    ranges: Float64Table  # the lower and the upper bound of each tally
    flags: ByteArray  # per variable
    weights: Float32Array  # per basic variable, in their order
    census: Census


def new_nodes(capacity: int, variable_count: int, row_count: int, tally_count: int) -> Nodes:
    return Nodes(
        Heap(np.zeros(capacity), np.arange(capacity, dtype=np.uint32)),
        np.full(capacity, math.inf),
        np.zeros((capacity, 3), np.int64),
        np.zeros((capacity, 2)),
        np.zeros((capacity, 2 * tally_count)),
        np.empty(capacity * variable_count, np.uint8),
        np.empty(capacity * row_count, np.float32),
        Census(),
    )


def doubled(nodes: Nodes) -> Nodes:
    capacity = len(nodes.bound)
    sizes = len(nodes.flags) // capacity, len(nodes.weights) // capacity, nodes.ranges.shape[1] // 2
    larger = new_nodes(2 * capacity, *sizes)
    arrays: Any = (*larger.heap, *larger[1:-1]), (*nodes.heap, *nodes[1:-1])
    for new, old in zip(*arrays, strict=True):
        new[: len(old)] = old
    return larger._replace(census=nodes.census)


@inline
def push(nodes: Nodes, key: float, variables: Variables, tallies: IndexArray) -> int:
    """Store these bounds and this basis. Returns the slot, for the caller to fill in the rest."""
    heap, place = nodes.heap, nodes.census.open
    slot = as_int(heap.column[place])
    nodes.census.open += 1
    while place and heap.key[(place - 1) // 2] >= key:
        parent = (place - 1) // 2
        heap.key[place], heap.column[place], place = heap.key[parent], heap.column[parent], parent
    heap.key[place], heap.column[place] = key, slot
    flags = nodes.flags[slot * len(variables.value) :]
    for j in range(len(variables.value)):
        flags[j] = (
            _TAKEN * (variables.lower[j] > 0)
            + _ALLOWED * (variables.upper[j] > 0)
            + _BASIC * variables.is_basic[j]
            + _AT_UPPER * (variables.direction[j] < 0)
        )
    k = slot * (len(nodes.weights) // len(nodes.bound))
    for j in range(len(variables.value)):
        if variables.is_basic[j]:
            nodes.weights[k] = variables.weight[j]
            k += 1
    for place, row in enumerate(tallies):
        j = len(variables.value) - len(nodes.weights) // len(nodes.bound) + as_int(row)
        nodes.ranges[slot, 2 * place] = variables.lower[j]
        nodes.ranges[slot, 2 * place + 1] = variables.upper[j]
    return slot


@inline
def pop(nodes: Nodes) -> tuple[int, float]:
    """Free the slot with the least key. Returns it, and its bound."""
    heap, slot = nodes.heap, as_int(nodes.heap.column[0])
    last = nodes.census.open = nodes.census.open - 1
    sift_down(heap, last, 0, heap.key[last], heap.column[last])
    heap.column[last] = slot
    bound, nodes.bound[slot] = nodes.bound[slot], math.inf
    return slot, bound


@inline
def restore(
    nodes: Nodes, slot: int, variables: Variables, column_count: int, tallies: IndexArray
) -> None:
    for place, row in enumerate(tallies):
        variables.lower[column_count + as_int(row)] = nodes.ranges[slot, 2 * place]
        variables.upper[column_count + as_int(row)] = nodes.ranges[slot, 2 * place + 1]
    flags = nodes.flags[slot * len(variables.value) :]
    for j in range(column_count):
        variables.lower[j] = 1.0 if flags[j] & _TAKEN else 0.0
        variables.upper[j] = 1.0 if flags[j] & _ALLOWED else 0.0
    k = slot * (len(nodes.weights) // len(nodes.bound))
    for j in range(len(variables.value)):
        variables.direction[j] = -1.0 if flags[j] & _AT_UPPER else 1.0
        variables.is_basic[j] = flags[j] & _BASIC != 0
        if variables.is_basic[j]:
            variables.weight[j] = nodes.weights[k]
            k += 1
