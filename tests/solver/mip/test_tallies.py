"""Branching on the number of columns of one cost."""

import math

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


def test_columns_that_can_stand_in_for_each_other_are_not_enumerated():
    amounts = 1 + np.arange(16) / 1024
    mip = support.mip_of(np.ones(16) + amounts * 1e-8, [amounts], 7.5, math.inf)
    optimum = support.enumerated_optimum(mip)
    with_tallies = support.assert_proves(mip, optimum, tuning=TALLYING).node_count
    assert 20 * with_tallies < support.assert_proves(mip, optimum).node_count
