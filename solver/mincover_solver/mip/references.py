"""Hands a kernel a deep tuple of arrays by reference.

numba passes a tuple as every word of every array in it, at each call. With a hundred arrays that
takes most of the time to compile. Here they are listed once in a table of addresses and shapes,
and a field is read from it where it is used. Inside a kernel it looks like the tuple itself,
except that it cannot be unpacked. Tuples of a few arrays come out as real ones.
"""

import typing
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np
from numba import types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

from mincover_solver.compiled.arrays import Int64Array
from mincover_solver.compiled.signatures import numba_type

Fields = TypeVar("Fields", bound=tuple[Any, ...])

_WORDS = 3  # for each array or record: its address, and two extents
_MOST_BY_VALUE = 3


class Pinned(Generic[Fields]):
    """A tuple with its table. It keeps the arrays alive, so keep it while the table is in use."""

    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.table: Int64Array = np.array(list(_words(type(fields), fields)), np.int64)


def opener(kind: type[Fields]) -> Callable[[Int64Array], Fields]:
    """Makes `open(table)`, with which a kernel gets the tuple that a `Pinned.table` stands for."""

    layout, reference = _layout(kind), _Reference(numba_type(kind))

    def open_table(typing_context: Any, table: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            _ = layout, _get_field  # named here, so that the kernel's cache sees them change
            return context.make_array(table)(context, builder, arguments[0]).data

        return reference(table), generate

    return typing.cast(Callable[[Int64Array], Fields], intrinsic(open_table))


@cache
def _hints(kind: type) -> dict[str, Any]:
    return typing.get_type_hints(kind, include_extras=True)


def _layout(hint: Any) -> str:
    if not hasattr(hint, "_fields"):
        return str(numba_type(hint))
    return str({name: _layout(field) for name, field in _hints(hint).items()})


def _words(hint: Any, value: Any) -> Iterator[int]:
    if isinstance(value, tuple):
        for field_hint, field in zip(_hints(hint).values(), value, strict=True):
            yield from _words(field_hint, field)
        return
    if isinstance(value, np.ndarray):
        array, (dtype, dimensions) = value, hint.__metadata__
    else:
        array, dtype, dimensions = value.base, hint.dtype, 1
    if (array.dtype, array.ndim, array.flags.c_contiguous) != (dtype, dimensions, True):
        raise TypeError(f"A field must be a contiguous {hint}.")
    yield from (array.ctypes.data, array.shape[0], array.shape[-1])


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(
            manager, reference, manager.lookup(types.int64).get_value_type().as_pointer()
        )


def _size(field: Any) -> int:
    return sum(map(_size, field)) if isinstance(field, types.BaseTuple) else _WORDS


def _as_read(field: Any) -> Any:
    return _Reference(field) if _size(field) > _MOST_BY_VALUE * _WORDS else field


@infer_getattr
class _ReferenceAttributes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        target = reference.target
        return _as_read(target[target.fields.index(name)]) if name in target.fields else None


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, reference: _Reference, table: Any, name: str) -> Any:
    place = reference.target.fields.index(name)
    field, start = reference.target[place], sum(map(_size, reference.target.types[:place]))
    if _as_read(field) is field:
        return _read(context, builder, field, table, start)
    return builder.gep(table, [context.get_constant(types.intp, start)])


def _read(context: Any, builder: Any, field: Any, table: Any, start: int) -> Any:
    from numba.np.arrayobj import populate_array  # Slow, and needed only to compile.

    def word(offset: int) -> Any:
        loaded = builder.load(
            builder.gep(table, [context.get_constant(types.intp, start + offset)])
        )
        # The table never changes, so LLVM may read it once for a whole loop.
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    if isinstance(field, types.BaseTuple):
        starts = np.cumsum([start, *map(_size, field)]).tolist()
        parts = [_read(context, builder, sub, table, starts[k]) for k, sub in enumerate(field)]
        return context.make_tuple(builder, field, parts)
    if isinstance(field, types.Record):
        return builder.inttoptr(word(0), context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    size = context.get_constant(types.intp, context.get_abi_sizeof(array.data.type.pointee))
    shape = [word(1 + axis) for axis in range(field.ndim)]
    strides = [builder.mul(shape[1], size), size] if field.ndim == 2 else [size]
    data = builder.inttoptr(word(0), array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()
