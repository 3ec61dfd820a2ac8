import itertools
import math

import numpy as np
import pytest

from mincover_solver.covering.relaxation.cuts.cutting import Cutting
from mincover_solver.sparse.duals import cost_shares
from tests.solver import oracle


def after_rounds(instance, rounds):
    matrix = oracle.matrix_of(instance)
    cutting = Cutting(matrix, cost_shares(matrix), oracle.new_run())
    for _ in range(rounds):
        list(cutting.round(math.fsum(instance.costs)))
        yield cutting


def graph(edges):
    vertices = sorted({vertex for edge in edges for vertex in edge})
    sets = [[k for k, edge in enumerate(edges) if vertex in edge] for vertex in vertices]
    return oracle.instance_of(sets, [1] * len(sets))


@pytest.mark.parametrize("per_element", [(2, 3), (2, 4), (3, 5)])
def test_no_cut_excludes_a_cover(per_element):
    count = 0
    for seed in range(10):
        instance = oracle.random_instance(seed, ("unit", "few")[seed % 2], 22, 10, per_element)
        holds = np.zeros((instance.set_count, instance.element_count))
        for column, members in enumerate(oracle.sets_of(instance)):
            holds[column, members] = 1
        choices = np.array(list(itertools.product((0, 1), repeat=instance.set_count)))
        covers = choices[(choices @ holds).all(axis=1)]
        for cutting in after_rounds(instance, 3):
            start, columns, demands, _ = cutting.cuts
            for k, demand in enumerate(demands):
                assert covers[:, columns[start[k] : start[k + 1]]].sum(axis=1).min() >= demand
            count += len(demands)
            assert cutting.bound <= (covers @ instance.costs).min()
    assert count > 30


@pytest.mark.parametrize(
    ("edges", "optimum"),
    [(list(itertools.combinations(range(8), 2)), 7), ([(i, (i + 1) % 9) for i in range(9)], 5)],
    ids=["clique", "odd cycle"],
)
def test_cuts_close_the_gap_that_the_lp_leaves(edges, optimum):
    *_, cutting = after_rounds(graph(edges), 6)
    assert optimum - 0.1 < cutting.bound <= optimum


@pytest.mark.parametrize("kind", ["cents", "twelve orders"])
@pytest.mark.parametrize("per_element", [(2, 3), (1, 6)], ids=["folded", "in parts"])
def test_a_proved_cover_has_the_lps_certificate(kind, per_element):
    parts = [oracle.random_instance(seed, kind, 25, 25, per_element) for seed in range(30)]
    instance = oracle.side_by_side(parts)
    last = oracle.solved(instance)
    assert last.status == "optimal"
    assert last.certified_bound == pytest.approx(oracle.highs_optimum(instance, False), rel=2e-4)
