import numpy as np
import pytest

from mincover_solver.compiled.arrays import where
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.sparse.components import components
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import submatrix
from tests.solver import oracle


def dense(matrix):
    by_column, by_row = np.zeros((2, matrix.row_count, matrix.column_count), bool)
    columns = np.repeat(np.arange(matrix.column_count), np.diff(matrix.column_start))
    by_column[matrix.column_rows, columns] = True
    by_row[
        np.repeat(np.arange(matrix.row_count), np.diff(matrix.row_start)), matrix.row_columns
    ] = 1
    assert (by_column == by_row).all()
    return by_column


@pytest.mark.parametrize("seed", range(30))
def test_a_submatrix_is_the_dense_slice_less_its_empty_columns(seed):
    random, matrix = np.random.default_rng(seed), oracle.matrix_of(oracle.random_instance(seed))
    rows, columns = (
        where(random.random(size) < 1.2 * random.random()) for size in dense(matrix).shape
    )
    cut = submatrix(matrix, rows, columns)
    filled = columns[dense(matrix)[np.ix_(rows, columns)].any(axis=0)]
    assert cut.column_to_parent.tolist() == filled.tolist()
    assert (dense(cut.matrix) == dense(matrix)[np.ix_(rows, filled)]).all()
    assert (cut.matrix.cost == matrix.cost[filled]).all()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("per_row", [3, 12])
def test_a_core_holds_each_rows_best_columns(seed, per_row):
    matrix = oracle.matrix_of(oracle.random_instance(seed, "fractional", 10, 200, (2, 60)))
    expected = set()
    for row in dense(matrix):
        ranked = sorted(np.flatnonzero(row), key=lambda column: matrix.cost[column])
        expected |= {column for column in ranked[:per_row] if matrix.cost[column] <= 1.2}
    assert set(where(best_per_row(matrix, matrix.cost, per_row, 1.2))) == expected


@pytest.mark.parametrize("seed", range(10))
def test_components_are_what_reaches_what(seed):
    matrix = oracle.matrix_of(oracle.random_instance(seed, "unit", 30, 50, (1, 3)))
    reaches = np.linalg.matrix_power(dense(matrix) @ dense(matrix).T, 32)
    count, of_row, _ = components(matrix)
    assert ((of_row[:, None] == of_row) == reaches).all()
    assert count == len(set(of_row))


@pytest.mark.parametrize("seed", range(10))
def test_the_lazy_greedy_picks_what_a_rescan_would(seed):
    instance = oracle.random_instance(seed, "fractional", 40, 60)
    sets, uncovered, expected = [set(s) for s in oracle.sets_of(instance)], set(range(40)), []
    while uncovered:
        expected.append(np.argmax([len(s & uncovered) for s in sets] / instance.costs))
        uncovered -= sets[expected[-1]]
    assert greedy_cover(oracle.matrix_of(instance), oracle.new_run()).tolist() == expected
