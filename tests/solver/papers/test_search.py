"""The search methods, and the flips that they share."""

from itertools import combinations

import numpy as np
import pytest

from mincover_solver.catalog.metaheuristics import SEARCH, GeneticOptions, TabuOptions
from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.formulation.duals import Duals
from mincover_solver.papers.lagrangian.relaxations import relax_all
from mincover_solver.papers.metaheuristics import (
    cft,
    cns,
    genetic,
    rebuilding,
    tabu,
    three_flip,
    wedelin,
)
from mincover_solver.papers.metaheuristics.flips import new_flips
from mincover_solver.papers.metaheuristics.guidance import soundest_columns
from mincover_solver.sparse.residual import residual
from tests.solver.papers.support import (
    EXAMPLE,
    TRIANGLE,
    A,
    B,
    C,
    D,
    E,
    F,
    cost_of,
    elements_of,
    matrix_of,
    new_run,
    problem_of,
    random_sets,
    run_method,
)

NO_BUDGET = 10**15


def flips_of(sets, columns, weight=None):
    """Its cutoff is 0, so that no new best cover interrupts a kernel."""
    problem = problem_of(sets)
    flips = new_flips(residual(problem.matrix), problem, indices(columns), weight)
    flips.tally.cutoff = 0
    return problem.matrix, flips


def chosen(flips):
    return sorted(flips.chosen[: flips.tally.chosen].tolist())


def prices_at(matrix, multipliers):
    point = relax_all(matrix, np.array(multipliers, float))
    return Duals(point.multipliers, point.bound, point.reduced_cost)


def check_flips(sets, flips):
    columns = set(chosen(flips))
    covered = elements_of(sets, columns)
    assert set(flips.uncovered[: flips.tally.uncovered]) == elements_of(sets) - covered
    assert flips.tally.cost == pytest.approx(cost_of(sets, columns))
    for j in range(len(sets)):
        changed = covered ^ elements_of(sets, columns ^ {j})
        assert flips.score[j] == pytest.approx(sum(flips.weight[row] for row in changed), abs=1e-9)


@pytest.mark.parametrize("method", [method.name for method in SEARCH])
def test_a_search_beats_the_greedy_and_nears_the_optimum(method):
    sets = random_sets(5, 50, 200, 0.06)
    optimum = run_method(sets, "mip").upper_bound
    assert run_method(sets, "greedy").upper_bound > 1.03 * optimum
    config = {"work_limit": 10**9, "target_cost": 1.02 * optimum}
    assert run_method(sets, method, config=config).upper_bound <= 1.02 * optimum


@pytest.mark.parametrize("method", [method.name for method in SEARCH])
def test_a_search_ends_after_its_rounds(method):
    options = {"children": 500} if method == "genetic" else {}
    last = run_method(random_sets(1, 30, 40, 0.2, "near ties"), method, rounds=2, **options)
    assert (last.stop_reason, last.statistics["rounds"]) == ("finished", 2)


def test_wedelin_step_by_step():
    # Element 0 goes midway between F's 3 and B's 4. Element 1, between the 0.5 left of B and C's 3.
    # Element 2, between C's 1.25 and A's 4.75. Element 3, between A's 1.75 and D's 2.
    matrix = matrix_of(EXAMPLE)
    prices = wedelin.new_prices(matrix, matrix.cost.copy())
    wedelin.sweep(matrix, prices, indices([0, 1, 2, 3]), 0.0, 10.0)
    assert prices.multipliers.tolist() == [3.5, 1.75, 3, 1.875]
    assert prices.favourite.tolist() == [F, B, C, A]


def test_wedelin_distorts_step_by_step():
    # At kappa 1/2, F is lowered by the runner-up's 4, and the others by F's 3.
    matrix = matrix_of(EXAMPLE)
    prices = wedelin.new_prices(matrix, matrix.cost.copy())
    for _ in range(2):  # a visit first undoes the last one
        wedelin.sweep(matrix, prices, indices([0]), 0.5, 10.0)
        assert prices.reduced_cost == pytest.approx([7, 1, 3, 5, 4, -1], abs=0.01)


def test_wedelin_keeps_multipliers_at_zero_or_above():
    matrix = matrix_of(EXAMPLE)
    prices = wedelin.new_prices(matrix, matrix.cost - 20)
    wedelin.sweep(matrix, prices, indices([0, 1, 2, 3]), 0.0, 10.0)
    assert not prices.multipliers.any()


def test_the_primal_step_of_cns_step_by_step():
    # With no set taken, each element pays its cheapest cost: 13 in all. Those duals exceed the
    # costs by 3, 2, 3, 2, 0 and 0, so the values move by (13 - 9.75) / 26 times that.
    matrix, values, caps = matrix_of(EXAMPLE), np.zeros(6), np.array([3.0, 3, 3, 4])
    assert cns.descend(matrix, caps, 9.75, 1.0, values, np.empty(4), np.empty(6)) == 13
    assert values.tolist() == [0.375, 0.25, 0.375, 0.25, 0, 0]
    assert run_method(EXAMPLE, "cns", rounds=1).cover.tolist() == [B, D]


def test_cft_step_by_step():
    # The reduced costs are 0.5, -0.5, 1, 0, 0 and -0.5. B is clearly negative, but shares element
    # 0 with F, so neither is fixed. The greedy takes B first, as it gains on two elements, then D.
    matrix = matrix_of(EXAMPLE)
    prices = prices_at(matrix, [3.5, 1, 1, 4])
    assert cft.standing_out(matrix, prices).tolist() == []
    assert greedy_cover(matrix, new_run(), multipliers=prices.multipliers)[0] == B
    # Here B alone is negative.
    assert cft.standing_out(matrix, prices_at(matrix, [2.5, 2, 1, 3])).tolist() == [B]
    assert run_method(EXAMPLE, "cft", rounds=1).cover.tolist() == [B, D]


def test_refinement_frees_the_sets_that_account_for_the_gap():
    sets = [(1, {0}), (1, {1}), (50, {2}), (1, {2}), (1, {3})]
    matrix = matrix_of(sets)
    prices = prices_at(matrix, [1, 1, 1, 1])
    kept = soundest_columns(matrix, indices([0, 1, 2, 4]), prices, 0.75, new_run())
    assert sorted(kept.tolist()) == [0, 1, 4]


@pytest.mark.parametrize(
    ("start", "most_flips", "end"),
    [
        ([B, C, D], 1, [B, D]),  # drop one
        ([B, C, E], 1, [B, C, E]),
        ([B, C, E], 2, [C, E, F]),  # F for B saves 1
        ([A], 2, [A]),
        ([A], 3, [B, D]),  # two for one saves 1
    ],
)
def test_three_flip_step_by_step(start, most_flips, end):
    matrix, flips = flips_of(EXAMPLE, start, np.full(4, 20.0))
    search = three_flip.new_search(matrix, most_flips, 1, np.random.default_rng(0))
    assert three_flip.improve(matrix, flips, search, NO_BUDGET)
    assert chosen(flips) == end


@pytest.mark.parametrize("most_flips", [1, 2, 3])
def test_no_move_improves_a_local_optimum(most_flips):
    for seed in range(25):
        random, sets = np.random.default_rng(seed), random_sets(seed, 14, 16, 0.2)
        weight = random.integers(1, 25, 14).astype(float)

        def penalised(columns, sets=sets, weight=weight):
            uncovered = elements_of(sets) - elements_of(sets, columns)
            return cost_of(sets, columns) + sum(weight[row] for row in uncovered)

        matrix, flips = flips_of(sets, random.choice(16, 5, replace=False), weight)
        search = three_flip.new_search(matrix, most_flips, 1, random)
        assert three_flip.improve(matrix, flips, search, NO_BUDGET)
        check_flips(sets, flips)
        found = set(chosen(flips))
        moves = (move for size in range(most_flips + 1) for move in combinations(range(16), size))
        assert min(penalised(found ^ set(move)) for move in moves) == penalised(found)


def test_the_duals_of_a_cover_step_by_step():
    # C, E and F share out 3, 1.5, 1.5 and 4. That overloads B by 9/8 and D by 11/10.
    duals = tabu.duals_of_cover(matrix_of(EXAMPLE), indices([C, E, F]))
    assert duals == pytest.approx([8 / 3, 4 / 3, 15 / 11, 40 / 11])


@pytest.mark.parametrize(("cutoff", "end"), [(1.9, [1, 2]), (2.0, [0])])
def test_a_tabu_set_comes_in_if_it_completes_a_better_cover(cutoff, end):
    matrix, flips = flips_of([(2, {0, 1}), (3, {0}), (3, {1})], [])
    memory = tabu.new_memory(matrix, TabuOptions(swings_per_round=1), np.random.default_rng(0))
    memory.free_at[0], flips.tally.cutoff = 100, cutoff
    tabu.swing(matrix, flips, memory, NO_BUDGET)
    assert chosen(flips) == end


def test_tabu_takes_each_rounds_duals_from_the_cover_that_the_last_one_ended_on(monkeypatch):
    covers, duals_of_cover = [], tabu.duals_of_cover

    def recorded(matrix, cover):
        covers.append(tuple(cover))
        assert elements_of(sets, cover) == elements_of(sets)
        return duals_of_cover(matrix, cover)

    monkeypatch.setattr(tabu, "duals_of_cover", recorded)
    sets = random_sets(0, rows=60, columns=150, density=0.06, costs="unit")
    run_method(sets, "tabu", rounds=8, swings_per_round=300)
    assert len(set(covers)) == 8


def test_cft_moves_its_multipliers_as_msm1_does(monkeypatch):
    used, sift = set(), cft.sift_multipliers

    def recorded(problem, part, multipliers, options, run, step_size, *rest):
        used.add((options.step_rule, options.direction, step_size))
        return sift(problem, part, multipliers, options, run, step_size, *rest)

    monkeypatch.setattr(cft, "sift_multipliers", recorded)
    run_method(TRIANGLE * 2, "cft", rounds=2)
    assert used == {("adaptive", "heuristic", None)}


def test_tabu_step_by_step():
    # The second swing drops set 0. It covers most per cost, but is tabu, so the two others come in.
    sets = [(2, {0, 1}), (3, {0}), (3, {1})]
    matrix, flips = flips_of(sets, [0])
    memory = tabu.new_memory(matrix, TabuOptions(swings_per_round=2), np.random.default_rng(0))
    tabu.swing(matrix, flips, memory, NO_BUDGET)
    assert chosen(flips) == [1, 2]
    assert flips.weight.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("start", "temperature", "end"),
    [([B, C, E], 0.0, [C, E, F]), ([B, D], 0.0, [B, D]), ([B, D], 1e9, [C, E, F])],
)
def test_annealing_step_by_step(start, temperature, end):
    # With all sets dropped, the greedy rebuilds C, F and E for 10. That replaces a cover of 11,
    # but one of 9 only when it is hot.
    matrix, flips = flips_of(EXAMPLE, start)
    space = rebuilding.new_workspace(matrix, np.random.default_rng(0))
    rebuilding.make_moves(
        matrix, flips, space, rebuilding.RebuildStyle(1.0), temperature, 1, NO_BUDGET
    )
    assert chosen(flips) == end


@pytest.mark.parametrize("morphs", [False, True])
def test_morphing_step_by_step(morphs):
    # The move drops one dear set, and rebuilds with its cheap twin. Morphing swaps the other too.
    matrix, flips = flips_of([(5, {0, 1}), (5, {2, 3}), (3, {0, 1}), (3, {2, 3})], [0, 1])
    space = rebuilding.new_workspace(matrix, np.random.default_rng(0))
    style = rebuilding.RebuildStyle(0.5, morphs=morphs)
    rebuilding.make_moves(matrix, flips, space, style, 0.0, 1, NO_BUDGET)
    assert flips.tally.cost == (6 if morphs else 8)


@pytest.mark.parametrize(
    ("priority", "covers"), [(1.0, {(A,), (C, E, F)}), (0.0, {(A,), (C, E, F), (C, D, F)})]
)
def test_meta_raps_builds_step_by_step(priority, covers):
    # The best scores lead to A, or to C, F and E. At the last step under sqrt(c)/k, D's 2.24 is
    # within 15% of E's 2.
    style = rebuilding.RebuildStyle(0.3, draws_score=True, priority=priority, restriction=0.15)
    built = set()
    for seed in range(100):
        matrix, flips = flips_of(EXAMPLE, [])
        space = rebuilding.new_workspace(matrix, np.random.default_rng(seed))
        rebuilding.build(matrix, flips, space, style, NO_BUDGET)
        built.add(tuple(chosen(flips)))
    assert built == covers


def test_fusion_step_by_step():
    # Both parents have C and E. The first costs three times as much, so its B wins a time in four.
    options = GeneticOptions(population=2)
    population = genetic.new_population(matrix_of(EXAMPLE), options, np.random.default_rng(0))
    population.covers[:, :3] = [[B, C, E], [C, E, F]]
    population.sizes[:], population.costs[:] = 3, [30, 10]
    inherited = np.zeros(6)
    for _ in range(2000):
        genetic.fuse(population, 0, 1)
        inherited += population.genes / 2000
        population.genes[:] = False
    assert inherited == pytest.approx([0, 0.25, 1, 0, 1, 0.75], abs=0.04)


def test_a_population_holds_minimal_covers_and_gets_cheaper():
    sets = random_sets(0, 30, 80, 0.1)
    matrix, flips = flips_of(sets, [])
    options = GeneticOptions(population=20, children=1)
    population = genetic.new_population(matrix, options, np.random.default_rng(0))
    genetic.breed(matrix, flips, population, NO_BUDGET)
    first_mean, population.progress.most_children = population.costs.mean(), 2000
    genetic.breed(matrix, flips, population, NO_BUDGET)
    assert population.costs.mean() < first_mean
    for row, size, cost in zip(*population[:3], strict=True):
        cover = set(row[:size].tolist())
        assert (elements_of(sets, cover), cost) == (elements_of(sets), cost_of(sets, cover))
        assert all(elements_of(sets, cover - {j}) != elements_of(sets) for j in cover)


def test_scores_equal_a_recount_after_many_flips():
    sets, random = random_sets(0, 30, 60, 0.1), np.random.default_rng(0)
    matrix, flips = flips_of(sets, range(60))
    space, style = (
        rebuilding.new_workspace(matrix, random),
        rebuilding.RebuildStyle(0.3, morphs=True),
    )
    assert rebuilding.make_moves(matrix, flips, space, style, 1.0, 200, NO_BUDGET) == 200
    check_flips(sets, flips)
    memory = tabu.new_memory(matrix, TabuOptions(swings_per_round=200), random)
    tabu.swing(matrix, flips, memory, NO_BUDGET)
    check_flips(sets, flips)
