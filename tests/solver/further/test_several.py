"""What a job with further covers promises, beyond their truth."""

import subprocess
import sys
from itertools import pairwise

import pytest

from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.compiled.arrays import indices
from mincover_solver.further import inquiry
from mincover_solver.further.enumeration import Enumeration
from mincover_solver.further.job import _board_of
from mincover_solver.further.parameters import TurnParameters
from mincover_solver.further.runs import JobRun
from mincover_solver.model.covers import further_covers, withouts
from mincover_solver.model.errors import ConfigError
from mincover_solver.model.snapshot import Snapshot
from tests.solver import oracle as plain
from tests.solver.general.oracle import instance_of
from tests.solver.oracle import Recorder, solved

RING = instance_of([[j, (j + 1) % 5] for j in range(5)])
TWINS = instance_of([[j // 2] for j in range(40)])  # a million optimal covers, and a quick proof
HARD = plain.random_instance(1, "few", 500, 1000, (15, 25))
WORK = 400_000_000  # proves nothing of HARD


def listed(snapshot):
    return [cover.sets.tolist() for cover in further_covers(snapshot)]


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"alternatives": 3, "curve": 3}, "not both"),
        ({"alternative_gap": 0.1}, "needs config.alternatives"),
        ({"alternatives": 3, "alternative_gap": 5}, "5% is 0.05"),
        ({"alternatives": 1001}, "1,?000"),
        ({"curve": 1}, "config.curve"),
        ({"curve": 5, "penalty": 1}, "config.penalty plays no part"),
        ({"curve": 5, "change_cost": 1, "initial_cover": []}, "config.change_cost plays no part"),
        ({"initial_covers": [[0]]}, "needs config.alternatives or config.curve"),
        ({"curve": 3, "initial_covers": [0, 2]}, "a list of covers, each a list of sets"),
        ({"explain": True, "method": "greedy"}, "explain. These methods do: auto, branch-and"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(config, words):
    with pytest.raises(ConfigError, match=words):
        resolve_rules(RING, parse_config(config))


def test_a_job_that_asks_for_none_has_none():
    last = solved(RING)
    assert (listed(last), withouts(last), last.covers_complete) == ([], None, None)


@pytest.mark.parametrize(("asked", "is_complete"), [(4, False), (5, True), (6, True)])
def test_a_list_is_complete_only_if_nothing_more_is_within_the_gap(asked, is_complete):
    last = solved(RING, alternatives=asked)
    assert (len(listed(last)), last.covers_complete) == (min(asked, 5), is_complete)


def test_an_alternative_may_hold_a_better_one_if_its_further_sets_pay_only_together():
    instance = instance_of([[0], [1], [1]], [1, 2, 2], demands=[1, 2])
    last = solved(instance, penalty=3, alternatives=9, alternative_gap=0.25)
    assert (listed(last), last.covers_complete) == ([[0], [0, 1, 2]], True)


def test_nothing_works_without_a_required_set_or_the_only_holder_of_an_element():
    instance = instance_of([[0], [1], [1], [2], [2]], [1, 1, 1, 1, 4], element_count=4)
    last = solved(instance, explain=True, required=[1], skip_uncoverable=True)
    assert withouts(last) == [(None, None, "infeasible")] * 2 + [(6, 6, "optimal")]


@pytest.mark.parametrize(
    ("costs", "config", "limits"),
    [
        ([1] * 8, {"curve": 20}, [(None, count) for count in range(9)]),
        ([1] * 8, {"curve": 3, "required": [0, 1]}, [(None, 2), (None, 5), (None, 8)]),
        ([1] * 8, {"curve": 9, "min_coverage": 0.25}, [(None, 0), (None, 1), (None, 2)]),
        ([3, 7] * 4, {"curve": 3}, [(0, None), (20, None), (40, None)]),
        ([3, 7] * 4, {"curve": 3, "budget": 16}, [(0, None), (8, None), (16, None)]),
        ([3, 7] * 4, {"curve": 3, "budget": 999}, [(0, None), (20, None), (40, None)]),
        ([3, 7] * 4, {"curve": 9, "max_sets": 2}, [(None, 0), (None, 1), (None, 2)]),
        ([0.1, 0.2] * 4, {"curve": 3}, [(0, None), (0.6, None), (pytest.approx(1.2), None)]),
    ],
)
def test_a_curve_runs_from_nothing_to_the_main_answer(costs, config, limits):
    last = solved(instance_of([[j] for j in range(8)], costs), **config)
    assert [(point.budget, point.max_sets) for point in further_covers(last)] == limits


@pytest.mark.parametrize(
    ("config", "enough", "reason"),
    [
        ({"work_limit": 100_000_000}, lambda _: False, "work_limit"),
        ({}, lambda snapshot: len(listed(snapshot)) > 3, "cancelled"),
    ],
)
def test_a_job_whose_main_answer_alone_is_proved_does_not_say_proved(config, enough, reason):
    last = solved(TWINS, Recorder(enough), alternatives=1000, **config)
    assert (last.status, last.stop_reason, last.covers_complete) == ("optimal", reason, False)
    assert 3 < len(listed(last)) < 1000


def test_a_main_answer_that_cannot_be_proved_leaves_time_for_every_set():
    last = solved(HARD, explain=True, work_limit=2 * WORK)
    assert (last.status, last.stop_reason) == ("feasible", "work_limit")
    assert 0.4 < last.statistics["work_by_question"]["explain"] / last.work < 0.55
    for without in withouts(last):
        assert last.lower_bound <= without.bound <= last.cost <= without.objective_value


def test_time_that_alternatives_do_not_need_goes_back_to_the_main_answer():
    recorder = Recorder()
    last = solved(plain.side_by_side([HARD, TWINS]), recorder, alternatives=2, work_limit=WORK)
    phases = [snapshot.phase for snapshot in recorder.snapshots]
    assert "auto" in phases[phases.index("alternatives") :]
    assert last.statistics["work_by_question"]["alternatives"] < 0.4 * last.work


def test_a_long_job_shows_further_covers_long_before_half_of_it_has_passed():
    parameters = [TurnParameters(first_round_seconds=0.2)]
    recorder = Recorder(lambda snapshot: snapshot.phase == "auto" and len(listed(snapshot)) > 2)
    last = solved(HARD, recorder, parameters=parameters, curve=5, time_limit=1e9)
    assert last.stop_reason == "cancelled"


def test_a_large_instance_gets_many_good_covers_and_the_same_ones_each_time():
    config = {"alternatives": 10, "alternative_gap": 0.1, "work_limit": 2 * WORK}
    last = solved(HARD, **config)
    costs = [plain.cover_cost(HARD, sets) for sets in listed(last)]
    assert len({tuple(sets) for sets in listed(last)}) == 10
    assert costs == sorted(costs)
    assert costs[-1] <= 1.1 * last.cost
    assert not last.covers_complete
    assert listed(solved(HARD, **config)) == listed(last)


def test_the_main_answer_takes_a_better_cover_from_a_further_search():
    instance = instance_of([[0, 1, 3, 4], [0, 1, 2], [3, 4, 5], [2], [5]])
    config = {"initial_cover": [0, 3, 4], "target_cost": 3, "presolve": False}
    assert solved(instance, **config).cost == 3
    assert solved(instance, explain=True, **config).cover.tolist() == [1, 2]


def test_an_unproved_curve_only_improves_and_its_bounds_hold():
    recorder = Recorder()
    last = solved(HARD, recorder, curve=6, work_limit=WORK)
    best = {point.budget: point.covered_value for point in further_covers(last)}
    assert (len(best), last.covers_complete) == (6, False)
    curves = [{p.budget: p for p in further_covers(each)} for each in recorder.snapshots]
    for before, after in pairwise(curves):
        for budget in before.keys() & after.keys() & best.keys():
            assert before[budget].covered_value <= after[budget].covered_value
            assert before[budget].bound >= after[budget].bound >= best[budget]


@pytest.mark.parametrize("stop", [{"gap_limit": 0.5}, {"stall_limit": 0.2}])
def test_the_other_stop_rules_end_the_further_covers_too(stop):
    assert [solved(HARD, curve=4, **stop).stop_reason] == list(stop)


@pytest.mark.parametrize("config", [{"alternatives": 30}, {"curve": 21}])
def test_initial_covers_are_listed_at_once(config):
    earlier = solved(TWINS, **config)
    start = {"initial_cover": earlier.cover.tolist(), "initial_covers": listed(earlier)}
    recorder = Recorder()
    solved(TWINS, recorder, **config, **start)
    last_before_a_search = [s for s in recorder.snapshots if s.phase == "presolve"][-1]
    assert sorted(listed(last_before_a_search)) == sorted(listed(earlier))


def test_a_parts_other_thread_may_ask_for_the_cutoff_while_the_list_is_laid_anew(monkeypatch):
    instance = instance_of([[0], [0], [1]], [3, 3, 1])
    config = parse_config({"max_sets": 1, "alternatives": 1, "initial_covers": [[0], [1]]})
    run = JobRun(config, None, Snapshot())
    board = _board_of(instance, resolve_rules(instance, config), plain.gate_of(instance, run), run)
    (lister,), cutoffs = board.inquiries, []
    monkeypatch.setattr(Enumeration, "advance", lambda _: False)
    lister._enumerate()
    insert = lister._insert

    def insert_beside_a_thread(plan, place):
        cutoffs.append(lister._enumeration._cutoff())
        insert(plan, place)

    monkeypatch.setattr(lister, "_insert", insert_beside_a_thread)
    board.offer(indices([2]))  # covers as much for less, so it becomes the main answer
    assert listed(run.state) == [[2]]
    assert cutoffs[0] == cutoffs[-1] < -1


def test_initial_covers_that_cannot_be_used_are_dropped_with_a_warning():
    last = solved(RING, alternatives=9, initial_covers=[[0, 2, 3], [0], [0, 2, 3, "typo"]])
    assert [(each.code, each.detail[-10:]) for each in last.warnings] == [
        ("initial_covers_dropped", "are: 1, 2.")
    ]


def test_a_list_too_large_for_a_checkpoint_is_cut_short_with_a_warning(monkeypatch):
    monkeypatch.setattr(inquiry, "MOST_LISTED_SETS", 100)
    last = solved(TWINS, alternatives=50)
    assert (len(listed(last)), last.covers_complete) == (5, False)
    assert [warning.code for warning in last.warnings] == ["covers_capped"]


def test_plain_alternatives_and_explanations_do_not_load_the_general_engine():
    code = (
        "import sys; from tests.solver.oracle import *\n"
        "last = solved(random_instance(1), alternatives=5, alternative_gap=0.5, explain=True)\n"
        "assert last.statistics['sub_solves'] > 5\n"
        "assert not [name for name in sys.modules if '.programme' in name or '.search.' in name]"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
