"""The subgradient loop, and what plugs into it."""

from itertools import islice

import numpy as np
import pytest

from mincover_solver.catalog.lagrangian import Msm1Options, StepOptions
from mincover_solver.papers.lagrangian.cores import core_columns, next_interval
from mincover_solver.papers.lagrangian.fixing import fix_columns
from mincover_solver.papers.lagrangian.relaxations import (
    PartialRelaxation,
    heuristic_direction,
    relax_all,
    transformed,
)
from mincover_solver.papers.lagrangian.step_sizes import Adaptive, Halving
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.lagrangian.surrogate import relax_to_knapsack
from mincover_solver.sparse.duals import cost_shares
from mincover_solver.sparse.residual import residual
from tests.solver.papers.support import (
    EXAMPLE,
    A,
    B,
    C,
    D,
    E,
    F,
    all_covers,
    bound_of,
    cost_of,
    matrix_of,
    new_run,
    problem_of,
    random_sets,
    run_method,
)

SHARES = [2, 1.5, 1.5, 2.5]  # the example's first multipliers: only C is tight, and they sum to 7.5
OVERSHOT = [4.5, 1.5, 1.5, 5]  # no reduced cost is positive


def ascent_of(sets, cover, multipliers, options=None):
    problem = problem_of(sets, cover)
    start = np.array(multipliers, float)
    return SubgradientLoop(
        problem, residual(problem.matrix), start, options or StepOptions(), new_run()
    )


def first_points(count, multipliers, options=None):
    points = islice(ascent_of(EXAMPLE, [C, E, F], multipliers, options).points(), count)
    return [(point.multipliers.tolist(), pytest.approx(point.bound)) for point in points]


def test_bsm_step_by_step():
    # The greedy costs 10. Elements 0 and 3 are uncovered, so they rise by 2 (10 - 7.5) / 2. Then
    # each element is covered three times, and all fall by 2 * 2 (10 - 4) / 16.
    assert cost_shares(matrix_of(EXAMPLE)).tolist() == SHARES
    points = first_points(3, SHARES)
    assert [multipliers for multipliers, _ in points] == [
        SHARES,
        pytest.approx(OVERSHOT),
        pytest.approx([3, 0, 0, 3.5]),
    ]
    assert [bound for _, bound in points] == [7.5, 4, 6.5]
    last = run_method(EXAMPLE, "bsm")
    assert last.lower_bound == 9


def test_beasleys_factor_and_zeroing_step_by_step():
    # B, F and A are taken, for a bound of 11 - 1 - 7 - 8. Element 1 is covered twice, but its
    # multiplier is 0 already. So only 0 moves, by 2 (10.5 + 5) / 4 times -2, and stops at 0.
    options = StepOptions(upper_factor=1.05, zeroing=True)
    assert first_points(2, [11, 0, 0, 0], options) == [([11, 0, 0, 0], -5), ([0, 0, 0, 0], 0)]
    # F alone is taken. The other three rise by 2 (10.5 - 3) / 3.
    assert first_points(2, [3, 0, 0, 0], options)[1][0] == pytest.approx([3, 5, 5, 5])


def test_msm1_step_by_step():
    # The step size starts at 0.1, so 0 and 3 rise by 0.1 (10 - 7.5) / 2.
    multipliers, bound = first_points(2, SHARES, Msm1Options())[1]
    assert (multipliers, bound) == (pytest.approx([2.125, 1.5, 1.5, 2.625]), 7.75)
    assert run_method(EXAMPLE, "msm1", iterations=2).certified_bound == pytest.approx(7.75)


def test_a_zero_heuristic_direction_proves_nothing():
    # From the highest reduced cost down, all sets go but A, which covers each element once.
    matrix = matrix_of(EXAMPLE)
    assert not heuristic_direction(matrix, relax_all(matrix, np.array(OVERSHOT))).any()
    assert len(first_points(3, OVERSHOT, Msm1Options())) == 3


def test_msm2_step_by_step():
    # Element 0 rises by B's 0.5 and element 3 by D's 1, which gives the LP value at once.
    last = run_method(EXAMPLE, "msm2", iterations=1)
    assert last.multipliers.tolist() == [2.5, 1.5, 1.5, 3.5]
    assert run_method(EXAMPLE, "bsm", iterations=1).certified_bound == pytest.approx(7.5)


def test_transformed_multipliers_are_feasible_maximal_and_prove_no_less():
    for seed in range(20):
        sets = random_sets(seed)
        matrix = matrix_of(sets)
        point = relax_all(matrix, np.random.default_rng(seed).uniform(0, 9, matrix.row_count))
        multipliers, reduced_cost = transformed(matrix, point)
        assert reduced_cost.min() > -1e-9 and multipliers.min() >= 0
        assert bound_of(sets, multipliers) >= point.bound - 1e-9
        tight = [sets[j][1] for j in np.flatnonzero(reduced_cost < 1e-9)]
        assert len(set().union(*tight)) == matrix.row_count


def test_the_partial_relaxation_step_by_step():
    # All elements share A, so only 0 is kept. Without its multiplier B costs 2.5, and is taken.
    point = PartialRelaxation()(matrix_of(EXAMPLE), np.array(SHARES))
    assert point.columns.tolist() == [B, C]
    assert point.subgradient.tolist() == [0, -1, 0, 1]
    assert point.bound == pytest.approx(1.5 + 1.5 + 2.5 + 2.5)


def test_the_step_is_halved_after_30_idle_iterations_until_it_is_tiny():
    step = Halving()
    sizes = []
    while step.update(0, 0, improved=len(sizes) == 10):
        sizes.append(step.size)
    assert (sizes[39], sizes[40]) == (2, 1)
    assert len(sizes) + 1 == 11 + 9 * 30


@pytest.mark.parametrize(("spread", "size"), [(2, 0.05), (0.5, 0.1), (0.05, 0.15)])
def test_the_adaptive_step_follows_the_spread_of_20_bounds(spread, size):
    step = Adaptive(unit=1.0)
    for iteration in range(20):
        assert step.update(100 - spread * (iteration % 2), 100, improved=False)
    assert step.size == pytest.approx(size)


def test_the_adaptive_rule_ends_after_300_iterations_without_gain():
    step = Adaptive(unit=1.0)
    assert [step.update(100, 100, improved=False) for _ in range(301)] == [True] * 300 + [False]


def test_fixing_step_by_step():
    # The bound is 10 - 2 = 8, and the best cover costs 9. Leaving set 0 out adds 2 to the bound,
    # and taking set 1 adds 2. Set 3 adds just 1, which only equals the best cost.
    sets = [(4, {0}), (8, {0}), (4, {1}), (5, {1})]
    loop = ascent_of(sets, [0, 3], [6, 4])
    fix_columns(loop, next(loop.points()), balas_carrera=False)
    assert loop.subproblem.taken.tolist() == [0]
    assert loop.subproblem.column_to_parent.tolist() == [2, 3]


def test_fixing_keeps_every_good_cover_and_balas_and_carrera_fix_what_they_say():
    stronger = 0
    for seed in range(40):
        sets = random_sets(seed, 6, 9)
        best = min(all_covers(sets), key=lambda cover: cost_of(sets, cover))
        duals = run_method(sets, "msm2", iterations=20).multipliers
        multipliers = duals * np.random.default_rng(seed).uniform(1, 1.3, 6)
        left = {}
        for balas_carrera in (False, True):
            loop = ascent_of(sets, best, multipliers)
            fix_columns(loop, next(loop.points()), balas_carrera)
            left[balas_carrera] = {*loop.subproblem.column_to_parent, *loop.subproblem.taken}
            assert set(loop.subproblem.taken) <= set(best) <= left[balas_carrera]
        untaken = np.flatnonzero(relax_all(matrix_of(sets), multipliers).reduced_cost > 0)
        for j in left[True].intersection(untaken):
            rest = [0 if row in sets[j][1] else u for row, u in enumerate(multipliers)]
            assert sets[j][0] + bound_of(sets, rest) <= cost_of(sets, best) + 1e-6
        stronger += left[True] < left[False]
    assert stronger


def test_sifting_step_by_step():
    # The reduced costs are 2.5, 0.5, 0, 1, 1.5 and 1. The elements' best are B, C, C and D.
    matrix = matrix_of(EXAMPLE)
    reduced_cost = relax_all(matrix, np.array(SHARES)).reduced_cost
    assert np.flatnonzero(core_columns(matrix, reduced_cost, 1)).tolist() == [B, C, D]
    assert not core_columns(matrix, reduced_cost, 2)[A]
    assert [next_interval(20, gap) for gap in (0, 0.02, 0.2, 0.3)] == [200, 100, 40, 10]
    assert run_method(EXAMPLE, "bsm-sifting", sets_per_element=1).lower_bound == 9


def test_the_surrogate_step_by_step():
    # The weights demand 7.5. By cost per weight, C gives 3, B 3.5, and a quarter of D the rest.
    point = relax_to_knapsack(matrix_of(EXAMPLE), np.array(SHARES))
    assert point.columns.tolist() == [C, B]
    assert point.bound == pytest.approx(3 + 4 + 5 / 4)
    assert point.subgradient.tolist() == [0, -1, -0.25, 0.75]
    assert run_method(EXAMPLE, "surrogate", iterations=1).certified_bound >= 8.25 - 1e-9


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *((name, {}) for name in ("bsm", "msm1", "msm2", "bsm-sifting", "surrogate")),
        ("bsm", {"relaxation": "partial"}),
        ("bsm", {"fixing": "balas_carrera"}),
    ],
)
def test_the_bound_comes_close_to_the_lp(method, options):
    sets = random_sets(3, 50, 300, 0.06, "fractional")
    lp = run_method(sets, "lp").certified_bound
    assert run_method(sets, method, **options).statistics["lagrangian_bound"] > 0.99 * lp
