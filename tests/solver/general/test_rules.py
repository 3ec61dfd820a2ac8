import pickle
from dataclasses import replace

import numpy as np
import pytest

from mincover_solver.answers.results import whole_result
from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.rules import NO_LIMIT, accept_rules
from mincover_solver.model.errors import ConfigError, InputError, suggestion
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import result_of
from tests.solver import oracle as plain
from tests.solver.general.oracle import instance_of

CREWS = instance_of([[0, 1], [1, 2], [0, 2], [2]], [2, 2, 2, 1], groups=[0, 0, 1, -1])
FILED = replace(
    CREWS,
    rules={"budget": 9, "min_coverage": 1, "required": [0], "max_per_group": {"g0": 2}},
)


def rules_of(instance, **config):
    return accept_rules(instance, parse_config(config))


@pytest.mark.parametrize(
    ("config", "objective"),
    [
        ({}, "cost"),
        ({"budget": 0}, "coverage"),
        ({"max_sets": 2, "exact": True}, "coverage"),
        ({"max_sets": 2, "min_coverage": 1}, "cost"),
        ({"budget": 2, "penalty": 0}, "cost"),
    ],
)
def test_the_objective_follows_from_the_fields(config, objective):
    assert rules_of(CREWS, **config).objective == objective


@pytest.mark.parametrize(
    ("instance", "config", "words"),
    [
        (CREWS, {"budget": -1}, "config.budget is -1"),
        (CREWS, {"min_coverage": 95}, "95% is 0.95"),
        (CREWS, {"max_sets": 1.5}, "config.max_sets is 1.5"),
        (CREWS, {"demand": -1}, "config.demand is -1"),
        (CREWS, {"max_per_group": {"g0": -1}}, "config.max_per_group is .*not negative"),
        (CREWS, {"max_per_group": {"G0": 1}}, "'G0', which is not a group. Did you mean 'g0'"),
        (instance_of([[0]]), {"min_per_group": 1}, "min_per_group needs groups"),
        (CREWS, {"change_cost": 1}, "needs config.initial_cover"),
        (CREWS, {"change_cost": 1, "initial_cover": [], "budget": 1}, "change_cost goes with"),
        (CREWS, {"target_cost": 1, "max_sets": 1}, "target_cost goes with the cost objective"),
        (CREWS, {"method": "greedy", "exact": True}, "'greedy', which does not support exact"),
        (instance_of([[0]], demands=[2]), {"method": "cft"}, "support demands above 1"),
        (CREWS, {"presolve": ["folding"], "budget": 1}, "'folding', which does not support budget"),
        (CREWS, {"required": [True, False, True, False]}, "must list the sets' names"),
        (CREWS, {"excluded": ["0", "1", "0"]}, "not a 0 or 1 for each set"),
        (instance_of([[0], [0]]), {"required": [1, 1]}, "not a 0 or 1 for each set"),
        (CREWS, {"initial_cover": [4], "change_cost": 1}, "no sets: 4. Sets are numbered from 0"),
        (CREWS, {"penalty": 1e308}, "config.penalty is 1e.308, which is too large"),
        (FILED, {"budget": 10}, "budget is 10.0, .* may only tighten"),
        (FILED, {"min_coverage": 0.5}, "may only tighten"),
        (FILED, {"max_per_group": {"g0": 3}}, "3 for group 'g0', .* may only tighten"),
        (FILED, {"excluded": [0]}, "own rules require it"),
        (FILED, {"ignore_costs": True}, "would undo the budget"),
    ],
)
def test_a_senseless_rule_is_refused_by_name(instance, config, words):
    with pytest.raises(ConfigError, match=words):
        rules_of(instance, **config)


def test_a_config_tightens_what_the_file_fixes():
    rules = rules_of(FILED, budget=5, required=[2], max_per_group=4)
    assert (rules.objective, rules.budget, rules.min_coverage) == ("cost", 5, 1)
    assert rules.selection.required.tolist() == [0, 2]
    assert rules.max_per_group.tolist() == [2, 4]
    assert rules_of(FILED).max_per_group.tolist() == [2, NO_LIMIT]


def test_a_repeated_name_counts_once():
    for names, positions in (([2, 1, 2], [1, 2]), ([1, 1], [1])):
        selection = rules_of(CREWS, required=names).selection
        assert selection.required.tolist() == positions
        assert [warning.code for warning in selection.warnings] == ["required_repeated"]


def test_a_stored_job_whose_config_is_now_refused_still_gives_its_result():
    snapshot = plain.solved(CREWS, required=[0, 1])
    config = {"required": [0, 1, 1, 0], "initial_cover": ["gone"], "change_cost": 1}
    result = whole_result(CREWS, parse_config(config), snapshot)
    assert ([row["required"] for row in result.details()], result.dropped) == ([True] * 2, ["gone"])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"demands": [1, 1]}, "2 demands for 3 elements"),
        ({"demands": [1, -2, 1]}, "Element 1 has demand -2"),
        ({"demands": [1, 1.5, 1]}, "demands must be a flat array of integers"),
        ({"values": [1, np.nan, 1]}, "Element 1 is worth nan"),
        ({"values": [1e308] * 3}, "sum must be finite"),
        ({"groups": [0, 0, 2, 0]}, "Set 2 has group 2"),
        ({"group_labels": None}, "given together"),
        ({"rules": {"budjet": 1}}, "Did you mean 'budget'"),
        ({"rules": {"budget": True}}, "rules.budget has True"),
        ({"rules": {"required": [9]}}, "9, which is not a set"),
        ({"rules": {"required": [1], "excluded": ["1"]}}, "in both"),
        ({"rules": {"min_per_group": {"g7": 1}}}, "not a group"),
        ({"set_points": [[0, 0]]}, "two finite numbers for each set"),
        ({"distances": [1.0]}, "1 distances for 7 members"),
        ({"geometry": {"radius": np.inf}}, "plain values"),
    ],
)
def test_an_instance_refuses_data_that_do_not_fit_it(fields, words):
    with pytest.raises(InputError, match=words):
        replace(CREWS, **fields)


def test_distances_follow_their_members_and_a_repeat_keeps_the_least():
    instance = Instance(
        [1, 1], [0, 4, 6], [2, 0, 2, 1, 1, 0], range(2), range(3), distances=[9, 5, 7, 6, 2, 1]
    )
    assert instance.members.tolist() == [0, 1, 2, 0, 1]
    assert instance.distances.tolist() == [5, 6, 7, 1, 2]


def test_a_result_pickled_without_the_objectives_fields_gets_them():
    result = result_of(CREWS, plain.solved(CREWS))
    for field in ("objective", "objective_value", "upper_bound", "left_out"):
        del vars(result)[field]
    again = pickle.loads(pickle.dumps(result)).to_dict()
    assert (again["objective"], again["objective_value"], again["upper_bound"]) == ("cost", 3, 3)


@pytest.mark.parametrize(
    ("name", "known", "nearest"),
    [
        ("budget", ["excluded", "required"], None),
        ("priority", ["separator", "radius"], None),
        ("budjet", ["excluded", "budget"], "budget"),
        ("coverage", ["min_coverage", "initial_cover"], "min_coverage"),
        ("gap", ["gap_limit", "cap_demand"], "gap_limit"),
        (7, range(20_000_000), None),
    ],
)
def test_only_a_near_name_is_suggested(name, known, nearest):
    assert suggestion(name, known) == (f" Did you mean {nearest!r}?" if nearest else "")


def test_a_slip_is_found_among_many_long_names():
    names = [
        f"tests/unit/test_module_{n % 97}.py::test_case_{n}[with a long id]" for n in range(10_000)
    ]
    assert repr(names[8765]) in suggestion(names[8765].replace("case", "csae"), names)
    assert "8765" in suggestion("x8765", [f"s{n}" for n in range(10_000)])
