import math
from dataclasses import replace

import numpy as np
import pytest

from mincover_solver.mip import branch_and_cut
from mincover_solver.mip.branch_and_cut import BranchAndCut
from mincover_solver.mip.cuts.separation import zero_half_cuts
from mincover_solver.mip.model import SubMip
from mincover_solver.mip.parameters import SearchParameters
from mincover_solver.mip.reduction import tightened
from mincover_solver.mip.regions import best_region
from tests.solver.mip import support
from tests.solver.oracle import COSTS

# Cuts at once, but so few that regions must do the rest.
EAGER = SearchParameters(
    work_before_cuts=0,
    least_work_before_cuts=0,
    most_columns_per_cut_row=9,
    tree_leaves=0,
    cuts_leave=1,
    dear_lp_work=0,
    rounds_at_root=1,
    rounds_per_node=1,
    cuts_per_round=2,
)


def cuts_of(mip, values):
    slices = zero_half_cuts(
        mip, values, SearchParameters(), np.random.default_rng(0), lambda work: None
    )
    try:
        while True:
            next(slices)
    except StopIteration as end:
        entries, bounds = end.value
    cuts = np.zeros((len(bounds), mip.column_count))
    cuts[entries.row, entries.column] = entries.value
    return cuts, bounds


def odd_cycle(size):
    return support.mip_of(np.ones(size), np.eye(size) + np.roll(np.eye(size), 1, 1), 1, math.inf)


def test_an_odd_cycle_needs_more_than_half_of_its_columns():
    cuts, bounds = cuts_of(odd_cycle(7), np.full(7, 0.5))
    assert (cuts.tolist(), bounds.tolist()) == ([[1] * 7], [4])


def test_every_cut_keeps_every_solution_and_cuts_the_point_off():
    found = 0
    for seed in range(300):
        mip = tightened(SubMip.of(support.random_mip(seed, "few", (4, 12), (6, 12)))).mip
        values = np.random.default_rng(seed).choice([0, 0.4, 0.5, 0.5, 0.7, 1], mip.column_count)
        cuts, bounds = cuts_of(mip, values)
        assert (support.every_solution(mip) @ cuts.T >= bounds).all()
        assert (cuts @ values < bounds).all()
        found += len(bounds)
    assert found > 200


def test_a_region_is_what_two_dear_rows_share():
    rows = [[1, 1, 1, 0, 0], [0, 1, 1, 1, 0], [1, 0, 0, 1, 1]]
    mip, values = support.mip_of(np.ones(5), rows, 1, math.inf), np.array([0.5, 0.5, 0, 0.5, 0])
    assert best_region(mip, values, np.array([0.5, 0.5, 0.1]))[0].tolist() == [1, 2]
    assert best_region(mip, values.round(), np.array([0.5, 0.5, 0.1]))[0] is None


def random_cover(seed, kind):
    """Some have a limit too, which no region is drawn from."""
    random, m, n = np.random.default_rng(seed), 45, 30
    matrix = (random.random((m, n)).argsort(axis=1) < random.integers(3, 6, (m, 1))).astype(float)
    upper = np.append(np.full(m, math.inf), 2 if seed % 2 else n)
    limit = random.random(n) < 0.3
    return support.mip_of(COSTS[kind](random, n), [*matrix, limit], [*[1] * m, -math.inf], upper)


@pytest.mark.parametrize("held", [0, 10**7], ids=["depth first", "weakest first"])
def test_it_finds_the_optimum_that_highs_does_from_just_above_it(held, monkeypatch):
    splits, split = [], BranchAndCut._split
    monkeypatch.setattr(
        BranchAndCut, "_split", lambda *args: splits.append(split(*args)) or splits[-1]
    )
    monkeypatch.setattr(branch_and_cut, "_MOST_HELD", held)
    for seed in range(12):
        mip = random_cover(seed + held, ("unit", "few", "cents")[seed % 3])
        optimum = support.highs_optimum(mip)
        support.assert_proves(mip, optimum, min(optimum + 1e-3, mip.cost.sum() - 1), tuning=EAGER)
    assert sum(splits) >= 8


@pytest.mark.parametrize("kind", COSTS)
def test_cuts_lose_no_optimum_of_any_mip(kind):
    for seed in range(8):
        mip = support.random_mip(seed, kind, (6, 12), (10, 14))
        tuning = replace(EAGER, rounds_at_root=5, dear_lp_work=seed % 2 * 10**9)
        support.assert_proves(mip, support.enumerated_optimum(mip), tuning=tuning)
