import pytest

from mincover_solver.core.helpers.errors import HelperCrashError
from mincover_solver.covering.auto.parameters import HighsParameters
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.lp import CoveringLp
from mincover_solver.mip.highs.search import search_covers
from mincover_solver.mip.highs.session import HighsSession
from mincover_solver.mip.highs.sifting import optimum_of, sift
from tests.solver import oracle


def started(instance, run):
    problem = CoveringProblem(oracle.matrix_of(instance))
    problem.offer_cover(greedy_cover(problem.matrix, run))
    return problem


@pytest.mark.parametrize("scale", [1, 1e-12, 1e15])
def test_sifting_reaches_the_lp_at_any_scale(scale):
    plain, run = oracle.random_instance(0, "cents", 60, 3000, (50, 200)), oracle.new_run()
    problem = started(oracle.instance_of(oracle.sets_of(plain), plain.costs * scale), run)
    list(sift(CoveringLp(problem), "sifting", run))
    assert problem.duals.bound / scale == pytest.approx(oracle.highs_optimum(plain, False))


@pytest.mark.parametrize(("kind", "trusted"), [("cents", True), ("near ties", False)])
def test_the_mips_proof_is_taken_only_for_a_coarse_cost_step(kind, trusted):
    for seed in range(5):
        instance, run = oracle.random_instance(seed, kind, 14, 18, (3, 6)), oracle.new_run()
        search_covers(problem := started(instance, run), None, run)
        assert problem.solved == trusted
        assert not trusted or oracle.close(problem.upper_bound, oracle.enumerated_optimum(instance))


def test_a_stop_kills_highs_in_mid_search():
    run, helpers = oracle.new_run(), []
    problem = started(oracle.random_instance(0, "unit", 500, 2000, (20, 40)), run)

    def stop(bound):
        helpers.extend(session._helper for session in run.highs_sessions)
        run.abort()

    problem.offer_bound = stop
    search_covers(problem, None, run)
    assert [helper.alive for helper in helpers] == [False]


def test_an_error_in_mid_search_leaves_no_paused_helper_for_the_next_solve():
    run, helpers = oracle.new_run(), []
    problem = started(oracle.random_instance(0, "unit", 500, 2000, (20, 40)), run)

    def fail(offered):
        helpers.extend(session._helper for session in run.highs_sessions)
        raise MemoryError

    problem.offer_cover = problem.offer_bound = fail
    with pytest.raises(MemoryError):
        search_covers(problem, None, run)
    assert [helper.alive for helper in helpers] == [False]


def test_a_helper_that_dies_is_an_error_and_is_replaced():
    run = oracle.new_run()
    problem = started(oracle.random_instance(0), run)
    with pytest.raises(HelperCrashError), HighsSession(1.0, run) as session:
        session._helper._process.kill()
        session.solve_lp({}, 0)
    assert optimum_of(CoveringLp(problem), "sifting", run)


def test_components_take_turns_at_highs(monkeypatch):
    at_once = HighsParameters(work_before_starting=0, work_before_using=0)
    monkeypatch.setattr("mincover_solver.mip.highs.sifting.WORK_PER_PAUSE", 0)
    open_at_once, enter = [], HighsSession.__enter__

    def enter_and_count(session):
        open_at_once.append(len(session._run.highs_sessions) + 1)
        return enter(session)

    monkeypatch.setattr(HighsSession, "__enter__", enter_and_count)
    parts = [oracle.random_instance(seed, "few", 200, 800, (15, 40)) for seed in range(5)]
    recorder = oracle.Recorder()
    recorder.should_stop = lambda: len(open_at_once) == len(parts)
    oracle.solved(oracle.side_by_side(parts), recorder, parameters=[at_once])
    assert max(open_at_once) == 2
