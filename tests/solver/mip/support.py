"""Small random 0/1 programmes, and slow, obvious ways to solve them."""

import math

import highspy
import numpy as np

from mincover_solver.mip.model import Mip
from mincover_solver.mip.parameters import proving_style
from mincover_solver.mip.search import MipSearch
from mincover_solver.mip.sparse import Entries
from tests.solver.oracle import COSTS


def mip_of(cost, matrix, lower, upper):
    matrix = np.asarray(matrix, float)
    row, column = np.nonzero(matrix)
    entries = Entries(row.astype(np.uint32), column.astype(np.uint32), matrix[row, column])
    bounds = (np.full(len(matrix), side, float) for side in (lower, upper))
    return Mip(np.asarray(cost, float), entries, *bounds, np.zeros(len(cost), bool))


def dense(mip):
    matrix = np.zeros((mip.row_count, mip.column_count))
    matrix[mip.entries.row, mip.entries.column] = mip.entries.value
    return matrix


def random_mip(seed, kind, rows=(1, 9), columns=(1, 13), density=(0.2, 0.6)):
    """Rows of every sort, most of which hold at a planted solution. Their sums are exact."""
    random = np.random.default_rng([seed, 1])
    m, n = random.integers(*rows), random.integers(*columns)
    planted = random.random(n) < random.uniform(0.15, 0.5)
    matrix = (random.random((m, n)) < random.uniform(*density)).astype(float)
    lower, upper = np.full(m, -math.inf), np.full(m, math.inf)
    sorts = random.choice(["exact", "cover", "pack", "signed", "eighths"], 3)
    for i, sort in enumerate(random.choice(sorts, m)):
        if sort == "exact":
            matrix[i, planted] = 0
            matrix[i, random.permutation(np.flatnonzero(planted))[:1]] = 1
        matrix[i] *= {
            "signed": random.integers(-5, 6, n),
            "eighths": random.integers(1, 400, n) / 8,
        }.get(sort, 1)
        activity = matrix[i] @ planted + (random.random() < 0.5 / m)
        if sort in ("exact", "cover", "signed"):
            lower[i] = activity
        if sort != "cover":
            upper[i] = activity + (sort == "signed") * random.integers(4)
    signs = np.where(random.random(n) < random.choice([0, 0, 0.3, 1]), -1, 1)
    return mip_of(COSTS[kind](random, n) * signs, matrix, lower, upper)


def random_grid(seed):
    """Two or three rows of amounts, on columns that mostly share a few costs."""
    random = np.random.default_rng([seed, 3])
    m, n = random.integers(2, 4), 14
    cost = np.where(random.random(n) < 0.8, random.choice([3.0, 4.0], n), random.uniform(1, 5, n))
    matrix = np.rint(cost * random.uniform(50, 80, (m, n))) / 8 * (random.random((m, n)) < 0.8)
    return mip_of(cost, matrix, matrix.sum(axis=1) * random.uniform(0.2, 0.7), math.inf)


def random_partition(seed, kind, m=18, n=110):
    random = np.random.default_rng([seed, 2])
    matrix = random.random((m, n)) < 4 / m
    matrix[:, :6] = np.arange(m)[:, None] % 6 == np.arange(6)
    return mip_of(COSTS[kind](random, n), matrix, 1, 1)


def obeys(mip, choices):
    activity = choices @ dense(mip).T
    return ((mip.row_lower <= activity) & (activity <= mip.row_upper)).all(axis=-1)


def every_solution(mip):
    n = mip.column_count
    choices = np.arange(2**n)[:, None] >> np.arange(n) & 1 > 0
    return choices[obeys(mip, choices)]


def cheapest_partition(mip):
    masks = [sum(1 << int(row) for row in np.flatnonzero(column)) for column in dense(mip).T]

    def completions(left):
        if not left:
            yield []
        for column, mask in enumerate(masks):
            if mask & left & -left and not mask & ~left:
                yield from ([column, *rest] for rest in completions(left ^ mask))

    everything = 2**mip.row_count - 1
    return min(math.fsum(mip.cost[chosen]) for chosen in completions(everything))


def enumerated_optimum(mip):
    solutions = every_solution(mip)
    best = np.argsort(solutions @ mip.cost)[:8]
    return min((mip.cost_of(solutions[k]) for k in best), default=math.inf)


def highs_optimum(mip, relaxed=False):
    highs, n = highspy.Highs(), mip.column_count
    options = {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1, "presolve": "off"}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addCols(n, mip.cost, np.zeros(n), np.ones(n), 0, [], [], [])
    start, columns, values = mip.rows
    bounds = mip.row_lower, mip.row_upper
    highs.addRows(mip.row_count, *bounds, len(values), start[:-1], columns, values)
    highs.changeColsIntegrality(n, np.arange(n), np.full(n, not relaxed, np.uint8))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = np.array(highs.getSolution().col_value)
    return mip.cost @ values if relaxed else mip.cost_of(values > 0.5)


def close(found, optimum):
    return found == optimum or abs(found - optimum) <= 1e-9 * abs(optimum)


def assert_proves(mip, optimum, cutoff=math.inf, style=proving_style, tuning=None):
    """It ends with the optimum, and no bound on the way is false. Returns the search."""
    best = math.inf
    search = MipSearch(mip, lambda: cutoff, lambda work: None, style, tuning)
    for solution in search.solutions():
        if solution is not None and obeys(mip, solution):
            best = min(best, mip.cost_of(solution))
            cutoff = min(cutoff, math.nextafter(best - 2e-10 * abs(best), -math.inf))
        assert search.bound <= optimum or close(best, optimum)
    assert search.bound == math.inf
    assert close(best, optimum)
    return search
