import os
import subprocess
import sys

import numpy as np
import pytest

from mincover_solver.catalog.options import TIGHTENING_RULES
from mincover_solver.catalog.registry import METHODS
from mincover_solver.covering.presolve.rounds import presolve
from tests.solver import oracle, test_provers
from tests.solver.covering import test_symmetry


@pytest.mark.parametrize("kind", oracle.COSTS)
def test_tiny_instances_agree_with_enumeration(kind):
    for seed in range(60):
        oracle.check_tiny(seed, kind)


@pytest.mark.parametrize("kind", ["unit", "few", "cents"])
@pytest.mark.parametrize("config", [{}, {"threads": 2}, {"method": "branch-and-bound"}])
def test_middling_instances_agree_with_highs(kind, config):
    for seed in range(3):
        oracle.check_middling(seed, kind, **config)


@pytest.mark.parametrize("kind", oracle.POSITIVE_COSTS)
def test_components_add_up(kind):
    parts = [oracle.random_instance(seed, kind, 12, 14, (2, 4)) for seed in range(25)]
    optimum = sum(map(oracle.enumerated_optimum, parts))
    oracle.assert_proves(oracle.side_by_side(parts), optimum, presolve=["components"])


def test_large_components_get_a_team_each():
    parts = [oracle.random_instance(seed, "integer", 13, 500, (160, 200)) for seed in range(70)]
    optimum = sum(map(oracle.enumerated_optimum, parts))
    oracle.assert_proves(oracle.side_by_side(parts), optimum, presolve=["components"], threads=2)


@pytest.mark.parametrize(
    "costs",
    [
        [5e-324] * 3,
        [5e-324, 1.0, 1e300],
        [5e307] * 3,
        [1e-200, 1e-200, 1e200],
        [2.0**53, 2.0**53, 1],
    ],
)
@pytest.mark.parametrize("presolve", [True, False])
def test_costs_at_the_ends_of_the_range_are_solved(costs, presolve):
    instance = oracle.instance_of([[0, 1], [1, 2], [0, 2]], costs)
    last = oracle.solved(instance, presolve=presolve)
    assert last.status == "optimal"
    assert oracle.close(last.upper_bound, np.sort(costs)[:2].sum())


def visit_every_kernel():
    for seed in range(40):
        oracle.check_tiny(seed, "few")
    oracle.check_middling(0, "unit")
    for shape in ((150, 900, (10, 30)), (2500, 1500, (2, 5))):
        oracle.solved(oracle.random_instance(0, "few", *shape), work_limit=300_000_000)
    # Bitsets of just one word, of one bit more, and of several.
    for vertices, edges in ((64, 128), (65, 600), (200, 500)):
        for kind in ("unit", "twelve orders"):
            graph = oracle.random_instance(0, kind, edges, vertices, (2, 3))
            for rule in TIGHTENING_RULES:
                presolve(oracle.matrix_of(graph), frozenset({rule}), oracle.new_run())
    oracle.solved(test_symmetry.steiner_triples(4), work_limit=300_000_000)
    for name in test_provers.NAMES:
        test_provers.check_middling(name, range(1))
    instance = oracle.random_instance(0, "integer", 70, 130, (3, 9))
    for method in METHODS:
        oracle.solved(instance, method=method, presolve=False, work_limit=20_000_000)


def test_no_kernel_leaves_its_arrays():
    script = "from tests.solver.test_truth import visit_every_kernel; visit_every_kernel()"
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    subprocess.run([sys.executable, "-c", script], env=checked, check=True, timeout=900)
