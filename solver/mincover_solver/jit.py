"""How kernels are compiled and cached.

A `@kernel` gets its one signature from its annotations, and is compiled, or loaded from the cache,
when its module is imported. So importing is warming up, and nothing compiles on a job's clock.
It follows that a kernel's callees must be defined above it.
"""

import ast
import fcntl
import hashlib
import os
import shutil
import sys
import tempfile
import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types

from mincover_solver.arrays import Scalars

Function = TypeVar("Function", bound=Callable[..., Any])

# In a kernel, `int` leaves an unsigned number unsigned, and mixing the two kinds gives a float.
as_int = typing.cast(Callable[[Any], int], np.int64)

_PACKAGE = Path(__file__).parent
# No kernel uses these or what they import, so editing them need not cost a compile.
_NO_KERNELS = {"config.py", "snapshot.py", "result.py", "errors.py", "session.py"}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
# Without the runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It cannot allocate: pass its buffers in."""
    hints = typing.get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    directory = cache_root() / _fingerprint(function.__module__)
    with _locked(directory):
        try:
            return _compile(function, signature, directory)
        except numba.core.errors.NumbaError:
            raise
        except Exception:  # A cache file cut short raises whatever unpickling it does.
            shutil.rmtree(directory, ignore_errors=True)
            return _compile(function, signature, directory)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, into each of them."""
    return typing.cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A routine of an inner loop, where passing a tuple of arrays would cost more than the work."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    return typing.cast(Function, compiled)


@cache
def cache_root() -> Path:
    """The first directory for compiled kernels that can be written."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("MINCOVER_CACHE_DIR") or Path(user_cache, "mincover")) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        # Cached code is executed, so a shared name under the temporary directory will not do.
        return Path(tempfile.mkdtemp(prefix="mincover-kernels-"))
    return root.absolute()


def _compile(function: Function, signature: tuple[Any, ...], directory: Path) -> Function:
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(directory)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_setting
    compiled.compile(signature)
    compiled.disable_compile()
    return typing.cast(Function, compiled)


@contextmanager
def _locked(directory: Path) -> Iterator[None]:
    """Two processes that write one cache at once can corrupt it."""
    with open(f"{directory}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if typing.get_origin(hint) is typing.Annotated:
        dtype, dimensions, *flags = hint.__metadata__
        element = numba.from_dtype(np.dtype(dtype))
        return types.Array(element, dimensions, "C", readonly="readonly" in flags)
    if issubclass(hint, Scalars):
        return numba.from_dtype(hint.dtype)
    fields = typing.get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)


@cache
def _fingerprint(module: str) -> str:
    """Changes with the module and all it imports: numba alone misses an edit to a callee."""
    sources, pending = set(), [Path(str(sys.modules[module].__file__))]
    while pending:
        source = pending.pop()
        if source not in sources:
            sources.add(source)
            pending.extend(_imported_sources(source))
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(sources):
        digest.update(source.read_bytes())
    return f"{module.partition('.')[2]}-{digest.hexdigest()[:16]}"


@cache
def _imported_sources(source: Path) -> list[Path]:
    names = []
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith(_PACKAGE.name):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    paths = (_PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names)
    return [path for path in paths if path.is_file() and path.name not in _NO_KERNELS]
