"""The best of two covers, place by place."""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, mask_of, where
from mincover_solver.sparse.components import components
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.residual import residual


def merge_covers(matrix: Matrix, old: IndexArray, new: IndexArray) -> IndexArray:
    """Where they differ, they do so in independent patches. Take the cheaper side of each.

    On a large matrix, this keeps a gain in one place that a loss in another would hide.
    """
    in_old, in_new = mask_of(old, matrix.column_count), mask_of(new, matrix.column_count)
    patches = residual(matrix, where(in_old & in_new), in_old ^ in_new)
    count, _, patch = components(patches.matrix)
    is_new = in_new[patches.column_to_parent]
    change = np.bincount(patch, np.where(is_new, 1, -1) * patches.matrix.cost, count)
    return patches.parent_cover(where(is_new == (change[patch] <= 0)))
