import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices, where
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.formulation.model import evaluate
from mincover_solver.general.search.greedy import greedy_cover
from tests.solver.general.oracle import instance_of, problem_of
from tests.solver.general.search.cases import dense, open_problems
from tests.solver.oracle import COSTS, new_run, random_instance, sets_of


def chosen(instance, start=None, **config):
    start = None if start is None else indices(start)
    found = greedy_cover(problem_of(instance, **config).model, new_run(), start)
    return None if found is None else found.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_under_a_budget_it_chooses_as_an_eager_greedy_does(seed):
    random = np.random.default_rng(seed)
    plain = random_instance(seed, "fractional", elements=60, sets=40)
    instance = instance_of(sets_of(plain), plain.costs, values=random.random(60))
    model = problem_of(instance, budget=6).model
    holds, worth, left, expected = dense(model.matrix), model.penalty.copy(), 6, []
    while (ratio := holds @ worth / model.expense * (model.expense <= left)).any():
        expected.append(ratio.argmax())
        worth[holds[expected[-1]] > 0] = 0
        left -= model.expense[expected[-1]]
    assert greedy_cover(model, new_run()).tolist() == sorted(expected)


@pytest.mark.parametrize("kind", COSTS)
def test_it_obeys_every_mix_of_rules_from_any_start(kind):
    found = tried = 0
    for problem, _, _ in open_problems(range(40), kind):
        model, run = problem.model, new_run(seed=tried)
        for start in (None, where(run.rng.random(model.matrix.column_count) < 0.5)):
            cover = greedy_cover(model, run, start)
            tried, found = tried + 1, found + (cover is not None)
            assert cover is None or not evaluate(model, cover).broken
    assert found > 0.7 * tried


def test_it_stops_at_the_share_that_is_asked():
    assert chosen(instance_of([[0, 1, 2], [3], [4]], [1, 1, 2]), min_coverage=0.8) == [0, 1]


def test_it_leaves_out_what_costs_more_than_its_penalty():
    instance = instance_of([[0], [0], [1], [1]], [1, 1, 4, 4], demands=[2, 2])
    assert chosen(instance, penalty=3) == [0, 1]


def test_it_takes_dear_large_sets_where_cheap_ones_would_be_too_many():
    instance = instance_of([[0], [1], [2], [0, 1], [1, 2]], [1, 1, 1, 9, 9])
    assert len(chosen(instance, min_coverage=1, max_sets=2)) == 2


def test_it_keeps_room_for_a_group_with_a_minimum():
    instance = instance_of([[0, 1], [2, 3], [4]], groups=[0, 0, 1])
    assert 2 in chosen(instance, max_sets=2, min_per_group=1)


def test_it_completes_a_start():
    instance = instance_of([[0, 1, 2], [0], [1], [2]], demands=[2, 2, 1])
    assert chosen(instance, start=[3]) == [0, 1, 2, 3]


def test_it_keeps_the_best_of_a_start_that_is_over_the_limit():
    instance = instance_of([[0, 1, 2, 3], [0], [1, 2], [3, 4, 5]])
    assert chosen(instance, start=[1, 2, 3], max_sets=2) == [2, 3]


def test_it_stops_within_a_slice():
    members = np.random.default_rng(0).integers(10_000, size=(150_000, 3))
    model = problem_of(instance_of(members.tolist(), element_count=10_000), max_sets=500).model
    run = new_run(work_limit=1)
    greedy_cover(model, run)
    assert run.work < 1.01 * WORK_PER_SLICE
