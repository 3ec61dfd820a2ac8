"""Tiny instances, and slow, obvious answers for them."""

import math
from itertools import product

import numpy as np

from mincover_solver.catalog.config import Config, parse_config
from mincover_solver.compiled.arrays import indices
from mincover_solver.core.run import Run
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.model.instance import Instance
from mincover_solver.solve import solve
from mincover_solver.sparse.matrix import matrix_from_columns

# Most worked examples use this instance. Its optimum and its LP value are 9, by B and D.
A, B, C, D, E, F = range(6)
EXAMPLE = [
    (10, {0, 1, 2, 3}),
    (4, {0, 1}),
    (3, {1, 2}),
    (5, {2, 3}),
    (4, {3}),
    (3, {0}),
]
# The LP takes half of each set, for 3.5. The optimum is 4.
TRIANGLE = [(2, {0, 1}), (2, {1, 2}), (3, {0, 2})]

COST_KINDS = {
    "whole": lambda random, count: random.integers(1, 30, count),
    "unit": lambda random, count: np.ones(count),
    "fractional": lambda random, count: random.uniform(0.1, 3, count),
    "near ties": lambda random, count: 1 + 1e-7 * random.integers(5, size=count),
    "twelve orders": lambda random, count: 10 ** random.uniform(-6, 6, count),
    "tiny": lambda random, count: 1e-200 * random.uniform(1, 3, count),
    "huge": lambda random, count: 1e200 * random.uniform(1, 3, count),
}


def random_sets(seed, rows=8, columns=12, density=0.3, costs="whole"):
    """Pairs of a cost and a set. No set is empty, and every element is in two."""
    random = np.random.default_rng(seed)
    holds = random.random((columns, rows)) < density
    holds[np.arange(columns), random.integers(rows, size=columns)] = True
    for row in range(rows):
        holds[random.choice(columns, min(2, columns), replace=False), row] = True
    pairs = zip(COST_KINDS[costs](random, columns), holds, strict=True)
    return [(float(cost), set(np.flatnonzero(held).tolist())) for cost, held in pairs]


def elements_of(sets, chosen=None):
    return set().union(*(sets[j][1] for j in (range(len(sets)) if chosen is None else chosen)))


def cost_of(sets, chosen):
    return math.fsum(sets[j][0] for j in chosen)


def instance_of(sets):
    starts = np.cumsum([0, *(len(members) for _, members in sets)])
    members = [element for _, members in sets for element in sorted(members)]
    costs, elements = [float(cost) for cost, _ in sets], range(len(elements_of(sets)))
    return Instance(np.array(costs), starts, np.array(members), range(len(sets)), elements)


def matrix_of(sets):
    instance = instance_of(sets)
    parts = instance.costs, instance.starts, instance.members, instance.element_count
    return matrix_from_columns(*parts)


def problem_of(sets, cover=None):
    problem = CoveringProblem(matrix_of(sets))
    if cover is not None:
        problem.offer_cover(indices(cover))
    return problem


def new_run(seed=0):
    return Run(Config(seed=seed, time_limit=600))


def run_method(sets, method, observer=None, config=None, **options):
    """Without presolve, which would solve most of these instances by itself."""
    values = {"method": method, "options": options, "presolve": False, "time_limit": 600}
    return solve(instance_of(sets), parse_config(values | (config or {})), observer)


def all_covers(sets):
    elements = elements_of(sets)
    for picks in product((False, True), repeat=len(sets)):
        chosen = [j for j, picked in enumerate(picks) if picked]
        if elements_of(sets, chosen) == elements:
            yield chosen


def optimum_of(sets, required=(), excluded=()):
    """By dynamic programming over the subsets of the elements."""
    masks = [sum(1 << element for element in members) for _, members in sets]
    start = sum(1 << element for element in elements_of(sets, required))
    cheapest = {start: cost_of(sets, required)}
    for j, mask in enumerate(masks):
        if j not in excluded:
            for covered, cost in list(cheapest.items()):
                if cost + sets[j][0] < cheapest.get(covered | mask, math.inf):
                    cheapest[covered | mask] = cost + sets[j][0]
    return cheapest.get((1 << len(elements_of(sets))) - 1)


def bound_of(sets, multipliers, required=(), excluded=()):
    """What a certificate proves."""
    terms = list(multipliers)
    for j, (cost, members) in enumerate(sets):
        reduced = cost - math.fsum(multipliers[element] for element in members)
        if j not in excluded:
            terms.append(reduced if j in required else min(reduced, 0))
    return math.fsum(terms)
