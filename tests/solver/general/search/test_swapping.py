"""The searches for models with amounts, each without the tree that would make up for it."""

import math

import numpy as np
import pytest

from mincover_solver.core.parameters import TeamParameters
from mincover_solver.general.search.amounts import SwappingParameters
from mincover_solver.general.search.swapping import Swapping
from tests.solver import oracle as plain
from tests.solver.general import oracle
from tests.solver.mip import support

SEARCHES = {"annealing of amounts", "refinement of amounts", "trees on amounts"}


@pytest.mark.parametrize("has_ceilings", [False, True])
def test_annealing_shows_only_solutions_and_ends_at_the_optimum(has_ceilings):
    for seed in range(6):
        mip = support.random_grid(seed)
        if has_ceilings:
            ceiling = np.where(np.arange(mip.row_count) == 0, 1.1 * mip.row_lower, math.inf)
            mip = support.mip_of(mip.cost, support.dense(mip), mip.row_lower, ceiling)
        start, best = np.zeros(mip.column_count, bool), math.inf
        search = Swapping(mip, np.full(mip.row_count, 0.05), start, plain.new_run(seed=seed))
        assert search.prepare(10**9)
        for leniency in (0.4, 0.2, 0.1):
            if (found := search.search(best - 1e-6, 1.0, leniency, 2_000_000)) is not None:
                assert support.obeys(mip, found) and mip.cost_of(found) < best
                best = mip.cost_of(found)
        assert support.close(best, support.enumerated_optimum(mip))


@pytest.mark.parametrize("name", sorted(SEARCHES))
def test_each_search_alone_betters_the_greedy_under_mixed_rules(name):
    others = TeamParameters(without=frozenset(SEARCHES - {name} | {"branch and bound"}))
    tuning, gains = SwappingParameters(many_rows=10, first_work=5_000_000), 0
    for seed in range(6):
        statement = oracle.Statement(*oracle.middling_case(seed, "cents", oracle.amounts_case))
        config = statement.config | {"work_limit": 40_000_000}
        last = plain.solved(statement.instance, None, None, [others, tuning], **config)
        if last.cover is not None:
            assert plain.close(last.objective_value, statement.objective_of(last.cover))
        gains += name in last.statistics.get("covers_by_member", {})
    assert gains
