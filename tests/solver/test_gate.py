import math

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.covers import InvalidCoverError
from tests.solver import oracle

INSTANCE = oracle.instance_of([[0, 1], [1, 2], [0, 2], [0, 1, 2]], [2, 2, 2, 5])


@pytest.mark.parametrize(
    ("config", "sets"),
    [({}, [0]), ({}, [3, 4]), ({"excluded": [3]}, [3]), ({"required": [0]}, [3])],
)
def test_the_gate_refuses_what_is_not_an_allowed_cover(config, sets):
    run = oracle.new_run(**config)
    gate = oracle.gate_of(INSTANCE, run)
    with pytest.raises(InvalidCoverError):
        gate.offer_scored(gate.original.scored(indices(sets)))
    assert run.state.cover is None


def test_a_problem_strips_the_dearest_redundant_column_first():
    problem = CoveringProblem(oracle.matrix_of(INSTANCE))
    problem.offer_cover(indices([3, 0, 1, 1]))
    assert problem.cover.tolist() == [0, 1]


def test_wild_multipliers_prove_nothing():
    problem = CoveringProblem(oracle.matrix_of(INSTANCE))
    for wild in ([math.nan] * 3, [math.inf, 0, 0], [-5, -5, -5], [1e308] * 3, [1e18, 1, 1]):
        problem.offer_multipliers(np.array(wild, float))
    assert problem.lower_bound == 0


@pytest.mark.parametrize(
    ("costs", "step"),
    [
        ([3, 5], 1),
        ([100, 250], 50),
        ([0.01, 12.34, 0.07], 0.01),
        ([1 / 3, 2 / 3], 1 / 3),
        ([3e-9, 3.6e-9], 6e-10),
        ([1, math.pi], 0),
        ([1e-9, 1e12], 0),
        ([2.0] * 100 + [2 + 1e-12], 0),
    ],
)
def test_the_step_divides_every_cost(costs, step):
    assert cost_step(np.array(costs, float)) == pytest.approx(step, rel=1e-12, abs=0)


def test_a_bound_is_rounded_up_to_the_step_but_not_past_a_multiple():
    problem = CoveringProblem(oracle.matrix_of(oracle.instance_of([[0], [0]], [0.1, 0.7])))
    problem.offer_bound(0.1 + 0.2)
    assert problem.lower_bound == pytest.approx(0.3)
    problem.offer_bound(0.31)
    assert problem.lower_bound == pytest.approx(0.4)


def test_no_thread_can_see_a_bound_above_the_best_cover():
    """A finished tree offers infinity. Added to another component's bound, that proves anything."""
    stored = []

    class Watched(CoveringProblem):
        def __setattr__(self, name, value):
            stored.extend([value] if name == "lower_bound" else [])
            super().__setattr__(name, value)

    problem = Watched(oracle.matrix_of(INSTANCE))
    problem.offer_cover(indices([0, 1]))
    problem.offer_bound(math.inf)
    assert max(stored) == 4


def test_a_bound_rounded_to_tenths_never_passes_the_optimum():
    instance = oracle.instance_of([[0], [1], [0, 1]], [0.2, 0.2, 0.3])
    oracle.assert_proves(instance, 0.3, initial_cover=[0, 1], presolve=False)


@pytest.mark.parametrize(
    ("sets", "costs", "start"),
    [([[0], [1], [0, 1]], [0.1, 0.2, 0.3], [0, 1]), ([[0], [0], [1]], [0, 0, 1], [0, 2])],
)
def test_a_warm_start_yields_neither_to_a_last_bit_nor_to_a_free_set(sets, costs, start):
    last = oracle.solved(oracle.instance_of(sets, costs), initial_cover=start)
    assert (last.status, last.cover.tolist()) == ("optimal", start)
