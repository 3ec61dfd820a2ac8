import math

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.auto.annealing import AnnealRefining
from mincover_solver.covering.auto.refining import WeightRefining
from mincover_solver.covering.auto.solver import solve_with_teams
from mincover_solver.covering.auto.walk import Walk
from mincover_solver.covering.heuristics.annealing import CoverAnnealing
from mincover_solver.covering.heuristics.diving import dive
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.merging import merge_covers
from mincover_solver.covering.heuristics.weighted_cover import WeightingStyle
from mincover_solver.covering.heuristics.weighting import RowWeighting
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.ascent import VolumeAscent
from mincover_solver.sparse.covers import cost_of, without_redundant
from mincover_solver.sparse.duals import cost_shares
from mincover_solver.sparse.matrix import cover_counts
from tests.solver import oracle

STYLES = [
    WeightingStyle(),
    WeightingStyle(3, swaps_jointly=True),
    WeightingStyle(raises_one_row=True, size_bias=0.5),
]
STYLES += [WeightingStyle(1, True, True, raises_when_stuck=True, first_weight=30)]


def recounted(search, matrix, sets):
    state, count = search._state, cover_counts(matrix, search.current)
    for column, members in enumerate(sets):
        at_stake = count[members] == state.is_chosen[column]
        assert state.score[column] == state.weight[members][at_stake].sum()
    assert set(state.uncovered[: state.tally.uncovered]) == set(np.flatnonzero(count == 0))
    return state


def domination(size):
    """In a graph with three random edges from each vertex."""
    sets = [{j} for j in range(size)]
    for j, others in enumerate(np.random.default_rng(0).integers(size, size=(size, 3))):
        for other in others:
            sets[j].add(other)
            sets[other].add(j)
    return oracle.instance_of([sorted(members) for members in sets], [1] * size)


def test_annealing_keeps_its_scores_and_holds_more_columns_when_hot():
    instance, run = domination(500), oracle.new_run()
    matrix, sizes = oracle.matrix_of(instance), []
    search = CoverAnnealing(matrix, greedy_cover(matrix, run), 0.7, run)
    for temperature in (0.4, 0.1):
        search.search(temperature, 0.01)
        state = recounted(search, matrix, oracle.sets_of(instance))
        assert not state.relief.any()
        sizes.append(len(search.current))
    assert sizes[0] > 1.1 * sizes[1]


def test_refinement_by_annealing_alone_far_improves_a_greedy_cover():
    instance, run = domination(4_000), oracle.new_run(work_limit=150_000_000)
    problem = CoveringProblem(oracle.matrix_of(instance))
    problem.offer_cover(greedy_cover(problem.matrix, run))
    greedy = problem.upper_bound
    solve_with_teams(problem, lambda team: [AnnealRefining(team, Walk(team))], run)
    assert oracle.cover_cost(instance, problem.cover.tolist()) < 0.93 * greedy


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("rows", [60, 900], ids=["scan", "heap"])
def test_incremental_scores_match_a_recount(style, rows):
    instance, run = oracle.random_instance(0, "few", rows, rows), oracle.new_run()
    matrix, sets = oracle.matrix_of(instance), oracle.sets_of(instance)
    start = greedy_cover(matrix, run)
    search = RowWeighting(matrix, start, 1.0, style, run)
    assert search.search(math.inf, 2_000_000)
    state = recounted(search, matrix, sets)
    assert state.tally.keeps_heap == (rows == 900)
    if state.tally.keeps_heap:
        keys = (state.score * state.inverse_cost)[search.current]
        assert (keys[1:] >= keys[np.arange(len(keys) - 1) // 2]).all()
    assert oracle.cover_cost(instance, search.best.tolist()) < cost_of(matrix, start)


def random_cover(matrix, random):
    order = indices(random.permutation(matrix.column_count))
    return without_redundant(matrix, order, cover_counts(matrix, order))


def test_a_merge_takes_the_cheaper_side_of_each_patch():
    random = np.random.default_rng(0)
    parts = [oracle.random_instance(seed, "fractional") for seed in range(20)]
    instance = oracle.side_by_side(parts)
    matrix = oracle.matrix_of(instance)
    covers = random_cover(matrix, random), random_cover(matrix, random)
    part_of = np.repeat(np.arange(20), [part.set_count for part in parts])
    by_part = [np.bincount(part_of[cover], matrix.cost[cover]) for cover in covers]
    merged = merge_covers(matrix, *covers)
    assert oracle.cover_cost(instance, merged.tolist()) <= np.minimum(*by_part).sum() + 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_the_ascent_nears_the_lp_and_a_dive_beats_the_greedy(seed):
    instance, run = oracle.random_instance(seed, "integer", 150, 2000, (20, 60)), oracle.new_run()
    matrix, lp = oracle.matrix_of(instance), oracle.highs_optimum(instance, integer=False)
    greedy = cost_of(matrix, greedy_cover(matrix, run))
    ascent = VolumeAscent(matrix, cost_shares(matrix), run)
    ascent.converge(greedy, math.inf, 1e-5)
    assert 0.995 * lp <= ascent.bound <= lp
    cover = dive(matrix, ascent.multipliers, greedy, run)
    assert oracle.cover_cost(instance, cover.tolist()) < greedy
    assert dive(matrix, ascent.multipliers, 0.99 * lp, run) is None


@pytest.mark.parametrize("kind", oracle.POSITIVE_COSTS)
def test_a_dive_ends_with_a_cover_within_its_cutoff_or_with_none(kind):
    found = 0
    for seed in range(30):
        instance, run = oracle.random_instance(seed, kind, 40, 60), oracle.new_run()
        matrix = oracle.matrix_of(instance)
        cutoff = cost_of(matrix, greedy_cover(matrix, run))
        if (cover := dive(matrix, cost_shares(matrix), cutoff, run)) is not None:
            assert oracle.cover_cost(instance, cover.tolist()) <= cutoff * (1 + 1e-12)
            found += 1
    assert found


@pytest.mark.parametrize("kind", ["unit", "integer"])
def test_refinement_by_weighting_alone_improves_a_vast_cover(kind):
    instance = oracle.random_instance(0, kind, 12_000, 6_000, (2, 4))
    problem, run = (
        CoveringProblem(oracle.matrix_of(instance)),
        oracle.new_run(work_limit=100_000_000),
    )
    problem.offer_cover(greedy_cover(problem.matrix, run))
    greedy = problem.upper_bound
    solve_with_teams(problem, lambda team: [WeightRefining(team, Walk(team))], run)
    assert oracle.close(oracle.cover_cost(instance, problem.cover.tolist()), problem.upper_bound)
    assert problem.upper_bound < 0.995 * greedy
