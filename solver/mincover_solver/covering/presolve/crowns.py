"""The whole-numbered part of vertex cover's half-integral LP (Nemhauser and Trotter 1975).

Each column whose rows are all edges sends its cost to its neighbours, each of which takes up to its
own. At a maximum flow, the senders that could pass a surplus among them are together dearer than
their neighbours. So some optimal cover holds those neighbours.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int64Array,
    indices,
    where,
)
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.core.run import Run
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.graph import Graph

_MOST_PASSES = 100  # long chains of small gains are not worth following
_MOST_STEPS_PER_ARC = 4  # in one pass
_UNREACHED, _SOURCE = -1, -2


class _Flow(NamedTuple):
    supply: Int64Array  # per sender: what it has yet to send
    capacity: Int64Array  # per receiver: what it can yet take
    sent: Int64Array  # per arc
    reverse: Int64Array  # per arc
    sender_arc: Int64Array  # per sender: its arc whose flow the search undoes to reach it
    receiver_arc: Int64Array  # per receiver: the arc by which the search reached it
    root: Int64Array  # per sender: where its path starts
    queue: Int64Array


@inline
def _augment(graph: Graph, flow: _Flow, receiver: int, root: int) -> int:
    """Returns how many steps it took back towards the root."""
    amount, arc = min(flow.capacity[receiver], flow.supply[root]), flow.receiver_arc[receiver]
    steps = 0
    while amount:
        steps += 1
        back = flow.sender_arc[graph.neighbours[flow.reverse[arc]]]
        if back == _SOURCE:
            break
        amount, arc = min(amount, flow.sent[back]), flow.receiver_arc[graph.neighbours[back]]
    flow.capacity[receiver] -= amount
    flow.supply[root] -= amount
    arc = flow.receiver_arc[receiver]
    while amount:
        flow.sent[arc] += amount
        back = flow.sender_arc[graph.neighbours[flow.reverse[arc]]]
        if back == _SOURCE:
            break
        flow.sent[back] -= amount
        arc = flow.receiver_arc[graph.neighbours[back]]
    return steps


@kernel
def _push(graph: Graph, flow: _Flow, most_steps: int) -> int:
    """One breadth-first pass. Returns the steps of its paths, which can be quadratic in number.

    With none it has sent nothing, and has marked all that a surplus can reach.
    """
    head, tail, steps = 0, 0, 0
    for column in range(len(flow.supply)):
        flow.receiver_arc[column] = _UNREACHED
        flow.sender_arc[column] = _SOURCE if flow.supply[column] else _UNREACHED
        flow.root[column] = flow.queue[tail] = column
        tail += flow.supply[column] > 0
    while head < tail:
        sender, head = flow.queue[head], head + 1
        root = flow.root[sender]
        for arc in range(graph.start[sender], graph.start[sender + 1]):
            receiver = graph.neighbours[arc]
            if flow.receiver_arc[receiver] != _UNREACHED or not flow.supply[root]:
                continue
            flow.receiver_arc[receiver] = arc
            steps += _augment(graph, flow, receiver, root)
            if steps > most_steps:
                return steps
            for outward in range(graph.start[receiver], graph.start[receiver + 1]):
                other, inward = graph.neighbours[outward], flow.reverse[outward]
                if flow.sent[inward] and flow.sender_arc[other] == _UNREACHED:
                    flow.sender_arc[other], flow.root[other], flow.queue[tail] = inward, root, other
                    tail += 1
    return steps


@kernel
def _pair_arcs(graph: Graph, place: IndexArray, reverse: Int64Array) -> None:
    for arc, column in enumerate(graph.neighbours):
        reverse[arc] = place[column]
        place[column] += 1


def crown_heads(graph: Graph, cost: Float64Array, run: Run) -> IndexArray:
    """Columns that some optimal cover holds, all at once. The costs must share a step."""
    step = cost_step(cost)
    if not cost.sum() < step * 2.0**53:
        return indices([])
    steps, arcs = np.rint(cost / step).astype(np.int64), len(graph.neighbours)
    by_arc, by_column = np.zeros((2, arcs), np.int64), np.zeros((4, len(cost) + 1), np.int64)
    flow = _Flow(steps * graph.is_pure, steps, *by_arc, *by_column)
    _pair_arcs(graph, graph.start.copy(), flow.reverse)
    for _ in range(_MOST_PASSES):
        run.spend(3 * (arcs + len(cost)))
        if run.should_stop():
            break
        walked = _push(graph, flow, _MOST_STEPS_PER_ARC * arcs)
        run.spend(3 * walked)
        if not walked:
            crown: BoolArray = (flow.sender_arc != _UNREACHED) & (flow.receiver_arc == _UNREACHED)
            is_head = np.zeros(len(cost), np.bool_)
            is_head[graph.neighbours[np.repeat(crown[:-1], np.diff(graph.start))]] = True
            return where(is_head)
    return indices([])
