"""The array types that kernels take: contiguous, and one-dimensional unless named a table."""

from operator import itemgetter
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray

# Unsigned, because numba tests every signed index for a negative value.
IndexArray = Annotated[NDArray[np.uint32], "uint32", 1]
Int32Array = Annotated[NDArray[np.int32], "int32", 1]
Int64Array = Annotated[NDArray[np.int64], "int64", 1]
UInt64Array = Annotated[NDArray[np.uint64], "uint64", 1]
Float32Array = Annotated[NDArray[np.float32], "float32", 1]
Float64Array = Annotated[NDArray[np.float64], "float64", 1]
BoolArray = Annotated[NDArray[np.bool_], "bool", 1]
ByteArray = Annotated[NDArray[np.uint8], "uint8", 1]
ReadOnlyBytes = Annotated[NDArray[np.uint8], "uint8", 1, "readonly"]
Int64Table = Annotated[NDArray[np.int64], "int64", 2]
Float64Table = Annotated[NDArray[np.float64], "float64", 2]


def indices(values: Any) -> IndexArray:
    return np.ascontiguousarray(values, dtype=np.uint32)


def where(mask: BoolArray) -> IndexArray:
    return np.asarray(mask).ravel().nonzero()[0].astype(np.uint32)


def mask_of(positions: IndexArray, size: int) -> BoolArray:
    mask = np.zeros(size, np.bool_)
    mask[positions] = True
    return mask


def union_of(*positions: IndexArray) -> IndexArray:
    """Ascending. `np.unique` hashes, and takes a second for a million."""
    every = indices(np.concatenate([indices([]), *positions]))
    every.sort()
    is_first = np.ones(len(every), np.bool_)
    is_first[1:] = every[1:] > every[:-1]
    return every[is_first]


def places_in(ascending: IndexArray, values: IndexArray) -> IndexArray:
    """Where these values are in an ascending array. Those that it lacks are left out."""
    places = np.searchsorted(ascending, values)
    inside = places < len(ascending)
    places = places[inside]
    return indices(places[ascending[places] == values[inside]])


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))


class Scalars:
    """Named ints, floats and bools that a kernel can write. A subclass annotates its fields.

    Calling the subclass gives a numpy record, which is passed by reference. Fields start at zero.
    """

    dtype: np.dtype[Any]
    _dtype_with_properties: np.dtype[Any]  # np.record's attributes take ten times as long.

    def __init_subclass__(cls) -> None:
        if taken := [name for name in cls.__annotations__ if hasattr(np.record, name)]:
            raise TypeError(f"From Python, {taken[0]} would read as numpy's own attribute.")
        cls.dtype = np.dtype((np.record, list(cls.__annotations__.items())), align=True)
        kind = type(cls.__name__, (np.void,), {name: _field(name) for name in cls.__annotations__})
        cls._dtype_with_properties = np.dtype((kind, cls.dtype))

    def __new__(cls, **values: float) -> Self:
        record: Any = np.zeros(1, cls._dtype_with_properties)[0]
        for name, value in values.items():
            record[name] = value
        return record  # type: ignore[no-any-return]
