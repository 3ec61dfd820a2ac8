import math

import numpy as np
import pytest

from mincover_solver.compiled.arrays import where
from mincover_solver.formulation.duals import priced
from mincover_solver.formulation.model import evaluate
from mincover_solver.formulation.residual import Infeasible
from mincover_solver.general.parameters import MipProverParameters
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.mip.from_model import cover_of, mip_of, multipliers_of
from mincover_solver.mip.search import MipSearch
from tests.solver.general import oracle
from tests.solver.mip import support
from tests.solver.mip.test_simplex import solved_to_its_root
from tests.solver.oracle import COSTS, solved


def models(seeds, kind, make=oracle.random_case, **shape):
    for seed in seeds:
        instance, config = make(seed, kind, **shape)
        try:
            yield oracle.problem_of(instance, **config), oracle.Statement(instance, config)
        except Infeasible:
            continue


def search_below(problem, cutoff=math.inf):
    """The best objective that the search shows, which must end with a proof."""
    model, best = problem.model, GeneralProblem(problem.model)
    search = MipSearch(mip_of(model), lambda: min(cutoff, best.cutoff), lambda work: None)
    for solution in search.solutions():
        if solution is not None:
            best.offer_cover(cover_of(model, solution))
    assert search.bound == math.inf
    return best


def test_the_mip_has_just_the_models_covers_at_their_objectives():
    for problem, _ in models(range(150), "integer", elements=(1, 6), sets=(2, 8)):
        model, mip, best = problem.model, mip_of(problem.model), {}
        for solution in support.every_solution(mip):
            key = tuple(cover_of(model, solution).tolist())
            best[key] = min(best.get(key, math.inf), mip.cost_of(solution))
        n = model.matrix.column_count
        for mask in np.arange(2**n)[:, None] >> np.arange(n) & 1:
            objective = evaluate(model, where(mask)).objective
            assert best.get(tuple(where(mask).tolist()), math.inf) == pytest.approx(objective)


def test_the_lp_duals_prove_as_much_in_the_model():
    compared = 0
    for problem, _ in models(range(60), "cents", oracle.middling_case):
        mip = mip_of(problem.model)
        if mip.column_count and (root := solved_to_its_root(mip).root):
            optimum = support.highs_optimum(mip, relaxed=True)
            bound = priced(problem.model, multipliers_of(problem.model, root.multipliers)).bound
            assert bound <= optimum + 1e-6
            if root.free.all():  # or else the rows fixed columns, which the LP does not know of
                compared += 1
                assert bound == pytest.approx(optimum, rel=1e-4, abs=1e-4)
    assert compared > 10


@pytest.mark.parametrize("kind", COSTS)
def test_a_model_is_solved_from_no_cover_and_from_just_above_the_optimum(kind):
    for problem, statement in models(range(30), kind):
        optimum, found = statement.enumerated_optimum(), search_below(problem)
        if optimum is None:
            assert found.cover is None
            continue
        assert abs(problem.offset + found.upper_bound) == pytest.approx(
            optimum, rel=1e-9, abs=1e-9 * abs(problem.offset)
        )
        assert search_below(problem, found.upper_bound).upper_bound <= found.upper_bound
        problem.offer_cover(found.cover)
        assert search_below(problem, problem.cutoff).upper_bound > problem.cutoff


def test_a_model_too_large_for_the_prover_gets_no_proof_from_it():
    ring = oracle.instance_of([[i, (i + 1) % 31, (i + 5) % 31] for i in range(31)])
    config = {"method": "branch-and-bound", "exact": True, "presolve": False}
    assert solved(ring, **config).status == "infeasible"
    config["parameters"] = [MipProverParameters(most_rows=0)]
    assert solved(ring, **config, work_limit=200_000_000).status == "unknown"
