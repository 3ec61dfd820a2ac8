import itertools

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.covering.auto.parameters import SymmetryParameters
from mincover_solver.covering.auto.solver import solve_with_teams
from mincover_solver.covering.auto.symmetric import SymmetricSearch
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.symmetry.automorphisms import first_path, random_symmetry
from mincover_solver.covering.symmetry.groups import orbits_of, random_member
from mincover_solver.covering.symmetry.quotient import quotient
from tests.solver import oracle


def shuffled(elements, costs):
    """From the sets that hold each element, so that no order gives the structure away."""
    random = np.random.default_rng(0)
    sets, place = [[] for _ in costs], random.permutation(len(costs))
    for element, number in enumerate(random.permutation(len(elements))):
        for holder in elements[number]:
            sets[place[holder]].append(element)
    return oracle.instance_of(sets, np.array(costs)[np.argsort(place)])


def steiner_triples(dimensions):
    """A set for each point of the space over the numbers modulo 3, and an element for each line."""
    points = np.array(list(itertools.product(range(3), repeat=dimensions)))
    first, second = np.triu_indices(len(points), 1)
    third = (-points[first] - points[second]) % 3 @ 3 ** np.arange(dimensions)[::-1]
    return shuffled(np.column_stack((first, second, third))[second < third], [1] * len(points))


def torus(side, costs=(1,)):
    """Domination in a grid that wraps round."""
    steps = (0, 0), (0, 1), (1, 0), (0, -1), (-1, 0)
    cells = itertools.product(range(side), repeat=2)
    near = [[(x + dx) % side * side + (y + dy) % side for dx, dy in steps] for x, y in cells]
    return shuffled(near, np.resize(costs, side * side))


def result_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def symmetries_of(matrix, run, count=6):
    path = result_of(first_path(matrix, run))
    found = (result_of(random_symmetry(matrix, path, run)) for _ in range(count))
    return [symmetry for symmetry in found if symmetry is not None]


def rows_as_sets(matrix, image):
    return {frozenset(image[row]) for row in np.split(matrix.row_columns, matrix.row_start[1:-1])}


@pytest.mark.parametrize(
    ("instance", "orbit_count"), [(steiner_triples(3), 1), (torus(9), 1), (torus(8, (1, 2)), 2)]
)
def test_symmetries_keep_rows_and_costs_and_reach_every_like_column(instance, orbit_count):
    matrix, run = oracle.matrix_of(instance), oracle.new_run()
    symmetries, same = symmetries_of(matrix, run), np.arange(matrix.column_count)
    assert orbits_of(symmetries, run).max() + 1 == orbit_count
    for symmetry in [*symmetries, *(random_member(symmetries, run) for _ in range(10))]:
        assert sorted(symmetry) == same.tolist()
        assert rows_as_sets(matrix, symmetry) == rows_as_sets(matrix, same)
        assert (matrix.cost[symmetry] == matrix.cost).all()


@pytest.mark.parametrize("kind", ["unit", "integer"])
def test_an_instance_without_symmetry_is_given_up_after_a_few_passes(kind):
    matrix, run = oracle.matrix_of(oracle.random_instance(0, kind, 3000, 3000)), oracle.new_run()
    assert result_of(first_path(matrix, run)) is None
    assert run.work < 50 * matrix.nonzero_count


def test_orbits_are_what_repeating_the_symmetries_reaches():
    random, run = np.random.default_rng(0), oracle.new_run()
    for _ in range(100):
        symmetries = [np.arange(60, dtype=np.uint32) for _ in range(random.integers(1, 3))]
        for symmetry in symmetries:
            moved = random.choice(60, random.integers(60), replace=False)
            symmetry[moved] = random.permutation(moved)
        reaches = np.eye(60, dtype=bool)
        for symmetry in symmetries * 60:
            reaches |= reaches[symmetry]
        orbit_of = orbits_of(symmetries, run)
        assert ((orbit_of[:, None] == orbit_of) == reaches).all()
        assert set(orbit_of) == set(range(orbit_of.max() + 1))


def test_orbits_cover_the_quotient_just_when_their_columns_cover_the_matrix():
    random, run = np.random.default_rng(0), oracle.new_run()
    for seed in range(20):
        matrix = oracle.matrix_of(oracle.random_instance(seed, "integer", 30, 16))
        small = quotient(matrix, indices(random.permutation(matrix.column_count) % 6), run)
        rows = rows_as_sets(matrix, np.arange(matrix.column_count))
        small_rows = rows_as_sets(small.matrix, np.arange(6))
        for chosen in itertools.product([False, True], repeat=6):
            orbits = indices(np.flatnonzero(chosen))
            columns = small.parent_cover(orbits)
            assert matrix.cost[columns].sum() == small.matrix.cost[orbits].sum()
            covers = all(row & set(columns) for row in rows)
            assert covers == all(row & set(orbits) for row in small_rows)


def test_the_member_alone_finds_the_largest_cap_in_five_dimensions():
    """At most 45 of the 243 points hold no whole line (Edel, Ferret, Landjev and Storme 2002)."""
    instance = steiner_triples(5)
    problem, run = (
        CoveringProblem(oracle.matrix_of(instance)),
        oracle.new_run([SymmetryParameters(team_work=0)], work_limit=3_000_000_000),
    )
    problem.offer_cover(greedy_cover(problem.matrix, run))
    problem.offer_bound(243 - 45)
    solve_with_teams(problem, lambda team: [SymmetricSearch(team)], run)
    assert oracle.cover_cost(instance, problem.cover.tolist()) == 243 - 45


def test_auto_seeks_symmetry_only_in_a_job_that_lasts():
    for work, is_sought in ((50_000_000, False), (300_000_000, True)):
        state = oracle.solved(torus(23), work_limit=work)
        assert ("symmetric covers" in state.statistics["work_by_member"]) == is_sought
