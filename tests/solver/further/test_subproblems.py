"""One sub-solve, against enumeration."""

import math

import numpy as np

from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.compiled.arrays import where
from mincover_solver.formulation.building import original_of
from mincover_solver.further.runs import JobRun
from mincover_solver.further.subproblems import Effort, Subproblem, solve_subproblem
from mincover_solver.model.snapshot import Snapshot
from tests.solver.further.oracle import Table
from tests.solver.general.oracle import random_case
from tests.solver.oracle import close


def test_a_subproblem_gives_its_score_and_bound_in_the_terms_of_the_whole_question():
    for seed in range(200):
        instance, values = random_case(seed, "cents", sets=(4, 11))
        config, table = parse_config(values | {"threads": 1}), Table(instance, values)
        rules = resolve_rules(instance, config)
        whole = original_of(instance, config, rules)[0]
        draws = np.random.default_rng(seed).random(instance.set_count)
        taken = np.union1d(whole.required, where(whole.is_allowed & (draws < 0.15)))
        kept = whole.is_allowed & (draws < 0.85)
        kept[taken] = True
        is_inside = table.choices[:, taken].all(axis=1) & ~table.choices[:, ~kept].any(axis=1)
        truth = np.nanmin(np.append(table.scores[is_inside], math.inf))

        effort, run = Effort(math.inf, lambda *_: False), JobRun(config, None, Snapshot())
        found = solve_subproblem(whole, Subproblem(taken, kept), effort, run)
        assert close(found.score, truth)
        assert found.bound == found.score
        assert truth == math.inf or close(table.score_of(found.sets), truth)
