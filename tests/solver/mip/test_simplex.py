import math

import numpy as np
import pytest

from mincover_solver.mip import tree
from mincover_solver.mip.model import SubMip
from mincover_solver.mip.parameters import proving_style
from mincover_solver.mip.reduction import reduced
from mincover_solver.mip.tree import Basis, LpTree
from tests.solver.mip import support


def random_cover(seed, m, n, per_row):
    random = np.random.default_rng(seed)
    matrix = np.argsort(random.random((m, n))) < per_row
    return support.mip_of(1 + random.random(n), matrix, random.integers(1, 3, m), math.inf)


def columns_as_basis(mip):
    variables = np.arange(mip.column_count + mip.row_count)
    return Basis(variables < mip.row_count, *np.ones((2, len(variables))))


def solved_to_its_root(mip, basis=None):
    found = LpTree(mip, proving_style(), basis)
    while not (found.root or found.finished or found.stuck):
        found.explore(math.inf, 10**7)
    return found


@pytest.mark.parametrize("shape", [(30, 90, 8), (200, 300, 5), (120, 400, 60), (900, 700, 4)])
def test_the_root_is_the_lp_optimum_that_highs_finds(shape):
    mip = random_cover(0, *shape)
    root, optimum = solved_to_its_root(mip).root, support.highs_optimum(mip, True)
    assert optimum * (1 - 1e-5) < root.bound <= optimum * (1 + 1e-12)
    assert (support.dense(mip) @ root.values > mip.row_lower - 1e-6).all()
    reduced_cost = mip.cost - root.multipliers @ support.dense(mip)
    assert np.allclose(root.reduced_cost, reduced_cost)


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 1])
def test_any_guess_of_a_basis_is_mended(share):
    mip, random = random_cover(1, 60, 120, 7), np.random.default_rng(0)
    basis = Basis(random.random(180) < share, random.choice([-1.0, 0, 1], 180), np.ones(180))
    root = solved_to_its_root(mip, basis).root
    assert root.bound == pytest.approx(support.highs_optimum(mip, True), rel=1e-5)


def test_factors_that_outgrow_their_room_end_the_search_without_a_false_bound(monkeypatch):
    monkeypatch.setattr(tree, "_MOST_FILL", 0)
    mip = random_cover(2, 500, 501, 6)
    found = solved_to_its_root(mip, columns_as_basis(mip))
    assert found.stuck and not found.finished
    assert found.bound <= support.highs_optimum(mip, True)


def test_reductions_keep_every_solution():
    fewer_rows = fewer_columns = 0
    for seed in range(200):
        mip = support.random_mip(seed, "unit", columns=(4, 11))
        steps = reduced(SubMip.of(mip), lambda work: None)
        with pytest.raises(StopIteration) as end:
            while True:
                next(steps)
        sub = end.value.value
        kept = {sub.lift(left).tobytes() for left in support.every_solution(sub.mip)}
        assert kept == {solution.tobytes() for solution in support.every_solution(mip)}
        fewer_rows += sub.mip.row_count < mip.row_count
        fewer_columns += sub.mip.column_count < mip.column_count
    assert min(fewer_rows, fewer_columns) > 10


def test_dense_exact_rows_are_reduced_in_short_slices():
    matrix = np.random.default_rng(0).random((100, 8_000)) < 0.3
    works = []
    list(reduced(SubMip.of(support.mip_of(np.ones(8_000), matrix, 1, 1)), works.append))
    assert max(works) < 50_000_000
