"""The searching members on their own, steered by the bound but with no prover to help."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

from mincover_solver.core.parameters import ParameterSet
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.core.team import Team
from mincover_solver.formulation.model import evaluate
from mincover_solver.general.bounding import PdhgBounding
from mincover_solver.general.search.cores import CoreSoftassign
from mincover_solver.general.search.greedy import greedy_cover
from mincover_solver.general.search.members import searchers
from mincover_solver.general.search.neighbourhoods import disputed, region
from mincover_solver.general.search.refining import LocalNeighbourhoods
from mincover_solver.general.search.searcher import Findings, Found
from tests.solver.general.oracle import Statement, instance_of, problem_of
from tests.solver.general.search.cases import open_problems
from tests.solver.oracle import COSTS, new_run

MIDDLING = {"elements": (20, 35), "sets": (30, 50), "density": (0.08, 0.2)}


def reaches(problem, goal, recruit=searchers, work=1_000_000_000, **config):
    """Whether the objective, as the user sees it, comes to `goal`."""

    def is_reached():
        return abs(problem.offset + problem.upper_bound) == pytest.approx(goal)

    run = new_run(work_limit=work, **config)
    team = Team(problem, run)
    team.members = [PdhgBounding(team), *recruit(team)]
    Scheduler([team], is_reached, run).run_on(run.threads)
    return is_reached()


def only(kind):
    return lambda team: [kind(team, Findings(team.problem.model, team.run.parameters), 0)]


def line_of_towns(count):
    """Each site serves its town and the two beside it."""
    return instance_of([range(max(town - 1, 0), min(town + 2, count)) for town in range(count)])


def planted_partition(seed, demand=1, elements=90, decoys=600):
    """Every set costs its size, so the multipliers cannot tell the planted ones."""
    random = np.random.default_rng(seed)
    sets = [part for _ in range(demand) for part in random.permutation(elements).reshape(-1, 5)]
    planted = len(sets)
    sets += [random.choice(elements, 5, replace=False) for _ in range(decoys)]
    groups = [*(np.arange(planted) % 3), *random.integers(3, size=decoys)]
    return instance_of(sets, [5] * len(sets), groups=groups), planted


def test_they_reach_the_optimum_that_highs_proves_under_every_mix_of_rules():
    for problem, instance, config in open_problems(range(30), **MIDDLING):
        if (optimum := Statement(instance, config).highs_optimum()) is not None:
            assert reaches(problem, optimum), config


@pytest.mark.parametrize("kind", COSTS)
def test_awkward_costs_raise_no_error_and_no_warning(kind, recwarn):
    for problem, _, _ in open_problems(range(8), kind, **MIDDLING):
        reaches(problem, math.nan, work=25_000_000)
    assert not recwarn.list


@pytest.mark.parametrize("demand", [1, 2])
@pytest.mark.parametrize("has_limits", [False, True])
def test_softassign_finds_a_planted_partition_that_the_greedy_misses(demand, has_limits):
    instance, planted = planted_partition(0, demand, decoys=120 // demand)
    limits = {"max_per_group": planted // 3, "max_sets": planted, "min_coverage": 1}
    problem = problem_of(instance, exact=True, demand=demand, **(limits if has_limits else {}))
    assert greedy_cover(problem.model, new_run()) is None
    assert reaches(problem, 5 * planted, only(CoreSoftassign))


def test_refinement_moves_sites_from_a_crowded_end_to_an_empty_one():
    problem = problem_of(line_of_towns(200), max_sets=40)
    assert problem.offer_cover(np.arange(1, 81, 2, dtype=np.uint32))
    assert reaches(problem, 120, only(LocalNeighbourhoods))


def test_a_region_frees_neighbours_and_holds_the_cover():
    problem = problem_of(line_of_towns(300), max_sets=50)
    cover = np.arange(1, 151, 3, dtype=np.uint32)
    team = Team(problem, new_run())
    for _ in range(20):
        rest = region(team, cover, np.ones(300, bool), size=10, patches=1)
        freed = rest.columns_from_parent(cover)
        assert np.diff(rest.column_to_parent[freed]).tolist() == [3] * 9
        whole = evaluate(problem.model, cover).objective
        assert rest.offset + evaluate(rest.model, freed).objective == whole


def test_what_covers_dispute_leaves_out_what_they_agree_on():
    team = Team(problem_of(line_of_towns(30), max_sets=3), new_run())
    rest = disputed(team, [np.array(each, np.uint32) for each in ([1, 5, 9], [1, 5, 20], [1, 7])])
    assert (rest.taken.tolist(), rest.column_to_parent.tolist()) == ([1], [5, 7, 9, 20])


def test_the_elite_keeps_the_latest_and_the_best_and_no_repeat():
    findings = Findings(problem_of(line_of_towns(3), max_sets=1).model, ParameterSet())
    for number in [*range(30), 29]:
        findings.admit(Found(number, np.array([number], np.uint32)))
    assert [each.objective for each in findings.elite] == [*range(29, 19, -1), *range(10)]


def test_no_searching_kernel_leaves_its_arrays():
    script = """
from tests.solver.general.search import test_first_cover, test_local_searches, test_searchers
test_first_cover.test_it_obeys_every_mix_of_rules_from_any_start("some zero")
test_local_searches.test_the_tables_match_a_recount_under_every_mix_of_rules()
test_local_searches.test_the_tables_match_a_recount_where_a_step_sees_only_some_columns()
test_local_searches.test_awkward_costs_neither_overflow_nor_stall_them("twelve orders")
test_searchers.test_softassign_finds_a_planted_partition_that_the_greedy_misses(2, True)
test_searchers.test_refinement_moves_sites_from_a_crowded_end_to_an_empty_one()
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    subprocess.run([sys.executable, "-c", script], env=checked, check=True, timeout=900)
