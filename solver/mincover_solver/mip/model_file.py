"""An instance with all its rules, as an MPS or LP file for another solver.

Column `s3` chooses the third set, `u3` leaves the third element out, and row `e3` is that element's
demand. The other rules are rows `r1` and on. Users' names would not fit either format.
"""

import math
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import coo_array

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.compiled.arrays import Float64Array, Int64Array
from mincover_solver.formats.distances import within_radius
from mincover_solver.formulation.building import original_of
from mincover_solver.formulation.original import Original
from mincover_solver.mip.from_model import mip_of
from mincover_solver.mip.model import Mip
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance

# Or HiGHS would take large numbers for infinite, and drop small ones.
_OPTIONS = {
    "output_flag": False,
    "infinite_cost": math.inf,
    "infinite_bound": math.inf,
    "large_matrix_value": math.inf,
    "small_matrix_value": 1e-12,
}


def write_model(instance: Instance, config: Config, path: Path) -> None:
    """The path ends in .mps or .lp. The model's optimum is the job's best `objective_value`."""
    rules = resolve_rules(instance, config)
    original, _ = original_of(within_radius(instance, config.radius), config, rules)
    save(loaded(original), path)


def loaded(original: Original) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    if highs.passModel(_highs_model(original)) != highspy.HighsStatus.kOk:
        raise InputError("The model cannot be written: a rule has an amount of 1e-12 or less.")
    return highs


def save(highs: highspy.Highs, path: Path) -> None:
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError("The model's file could not be written.")


def _highs_model(original: Original) -> highspy.HighsLp:
    mip, set_count = mip_of(original.model, original.offset), len(original.fixed)
    fixed = np.append(original.fixed, np.full(mip.column_count - set_count, -1))
    rows, lower, upper = _without_ranges(mip)
    row, column, value = mip.entries
    matrix = coo_array((value, (row, column)), (mip.row_count, mip.column_count)).tocsr()[rows]
    matrix.eliminate_zeros()

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    if original.maximises:
        model.sense_ = highspy.ObjSense.kMaximize
    sign = original.signed(1.0)
    model.col_cost_, model.offset_ = sign * mip.cost + 0.0, original.signed(mip.offset)
    model.col_lower_, model.col_upper_ = 1.0 * (fixed == 1), 1.0 * (fixed != 0)
    model.integrality_ = [highspy.HighsVarType.kInteger] * mip.column_count
    model.row_lower_, model.row_upper_ = lower, upper
    entries = model.a_matrix_
    entries.format_ = highspy.MatrixFormat.kRowwise
    entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
    model.col_names_, model.row_names_ = _names(original, len(rows))
    return model


def _without_ranges(mip: Mip) -> tuple[Int64Array, Float64Array, Float64Array]:
    """A row for each finite bound. MPS would turn a range around whose least is above its most."""
    is_equation = mip.row_lower == mip.row_upper
    floors = np.flatnonzero(mip.row_lower > -math.inf)
    ceilings = np.flatnonzero((mip.row_upper < math.inf) & ~is_equation)
    lower = np.append(mip.row_lower[floors], np.full(len(ceilings), -math.inf))
    upper = np.append(
        np.where(is_equation, mip.row_upper, math.inf)[floors], mip.row_upper[ceilings]
    )
    return np.append(floors, ceilings), lower, upper


def _names(original: Original, row_count: int) -> tuple[list[str], list[str]]:
    """Of the columns and of the rows, in the order that `mip_of` gives them."""
    penalty = original.model.penalty
    sets = [f"s{number + 1}" for number in range(len(original.fixed))]
    left_out = [f"u{number + 1}" for number in np.flatnonzero(penalty < math.inf).tolist()]
    elements = [f"e{number + 1}" for number in range(len(penalty))]
    rules = [f"r{number + 1}" for number in range(row_count - len(penalty))]
    return sets + left_out, elements + rules
