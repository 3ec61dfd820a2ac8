"""How good the covers and bounds of `auto` are, on each shape that it is tuned for.

One thread and a work limit make a solve repeatable, so these tests do not depend on the machine's
speed. Each range is the worst that seven seeds gave, with a margin for their spread. A change
that only reshuffles the search should pass. If one fails, run more seeds before you widen a range.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest

import mincover
from mincover import Instance


def random_sets(rng, elements, sets, size):
    return [rng.choice(elements, size, replace=False).tolist() for _ in range(sets)]


def sets_holding(sets_by_element):
    sets = {}
    for element, holders in enumerate(sets_by_element):
        for holder in holders:
            sets.setdefault(holder, []).append(element)
    return list(sets.values())


def within_radius(rng, points, sites, radius):
    x, y = rng.random((2, points, 1)) - rng.random((2, 1, sites))
    is_near = np.hypot(x, y) <= radius
    return is_near[is_near.any(axis=1)][:, is_near.any(axis=0)]


def duties(rng, trips, count, longest, reach):
    """Each is a few trips that follow one another closely."""
    steps = rng.integers(1, reach + 1, (count, longest))
    chains = (rng.integers(trips, size=(count, 1)) + steps.cumsum(axis=1)) % trips
    lengths = rng.integers(2, longest + 1, count)
    return [chain[:length] for chain, length in zip(chains.tolist(), lengths, strict=True)]


def weighted_sparse(rng):
    return Instance.from_sets(random_sets(rng, 400, 4000, 8), rng.integers(1, 101, 4000))


def dense(rng):
    return Instance.from_sets(random_sets(rng, 400, 3000, 40), rng.integers(1, 101, 3000))


def few_dense_sets(rng):
    return Instance.from_sets(random_sets(rng, 70, 300, 14))


def unicost(rng):
    return Instance.from_sets(random_sets(rng, 500, 2000, 10))


def railway(rng):
    sets = duties(rng, 1500, 15_000, 8, reach=4)
    return Instance.from_sets(sets, [1 + (len(s) + rng.integers(4) > 5) for s in sets])


def routes(stops, count):
    def make(rng):
        sets = duties(rng, stops, count, 6, reach=4) + [[stop] for stop in range(stops)]
        return Instance.from_sets(sets, [300 + 100 * len(s) + rng.integers(300) for s in sets])

    return make


def points(rng):
    return Instance.from_matrix(within_radius(rng, 2500, 1500, 0.05))


def graph(vertices, edges):
    return lambda rng: Instance.from_sets(sets_holding(random_sets(rng, vertices, edges, 2)))


def hitting_set(rng):
    return Instance.from_sets(sets_holding(random_sets(rng, 4000, 10_000, 3)))


def road_domination(rng):
    """A grid with a third of its streets closed. A crossing covers itself and its neighbours."""
    side = 40
    near = [[crossing] for crossing in range(side * side)]
    for a, step in itertools.product(range(side * side), (1, side)):
        if a + step < side * side and rng.random() > 1 / 3:
            near[a].append(a + step)
            near[a + step].append(a)
    return Instance.from_sets(near)


def steiner_triples(rng):
    """The lines of the affine space of five dimensions over three numbers."""
    space = list(itertools.product(range(3), repeat=5))
    lines = {
        tuple(sorted([a, b, tuple(-(i + j) % 3 for i, j in zip(a, b, strict=True))]))
        for a, b in itertools.combinations(space, 2)
    }
    return Instance.from_sets(sets_holding(sorted(lines)))


def hypercube_domination(rng):
    return Instance.from_sets([[v, *(v ^ 1 << bit for bit in range(10))] for v in range(2**10)])


def components(rng):
    sets, first = [], 0
    for elements in [12] * 200 + [45] * 6:
        part = random_sets(rng, elements, 3 * elements, 4)
        sets += [[first + element for element in members] for members in part]
        first += elements
    return Instance.from_sets(sets, rng.integers(5, 10, len(sets)))


def valued(rng):
    sets, costs = random_sets(rng, 1000, 1500, 15), rng.integers(10, 20, 1500)
    return Instance.from_sets(sets, costs, elements=range(1000), values=rng.integers(1, 50, 1000))


def grouped(rng):
    sets, costs = random_sets(rng, 300, 2000, 10), rng.integers(10, 30, 2000)
    return Instance.from_sets(sets, costs, groups=[j % 50 for j in range(2000)])


class Case(NamedTuple):
    make: Callable[[np.random.Generator], Instance]
    work: float
    floor: float  # of the lower bound: the bound on cost, or the value that the cover covers
    ceiling: float  # of the upper bound: the cover's cost, or the bound on value
    rules: dict | None = None


CASES = {
    "weighted sparse": Case(weighted_sparse, 2e8, 205, 205),
    "dense": Case(dense, 2e8, 26, 32),
    "few dense sets": Case(few_dense_sets, 3e8, 7, 7),
    "unicost": Case(unicost, 3e8, 50, 68),
    "railway": Case(railway, 6e8, 348, 407),
    "few routes": Case(routes(60, 800), 3e8, 9_580, 10_439),
    "many routes": Case(routes(800, 6000), 4e8, 133_600, 152_100),
    "points": Case(points, 3e8, 148, 157),
    "small graph": Case(graph(150, 750), 2e8, 103, 103),
    "sparse graph": Case(graph(5000, 12_000), 3e8, 2524, 2769),
    "hitting set": Case(hitting_set, 3e8, 1332, 1669),
    "road domination": Case(road_domination, 3e8, 495, 495),
    "Steiner triples": Case(steiner_triples, 4e8, 128, 198),
    "hypercube domination": Case(hypercube_domination, 7e8, 94, 124),
    "components": Case(components, 3e8, 4328, 4328),
    "budget": Case(valued, 3e8, 19_080, 21_030, {"budget": 600}),
    "max_sets on a map": Case(points, 3e8, 1855, 1865, {"max_sets": 80}),
    "share": Case(valued, 3e8, 664, 838, {"min_coverage": 0.9}),
    "demands": Case(grouped, 3e8, 1074, 1199, {"demand": 3}),
    "groups": Case(grouped, 3e8, 359, 548, {"max_per_group": 1}),
    "partition": Case(routes(200, 2500), 4e8, 32_250, 40_400, {"exact": True}),
}


def solved(case, seed=0):
    instance = case.make(np.random.default_rng(0))
    limits = {"work_limit": int(case.work), "time_limit": 600}
    return mincover.solve(instance, seed=seed, **limits, **(case.rules or {}))


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_auto_keeps_the_quality_of_its_cover_and_its_bound(case):
    result = solved(case)
    assert result.upper_bound <= case.ceiling, result.statistics
    assert result.lower_bound >= case.floor, result.statistics
