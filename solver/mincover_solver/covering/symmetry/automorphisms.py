"""Random symmetries: permutations of the columns that keep their costs, and map rows to rows.

Single out a column and refine the colours, again and again, until every column has its own. Two
such paths that see the same colours all the way give a symmetry (as in McKay 1981). Nothing checks
it, since a false one could only waste time.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, UInt64Array, indices
from mincover_solver.core.run import Run
from mincover_solver.covering.symmetry.colours import colour_count, recoloured
from mincover_solver.sparse.matrix import Matrix

# A symmetry must move most columns to shrink the problem, so there are few colours at first.
_MOST_COLOURS_PER_COLUMN = 0.6
_MOST_LEVELS = 40  # more are the sign of many small swaps, such as of twins
_MOST_ROUNDS = 30  # on a level; colours that spread more slowly take too long to compare
_TRIES_PER_LEVEL = 12


class _Level(NamedTuple):
    colour: np.uint64  # of the column that is singled out
    digests: list[int]  # of the colours, after each round


class RefinementPath(NamedTuple):
    first: UInt64Array
    levels: list[_Level]
    last: UInt64Array


def first_path(matrix: Matrix, run: Run) -> Generator[None, None, RefinementPath | None]:
    """None if the matrix has too little symmetry to use."""
    costs = matrix.cost.view(np.uint64)
    most = _MOST_COLOURS_PER_COLUMN * matrix.column_count
    first, digests = yield from _refined(matrix, costs, most, run)
    if colour_count(first) > most or len(digests) == _MOST_ROUNDS:
        return None
    colours, levels = first, list[_Level]()
    while len(levels) < _MOST_LEVELS:
        kinds, sizes = np.unique(colours, return_counts=True)
        if len(kinds) == len(colours):
            return RefinementPath(first, levels, colours)
        colour = kinds[sizes.argmax()]
        start = _singled_out(colours, run.rng.choice(np.flatnonzero(colours == colour)))
        colours, digests = yield from _refined(matrix, start, len(colours) - 1, run)
        if len(digests) == _MOST_ROUNDS:
            return None
        levels.append(_Level(colour, digests))
    return None


def random_symmetry(
    matrix: Matrix, path: RefinementPath, run: Run
) -> Generator[None, None, IndexArray | None]:
    """Where it takes each column. None if this try lost the path."""
    colours = path.first
    for level in path.levels:
        alike = run.rng.permutation(np.flatnonzero(colours == level.colour))
        for column in alike[:_TRIES_PER_LEVEL]:
            trial = _singled_out(colours, column)
            for digest in level.digests:
                trial = recoloured(matrix, trial, run)
                yield
                if int(trial.sum()) != digest:
                    break
            else:
                colours = trial
                break
        else:
            return None
    image = np.empty(len(colours), np.uint32)
    image[np.argsort(path.last)] = indices(np.argsort(colours))
    return image


def _singled_out(colours: UInt64Array, column: int) -> UInt64Array:
    colours = colours.copy()
    colours[column] = ~colours[column]
    return colours


def _refined(
    matrix: Matrix, colours: UInt64Array, enough: float, run: Run
) -> Generator[None, None, tuple[UInt64Array, list[int]]]:
    """Until a round splits no colour, or there are more than `enough`."""
    digests, before, count = list[int](), 0, colour_count(colours)
    while before < count <= enough and len(digests) < _MOST_ROUNDS:
        colours = recoloured(matrix, colours, run)
        digests.append(int(colours.sum()))
        before, count = count, colour_count(colours)
        yield
    return colours, digests
