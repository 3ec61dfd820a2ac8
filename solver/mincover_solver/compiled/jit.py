"""How kernels are compiled.

A `@kernel` gets its one signature from its annotations. It is loaded from the cache, or compiled,
at its first call, and the solve's clock stands still meanwhile.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mincover_solver.compiled.kernel import Kernel
from mincover_solver.compiled.routines import RoutineCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# In a kernel, `int` leaves an unsigned number unsigned, and mixing the two kinds gives a float.
as_int = cast(Callable[[Any], int], np.int64)
# An index that is known not to be negative, which spares numba's test on each access.
as_index = cast(Callable[[Any], int], np.uint64)

# Without the runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ROUTINE = {"no_cpython_wrapper": True, "pipeline_class": RoutineCompiler, **_OPTIONS}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It cannot allocate: pass its buffers in."""
    options = {"nopython": True, "boundscheck": None, **_OPTIONS}
    return cast(Function, Kernel(function, {}, options))


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, into each of them."""
    return cast(Function, numba.njit(**_ROUTINE)(function))


def inline(function: Function) -> Function:
    """A routine of an inner loop, where passing a tuple of arrays would cost more than the work."""
    return cast(Function, numba.njit(forceinline=True, **_ROUTINE)(function))
