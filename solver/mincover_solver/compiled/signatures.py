"""numba's types for a kernel's annotations."""

import typing
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types

from mincover_solver.compiled.arrays import Scalars

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def parameters_of(function: Callable[..., Any]) -> list[Any]:
    hints = typing.get_type_hints(function, include_extras=True)
    return [hint for name, hint in hints.items() if name != "return"]


def numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if typing.get_origin(hint) is typing.Annotated:
        dtype, dimensions, *flags = hint.__metadata__
        element = numba.from_dtype(np.dtype(dtype))
        return types.Array(element, dimensions, "C", readonly="readonly" in flags)
    if issubclass(hint, Scalars):
        return numba.from_dtype(hint.dtype)
    return types.BaseTuple.from_types([numba_type(field) for field in _fields(hint)], hint)


def classes_in(hints: Iterable[Any]) -> Iterator[type]:
    """A signature's text names no field, so two fields of one type could swap places unseen."""
    for hint in hints:
        if isinstance(hint, type):
            yield hint
            yield from classes_in(_fields(hint) if issubclass(hint, tuple) else ())


@cache
def _fields(named_tuple: type) -> list[Any]:
    return list(typing.get_type_hints(named_tuple, include_extras=True).values())
