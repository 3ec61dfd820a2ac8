import math

import numpy as np
import pytest

from mincover_solver.compiled.arrays import where
from mincover_solver.formulation.duals import no_multipliers
from mincover_solver.formulation.model import evaluate
from mincover_solver.general.search.annealing import Annealing
from mincover_solver.general.search.landscape import landscape_of
from mincover_solver.general.search.weighting import ShortfallStyle, ShortfallWeighting
from mincover_solver.model.membership import owners_of
from tests.solver.general.oracle import Statement, instance_of, problem_of
from tests.solver.general.search.cases import dense, open_problems
from tests.solver.oracle import COSTS, new_run


def walks(problem, seed, work):
    """Each search that suits it, with its landscape and a function that runs it for a while."""
    model, run = problem.model, new_run(seed=seed)
    priced = landscape_of(model, no_multipliers(model))
    start = where(run.rng.random(model.matrix.column_count) < 0.3)
    if model.has_optional_rows:
        annealing = Annealing(priced, start, run)
        yield priced.land, annealing.state, lambda: annealing.search(0.3, work)
    if not model.penalty[model.penalty < math.inf].any():
        weighting = ShortfallWeighting(
            priced, start, ShortfallStyle(swaps_jointly=bool(seed % 2)), run
        )
        yield priced.land, weighting.state, lambda: weighting.search(problem.cutoff, work)


def assert_matches_a_recount(land, state):
    holds, totals = dense(land.matrix), state.totals
    chosen = np.flatnonzero(state.is_chosen)
    count, is_needed = holds[chosen].sum(axis=0), land.penalty == math.inf
    short, over = count < land.demand, count > land.cap

    def worth_at(count):
        early = (count < land.demand - 1) & ~is_needed
        of_meeting = state.weight * np.where(early, 0.25, 1) * (count < land.demand)
        return of_meeting - state.excess_weight * (count >= land.cap)

    side = land.weighted.by_column
    amounts = np.zeros((len(holds), len(state.load)))
    amounts[owners_of(side.column_start), side.column_rows] = side.amounts
    priced, loads = amounts @ state.load_price, amounts[chosen].sum(axis=0)
    near = {"abs": 1e-9 * abs(np.r_[1, state.weight, state.excess_weight, priced]).max()}
    assert state.load == pytest.approx(loads)
    assert totals.breached == ((state.load < side.least) | (state.load > side.most)).sum()
    assert sorted(state.chosen[: totals.chosen]) == chosen.tolist()
    assert state.cover_count.tolist() == count.tolist()
    for row, first in enumerate(land.matrix.row_start[:-1]):
        holders = state.holders[first : first + count[row]]
        assert sorted(holders) == chosen[holds[chosen, row] > 0].tolist()
    assert state.gain == pytest.approx(holds @ worth_at(count) + priced, **near)
    assert state.loss[chosen] == pytest.approx(
        (holds @ worth_at(count - 1) + priced)[chosen], **near
    )
    assert sorted(state.unmet[: totals.unmet]) == np.flatnonzero(short | over).tolist()
    assert totals.broken == (short & is_needed).sum() + over.sum()
    assert totals.cost == pytest.approx(land.matrix.cost[chosen].sum())
    assert totals.expense == pytest.approx(land.expense[chosen].sum())
    assert totals.penalties == pytest.approx(land.penalty[short & ~is_needed].sum())
    assert totals.lost == pytest.approx(land.value[short].sum())


def test_the_tables_match_a_recount_under_every_mix_of_rules():
    sizes = {"elements": (5, 30), "sets": (5, 40), "density": (0.1, 0.4)}
    for seed, (problem, _, _) in enumerate(open_problems(range(80), **sizes)):
        for land, state, search in walks(problem, seed, 30_000):
            for _ in range(2):
                search()
                assert_matches_a_recount(land, state)


def test_the_tables_match_a_recount_where_a_step_sees_only_some_columns():
    sets = [[(7 * column + step) % 900 for step in (0, 1, 5)] for column in range(1_500)]
    wide = [[0, *members] for members in sets]
    for members, config in ((sets, {"max_sets": 200}), (wide, {"demand": 2})):
        problem = problem_of(instance_of([sorted({*each}) for each in members]), **config)
        for land, state, search in walks(problem, 1, 1_000_000):
            before = state.is_chosen.copy()
            search()
            assert (state.is_chosen != before).sum() > 100
            assert_matches_a_recount(land, state)


def test_they_find_the_optimum_of_tiny_models_under_every_mix_of_rules():
    missed = tried = 0
    for seed, (problem, instance, config) in enumerate(open_problems(range(300))):
        optimum = Statement(instance, config).enumerated_optimum()
        for _, _, search in walks(problem, seed, 1_000_000):
            found = search()
            assert found is None or not evaluate(problem.model, found).broken
            if optimum is None:
                continue
            reached = math.inf if found is None else evaluate(problem.model, found).objective
            tried += 1
            missed += abs(problem.offset + reached) != pytest.approx(optimum)
    assert missed <= tried // 50


@pytest.mark.parametrize("kind", COSTS)
def test_awkward_costs_neither_overflow_nor_stall_them(kind):
    for seed, (problem, _, _) in enumerate(open_problems(range(25), kind)):
        for _, state, search in walks(problem, seed, 300_000):
            search()
            assert np.isfinite(state.gain).all()
