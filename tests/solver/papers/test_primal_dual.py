"""The primal-dual loop, and Yelbay's heuristics on it."""

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.papers.construction.primal_dual_loop import (
    PrimalDualRules,
    basic_values,
    raise_duals,
)
from tests.solver.papers.support import (
    EXAMPLE,
    B,
    C,
    D,
    E,
    F,
    cost_of,
    elements_of,
    matrix_of,
    new_run,
    optimum_of,
    random_sets,
    run_method,
)

# Two more sets, so that elements 2 and 3 are in the fewest: the order by count is 2, 3, 0, 1.
UNEVEN = [*EXAMPLE, (9, {0, 1}), (2, {1})]
H = 7


def steps_of(sets, rules):
    matrix = matrix_of(sets)
    return raise_duals(matrix, indices(range(matrix.row_count)), rules, new_run())


def slow_pdh(sets, order, tie_rule, candidates):
    uncovered, reduced = elements_of(sets), [cost for cost, _ in sets]
    holders = {row: [j for j in range(len(sets)) if row in sets[j][1]] for row in uncovered}
    row_key = {
        "count": lambda row: len(holders[row]),
        "cost_ratio": lambda row: (
            cost_of(sets, holders[row]) / sum(len(sets[j][1]) for j in holders[row])
        ),
    }[order]
    tie_key = {
        "first": lambda j: 0,
        "most_uncovered": lambda j: -len(sets[j][1] & uncovered),
        "least_added_cost": lambda j: sets[j][0] - reduced[j],
    }[tie_rule]
    chosen, dual_value = [], 0
    while uncovered:
        listed = sorted(sorted(uncovered), key=row_key)[:candidates]
        row = max(listed, key=lambda row: min(reduced[j] for j in holders[row]))
        chosen.append(min(holders[row], key=lambda j: (reduced[j], tie_key(j))))
        rise = reduced[chosen[-1]]
        for j in holders[row]:
            reduced[j] -= rise
        dual_value += rise
        uncovered -= sets[chosen[-1]][1]
    return chosen, dual_value


def test_bpd_step_by_step():
    # Element 0 rises by 3 until F is tight, 1 by the 1 left of B, 2 by the 2 left of C, and 3 by
    # the 3 left of D. Going backwards, C and F are redundant.
    assert steps_of(EXAMPLE, PrimalDualRules()).columns.tolist() == [F, B, C, D]
    last = run_method(EXAMPLE, "bpd")
    assert last.multipliers.tolist() == [3, 1, 2, 3]
    assert last.cover.tolist() == [B, D]


def test_half_steps_step_by_step():
    # Half of F's 3, of B's 2.5 and of C's 1.75. D still has 4.125 left, so E is taken.
    steps = steps_of(EXAMPLE, PrimalDualRules(step_fraction=0.5))
    assert steps.columns.tolist() == [F, B, C, E]
    assert steps.multipliers.tolist() == [1.5, 1.25, 0.875, 2]


def test_two_duals_a_step_step_by_step():
    # 0 and 1 rise by 2 until B is tight, 2 and 3 by 1 until C is, and 3 by 3 more until D is.
    last = run_method(EXAMPLE, "bpd", duals_per_step=2)
    assert last.multipliers.tolist() == [2, 2, 1, 4]
    assert last.statistics["cost_before_removal"] == 4 + 3 + 5


def test_choosing_by_set_step_by_step():
    # C is cheapest, and its element 1 pays for it. That leaves 1 of B, for element 0. Then E.
    last = run_method(EXAMPLE, "bpd", order="cheapest_set")
    assert last.multipliers.tolist() == [1, 3, 0, 4]
    assert last.cover.tolist() == [B, C, E]


def test_pdh_step_by_step():
    # Element 2 takes C for 3, element 3 takes D for the 2 left, and element 0 takes F for 3.
    last = run_method(UNEVEN, "pdh")
    assert last.multipliers.tolist() == [3, 0, 3, 2]
    assert last.cover.tolist() == [C, D, F]


def test_a_candidate_list_step_by_step():
    # Of 2 and 3, the latter can rise more: E, by 4. Of 2 and 0, the latter: F, by 3. Then D and B.
    last = run_method(UNEVEN, "pdh", candidates=2)
    assert last.multipliers.tolist() == [3, 1, 1, 4]
    assert last.cover.tolist() == [B, D]


def test_pdh2_step_by_step():
    # The steps are pdh's. Backwards, F and D get 1, and C gets 0 since D covers its element 2.
    # The greedy covers element 1 with H.
    assert run_method(UNEVEN, "pdh2").cover.tolist() == [D, F, H]


def test_deferring_step_by_step():
    # The third step would cover element 0 by sets 1 and 2, and leave set 0 the value -1.
    sets = [(1, {0}), (3, {0, 1}), (3, {0, 2}), (4, {2, 3})]
    assert steps_of(sets, PrimalDualRules()).columns.tolist() == [0, 1, 2, 3]
    assert steps_of(sets, PrimalDualRules(defers=True)).columns.tolist() == [0, 1, 3]
    # With no other element left, it is taken after all.
    assert steps_of(sets[:3], PrimalDualRules(defers=True)).columns.tolist() == [0, 1, 2]


def test_interchange_step_by_step():
    # The first order costs 11. The first swap gives 3, 2, 0, 1, and with it E, D, F and B, of which
    # B and D stay. Its duals sum to 9, so the search ends.
    last = run_method(UNEVEN, "pdh-interchange", all_orders_up_to=0)
    assert (last.cover.tolist(), last.status) == ([B, D], "optimal")
    assert last.statistics["iterations"] == 2


@pytest.mark.parametrize("algorithm", ["pdh", "pdh2"])
@pytest.mark.parametrize(("all_up_to", "orders"), [(4, 1 + 10), (5, 120)])
def test_interchange_tries_every_swap_or_every_order(algorithm, all_up_to, orders):
    odd_cycle = [(1 + row / 1000 + 2**0.5, {row, (row + 1) % 5}) for row in range(5)]
    last = run_method(odd_cycle, "pdh-interchange", algorithm=algorithm, all_orders_up_to=all_up_to)
    assert last.statistics["iterations"] == orders


@pytest.mark.parametrize("order", ["count", "cost_ratio"])
@pytest.mark.parametrize("tie_rule", ["first", "most_uncovered", "least_added_cost"])
@pytest.mark.parametrize("candidates", [1, 4])
def test_pdh_takes_the_steps_of_its_pseudocode(order, tie_rule, candidates):
    for seed in range(8):
        sets = [(cost % 5 + 1, members) for cost, members in random_sets(seed, 25, 40, 0.12)]
        chosen, dual_value = slow_pdh(sets, order, tie_rule, candidates)
        options = {"order": order, "tie_rule": tie_rule, "candidates": candidates}
        statistics = run_method(sets, "pdh", **options).statistics
        assert statistics["cost_before_removal"] == cost_of(sets, chosen)
        assert statistics["dual_value"] == pytest.approx(dual_value)


def test_substituting_back_solves_the_basis():
    for seed in range(10):
        sets = random_sets(seed, 25, 40, 0.2)
        steps = steps_of(sets, PrimalDualRules())
        basis = [[row in sets[j][1] for j in steps.columns] for row in steps.rows]
        expected = np.linalg.solve(np.array(basis, float), np.ones(len(basis)))
        assert basic_values(matrix_of(sets), steps) == pytest.approx(expected)


def test_the_exact_finish_step_by_step():
    # Elements 0, 1, 2 and 5 take the first four sets. Removal from the dearest drops set 2, and
    # must then keep 0 and 1. The exact finish keeps 2 alone.
    sets = [(3, {0, 3}), (3, {1, 4}), (4, {2, 3, 4}), (20, {0, 1, 2, 5}), (99, {5})]
    assert run_method(sets, "pdh").cover.tolist() == [0, 1, 3]
    assert run_method(sets, "pdh", exact_finish=True).cover.tolist() == [2, 3]


def test_the_exact_finish_is_optimal_only_among_the_chosen_sets():
    for seed in range(5):
        sets = random_sets(seed, 40, 60, 0.25)
        chosen, _ = slow_pdh(sets, "count", "first", 1)
        last = run_method(sets, "pdh", exact_finish=True)
        assert last.upper_bound == optimum_of([sets[j] for j in chosen])
        assert last.status == "feasible"
