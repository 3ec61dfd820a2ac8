from itertools import combinations

import numpy as np
import pytest

from mincover_solver.catalog.config import PRESOLVE_RULES
from mincover_solver.catalog.options import TIGHTENING_RULES
from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.presolve.cliques import find_cliques
from mincover_solver.covering.presolve.crowns import crown_heads
from mincover_solver.covering.presolve.reduction import Reduction
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.covering.presolve.unconfined import unconfined_columns
from mincover_solver.model.instance import Instance
from mincover_solver.sparse.covers import without_redundant
from mincover_solver.sparse.graph import graph_of
from mincover_solver.sparse.matrix import cover_counts
from tests.solver import oracle

RULES = [rule for rule in PRESOLVE_RULES if rule != "components"]


def instance_from(matrix):
    return Instance(*matrix[:3], range(matrix.column_count), range(matrix.row_count))


@pytest.mark.parametrize("rules", [*([rule] for rule in RULES), RULES], ids=[*RULES, "all"])
def test_a_rule_keeps_the_optimum_and_maps_it_back(rules):
    struck = 0
    for seed in range(80):
        kind = ("unit", "few", "integer", "twelve orders")[seed % 4]
        shape = (12, 12, (2, 3)) if seed % 3 else (10, 9, (1, 4))
        instance, run = oracle.random_instance(seed, kind, *shape), oracle.new_run()
        reduction = presolve(oracle.matrix_of(instance), frozenset(rules), run)
        reduced, optimum = instance_from(reduction.matrix), oracle.enumerated_optimum(instance)
        assert oracle.close(reduction.offset + oracle.enumerated_optimum(reduced), optimum)
        cover = reduction.parent_cover(indices(oracle.solved(reduced, presolve=False).cover))
        assert oracle.close(oracle.cover_cost(instance, cover.tolist()), optimum)
        struck += sum(run.statistics["presolve"].get(rule, 0) for rule in rules)
    assert struck > 0


@pytest.mark.parametrize("rule", sorted(TIGHTENING_RULES))
def test_a_graph_rule_keeps_the_optimum_among_twins_and_longer_rows(rule):
    struck = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        rows = [rng.choice(7, 2 + (rng.random() < 0.2), replace=False) for _ in range(seed % 8)]
        rows += [[twin, other] for other in rng.choice(7, 3, replace=False) for twin in (7, 8)]
        sets = [[i for i, row in enumerate(rows) if j in row] for j in range(9)]
        sets = [members for members in sets if members]
        costs = oracle.COSTS[("unit", "few", "cents")[seed % 3]](rng, len(sets))
        instance = oracle.instance_of(sets, costs)
        oracle.assert_proves(instance, oracle.enumerated_optimum(instance), presolve=[rule])
        struck += rule in oracle.solved(instance, presolve=[rule]).statistics["presolve"]
    assert struck > 40


def test_cliques_that_stand_for_clauses_fold_and_every_cover_maps_back():
    folded = 0
    for seed in range(120):
        rng, rows, count = np.random.default_rng(seed), [[0, 1, 2], [2, 3]], 4
        for size in rng.choice([3, 3, 4], 2):
            clique = range(count, count + size)
            rows += [list(pair) for pair in combinations(clique, 2)]
            # A neighbour may be shared, or lie in the earlier clique.
            rows += [[member, rng.integers(count if seed % 4 == 0 else 4)] for member in clique]
            count += size
        rows += [rng.choice(count, 2 + seed % 2, replace=False) for _ in range(seed % 3 == 0)]
        costs = [*rng.integers(1, 5, 4), *(2 + (rng.random(count - 4) < 0.05))]
        sets = [[i for i, row in enumerate(rows) if j in row] for j in range(count)]
        instance = oracle.instance_of(sets, costs)
        reduction = Reduction(matrix := oracle.matrix_of(instance))
        if not len(cliques := find_cliques(graph_of(matrix), matrix.cost)):
            continue
        reduction.fold_cliques(cliques)
        reduced, folded = instance_from(reduction.matrix), folded + 1
        optimum = reduction.offset + oracle.enumerated_optimum(reduced)
        assert optimum == oracle.enumerated_optimum(instance)
        for _ in range(5):
            order = indices(rng.permutation(reduced.set_count))
            cover = without_redundant(
                reduction.matrix, order, cover_counts(reduction.matrix, order)
            )
            cost = oracle.cover_cost(instance, reduction.parent_cover(cover).tolist())
            assert cost == reduction.offset + reduced.costs[cover].sum()
        oracle.assert_proves(instance, optimum, presolve=["folding"])
    assert folded > 60


def test_twins_fold_where_no_vertex_has_degree_two():
    # Two twins on three corners of a cube, which has eight corners of degree three.
    cube = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
    rows = cube + [(twin, corner) for twin in (8, 9) for corner in (0, 3, 5)]
    instance = oracle.instance_of(
        [[i for i, r in enumerate(rows) if j in r] for j in range(10)], [1] * 10
    )
    reduction = presolve(oracle.matrix_of(instance), frozenset({"folding"}), oracle.new_run())
    assert (reduction.matrix.column_count, reduction.offset) == (4, 3)
    assert oracle.cover_cost(instance, reduction.parent_cover(indices([0])).tolist()) == 4


@pytest.mark.parametrize("seed", range(40))
def test_multipliers_lose_nothing_on_the_way_back(seed):
    instance = oracle.random_instance(seed, "integer", 30, 40, (1, 5))
    reduction = presolve(
        oracle.matrix_of(instance), frozenset(RULES) - TIGHTENING_RULES, oracle.new_run()
    )
    multipliers = 4 * np.random.default_rng(seed).random(reduction.matrix.row_count)
    bound = reduction.offset
    if reduction.matrix.row_count:
        bound += oracle.certified_bound(instance_from(reduction.matrix), multipliers)
    lifted = reduction.parent_multipliers(multipliers)
    assert oracle.certified_bound(instance, lifted) >= bound - 1e-9


def test_a_tiny_cost_does_not_hide_the_only_set_of_an_element():
    instance = oracle.instance_of([[0, 1], [1]], [1e12, 1e-9])
    assert oracle.solved(instance, presolve=["replaceable_sets"]).cover.tolist() == [0]


def test_folding_solves_a_long_odd_cycle():
    size = 5001
    cycle = oracle.instance_of([[i, (i + 1) % size] for i in range(size)], [1] * size)
    last = oracle.solved(cycle)
    assert (last.status, last.upper_bound) == ("optimal", 2501)
    assert last.statistics["presolve"]["elements"] == 0


@pytest.mark.parametrize("shape", ["star", "spider"])
def test_a_hub_costs_each_of_its_neighbours_little_work(shape):
    size = 3000
    if shape == "star":  # only half of the leaves together outweigh the hub
        sets, costs = [[leaf] for leaf in range(size)], [1] * size
    else:  # each foot leads to the hub through its knee
        sets = [rows for leg in range(size) for rows in ([size + leg], [leg, size + leg])]
        costs = [1, 2] * size
    matrix = oracle.matrix_of(oracle.instance_of([*sets, range(size)], [*costs, size / 2]))
    run = oracle.new_run()
    unconfined_columns(graph_of(matrix), matrix.cost, run)
    assert run.work < 500 * matrix.column_count


def test_the_search_for_crowns_counts_and_limits_its_walks_along_a_long_chain():
    # A broom: the surplus at the far end of its handle reaches each bristle through all of it.
    size = 2001
    handle = [[*range(size - 1, 2 * size - 1), 0], *([k - 1, k] for k in range(1, size - 1))]
    sets = [*handle, [size - 2], *([row] for row in range(size - 1, 2 * size - 1))]
    costs = [1e5] * (size - 1) + [1e7] + [1] * size
    matrix, run, slices = oracle.matrix_of(oracle.instance_of(sets, costs)), oracle.new_run(), []
    run.spend = slices.append
    crown_heads(graph_of(matrix), matrix.cost, run)
    assert 10 * matrix.nonzero_count < max(slices) < 20 * matrix.nonzero_count
