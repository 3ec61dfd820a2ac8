"""Among covers that are equally good, the one with the least travel.

Travel is the sum of each element's value times the distance to its nearest chosen set. A region of
a few sets is freed, and its choices are enumerated. A small instance is one region.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Int64Array,
    Int64Table,
    indices,
    where,
)
from mincover_solver.core.gate import Gate
from mincover_solver.core.parameters import Parameters, tuned
from mincover_solver.core.run import Run
from mincover_solver.formats.distances import Distances
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.original import Original
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.tolerances import LEAST_GAIN, STEP_SLACK


class TieParameters(Parameters):
    whole_sets: int = 24  # with no more to choose from, all are one region
    whole_work: int = 10_000_000_000  # for that region
    share: float = 0.05  # of the solve's work, for smaller regions
    middling_sets: int = 500  # up to here, a solve is too short for a share of it to do
    least_work: int = 200_000_000  # for such an instance
    freed_sets: tuple[int, ...] = (
        1,
        2,
        3,
        2,
        3,
        4,
    )  # chosen ones in a region, once smaller ones fail
    region_sets: int = 22
    sampled_elements: int = 32  # whose holders are the candidates
    overtime: float = 0.01  # of the time limit, for a search that used all of it
    cells_per_batch: int = 1 << 15  # so that a batch of nodes stays in the cache


def break_ties(gate: Gate, distances: Distances, run: Run) -> None:
    """A warm start that is as good as any other cover stays."""
    original, cover, start = gate.original, run.state.cover, gate.original.start
    if cover is None:
        return
    if start is not None and np.array_equal(cover, np.union1d(start, original.required)):
        return

    def adopt(sets: IndexArray) -> bool:
        found = original.scored_if_allowed(sets)
        return found is not None and len(found.sets) == len(sets) and gate.offer_tie(found)

    reach = distances.reach(run.config.radius)
    Ties(original, original.model, distances, reach, adopt, run).break_from(cover)


def is_past_time(run: Run) -> bool:
    overtime = run.parameters[TieParameters].overtime
    return run.elapsed > run.config.time_limit * (1 + overtime) or run.is_cancelled


class Ties:
    """`model` gives the score, and its matrix plays no part. `adopt` checks a cover exactly."""

    parameters = tuned(TieParameters)

    def __init__(
        self,
        original: Original,
        model: Model,
        distances: Distances,
        reach: float,
        adopt: Callable[[IndexArray], bool],
        run: Run,
    ) -> None:
        self._original, self._model, self._distances = original, model, distances
        self._reach, self._adopt, self.run = reach, adopt, run
        self._is_free, self._end = original.fixed < 0, math.inf

    def break_from(self, cover: IndexArray, since: int = 0) -> None:
        """It takes a share of the work that has been done `since`."""
        run, parameters = self.run, self.parameters
        if self._is_free.sum() <= parameters.whole_sets:
            self._end = run.work + parameters.whole_work
            self._improved(cover, where(self._is_free))
            return
        least = parameters.least_work if self._is_free.sum() <= parameters.middling_sets else 0
        self._end = run.work + max(least, parameters.share * (run.work - since))
        for size in parameters.freed_sets:
            former = None
            while former is not cover:
                former = cover
                for centre in run.rng.permutation(cover[self._is_free[cover]]):
                    if self._must_stop():
                        return
                    if centre in cover:
                        cover = self._improved(cover, self._region(cover, centre, size))

    def _must_stop(self) -> bool:
        return self.run.work > self._end or is_past_time(self.run)

    def _region(self, cover: IndexArray, centre: int, size: int) -> IndexArray:
        """A chosen set, its neighbours, and those that hold most of what these alone cover."""
        distances, parameters, count = self._distances, self.parameters, len(self._is_free)
        held = distances.pairs(self._reach, cover)
        own = np.isin(held.elements, held.elements[held.sets == centre])
        shared = np.bincount(held.sets[own], minlength=count) + self.run.rng.random(count)
        shared[centre] = math.inf
        chosen = cover[self._is_free[cover]]
        freed = chosen[np.argsort(-shared[chosen])[:size]]
        is_freed = np.isin(held.sets, freed)
        rest = np.bincount(held.elements[~is_freed], minlength=len(self._model.demand))
        rows = np.unique(held.elements[is_freed])
        if (is_short := rest[rows] < self._model.demand[rows]).any():
            rows = rows[is_short]
        rows = self.run.rng.permutation(rows)[: parameters.sampled_elements]
        holders = distances.pairs(self._reach, elements=rows).sets
        votes = np.bincount(holders, minlength=count) * self._is_free
        votes[cover] = 0
        others = np.flatnonzero(votes)
        others = others[np.argsort(self.run.rng.uniform(-1, -0.5, len(others)) * votes[others])]
        self.run.spend(distances.work_per_scan + 100 * len(held.sets) + 30 * count)
        return indices(np.union1d(freed, others[: parameters.region_sets - len(freed)]))

    def _improved(self, cover: IndexArray, free: IndexArray) -> IndexArray:
        held = np.setdiff1d(cover, free)
        region = _FreedSets(self._model, self._distances, self._reach, held, free)
        self.run.spend(1_500_000 + 500 * len(self._model.demand))
        is_thrifty = self._original.maximises  # There the cheaper cover comes first.
        region.take_as_best(np.isin(free, cover), is_thrifty)
        for work, choices in region.search(self.parameters.cells_per_batch):
            self.run.spend(work)
            for choice in choices:
                self.run.spend(200_000)
                if self._adopt(sets := np.union1d(held, free[choice])):
                    cover = sets
                    region.take_as_best(choice, is_thrifty)
                    break
                if self._must_stop():
                    break
            if self._must_stop():
                break
        return cover


class _NodeBatch(NamedTuple):
    """Choices among the first few sets of a region, a row for each."""

    taken: Int64Array  # a bit for each set
    lacking: Int64Table  # per element: its demand, less the sets that hold it
    near: Float64Table  # per element: the distance to the nearest set
    loads: Float64Table  # the side rows, and then the cost and the expense


def _supplies(
    model: Model, distances: Distances, reach: float, held: IndexArray, free: IndexArray
) -> tuple[Any, Any]:
    """What each free set gives each element, and what the held ones leave each lacking."""
    shape = len(free), len(model.demand)
    if model.has_amounts:
        amounts = np.array([model.supplied(each) for each in free[:, None]]).reshape(shape)
        return amounts, model.need - model.supplied(held)
    holds, pairs = np.zeros(shape, np.int64), distances.pairs(reach, free)
    holds[free.searchsorted(pairs.sets), pairs.elements] = 1
    return holds, model.demand - distances.holder_counts(reach, held)


class _FreedSets:
    """A branch and bound on many nodes at a time, over the elements that its sets can change."""

    def __init__(
        self, model: Model, distances: Distances, reach: float, held: IndexArray, free: IndexArray
    ) -> None:
        table, near = distances.table(free), distances.nearest(held).distances
        # An unknown distance counts as the longest that is known.
        longest = max(each[each < math.inf].max(initial=0) for each in (table, near))
        near = np.minimum(near, max(longest, distances.longest_stated))
        holds, lacking = _supplies(model, distances, reach, held, free)
        is_open = (holds.any(axis=0) & ((lacking > 0) | model.exact)) | (table < near).any(axis=0)

        def loads(sets: IndexArray) -> Float64Array:
            sums = model.matrix.cost[sets].sum(), model.expense[sets].sum()
            return np.append(model.side.loads(sets), sums)

        first = loads(held)
        first[MIN_COVERAGE] = model.value[~is_open & (lacking <= 0)].sum()
        amounts = np.array([loads(each) for each in free[:, None]]).reshape(-1, len(first))
        is_used = np.count_nonzero(amounts, axis=0) > 0
        is_used[[*range(MIN_COVERAGE + 1), -2, -1]] = True
        self._least = model.side.least[is_used[:-2]] * (1 - STEP_SLACK)
        self._most = model.side.most[is_used[:-2]] * (1 + STEP_SLACK)
        self._holds, self._table = holds[:, is_open], table[:, is_open]
        self._amounts, self._is_exact = amounts[:, is_used], model.exact
        self._value, penalty = model.value[is_open], model.penalty[is_open]
        self._is_needed, self._penalty = (
            penalty == math.inf,
            np.where(penalty < math.inf, penalty, 0),
        )
        self._root = _NodeBatch(
            np.zeros(1, np.int64), lacking[None, is_open], near[None, is_open], first[None, is_used]
        )
        self._slack = STEP_SLACK * (
            np.abs(amounts[:, -2]).sum() + abs(first[-2]) + self._penalty.sum()
        )
        self._score = self._travel = self._expense = math.inf

    def take_as_best(self, choice: BoolArray, is_thrifty: bool) -> None:
        root = self._root
        is_lost = root.lacking[0] > self._holds[choice].sum(axis=0)
        *_, cost, expense = root.loads[0] + self._amounts[choice].sum(axis=0)
        near = np.minimum(root.near[0], self._table[choice].min(axis=0, initial=math.inf))
        self._score, self._travel = cost + is_lost @ self._penalty, near @ self._value
        self._expense = expense if is_thrifty else math.inf

    def search(self, cells: int) -> Iterator[tuple[int, Iterator[BoolArray]]]:
        """For each batch, its work, and the choices that seem better, from the best."""
        count, width = self._holds.shape
        stack, size = [(0, self._root)], max(1, cells // (width + self._root.loads.size))
        while stack:
            depth, nodes = stack.pop()
            work = 100_000 + (10 * len(nodes.taken) + 3 * count) * (width + 20)
            is_kept, travel = self._promise(depth, nodes)
            nodes = _NodeBatch._make(each[is_kept] for each in nodes)
            leaves = nodes.taken[:0]
            if depth == count:
                expense = nodes.loads[:, -1]
                is_level = expense >= self._expense * (1 - STEP_SLACK)
                ranks = np.where(is_level, math.inf, expense)
                keys = (travel[is_kept], ranks) if self._expense < math.inf else (travel[is_kept],)
                leaves = nodes.taken[np.lexsort(keys)]
            elif len(nodes.taken):
                with_set = _NodeBatch(
                    nodes.taken | 1 << depth,
                    nodes.lacking - self._holds[depth],
                    np.minimum(nodes.near, self._table[depth]),
                    nodes.loads + self._amounts[depth],
                )
                if 2 * len(nodes.taken) > size:
                    stack += [(depth + 1, with_set), (depth + 1, nodes)]
                else:
                    both = map(np.concatenate, zip(nodes, with_set, strict=True))
                    stack.append((depth + 1, _NodeBatch._make(both)))
            yield work, ((bits >> np.arange(count) & 1) == 1 for bits in leaves)

    def _promise(self, depth: int, nodes: _NodeBatch) -> tuple[BoolArray, Float64Array]:
        """Which nodes may hold a better cover, and the least travel in each."""
        rest, (cost, expense) = self._amounts[depth:], nodes.loads[:, -2:].T
        is_lost = nodes.lacking > self._holds[depth:].sum(axis=0)
        most_loads = nodes.loads[:, :-2] + rest[:, :-2].sum(axis=0)
        most_loads[:, MIN_COVERAGE] += ~is_lost @ self._value
        score = cost + rest[:, -2].clip(max=0).sum() + is_lost @ self._penalty
        near = np.minimum(nodes.near, self._table[depth:].min(axis=0, initial=math.inf))
        travel = near @ self._value
        is_kept = (score <= self._score + self._slack) & ~(is_lost & self._is_needed).any(axis=1)
        is_kept &= ((nodes.loads[:, :-2] <= self._most) & (most_loads >= self._least)).all(axis=1)
        if self._is_exact:
            is_kept &= (nodes.lacking >= 0).all(axis=1)
        is_gain = travel < self._travel * (1 - LEAST_GAIN)
        if self._expense < math.inf:
            is_gain &= expense <= self._expense * (1 + STEP_SLACK)
            is_gain |= expense < self._expense * (1 - STEP_SLACK)
        return is_kept & is_gain, travel
