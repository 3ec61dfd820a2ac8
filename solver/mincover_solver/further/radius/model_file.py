"""A job that asks for the smallest radius, as one MPS or LP file for another solver.

Beside the columns and rows of any job's model, column `x3_5` has the third set serve the fifth
element, and column `radius` is the objective. Row `o3_5` lets only a chosen set serve, and the rows
`d5`, or `d3_5` for a demand above 1, keep the radius at least that distance.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.compiled.arrays import where
from mincover_solver.further.radius.question import RadiusQuestion
from mincover_solver.mip.model_file import loaded, save
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance

_MOST_PAIRS = 500_000


def write_radius_model(instance: Instance, config: Config, path: Path) -> None:
    """The path ends in .mps or .lp. The model's optimum is the job's smallest radius."""
    question = RadiusQuestion(instance, config, resolve_rules(instance, config))
    if (count := question.pair_count(question.ceiling)) > _MOST_PAIRS:
        raise InputError(
            f"The model would have a column for each of about {count:,.0f} pairs of a set and an "
            f"element, and may have {_MOST_PAIRS:,}. Give the job a radius, as the largest to try."
        )
    original, model = question.original, question.original.model
    sets, elements, distances = question.distances.pairs(
        question.ceiling, where(original.is_allowed), where(question.is_counted)
    )
    free = model.with_costs(np.zeros_like(model.expense), model.penalty)
    highs, count = loaded(replace(original, model=free)), len(sets)
    first, ones, pairs = highs.getNumCol(), np.ones(count), np.arange(count)
    names = [f"{j + 1}_{i + 1}" for j, i in zip(sets.tolist(), elements.tolist(), strict=True)]
    highs.addCols(count, 0 * ones, 0 * ones, ones, count, pairs, elements, ones)
    highs.changeColsIntegrality(count, first + pairs, np.ones(count, np.uint8))
    highs.addCol(1.0, 0.0, math.inf, 0, np.zeros(0, np.int32), np.zeros(0))
    for column, name in enumerate([*(f"x{name}" for name in names), "radius"], first):
        highs.passColName(column, name)
    _add_rows(
        highs, [f"o{name}" for name in names], (pairs, sets, ones), (pairs, first + pairs, -ones)
    )

    is_single = (model.demand[elements] == 1).tolist()
    row_names, rows = np.unique(
        [
            f"d{name.split('_')[1] if single else name}"
            for name, single in zip(names, is_single, strict=True)
        ],
        return_inverse=True,
    )
    radius = np.broadcast_arrays(np.arange(len(row_names)), first + count, 1.0)
    _add_rows(highs, row_names.tolist(), radius, (rows, first + pairs, -distances))
    save(highs, path)


def _add_rows(highs: highspy.Highs, names: list[str], *blocks: Any) -> None:
    """Each must come to 0 or more. A block has the rows, columns and values of some entries."""
    first, count = highs.getNumRow(), len(names)
    row, column, value = map(np.concatenate, zip(*blocks, strict=True))
    rows = coo_array((value, (row, column)), (count, highs.getNumCol())).tocsr()
    bounds = np.zeros(count), np.full(count, math.inf)
    highs.addRows(count, *bounds, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    for number, name in enumerate(names, first):
        highs.passRowName(number, name)
