"""Amounts that sets give elements, and demands as shares."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.demands import sums_by_element
from mincover_solver.catalog.rules import accept_rules
from mincover_solver.compiled.arrays import indices
from mincover_solver.core.parameters import TeamParameters
from mincover_solver.core.run import Run
from mincover_solver.formulation.model import without_useless
from mincover_solver.general.presolve import presolve
from mincover_solver.model.errors import ConfigError
from tests.solver import oracle as plain
from tests.solver.further import oracle as further
from tests.solver.general import oracle, provers
from tests.solver.general.oracle import amounts_case

KINDS = list(plain.COSTS)


def with_amounts(sets, costs=None, **fields):
    """Each set is a dict from element to amount."""
    instance = oracle.instance_of([sorted(each) for each in sets], costs)
    amounts = [float(each[element]) for each in sets for element in sorted(each)]
    return replace(instance, amounts=amounts, **fields)


HABITATS = with_amounts([{0: 0.1, 1: 4}, {0: 0.2}, {0: 0.25, 1: 1}, {1: 5}], [1, 1, 3, 2])


def test_tiny_models_agree_with_enumeration():
    for seed in range(150):
        oracle.check_tiny(seed, KINDS[seed // 2 % len(KINDS)], amounts_case)


def test_middling_models_agree_with_highs():
    for seed in range(4):
        oracle.check_middling(seed, "cents", amounts_case)


@pytest.mark.parametrize("question", ["alternatives", "curve", "explain"])
def test_further_covers_agree_with_enumeration(question):
    for seed in range(12):
        further.check_tiny(seed, KINDS[seed], question, amounts_case)


def test_neither_presolve_nor_the_tree_alone_loses_the_optimum():
    for seed, kind in enumerate(KINDS * 20):
        provers.check_presolve(seed, kind, amounts_case)
    for seed, kind in enumerate(KINDS * 2):
        provers.check_prover(*provers.PROVERS["tree after fixing"], seed, kind, amounts_case)


def test_the_method_lp_certifies_the_value_of_the_lp():
    for seed in range(12):
        statement = oracle.Statement(*amounts_case(seed, "cents"))
        if (optimum := statement.enumerated_optimum()) is not None:
            last = plain.solved(statement.instance, method="lp", **statement.config)
            oracle.assert_true(statement, last, optimum)
            relaxed = statement.highs_optimum(is_relaxed=True)
            assert statement.uncoverable.any() or last.certified_bound == pytest.approx(relaxed)


@pytest.mark.parametrize(
    ("demand", "cost"), [(0.1 + 0.2 + 1e-15, 2), (0.3, 2), (0.3 * (1 + 1e-11), 4)]
)
def test_a_sum_may_miss_its_demand_by_rounding_and_no_more(demand, cost):
    instance = replace(HABITATS, amount_demands=[demand, 0])
    assert plain.solved(instance).cost == cost


def test_a_share_counts_the_excluded_sets_too():
    assert plain.solved(HABITATS, demand_share=0.5, excluded=[3]).cover.tolist() == [0, 2]
    last = plain.solved(HABITATS, demand_share=0.6, excluded=[3])
    assert "Element 1 has a demand of 6, but all allowed sets give it only 5." in str(last.warnings)
    last = plain.solved(HABITATS, demand_share=0.6, excluded=[3], cap_demand=True)
    assert (last.cover.tolist(), last.warnings[0].code) == ([0, 2], "demands_capped")


def test_without_amounts_a_share_is_of_the_holders_and_is_rounded_up():
    instance = oracle.instance_of([[0]] * 100)
    assert [plain.solved(instance, demand_share=s).cost for s in (0.07, 0.071, 0)] == [7, 8, 0]


def test_the_certificate_pays_for_the_sets_that_a_capped_demand_forces():
    sets = [{0: 1 + j % 3, 1: 1 + j % 5} if j < 20 else {1: 1 + j % 7} for j in range(60)]
    instance = with_amounts(sets, 1 + np.arange(60) / 7, amount_demands=[1e6, 120.5])
    alone = [TeamParameters(without=frozenset({"certificate", "branch and bound"}))]
    last = plain.solved(instance, None, None, alone, cap_demand=True, work_limit=20_000_000)
    relaxed = oracle.Statement(instance, {"cap_demand": True}).highs_optimum(is_relaxed=True)
    assert last.certified_bound == pytest.approx(relaxed, rel=0.01)


def test_a_conflict_names_the_elements_and_the_limit():
    limits = [{"name": "west", "sets": [0, 1, 2], "max": 1}]
    detail = plain.solved(HABITATS, demand=0.3, limits=limits).warnings[-1].detail
    assert detail.endswith("at once: limit 'west'; covering element 0.")


@pytest.mark.parametrize(
    ("sets", "demand", "counts"),
    [
        ([{0: 2, 1: 9}, {0: 2, 1: 5}, {0: 2}], 3, [2, 1]),
        ([{0: 7}, {0: 3, 1: 4}, {0: 0}], 3, [1, 1]),
    ],
)
def test_amounts_that_only_count_sets_are_solved_as_counts(sets, demand, counts):
    model = oracle.problem_of(with_amounts(sets), demand=demand).model
    assert (model.has_amounts, model.demand.tolist()) == (False, counts)


def test_a_presolved_cover_loses_the_second_of_two_sets_that_are_each_enough():
    instance = with_amounts([{0: 2.5}, {0: 3}, {0: 1.5}, {0: 1.25}], [1, 2, 1, 1])
    model = presolve(oracle.problem_of(instance, demand=2.5).model, Run(parse_config({}))).model
    assert without_useless(model, indices([0, 1])).tolist() == [0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "lp"])
def test_amounts_whose_prices_overflow_are_solved_without_a_warning(method):
    sets = [{0: 3e-310, 1: 2}, {0: 2e-310, 1: 3}, {0: 1e-310, 1: 1}, {0: 2e-310}, {1: 2}]
    for demands in ([4e-310, 4], [1e-310, 6]):
        instance = with_amounts(sets, [4, 3, 2, 2, 2], amount_demands=demands)
        statement = oracle.Statement(instance, {})
        last = plain.solved(instance, method=method)
        oracle.assert_true(statement, last, statement.enumerated_optimum())


def test_many_small_amounts_add_up_without_drift():
    amounts = np.full(300_000, 0.1)
    assert sums_by_element(np.zeros(len(amounts), np.uint32), amounts, 1) == math.fsum(amounts)


@pytest.mark.parametrize(
    ("instance", "config", "words"),
    [
        (HABITATS, {"exact": True}, "exact does not go with amounts"),
        (HABITATS, {"method": "cft"}, "does not support amounts"),
        (HABITATS, {"presolve": ["dominated_sets"]}, "does not support amounts"),
        (HABITATS, {"minimize": "radius", "max_sets": 1}, "minimize does not go with amounts"),
        (HABITATS, {"demand": 2, "demand_share": 0.5}, "not both"),
        (HABITATS, {"demand_share": 30}, "30% is 0.3"),
        (oracle.instance_of([[0]]), {"demand": 1.5}, "the instance has no amounts"),
        (oracle.instance_of([[0]]), {"demand_share": 1, "method": "cft"}, "support demand_share"),
        (oracle.instance_of([[0]]), {"demand_share": 1, "minimize": "radius"}, "with demand_share"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(instance, config, words):
    with pytest.raises(ConfigError, match=words):
        accept_rules(instance, parse_config(config))
