"""A digest of all that a kernel's machine code depends on.

numba's own cache looks at one file, and so misses an edit to a callee or a constant in another.
This follows the objects that the code names, so it does not matter how they were imported.
"""

import hashlib
from collections.abc import Iterator
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# These change only with their versions, which the cache adds to the digest.
_LIBRARIES = frozenset({"builtins", "llvmlite", "math", "numba", "numpy", "operator", "typing"})


def fingerprint(*values: object) -> str:
    return hashlib.sha256("\n".join(_describe(values, (), set())).encode()).hexdigest()


def size_of(value: object) -> int:
    """Of all the code that it reaches, which is a guide to how long it takes to compile."""
    return sum(map(len, _describe(value, (), set())))


def _describe(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """`names` are those that the code at hand uses: it can reach no other attribute of a module."""
    if isinstance(value, tuple):
        yield from _describe(type(value), names, seen)
        yield f"{len(value)} items"
        for item in value:
            yield from _describe(item, names, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if not _is_library(value.__name__) and (value, names) not in seen:
            seen.add((value, names))
            yield from _describe_named(vars(value), names, seen)
    elif isinstance(value, type | FunctionType):
        yield f"{value.__module__}.{value.__qualname__}"
        if not _is_library(value.__module__) and value not in seen:
            seen.add(value)
            yield from _layout(value) if isinstance(value, type) else _body(value, seen)
    elif function := getattr(value, "py_func", None) or getattr(value, "_defn", None):
        yield repr(sorted(getattr(value, "targetoptions", {}).items()))
        yield from _describe(function, (), seen)  # of a compiled function or an intrinsic
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    else:
        yield repr(value)


def _body(function: FunctionType, seen: set[object]) -> Iterator[str]:
    text, names = _read_code(function.__code__)
    yield text
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _describe((function.__defaults__, cells), names, seen)
    yield from _describe_named(function.__globals__, names, seen)


def _describe_named(
    namespace: dict[str, Any], names: tuple[str, ...], seen: set[object]
) -> Iterator[str]:
    for name in names:
        if name in namespace:
            yield name
            yield from _describe(namespace[name], names, seen)


def _layout(kind: type) -> Iterator[str]:
    members = list(kind) if issubclass(kind, Enum) else None
    parts = (getattr(kind, name, None) for name in ("_fields", "_field_defaults", "dtype"))
    yield repr((members, *parts))


@cache
def _read_code(code: CodeType) -> tuple[str, tuple[str, ...]]:
    """Its instructions and constants as text, and the names that it or its inner code uses."""
    parts, names = [repr((code.co_code, code.co_names, code.co_varnames))], list(code.co_names)
    for constant in code.co_consts:
        text, inner = (
            _read_code(constant) if isinstance(constant, CodeType) else (repr(constant), ())
        )
        parts.append(text)
        names += inner
    return " ".join(parts), tuple(names)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
