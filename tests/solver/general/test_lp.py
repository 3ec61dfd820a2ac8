import numpy as np
import pytest

from mincover_solver.model.snapshot import certificate_of
from tests.solver import oracle as plain
from tests.solver.general import oracle


def solved_lp(instance, config, **options):
    last = plain.solved(instance, method="lp", options=options, **config)
    return last, certificate_of(instance.element_labels, instance.group_labels, last)


@pytest.mark.parametrize(("algorithm", "seeds"), [("sifting", range(120)), ("barrier", range(20))])
def test_its_duals_and_values_reach_the_lp_value_under_every_mix_of_rules(algorithm, seeds):
    for seed in seeds:
        instance, config = oracle.random_case(seed, "cents")
        statement = oracle.Statement(instance, config)
        last, certificate = solved_lp(instance, config, algorithm=algorithm)
        oracle.assert_true(statement, last, statement.enumerated_optimum())
        if statement.uncoverable.any() or last.status == "infeasible":
            continue
        assert certificate.bound == pytest.approx(
            statement.highs_optimum(is_relaxed=True), abs=1e-7
        )
        statement.held_at = np.bincount(last.lp_sets, last.lp_values, instance.set_count)
        assert certificate.bound == pytest.approx(
            statement.highs_optimum(is_relaxed=True), abs=1e-6
        )


def test_an_lp_without_a_solution_is_infeasible():
    instance = oracle.instance_of([[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5]])
    assert solved_lp(instance, {"min_coverage": 1, "max_sets": 2})[0].status == "infeasible"


@pytest.mark.parametrize("first", [40, 900])
def test_column_generation_reaches_the_lp_value_of_all_columns(first):
    random, m, n = np.random.default_rng(0), 30, 1500
    sets = [list(range(start, start + 5)) for start in range(0, m, 5)]
    sets += [sorted(random.choice(m, random.integers(1, 7), replace=False)) for _ in range(n - 6)]
    costs = np.array([len(each) ** 1.5 + 5 * random.random() for each in sets]) + 50 * (
        np.arange(n) < 6
    )
    config = {"exact": True, "max_sets": 8, "min_coverage": 1}
    whole, master = oracle.Statement(oracle.instance_of(sets, costs), config), list(range(first))
    while True:
        _, duals = solved_lp(oracle.instance_of([sets[j] for j in master], costs[master]), config)
        reduced = costs + duals.max_sets_multiplier - whole.holds @ duals.multipliers
        assert reduced[master].min() > -1e-6
        if reduced.min() > -1e-6:
            break
        master += [j for j in np.argsort(reduced)[:30] if reduced[j] < -1e-6]
    assert duals.max_sets_multiplier > 0
    assert duals.bound == pytest.approx(whole.highs_optimum(is_relaxed=True))
