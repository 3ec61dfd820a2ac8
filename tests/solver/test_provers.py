"""Every prover of `auto`, alone. No heuristic finds the optimum for it, so a false proof shows."""

import itertools
import math
from functools import cache

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.core.team import Team
from mincover_solver.covering.auto import trees
from mincover_solver.covering.auto.proving import LpProver
from mincover_solver.covering.auto.solver import every_prover
from mincover_solver.covering.exact.depth_first import DepthFirst
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.ascent import VolumeAscent
from mincover_solver.covering.sat.search import search_cores
from mincover_solver.sparse.duals import cost_shares
from tests.solver import oracle

SETS = 14
SHAPES = {"graph": (26, (2, 3)), "sparse": (20, (2, 5)), "dense": (30, (4, 8))}
MIDDLING = {"graph": (150, 50, (2, 3)), "sparse": (70, 50, (2, 5)), "dense": (60, 40, (8, 14))}


def new_team(instance, cover, **config):
    problem, run = CoveringProblem(oracle.matrix_of(instance)), oracle.new_run(**config)
    problem.offer_cover(indices(cover))
    team = Team(problem, run)
    ascent = VolumeAscent(problem.matrix, cost_shares(problem.matrix), run)
    ascent.converge(problem.upper_bound, math.inf, 1e-4)
    problem.offer_multipliers(ascent.multipliers)
    team.has_duals = True
    return team


NAMES = [prover.name for prover in every_prover(new_team(oracle.instance_of([[0]], [1]), [0]))]


def run_alone(name, instance, cover, optimum, **config):
    """Checks each bound on the way, and returns whether the prover proved the optimum."""
    team = new_team(instance, cover, **config)
    problem, (prover,) = team.problem, [p for p in every_prover(team) if p.name == name]
    prover.priority = lambda: 1.0
    team.members = trees.with_assistants([prover])

    def check():
        assert problem.lower_bound <= optimum * (1 + 1e-9), "a false bound"

    Scheduler([team], check, team.run).run_on(team.run.threads)
    assert not team.run.statistics.keys() & {"highs_failures", "sat_failures"}
    return problem.solved


@cache
def tiny_case(seed, kind, shape):
    elements, per_element = SHAPES[shape]
    return enumerated_case(oracle.random_instance(seed, kind, elements, SETS, per_element))


def enumerated_case(instance):
    """An instance, its optimum, and the next best and the worst covers with no redundant set."""
    choices, sets = np.arange(2**instance.set_count), oracle.sets_of(instance)
    bits = 1 << np.arange(instance.set_count)
    is_cover = np.ones(len(choices), bool)
    for element in range(instance.element_count):
        is_cover &= choices & bits[[element in members for members in sets]].sum() > 0
    holds = choices[:, None] & bits > 0
    minimal = np.flatnonzero(is_cover & ~(holds & is_cover[choices[:, None] ^ bits]).any(axis=1))
    costs = holds[minimal] @ instance.costs
    worse = [minimal[k] for k in np.argsort(costs) if costs[k] > costs.min() * (1 + 1e-8)]
    return instance, costs.min(), [np.flatnonzero(holds[k]) for k in worse[:1] + worse[-1:]]


def check_tiny(name, kinds, seeds):
    """Returns how many it proved. The worst cover makes it fix, improve and start again."""
    proved = 0
    for kind in kinds:
        for shape in SHAPES:
            for seed in seeds:
                instance, optimum, starts = tiny_case(seed, kind, shape)
                proved += sum(run_alone(name, instance, start, optimum) for start in starts)
    return proved


@cache
def middling_case(seed, kind, shape):
    instance = oracle.random_instance(seed, kind, *MIDDLING[shape])
    return instance, oracle.highs_optimum(instance)


def check_middling(name, seeds, kinds=("unit", "few"), **config):
    cases = [middling_case(seed, k, shape) for seed in seeds for k in kinds for shape in SHAPES]
    config["work_limit"] = 2_000_000_000
    return sum(run_alone(name, i, range(i.set_count), optimum, **config) for i, optimum in cases)


@pytest.mark.parametrize("name", NAMES)
def test_a_prover_finds_the_optimum_from_just_above_it(name):
    proved = check_tiny(name, ["unit", "few", "integer", "cents"], range(5))
    proved += check_tiny(name, oracle.POSITIVE_COSTS[4:], range(1))
    assert proved >= 35


@pytest.mark.parametrize("name", NAMES)
def test_a_prover_agrees_with_highs_on_two_threads(name, monkeypatch):
    # Slices of a few nodes, so that even these trees are split many times.
    monkeypatch.setattr(DepthFirst.explore, "__defaults__", (20_000,))
    assert check_middling(name, range(1), threads=2) >= 2


def test_core_guided_search_hands_its_thread_back_while_it_gathers_cliques():
    size = 120
    edges = list(itertools.combinations(range(size), 2))
    sets = [[k for k, edge in enumerate(edges) if vertex in edge] for vertex in range(size)]
    matrix = oracle.matrix_of(oracle.instance_of(sets, range(1, size + 1)))
    optimum = sum(range(size))
    bounds = [bound for _, bound in search_cores(matrix, 1.0, lambda: optimum, oracle.new_run())]
    assert len({bound for bound in bounds if bound < optimum}) > 3
    assert max(bounds[:-1]) <= optimum < bounds[-1]


def test_a_lying_prover_is_caught(monkeypatch):
    def claim_a_proof(prover, core):
        prover.problem.offer_bound(math.inf)
        yield

    monkeypatch.setattr(LpProver, "search", claim_a_proof)
    with pytest.raises(AssertionError, match="a false bound"):
        check_tiny(LpProver.name, ["few"], range(5))
