import pickle
from dataclasses import replace

import numpy as np
import pytest

from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.model.snapshot import result_of
from tests.solver import oracle
from tests.solver.oracle import Recorder, instance_of, solved
from tests.support.waiting import wait_for

HARD = oracle.random_instance(1, "few", 300, 1500, (15, 40))
TRIANGLE = instance_of([[0, 1], [1, 2], [0, 2]], [2, 2, 2])


def test_a_work_limit_gives_the_same_cover_every_time():
    # Long enough for HiGHS to have taken part.
    first, second = (solved(HARD, work_limit=700_000_000, seed=3) for _ in range(2))
    assert first.stop_reason == "work_limit"
    assert first.statistics["simplex_iterations"] > 0
    assert (first.work, first.lower_bound) == (second.work, second.lower_bound)
    assert first.cover.tolist() == second.cover.tolist()


def test_another_seed_takes_another_path():
    first, second = (solved(HARD, work_limit=100_000_000, seed=seed) for seed in (1, 2))
    assert first.cover.tolist() != second.cover.tolist()


@pytest.mark.parametrize(
    ("rule", "value"), [("time_limit", 0.3), ("stall_limit", 0.1), ("work_limit", 10**7)]
)
def test_each_limit_ends_a_solve_under_its_own_name(rule, value):
    assert solved(HARD, **{rule: value}).stop_reason == rule


def test_a_gap_limit_stops_once_the_gap_is_that_small():
    last = solved(HARD, gap_limit=0.3)
    assert (last.stop_reason, last.status) == ("gap_limit", "feasible")
    assert last.gap <= 0.3


def test_a_target_cost_stops_at_a_cover_that_cheap():
    target = solved(HARD, method="greedy").upper_bound - 3
    last = solved(HARD, target_cost=target)
    assert last.stop_reason == "target_cost"
    assert last.upper_bound <= target


@pytest.mark.parametrize("threads", [1, 2])
def test_cancel_keeps_the_best_cover(threads):
    last = solved(HARD, Recorder(lambda snapshot: snapshot.work > 2e7), threads=threads)
    assert last.stop_reason == "cancelled"
    assert oracle.cover_cost(HARD, last.cover.tolist()) == last.upper_bound


def test_an_observers_exception_ends_every_thread():
    def fail_later(snapshot):
        if snapshot.work > 2e7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solved(HARD, Recorder(fail_later), threads=2)


def test_a_resumed_solve_never_moves_backwards():
    checkpoint = replace(solved(HARD, work_limit=10**8), elapsed=100.0, time_to_best=99.0)
    recorder = Recorder()
    last = solved(HARD, recorder, checkpoint, work_limit=checkpoint.work + 10**7)
    assert all(s.upper_bound <= checkpoint.upper_bound for s in recorder.snapshots)
    assert all(s.lower_bound >= checkpoint.lower_bound for s in recorder.snapshots)
    assert last.elapsed > 100
    assert solved(HARD, resume=checkpoint, time_limit=100).stop_reason == "time_limit"


def test_a_warm_start_is_replaced_only_by_a_cheaper_cover():
    for start in ([0, 1], [1, 2], [0, 2]):
        assert solved(TRIANGLE, initial_cover=start).cover.tolist() == start


def test_a_warm_start_loses_bad_names_with_a_warning_and_is_completed():
    last = solved(TRIANGLE, initial_cover=[0, 1, 7, "x"], excluded=[0])
    assert last.cover.tolist() == [1, 2]
    assert [w.code for w in last.warnings] == ["initial_cover_unknown", "initial_cover_excluded"]


def test_an_infeasible_instance_names_its_uncovered_elements():
    instance = instance_of([[0], [1]], [1, 1], 4)
    result = result_of(instance, solved(instance, excluded=[1]))
    assert (result.status, result.stop_reason, result.sets) == ("infeasible", "proved", None)
    assert result.uncovered.elements == [1, 2, 3]
    assert result.lower_bound is result.gap is result.certificate() is None


def test_skipping_the_uncoverable_solves_the_rest():
    instance = instance_of([[0], [2]], [1, 5], 3)
    result = result_of(instance, solved(instance, skip_uncoverable=True))
    assert (result.status, result.cost, result.uncovered.elements) == ("optimal", 6, [1])
    assert result.certificate().multipliers == [1, 0, 5]


def test_ignoring_costs_counts_sets():
    instance = instance_of([[0, 1], [0], [1]], [9, 1, 0])
    last = solved(instance, ignore_costs=True)
    assert (last.cover.tolist(), last.upper_bound) == ([0], 1)


def test_a_required_set_stays_though_redundant():
    assert solved(TRIANGLE, required=[0, 1, 2]).upper_bound == 6


@pytest.mark.parametrize("instance", [instance_of([[]], [1]), instance_of([], [])])
def test_nothing_to_cover_costs_nothing(instance):
    last = solved(instance)
    assert (last.status, last.upper_bound, last.gap, len(last.cover)) == ("optimal", 0, 0, 0)


def test_the_certificate_reaches_the_lp_bound():
    lp = oracle.highs_optimum(HARD, integer=False)
    recorder = Recorder(lambda snapshot: (snapshot.certified_bound or 0) >= lp * (1 - 1e-6))
    last = solved(HARD, recorder, work_limit=10**10)
    assert last.stop_reason == "cancelled"
    assert oracle.close(oracle.certified_bound(HARD, last.multipliers), last.certified_bound)
    assert last.certified_bound <= lp * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_a_quick_proof_still_gets_a_certificate_near_the_lp_bound(seed):
    instance = oracle.random_instance(seed, "integer", 40, 120)
    state = solved(instance)
    assert (state.status, state.stop_reason) == ("optimal", "proved")
    bound = oracle.certified_bound(instance, state.multipliers)
    assert bound >= 0.99 * oracle.highs_optimum(instance, integer=False)


def test_a_result_can_be_pickled():
    result = pickle.loads(pickle.dumps(result_of(TRIANGLE, solved(TRIANGLE))))
    assert np.isclose(result.certificate().bound, 3)


def test_a_second_thread_searches_while_presolve_runs(monkeypatch):
    instance, recorder = oracle.random_instance(0, "few", 400, 8000, (260, 300)), Recorder()

    def presolve_after_a_search(*arguments):
        wait_for(lambda: len({snapshot.upper_bound for snapshot in recorder.snapshots[:]}) > 2)
        return presolve(*arguments)

    monkeypatch.setattr("mincover_solver.covering.engine.presolve", presolve_after_a_search)
    monkeypatch.setattr("mincover_solver.core.run.core_count", lambda: 2)
    recorder._enough = lambda snapshot: snapshot.phase == "auto"
    last = solved(instance, recorder, threads=2)
    assert oracle.cover_cost(instance, last.cover.tolist()) == last.upper_bound
