"""Every kernel of the solver, and which of them are on disk."""

import importlib
from functools import cache
from pathlib import Path

from mincover_solver.compiled.cache import read_code
from mincover_solver.compiled.kernel import Kernel

PACKAGE = Path(__file__).parents[1]


@cache
def every_kernel() -> list[Kernel]:
    """Only the modules that define one are imported, since others load large libraries."""
    files = (
        file for file in sorted(PACKAGE.rglob("*.py")) if "\n@kernel\n" in file.read_text("utf-8")
    )
    names = (".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts) for file in files)
    return [
        value
        for name in names
        for value in vars(importlib.import_module(name)).values()
        if isinstance(value, Kernel) and value.py_func.__module__ == name
    ]


def load_stored_kernels() -> int:
    """Gives how many are not on disk. Starts no thread or process, so a fork may follow."""
    return sum(not kernel.load() for kernel in every_kernel())


class KernelCount:
    """Counts the kernels that are on disk, given the places where each may be."""

    def __init__(self, places: list[list[Path]] | None = None) -> None:
        self._missing = places or [kernel.paths() for kernel in every_kernel()]
        self.total = len(self._missing)

    def count(self) -> int:
        self._missing = [paths for paths in self._missing if not any(map(read_code, paths))]
        return self.total - len(self._missing)
