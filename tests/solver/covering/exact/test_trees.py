import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.exact import nodes
from mincover_solver.covering.exact.tree import LagrangianTree
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.duals import cost_shares
from tests.solver import oracle


def poorly_started(instance):
    problem = CoveringProblem(oracle.matrix_of(instance))
    problem.offer_cover(indices(range(instance.set_count)))
    return problem


def cases(kind):
    for seed in range(25):
        instance = oracle.random_instance(seed, kind, 14, 18, (3, 6))
        yield poorly_started(instance), oracle.enumerated_optimum(instance)


@pytest.mark.parametrize("kind", oracle.POSITIVE_COSTS)
def test_tree_finds_the_optimum_and_bounds_it_after_every_node(kind):
    for problem, optimum in cases(kind):
        tree = LagrangianTree(
            problem.matrix, cost_shares(problem.matrix), problem.step, oracle.new_run()
        )
        while not tree.finished:
            if (cover := tree.explore(problem.cutoff, work=1)) is not None:
                problem.offer_cover(cover)
            assert min(tree.bound, problem.upper_bound) <= optimum * (1 + 1e-9)
        assert oracle.close(problem.upper_bound, optimum)


def test_the_bound_rises_with_the_search():
    instance = oracle.random_instance(0, "fractional", 80, 120, (6, 12))
    problem, bounds = poorly_started(instance), set()
    tree = LagrangianTree(problem.matrix, cost_shares(problem.matrix), 0.0, oracle.new_run())
    while not tree.finished:
        bounds.add(min(tree.bound, problem.upper_bound))
        if (cover := tree.explore(problem.cutoff, work=1)) is not None:
            problem.offer_cover(cover)
    assert sum(bound > oracle.highs_optimum(instance, integer=False) for bound in bounds) > 2


def test_a_full_stack_proves_nothing(monkeypatch):
    monkeypatch.setattr(nodes, "_MOST_ENTRIES", 0)
    problem = poorly_started(oracle.random_instance(0, "unit", 200, 200, (3, 5)))
    tree = LagrangianTree(problem.matrix, cost_shares(problem.matrix), 1.0, oracle.new_run())
    tree.explore(problem.cutoff, work=10**9)
    assert tree.stuck and not tree.finished
    assert tree.bound < problem.upper_bound


def test_a_search_goes_on_after_its_stack_has_grown(monkeypatch):
    monkeypatch.setattr(nodes, "_MOST_ENTRIES", 0)
    instance, growths = oracle.random_instance(0, "fractional", 80, 120, (6, 12)), 0
    problem = poorly_started(instance)
    tree = LagrangianTree(problem.matrix, cost_shares(problem.matrix), 0.0, oracle.new_run())
    while not tree.finished:
        growths += tree.stuck and tree.grow()
        if (cover := tree.explore(problem.cutoff)) is not None:
            problem.offer_cover(cover)
    assert growths
    assert problem.upper_bound == pytest.approx(oracle.highs_optimum(instance))
