import math
import os
import subprocess
import sys

import numpy as np
import pytest

from mincover_solver.mip import tree
from mincover_solver.mip.outlook import Outlook
from mincover_solver.mip.parameters import SearchParameters, diving_style, proving_style
from mincover_solver.mip.search import MipSearch
from tests.solver.mip import support
from tests.solver.mip.support import assert_proves
from tests.solver.oracle import COSTS


def middling(seed, kind):
    return support.random_mip(seed, kind, (8, 14), (35, 50), (0.25, 0.45))


@pytest.mark.parametrize("kind", COSTS)
def test_tiny_programmes_agree_with_enumeration(kind):
    optima = []
    for seed in range(40):
        mip = support.random_mip(seed, kind)
        optima.append(optimum := support.enumerated_optimum(mip))
        assert_proves(mip, optimum, style=diving_style if seed % 4 == 0 else proving_style)
        assert_proves(mip, optimum, cutoff=optimum)
    assert 0 < optima.count(math.inf) < 20


@pytest.mark.parametrize("kind", ["few", "cents", "fractional"])
def test_middling_programmes_agree_with_highs(kind):
    for seed in range(4):
        mip = middling(seed, kind)
        optimum = support.highs_optimum(mip)
        assert_proves(mip, optimum)
        assert_proves(mip, optimum, cutoff=optimum)


@pytest.mark.parametrize("kind", COSTS)
def test_partitions_agree_with_a_list_of_them_all(kind):
    nodes = 0
    for seed in range(4):
        mip = support.random_partition(seed, kind)
        optimum = support.cheapest_partition(mip)
        nodes += assert_proves(mip, optimum).node_count
        assert_proves(mip, optimum, cutoff=optimum)
    assert nodes > 4


def test_without_a_falling_cutoff_it_shows_every_solution():
    for seed in range(30):
        mip = support.random_mip(seed, "integer", columns=(4, 10))
        search = MipSearch(mip, lambda: math.inf, lambda work: None)
        shown = {found.tobytes() for found in search.solutions() if found is not None}
        assert shown == {solution.tobytes() for solution in support.every_solution(mip)}


@pytest.mark.parametrize(
    ("tuning", "changes"),
    [
        (SearchParameters(work_per_slice=1), []),
        (SearchParameters(least_core=5, core_per_row=0), []),
        (None, [(tree, "_NODE_BYTES", 0), (tree, "_FIRST_NODES", 2)]),
    ],
    ids=["the shortest slices", "small cores", "no room for nodes"],
)
def test_the_answer_does_not_depend_on_the_tuning(tuning, changes, monkeypatch):
    for change in changes:
        monkeypatch.setattr(*change)
    for seed in range(3):
        mip = support.random_partition(seed, "cents")
        assert_proves(mip, support.cheapest_partition(mip), tuning=tuning)


def test_the_bound_rises_above_the_root_before_the_proof():
    tuning = SearchParameters(work_per_slice=10_000)
    mip = support.random_partition(0, "cents")
    optimum = support.cheapest_partition(mip)
    search = MipSearch(mip, lambda: optimum - 0.01, lambda work: None, tuning=tuning)
    bounds = [search.bound for _ in search.solutions() if math.isfinite(search.bound)]
    assert bounds == sorted(bounds)
    assert bounds[0] + 0.05 < bounds[-1] <= optimum


def test_the_outlook_extends_the_rise_of_the_bound():
    outlook = Outlook()
    outlook.note(0, 100.0)
    assert outlook.doublings_to(130) == math.inf
    for doublings in range(1, 11):
        outlook.note(2**doublings, 100.0 + 2 * doublings)
    assert outlook.doublings_to(130) == 5
    outlook.note(2**13, 120.0)
    assert outlook.doublings_to(130) == math.inf


def test_an_odd_cycle_of_exact_rows_is_proved_infeasible():
    matrix = np.eye(101) + np.roll(np.eye(101), 1, axis=1)
    assert_proves(support.mip_of(np.ones(101), matrix, 1, 1), math.inf)


def test_a_whole_row_with_no_whole_number_between_its_bounds_is_proved_infeasible():
    assert_proves(support.mip_of([1, 1], [[1, 1]], 1.2, 1.8), math.inf)


@pytest.mark.parametrize("unit", [5e-324, 1e-310, 1e300])
def test_entries_and_costs_at_the_ends_of_the_range_are_solved(unit):
    cost, weights = np.array([-5, -4, -3]) * unit, np.array([[4, 3, 2]]) * unit
    mip = support.mip_of(cost, weights, -math.inf, 6.5 * unit)
    assert_proves(mip, mip.cost_of(np.array([True, False, True])))


def test_an_added_row_binds():
    mip = support.mip_of([1, 2, 4], [[1, 1, 1]], 1, math.inf)
    row = support.mip_of([0, 0, 0], [[0, 1, 1]], 1, math.inf)
    assert_proves(mip.with_rows(row.entries, row.row_lower, row.row_upper), 2)


@pytest.mark.parametrize(
    ("cost", "matrix", "lower", "optimum"),
    [([], np.zeros((0, 0)), 0, 0), ([], np.zeros((1, 0)), 1, math.inf), ([2, -3], [[0, 0]], 0, -3)],
)
def test_empty_programmes_are_solved(cost, matrix, lower, optimum):
    assert_proves(support.mip_of(cost, matrix, lower, math.inf), optimum)


def test_no_kernel_leaves_its_arrays():
    script = """
from tests.solver.mip import test_search as search, test_simplex as simplex
search.test_tiny_programmes_agree_with_enumeration("few")
from tests.solver.mip import test_branch_and_cut as cutting
cutting.test_every_cut_keeps_every_solution_and_cuts_the_point_off()
cutting.test_a_region_is_what_two_dear_rows_share()
search.test_partitions_agree_with_a_list_of_them_all("cents")
simplex.test_the_root_is_the_lp_optimum_that_highs_finds((200, 300, 5))
for share in (0, 0.5, 1):
    simplex.test_any_guess_of_a_basis_is_mended(share)
simplex.tree._MOST_FILL = 0
mip = simplex.random_cover(2, 500, 501, 6)
assert simplex.solved_to_its_root(mip, simplex.columns_as_basis(mip)).stuck
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    subprocess.run([sys.executable, "-c", script], env=checked, check=True, timeout=900)
