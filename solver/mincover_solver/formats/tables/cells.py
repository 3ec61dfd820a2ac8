"""Values that have a type, as the text of a grid's cells."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.tables.grid import EXACT, HEAD_ROWS, Grid, Place, clean

_LARGEST_WHOLE = 1e16


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.replace(EXACT, "")
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < _LARGEST_WHOLE
        return str(int(value)) if is_whole else f"{value!r}{EXACT}"
    if isinstance(value, bool | list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "" if value is None else str(value)


def column_text(values: Any) -> Any:
    """Like `cell_text`, for an Arrow array, in which NaN is a blank too."""
    kind = values.type
    if pa.types.is_dictionary(kind):
        texts = column_text(values.dictionary).take(values.indices)
    elif pa.types.is_floating(kind):
        is_small = pc.less(pc.abs(values), _LARGEST_WHOLE)
        is_whole = pc.and_(pc.equal(pc.floor(values), values), is_small)
        whole = pc.if_else(is_whole, values, None).cast(pa.int64()).cast(pa.string())
        texts = pc.coalesce(whole, _exact(pc.if_else(pc.is_nan(values), None, values)))
    elif pa.types.is_decimal(kind):
        texts = _exact(values) if kind.scale > 0 else values.cast(pa.string())
    elif pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        texts = values.cast(pa.string())
    elif kind in (pa.string(), pa.large_string()):
        values.validate(full=True)  # A file may hold any bytes as its text.
        texts = pc.replace_substring(values.cast(pa.string()), EXACT, "")
    elif getattr(kind, "unit", None) == "ns":  # Python's own times cannot hold nanoseconds.
        texts = pc.replace_substring_regex(values.cast(pa.string()), r"\.0{9}", "")
    else:
        texts = pa.array(map(_plain_text, values.to_pylist()), pa.string())
    return texts.fill_null("")


def grid_of(names: Sequence[str], columns: Sequence[Any], place: Place, limits: Limits) -> Grid:
    """Arrow arrays of text, under a row of their names."""
    first = zip(*(column[:HEAD_ROWS].to_pylist() for column in columns), strict=True)
    grid = Grid(
        [list(map(clean, row)) for row in (names, *first)], place, limits, {}, has_names=True
    )
    grid.add_rows([names])
    grid.add_columns(columns, np.full(len(columns[0]), len(columns), np.uint32))
    return grid


def _exact(numbers: Any) -> Any:
    return pc.binary_join_element_wise(numbers.cast(pa.string()), EXACT, "")


def _plain_text(value: Any) -> str:
    """Some programs store text as bytes, without saying that it is text."""
    return cell_text(value.decode(errors="backslashreplace") if type(value) is bytes else value)
