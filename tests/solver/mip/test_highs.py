import math

import pytest

from mincover_solver.core.helpers.errors import HelperCrashError
from mincover_solver.core.run import Stopped
from mincover_solver.core.team import Team
from mincover_solver.covering.auto.bounding import Bounding
from mincover_solver.covering.auto.linear import Linear, MipProver
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.sifting import sift
from mincover_solver.mip.highs.session import Session
from mincover_solver.sparse.matrix import submatrix
from tests.solver import oracle


def started(instance, run):
    problem = CoveringProblem(oracle.matrix_of(instance))
    problem.offer_cover(greedy_cover(problem.matrix, run))
    return problem


@pytest.mark.parametrize("scale", [1, 1e-12, 1e15])
def test_sifting_reaches_the_lp_at_any_scale(scale):
    plain, run = oracle.random_instance(0, "cents", 60, 3000, (50, 200)), oracle.new_run()
    problem = started(oracle.instance_of(oracle.sets_of(plain), plain.costs * scale), run)
    with Session(problem, run) as session:
        list(sift(problem, session, run))
    assert problem.duals.bound / scale == pytest.approx(oracle.highs_optimum(plain, False))


def test_the_lp_dive_ends_in_a_better_cover():
    run = oracle.new_run()
    problem = started(oracle.random_instance(0, "integer", 300, 600, (3, 6)), run)
    team = Team(problem, run)
    list(Bounding(team).steps)
    member = Linear(team)
    list(member.steps)
    assert member.gains == 1


@pytest.mark.parametrize(("kind", "trusted"), [("cents", True), ("near ties", False)])
def test_the_mips_proof_is_taken_only_for_a_coarse_cost_step(kind, trusted):
    for seed in range(5):
        instance, run = oracle.random_instance(seed, kind, 14, 18, (3, 6)), oracle.new_run()
        team = Team(started(instance, run), run)
        list(MipProver(team).search(submatrix(team.problem.matrix, columns=team.unfixed())))
        assert team.problem.solved == trusted
        assert not trusted or oracle.close(
            team.problem.upper_bound, oracle.enumerated_optimum(instance)
        )


def test_a_stop_kills_highs_in_mid_search():
    run = oracle.new_run()
    problem = started(oracle.random_instance(0, "unit", 500, 2000, (20, 40)), run)
    with pytest.raises(Stopped), Session(problem, run) as session:
        for answer in session.solve_mip(problem.matrix):
            assert answer.bound < math.inf
            run.abort()
    assert not session._helper.alive


def test_a_helper_that_dies_is_an_error_and_is_replaced():
    run = oracle.new_run()
    problem = started(oracle.random_instance(0), run)
    with pytest.raises(HelperCrashError), Session(problem, run) as session:
        session._helper._process.kill()
        session.load(problem.matrix)
    with Session(problem, run) as session:
        session.load(problem.matrix)
        assert session.solve_lp({}).status == "optimal"


def test_components_take_turns_at_highs(monkeypatch):
    monkeypatch.setattr("mincover_solver.covering.auto.tuning.HighsTuning.work_before_using", 0)
    monkeypatch.setattr(Linear, "_awaited_work", 0)
    monkeypatch.setattr(Session, "iterations_per_pause", 40)
    open_at_once, enter = [], Session.__enter__

    def enter_and_count(session):
        open_at_once.append(len(session._run.highs_sessions) + 1)
        return enter(session)

    monkeypatch.setattr(Session, "__enter__", enter_and_count)
    parts = [oracle.random_instance(seed, "few", 200, 800, (15, 40)) for seed in range(5)]
    recorder = oracle.Recorder()
    recorder.should_stop = lambda: len(open_at_once) == len(parts)
    oracle.solved(oracle.side_by_side(parts), recorder)
    assert max(open_at_once) == 2
