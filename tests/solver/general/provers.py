"""Each prover alone, with no heuristic to find the optimum for it and so hide a false proof."""

import math

import numpy as np

from mincover_solver.catalog.config import PRESOLVE_RULES
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.core.team import Team
from mincover_solver.formulation.model import evaluate, without_useless
from mincover_solver.formulation.residual import Infeasible
from mincover_solver.general.bounding import PdhgBounding
from mincover_solver.general.presolve import presolve
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.proving import BranchAndBoundProver
from mincover_solver.papers.linear.mip import search_model
from tests.solver import oracle as plain
from tests.solver.general import oracle


def as_a_team(recruit):
    def prove(problem, run):
        team = Team(problem, run)
        team.members = recruit(team)
        Scheduler([team], lambda: problem.solved, run).run_on(1)

    return prove


# The bound alone need not end in a proof, nor HiGHS where it cannot be trusted with the numbers.
PROVERS = {
    "tree": (as_a_team(lambda team: [BranchAndBoundProver(team)]), True),
    "tree after fixing": (
        as_a_team(lambda team: [PdhgBounding(team), BranchAndBoundProver(team)]),
        True,
    ),
    "bound": (as_a_team(lambda team: [PdhgBounding(team)]), False),
    "highs": (search_model, False),
}


def optimum_and_runner_up(model):
    """The least objective, and the best cover with no useless column that is worse."""
    count = model.matrix.column_count
    holds = np.zeros((count, len(model.demand)))
    owners = np.repeat(np.arange(count), np.diff(model.matrix.column_start))
    holds[owners, model.matrix.column_rows] = model.amounts_at()
    covers = np.arange(2**count)[:, None] >> np.arange(count) & 1
    penalties = np.where(covers @ holds >= model.need * (1 - 1e-14), 0, model.penalty).sum(axis=1)
    rough = covers @ model.matrix.cost + penalties
    optimum = math.inf
    for number in np.argsort(rough)[: np.isfinite(rough).sum()]:
        columns = np.flatnonzero(covers[number]).astype(np.uint32)
        objective = evaluate(model, columns).objective
        optimum = min(optimum, objective)
        if optimum < objective < math.inf and len(without_useless(model, columns)) == len(columns):
            return optimum, columns
    return optimum, None


def check_prover(prove, must_end, seed, kind, case=oracle.random_case):
    """From no cover, and from the one next to the optimum."""
    instance, config = case(seed, kind, elements=(4, 12), sets=(6, 12))
    try:
        given = oracle.problem_of(instance, **config)
    except Infeasible:
        return
    if not given.model.matrix.column_count:
        return
    optimum, runner_up = optimum_and_runner_up(given.model)
    allowed = (
        0 if optimum == math.inf else 1e-9 * abs(given.offset + optimum) + 4 * math.ulp(optimum)
    )

    def assert_true(problem):
        assert problem.lower_bound <= optimum + allowed, "a false bound"

    for start in [None] if runner_up is None else [None, runner_up]:
        problem = GeneralProblem(given.model, given.offset)
        problem.on_change = assert_true
        if start is not None:
            assert problem.offer_cover(start)
        prove(problem, plain.new_run(seed=seed))
        assert problem.solved or not must_end


def check_presolve(seed, kind, case=oracle.random_case):
    """It keeps the optimum. In a solve, the greedy's cover before it could hide a loss."""
    given = case(seed, kind, elements=(2, 7), sets=(5, 11), density=(0.2, 0.7))
    rules = PRESOLVE_RULES if seed % 3 else [PRESOLVE_RULES[seed // 3 % len(PRESOLVE_RULES)]]
    assert_presolve_keeps_the_optimum(*given, rules)


def assert_presolve_keeps_the_optimum(instance, config, rules):
    optimum = oracle.Statement(instance, config).enumerated_optimum()
    try:
        given = oracle.problem_of(instance, **config)
        reduced = presolve(given.model, plain.new_run(presolve=list(rules)))
    except Infeasible:
        assert optimum is None
        return
    left = optimum_and_runner_up(reduced.model)[0]
    assert (left == math.inf) == (optimum is None)
    if optimum is not None:
        terms = given.offset, reduced.offset, left
        rounding = 1e-14 * (sum(map(abs, terms)) - given.floor)
        if oracle.maximises(config) and instance.values is not None:
            rounding += 4 * math.ulp(instance.values.sum())  # The offset holds the lost values.
        assert math.isclose(abs(sum(terms)), optimum, rel_tol=1e-9, abs_tol=rounding)
