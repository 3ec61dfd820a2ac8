import math
import os
import subprocess
import sys

import pytest

from mincover_solver.core.team import Member
from mincover_solver.general.problem import GeneralProblem
from tests.solver.general import oracle, provers
from tests.solver.oracle import COSTS


@pytest.mark.parametrize(("number", "kind"), list(enumerate(COSTS)))
def test_tiny_models_agree_with_enumeration(number, kind):
    for seed in range(50 * number, 50 * number + 50):
        oracle.check_tiny(seed, kind)


@pytest.mark.parametrize("kind", ["unit", "few", "cents"])
@pytest.mark.parametrize("config", [{"method": "branch-and-bound"}, {"method": "mip"}])
def test_the_exact_methods_agree_with_enumeration(kind, config):
    for seed in range(20):
        statement = oracle.Statement(*oracle.random_case(seed, kind))
        if config["method"] != "mip" or "penalty" not in statement.config:  # which has no step
            oracle.assert_proves(statement, statement.enumerated_optimum(), **config)


@pytest.mark.parametrize(("first", "kind", "threads"), [(0, "unit", 1), (6, "cents", 2)])
def test_middling_models_agree_with_highs(first, kind, threads):
    for seed in range(first, first + 6):
        oracle.check_middling(seed, kind, threads=threads)


@pytest.mark.parametrize("name", provers.PROVERS)
def test_a_prover_alone_never_passes_the_optimum(name):
    for seed, kind in enumerate([*COSTS] * 3):
        provers.check_prover(*provers.PROVERS[name], seed, kind)


def test_presolve_alone_keeps_the_optimum():
    for seed, kind in enumerate([*COSTS] * 100):
        provers.check_presolve(seed, kind)


@pytest.mark.parametrize(
    "config",
    [
        {"max_per_group": 1},
        {"min_per_group": {"g0": 1}},
        {"initial_cover": [0, 1], "change_cost": 5},
        {"initial_cover": [1], "change_cost": 5, "budget": 2.5, "penalty": 9},
        {"demand": 2, "cap_demand": True},
    ],
)
def test_presolve_spares_a_set_inside_another_where_a_rule_needs_it(config):
    instance = oracle.instance_of([[0], [0, 1], [2], [1]], [2, 2, 1, 2], groups=[0, 1, 1, -1])
    if "budget" in config:
        instance = oracle.instance_of([[0], [0], [1], [1]], [1, 2, 1, 2])
    provers.assert_presolve_keeps_the_optimum(instance, config, ["dominated_sets"])


class Liar(Member[GeneralProblem]):
    name = "liar"

    def __init__(self, team, lies_with_a_cover):
        super().__init__(team)
        self._lies_with_a_cover = lies_with_a_cover

    def share(self):
        return 1.0

    def work_in_slices(self):
        if (self.problem.cover is not None) == self._lies_with_a_cover:
            self.problem.offer_bound(math.inf)
        yield


@pytest.mark.parametrize("claim", ["optimal", "infeasible"])
def test_a_lying_prover_is_caught(claim):
    lie = provers.as_a_team(lambda team: [Liar(team, claim == "optimal")])
    with pytest.raises(AssertionError, match="a false bound"):
        for seed in range(10):
            provers.check_prover(lie, False, seed, "integer")


def test_no_kernel_of_the_gate_presolve_or_bound_leaves_its_arrays():
    script = """
from mincover_solver.general.ascent import PdhgAscent
from mincover_solver.general.presolve import presolve
from mincover_solver.formulation.residual import Infeasible
from tests.solver import oracle as plain
from tests.solver.general import oracle
for seed in range(150):
    instance, config = (oracle.random_case if seed % 3 else oracle.middling_case)(seed, "few")
    try:
        problem = oracle.problem_of(instance, **config)
        presolve(problem.model, plain.new_run())
    except Infeasible:
        continue
    problem.offer_cover(plain.np.arange(problem.model.matrix.column_count))
    list(PdhgAscent(problem.model, problem.duals, problem.cover, plain.new_run()).round())
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    subprocess.run([sys.executable, "-c", script], env=checked, check=True, timeout=900)
