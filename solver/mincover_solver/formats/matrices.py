"""An instance from an array, a sparse matrix or a data frame, without importing their libraries."""

from numbers import Real
from typing import Any

import numpy as np

from mincover_solver.formats.doubts.distances import false_zeros, within_matrix
from mincover_solver.formats.doubts.names import totals
from mincover_solver.formats.doubts.odd_lines import odd_line_questions
from mincover_solver.formats.doubts.same_names import same_names
from mincover_solver.formats.draft import Draft
from mincover_solver.formats.nested import check_labels
from mincover_solver.formats.objects import Given, drafted, is_missing, plain_list
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Pairs, amounts_in_matrix, pairs_in_matrix
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question


def from_matrix(
    matrix: Any, sets_in: str, radius: Any, labels: Any, given: Given, options: ReadOptions
) -> Draft:
    """`labels` are those of the sets and of the elements, if they are given."""
    if sets_in not in ("rows", "columns"):
        raise InputError(f"sets_in is {quoted(sets_in)}, but must be 'rows' or 'columns'.")
    is_number = isinstance(radius, Real) and not isinstance(radius, bool)
    if radius is not None and not (is_number and 0 <= radius < np.inf):
        raise InputError(f"radius is {quoted(radius)}, but must be finite and not negative.")
    if radius is not None and options.cell_amounts:
        raise InputError("The entries are distances or amounts. Give radius or amounts, not both.")
    is_sparse = hasattr(matrix, "tocoo")
    if isinstance(matrix, np.ma.MaskedArray) and matrix.dtype.kind in "biuf":
        # What is masked does not cover.
        matrix = np.ma.filled(matrix.astype(np.float64), 0 if radius is None else np.nan)
    values = matrix if is_sparse else _as_array(matrix)
    if len(shape := values.shape) != 2 or max(shape) >= 2**31:
        raise InputError(f"The matrix must have two dimensions below 2**31, not {shape}.")

    is_frame = hasattr(matrix, "columns")
    own_labels = (getattr(matrix, "index", None), matrix.columns) if is_frame else (None, None)
    set_axis, element_axis = (0, 1) if sets_in == "rows" else (1, 0)
    sets = _labels(labels[0], own_labels[set_axis], values.shape[set_axis], "set")
    elements = _labels(labels[1], own_labels[element_axis], values.shape[element_axis], "element")
    axes = (sets, elements) if sets_in == "rows" else (elements, sets)
    values = values.tocoo() if is_sparse else values
    _check_values(values, radius, bool(options.cell_amounts), axes)
    read = _sparse_pairs if is_sparse else _dense_pairs
    options = options.model_copy(update={"radius": radius})
    pairs, questions = read(values if sets_in == "rows" else values.T, sets, elements, options)
    questions += totals(sets, elements, in_matrix=True)
    return drafted(pairs, given, options, questions, has_order=True)


def _as_array(matrix: Any) -> Any:
    try:
        values = np.asarray(matrix)
    except (TypeError, ValueError):
        raise InputError("The matrix must be a rectangle of numbers.") from None
    if values.dtype != object:
        return values
    cells = np.array([np.nan if is_missing(cell) else cell for cell in values.flat], object)
    try:
        return cells.astype(np.float64).reshape(values.shape)
    except (TypeError, ValueError) as error:
        detail = f"The matrix must be a rectangle of numbers: {error!s:.100}."
        if hasattr(matrix, "columns"):
            detail += " A data frame's names belong in its index."
        raise InputError(detail) from None


def _dense_pairs(
    values: Any, sets: Labels, elements: Labels, options: ReadOptions
) -> tuple[Pairs, list[Question]]:
    if options.radius is not None:
        return within_matrix(values, sets, elements, options)
    if options.cell_amounts:
        return amounts_in_matrix(values, sets, elements), []
    pairs = pairs_in_matrix(values == 1, sets, elements)
    return pairs, [*same_names(pairs, options, False), *odd_line_questions(pairs, of_marks=True)]


def _sparse_pairs(
    stored: Any, sets: Labels, elements: Labels, options: ReadOptions
) -> tuple[Pairs, list[Question]]:
    """What is not stored does not cover, even with a radius."""
    stated = Pairs(stored.row, stored.col, sets, elements)
    if options.cell_amounts:
        return stated._replace(amounts=stored.data.astype(np.float64)), []
    if options.radius is None:
        pairs = stated = stated.keep(stored.data == 1)
    else:
        stated = stated._replace(distances=stored.data.astype(np.float64))
        pairs = stated.within(options.radius)
    return pairs, [*same_names(stated, options, False), *false_zeros(stated)]


def _check_values(matrix: Any, radius: Any, has_amounts: bool, axes: tuple[Labels, Labels]) -> None:
    is_dense = isinstance(matrix, np.ndarray)
    values = matrix.ravel() if is_dense else matrix.data
    if values.dtype.kind not in "biuf":
        raise InputError(f"The matrix must hold numbers, not {values.dtype}.")
    if has_amounts:
        is_sound, rule = (values >= 0) & (values < np.inf), "a finite amount that is not negative"
    elif radius is None:
        is_sound, rule = (values == 0) | (values == 1), "0 or 1, unless radius is given, or amounts"
    else:
        is_sound, rule = ~(values < 0), "a distance that is not negative, or inf for no reach"
    if is_sound.all():
        return
    wrong = np.flatnonzero(~is_sound)
    spots = divmod(wrong, matrix.shape[1]) if is_dense else (matrix.row[wrong], matrix.col[wrong])
    detail = f"matrix[{spots[0][0]}, {spots[1][0]}] is {values[wrong[0]]}, but must be {rule}."
    if np.isnan(values[wrong[0]]):
        raise InputError(f"{detail} If a blank means no, make it 0, as pandas' fillna does.")
    for line, positions, labels in zip(("row", "column"), spots, axes, strict=True):
        if len(positions) > 1 and (positions == positions[0]).all():
            detail += (
                f" Only the {line} {quoted(labels[int(positions[0])])} has such numbers. If it "
                "holds costs, values or demands, take it out and give it as that argument."
            )
    raise InputError(detail)


def _labels(given: Any, own: Any, count: int, kind: str) -> Labels:
    if given is None and own is None:
        return range(count)
    labels = plain_list(own if given is None else given, (f"{kind}_labels",), ordered=True)
    if len(labels) != count:
        detail = f"{kind}_labels has {len(labels):,} names, but the matrix has {count:,} {kind}s."
        raise InputError(detail)
    check_labels(labels, lambda position: (f"{kind}_labels", position))
    return labels
