import math
from dataclasses import replace

import numpy as np
import pytest

from mincover_solver.catalog.registry import METHODS
from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.lowering import cap_if_plain
from mincover_solver.model.errors import ConfigError
from mincover_solver.model.snapshot import result_of
from mincover_solver.sparse.covers import InvalidCoverError
from tests.solver import oracle as plain
from tests.solver.general import oracle
from tests.solver.general.oracle import instance_of

TOWNS = instance_of(
    [[0, 1], [1, 2], [0, 2], [3]],
    [2, 3, 4, 9],
    values=[10, 20, 30, 5, 1],
    groups=[0, 0, 1, 1],
    element_count=5,
)
HARD = replace(
    plain.random_instance(1, "integer", 300, 600, (10, 30)), values=np.arange(300) % 17 + 1
)
HARD_MODELS = [{"budget": 60}, {"demand": 3}, {"min_coverage": 0.9}]


def solved(instance, **config):
    return result_of(instance, plain.solved(instance, **config))


def gate_of(instance, **config):
    run = plain.new_run(**config)
    return plain.gate_of(instance, run), run


def test_a_budget_asks_for_the_most_value_and_tells_what_is_left_out_from_what_is_out_of_reach():
    result = solved(TOWNS, budget=4)
    assert (result.status, result.objective, result.sets) == ("optimal", "coverage", [1])
    assert (result.cost, result.covered_value, result.total_value) == (3, 50, 66)
    assert result.lower_bound == result.upper_bound == result.objective_value == 50
    assert (result.left_out.elements, result.uncovered.elements) == ([0, 3], [4])


def test_between_equal_coverages_the_gate_keeps_the_cheaper_less_its_useless_sets():
    gate, run = gate_of(TOWNS, budget=10)
    for offered, kept in (([1, 2], [1, 2]), ([0, 1, 2], [0, 1]), ([0, 2], [0, 1])):
        gate.offer_scored(gate.original.scored(indices(offered)))
        assert run.state.cover.tolist() == kept


@pytest.mark.parametrize(
    ("config", "sets"),
    [
        ({"skip_uncoverable": True, "demand": 2}, [0, 1, 3]),
        ({"exact": True, "penalty": 1}, [0, 1]),
        ({"budget": 4.5}, [0, 1]),
        ({"max_sets": 1}, [0, 1]),
        ({"min_coverage": 0.9}, [1]),
        ({"penalty": 1, "max_per_group": 1}, [0, 1]),
        ({"penalty": 1, "min_per_group": 1}, [0]),
        ({"penalty": 1, "required": [3]}, [0]),
        ({"penalty": 1, "excluded": [3]}, [3]),
        ({"penalty": 1}, [4]),
    ],
)
def test_the_gate_refuses_a_choice_that_breaks_any_rule(config, sets):
    gate, run = gate_of(TOWNS, **config)
    with pytest.raises(InvalidCoverError):
        gate.offer_scored(gate.original.scored(indices(sets)))
    assert run.state.cover is None


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"demand": 2}, "Element 3 has a demand of 2"),
        ({"budget": 8, "required": [3]}, "budget allows 8, but the required sets come to 9."),
        ({"max_sets": 1, "required": [0, 1]}, "allows 1, but the required sets come to 2"),
        ({"min_coverage": 1}, "cover only 0.984848484848 of the value"),
        ({"exact": True, "penalty": 1, "required": [0, 1]}, "hold element 1 than its demand"),
        (
            {"penalty": 1, "min_per_group": {"g1": 3}},
            "group 'g1' asks for 3, but all allowed sets come to 2",
        ),
        ({"penalty": 1, "min_per_group": 2, "max_per_group": 1}, "asks for 2, but allows only 1"),
        (
            {"penalty": 1, "max_per_group": 1, "required": [0, 1]},
            "group 'g0' allows 1, but the required sets come to 2",
        ),
        ({"max_sets": 3, "min_per_group": 2}, "at once: max_sets; group 'g0'; group 'g1'."),
        ({"exact": True, "skip_uncoverable": True}, "at once: covering exactly elements 0, 1, 2."),
        ({"min_coverage": 0.95, "max_sets": 2}, "at once: max_sets; min_coverage."),
    ],
)
def test_infeasible_says_which_rule_cannot_hold(config, words):
    result = solved(TOWNS, **config)
    assert (result.status, result.stop_reason, result.sets) == ("infeasible", "proved", None)
    [warning] = result.warnings
    assert warning.code == "infeasible"
    assert words in warning.detail


def test_a_small_model_gets_the_cheapest_of_the_choices_that_cover_the_most():
    for seed in range(30):
        instance = plain.random_instance(seed, "integer", 9, 12)
        statement = oracle.Statement(instance, {"max_sets": 3 + seed % 10})
        choices = statement.every_choice()
        covered = statement.objectives(choices)
        cheapest = (choices @ instance.costs)[covered == np.nanmax(covered)].min()
        assert plain.solved(instance, **statement.config).cost == cheapest


def test_capped_demands_are_named():
    result = solved(TOWNS, demand=2, cap_demand=True)
    assert (result.sets, result.uncovered) == ([0, 1, 2, 3], None)
    assert [warning.code for warning in result.warnings] == ["demands_capped"]
    assert "3, 4. No allowed set holds 1" in result.warnings[0].detail


def test_decimal_costs_fit_the_budget_that_they_add_up_to():
    assert solved(instance_of([[0], [1]], [0.1, 0.2]), budget=0.3).sets == [0, 1]


def test_a_vast_value_out_of_reach_does_not_hide_the_small_ones():
    sets, values = [[0, 1], [0, 2], [3]], [1e20, 1, 2, 0.5]
    instance = instance_of(sets, demands=[2, 1, 1, 1], values=values, groups=[0, 0, 0])
    result = solved(instance, max_sets=2, max_per_group=1, initial_cover=[2])
    assert (result.status, result.sets) == ("optimal", [1])


def test_prices_too_large_to_add_up_are_refused():
    with pytest.raises(ConfigError, match="too large"):
        solved(TOWNS, penalty=1e308)


@pytest.mark.parametrize(
    ("config", "is_lowered"),
    [
        ({"penalty": 2}, True),
        ({"min_coverage": 1, "budget": 300}, True),
        ({"min_coverage": 1, "max_sets": 30, "ignore_costs": True}, True),
        ({"min_coverage": 1, "max_sets": 30}, False),
        ({"demand": 2}, False),
    ],
)
def test_what_is_plain_covering_at_heart_goes_to_the_plain_engine(config, is_lowered):
    assert (cap_if_plain(gate_of(HARD, **config)[0].open.model) is not None) == is_lowered


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_penalties_and_change_costs(method):
    instance = plain.random_instance(3, "integer", 9, 11)
    config = {"penalty": 4, "change_cost": 3, "initial_cover": [0, 1, 2]}
    statement = oracle.Statement(instance, config)
    last = plain.solved(instance, method=method, work_limit=5_000_000, **config)
    assert last.cover is not None
    oracle.assert_true(statement, last, statement.enumerated_optimum())


def test_a_plan_changes_only_where_it_pays():
    instance = instance_of([[0], [0], [1], [1]], [10, 9.5, 10, 5])
    result = solved(instance, initial_cover=[0, 2], change_cost=1)
    assert (result.sets, result.cost, result.objective_value) == ([0, 3], 15, 17)


def test_a_warm_start_is_not_given_up_for_its_equal():
    instance = instance_of([[0], [0], [0]])
    assert solved(instance, demand=2, initial_cover=[1, 2]).sets == [1, 2]


@pytest.mark.parametrize("model", HARD_MODELS)
def test_a_work_limit_repeats_and_a_resumed_solve_loses_nothing(model):
    first, again = (plain.solved(HARD, work_limit=40_000_000, **model) for _ in range(2))
    assert first.stop_reason == "work_limit"
    assert (first.cover.tolist(), first.work) == (again.cover.tolist(), again.work)
    recorder = plain.Recorder()
    plain.solved(HARD, recorder, first, work_limit=70_000_000, threads=2, **model)
    for snapshot in recorder.snapshots:
        assert first.lower_bound <= snapshot.lower_bound <= snapshot.upper_bound
        assert snapshot.upper_bound <= first.upper_bound
    assert recorder.snapshots[-1].work > first.work


@pytest.mark.parametrize("model", HARD_MODELS)
def test_the_stop_rules_hold_under_either_objective(model):
    cancelled = plain.solved(HARD, plain.Recorder(lambda seen: seen.cover is not None), **model)
    assert (cancelled.stop_reason, cancelled.status) == ("cancelled", "feasible")
    near = plain.solved(HARD, gap_limit=0.2, **model)
    assert near.stop_reason == "gap_limit"
    assert 0 < near.gap <= 0.2
    if "budget" not in model:
        assert (
            plain.solved(HARD, target_cost=near.upper_bound, **model).stop_reason == "target_cost"
        )


def test_time_that_ends_before_any_choice_leaves_the_status_unknown():
    last = plain.solved(HARD, exact=True, work_limit=1)
    assert (last.status, last.cover, last.upper_bound) == ("unknown", None, None)


@pytest.mark.parametrize("model", HARD_MODELS)
def test_the_certificate_nears_the_lp_value_though_presolve_took_sets_away(model):
    sets = plain.sets_of(HARD)
    twice = instance_of([*sets, *sets], np.tile(HARD.costs, 2), values=HARD.values)
    statement = oracle.Statement(twice, model)
    relaxed = statement.highs_optimum(is_relaxed=True)
    is_near = lambda seen: math.isclose(seen.certified_bound or 0, relaxed, rel_tol=2e-3)  # noqa: E731
    assert is_near(plain.solved(twice, plain.Recorder(is_near), work_limit=3e9, **model))
