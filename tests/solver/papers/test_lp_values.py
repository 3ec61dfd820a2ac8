"""The primal values of the method `lp`."""

import numpy as np
import pytest

from tests.solver.general.oracle import Statement
from tests.solver.oracle import random_instance, solved


@pytest.mark.parametrize("algorithm", ["sifting", "barrier"])
@pytest.mark.parametrize("seed", range(12))
def test_lp_gives_values_that_are_optimal_for_the_whole_instance(seed, algorithm):
    instance = random_instance(seed, ["unit", "some zero", "few"][seed % 3], 12 + seed, 20)
    rules = [{}, {"required": [0], "excluded": [1]}, {"penalty": 0.75}, {"presolve": False}]
    config = rules[seed % 4]
    last = solved(instance, method="lp", options={"algorithm": algorithm}, **config)
    statement = Statement(instance, config)
    values = np.zeros(instance.set_count)
    values[last.lp_sets] = last.lp_values
    short = np.fmax(1 - values @ statement.holds, 0)
    assert ((last.lp_values > 0) & (last.lp_values <= 1)).all()
    assert values[statement.required].all()
    assert not values[statement.excluded].any()
    objective = values @ instance.costs + config.get("penalty", 1e3) * short.sum()
    assert objective == pytest.approx(statement.highs_optimum(is_relaxed=True))
