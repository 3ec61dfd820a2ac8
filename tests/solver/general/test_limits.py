"""`limits`, `min_sets` and `existing` by example. The seeded models mix them with every rule."""

import re
from dataclasses import replace

import numpy as np
import pytest

from mincover_solver.catalog import rules as rules_module
from mincover_solver.catalog.config import PRESOLVE_RULES, parse_config
from mincover_solver.catalog.features import Feature
from mincover_solver.catalog.registry import METHODS
from mincover_solver.catalog.rules import accept_rules, presolve_rules_for, resolve_rules
from mincover_solver.core.gate import Gate
from mincover_solver.core.team import Team
from mincover_solver.covering.lowering import cap_if_plain
from mincover_solver.engines import solve_model
from mincover_solver.formulation.building import original_of
from mincover_solver.general.deletion_filter import least_conflict
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.solver import every_member
from mincover_solver.model.errors import ConfigError, InputError
from tests.solver import oracle as plain
from tests.solver.general import oracle

# Two cheap halves, two dear ones, and one set for everything.
DEPOTS = oracle.instance_of([[0, 1], [2, 3], [0, 1], [2, 3], [0, 1, 2, 3]], [1, 1, 3, 4, 9])
NOT_BOTH = {"name": "not both", "sets": [0, 1], "max": 1}


@pytest.mark.parametrize(
    ("config", "sets", "cost"),
    [
        ({"limits": [NOT_BOTH]}, [1, 2], 4),
        ({"limits": [{"sets": {0: 500, 1: 450.5, 2: 460}, "max": 900}]}, [0, 3], 5),
        ({"limits": [{"sets": [2, 3, 4], "min": 2}]}, [2, 3], 7),
        ({"min_sets": 3}, [0, 1, 2], 5),
        ({"existing": [3]}, [0, 3], 1),
        ({"existing": [3], "max_sets": 1, "budget": 1}, [0, 3], 1),
        ({"existing": [3], "min_sets": 2}, [0, 1, 3], 2),
        ({"existing": [3], "ignore_costs": True, "excluded": [2, 4]}, [0, 3], 1),
        ({"existing": [3], "limits": [{"sets": [0, 3], "max": 1}]}, [2, 3], 3),
    ],
)
def test_each_rule_changes_the_cover_as_it_says(config, sets, cost):
    last = plain.solved(DEPOTS, **config)
    assert (last.status, last.cover.tolist(), last.cost) == ("optimal", sets, cost)


def test_keeping_an_existing_set_is_no_change():
    last = plain.solved(DEPOTS, existing=[3], initial_cover=[0], change_cost=50)
    assert last.objective_value == 1


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"limits": NOT_BOTH}, "it must be a list of objects"),
        ({"limits": [{"sets": [0]}]}, "config.limits[0]: it needs a min, a max or both"),
        ({"limits": [NOT_BOTH | {"min": 2}]}, "its min of 2 is above its max of 1"),
        ({"limits": [NOT_BOTH | {"sets": {0: -1}}]}, "the amount of 0 must be a number from 0"),
        ({"limits": [NOT_BOTH | {"sets": [0, "0"]}]}, "it must name each set once"),
        ({"limits": [NOT_BOTH | {"sets": [7]}]}, "config.limits names 7, which is not a set"),
        ({"limits": [NOT_BOTH | {"most": 1}]}, "config.limits[0] has no field 'most'"),
        ({"limits": [NOT_BOTH, NOT_BOTH]}, "two limits named 'not both'"),
        ({"limits": [NOT_BOTH], "method": "greedy"}, "does not support limits"),
        ({"min_sets": 1, "method": "greedy"}, "does not support min_sets"),
        ({"existing": [0], "excluded": [0]}, "is in both config.existing and config.excluded"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused_by_name(config, words):
    with pytest.raises(ConfigError, match=re.escape(words)):
        accept_rules(DEPOTS, parse_config(config))


def test_an_instances_own_limits_hold_beside_the_configs():
    instance = replace(DEPOTS, rules={"limits": [NOT_BOTH]})
    assert plain.solved(instance, limits=[{"sets": [2], "max": 0}]).cover.tolist() == [0, 3]
    with pytest.raises(InputError, match=r"rules\.limits names 7"):
        replace(DEPOTS, rules={"limits": [NOT_BOTH | {"sets": [7]}]})


def test_parts_that_no_limit_links_are_solved_apart():
    for seed in range(4):
        parts = [plain.random_instance(seed + k, "cents", 12, 14, (4, 7)) for k in range(3)]
        limits = [{"sets": [0, 1, 2, 3], "max": 2}, {"sets": {15: 2.5, 16: 1, 30: 1}, "min": 3}]
        statement = oracle.Statement(plain.side_by_side(parts), {"demand": 2, "limits": limits})
        last = oracle.assert_proves(statement, statement.highs_optimum(), presolve=["components"])
        assert last.statistics["components"] == 2


def conflict_of(instance, **config):
    last = plain.solved(instance, **config)
    assert last.status == "infeasible"
    return last.warnings[-1].detail.partition("at once: ")[2]


def test_three_clashing_trips_are_named_among_many():
    fine = [[trip, trip + 1] for trip in range(0, 50, 2)] + [[trip] for trip in range(50)]
    crews = oracle.instance_of([*fine, [50, 51], [51, 52], [50, 52]])
    assert conflict_of(crews, exact=True) == "covering exactly elements 50, 51, 52."


def test_only_the_limits_that_clash_are_named():
    limits = [{"name": "harmless", "sets": [0, 2], "max": 1}, NOT_BOTH, {"sets": [2, 3], "max": 0}]
    found = conflict_of(DEPOTS, limits=limits, excluded=[4])
    assert found == "limit 'not both'; limits[2]; the excluded sets; covering elements 1, 3."


def test_each_named_conflict_is_infeasible_and_needs_all_of_its_limits():
    checked = 0
    for seed in range(150):
        instance, config = oracle.random_case(seed, "few")
        config = {f: config[f] for f in ("limits", "exact", "demand") if f in config}
        statement = oracle.Statement(instance, config)
        if statement.uncoverable.any() or statement.enumerated_optimum() is not None:
            continue
        parsed = parse_config(config)
        original = original_of(instance, parsed, resolve_rules(instance, parsed))[0]
        rows, side_rows, *_ = least_conflict(original, plain.new_run())
        covers = statement.every_choice()
        counts, loads = covers @ statement.holds, covers @ statement.in_limit.T
        obeys = np.c_[
            (counts == statement.demand if "exact" in config else counts >= statement.demand)[
                :, rows
            ],
            ((loads >= statement.at_least - 1e-9) & (loads <= statement.at_most + 1e-9))[
                :, side_rows - 3
            ],
        ]
        assert not obeys.all(axis=1).any()
        assert all(np.delete(obeys, k, 1).all(axis=1).any() for k in range(obeys.shape[1]))
        checked += 1
    assert checked >= 10


UNDECLARED = Feature(1 << len(Feature))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_refuses_a_rule_that_it_has_not_declared(method, monkeypatch):
    monkeypatch.setattr(rules_module.SideRule, "features", UNDECLARED)
    with pytest.raises(ConfigError, match="does not support limits"):
        resolve_rules(DEPOTS, parse_config({"method": method, "limits": [NOT_BOTH]}))


def test_no_technique_touches_a_model_with_a_rule_that_it_has_not_declared():
    config, run = parse_config({}), plain.new_run()
    original = original_of(DEPOTS, config, resolve_rules(DEPOTS, config))[0]
    gate = Gate(replace(original, model=original.model._replace(asked=int(UNDECLARED))), run)
    model = gate.open.model
    team = Team(GeneralProblem(model), run)
    team.recruit(every_member(team), model.features)
    solve_model(gate, METHODS["auto"], run)
    assert presolve_rules_for(original.model.features, config) == set(PRESOLVE_RULES)
    assert not presolve_rules_for(model.features, config)
    assert cap_if_plain(model) is None
    assert not team.members
    assert run.state.status == "unknown"
