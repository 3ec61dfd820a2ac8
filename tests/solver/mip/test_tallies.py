"""Branching on the number of columns of one cost."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.mip.parameters import SearchParameters
from tests.solver.mip import support

TALLYING = SearchParameters(tallies=True, least_tallied=2)


def test_branches_on_tallies_lose_no_optimum():
    for seed in range(60):
        mip = support.random_grid(seed)
        optimum = support.enumerated_optimum(mip)
        support.assert_proves(mip, optimum, tuning=TALLYING)
        support.assert_proves(mip, optimum, optimum * (1 + 1e-9), tuning=TALLYING)


def test_a_tree_with_tallies_goes_on_where_another_would_turn_to_cuts():
    eager = {"most_work_before_cuts": 0, "most_columns_per_cut_row": 3, "tree_leaves": 0}
    for seed in range(20):
        grid = support.random_grid(seed)
        matrix = np.ceil(support.dense(grid) / 12)
        mip = support.mip_of(grid.cost, matrix, matrix.sum(axis=1) // 2, math.inf)
        optimum = support.enumerated_optimum(mip)
        support.assert_proves(mip, optimum, optimum + 3, tuning=replace(TALLYING, **eager))


def test_columns_that_can_stand_in_for_each_other_are_not_enumerated():
    amounts = 1 + np.arange(16) / 1024
    mip = support.mip_of(np.ones(16) + amounts * 1e-8, [amounts], 7.5, math.inf)
    optimum = support.enumerated_optimum(mip)
    with_tallies = support.assert_proves(mip, optimum, tuning=TALLYING).node_count
    assert 20 * with_tallies < support.assert_proves(mip, optimum).node_count
