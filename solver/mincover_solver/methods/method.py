"""What the registry knows of a method. Nothing here imports numba."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mincover_solver.validation import StrictModel


class NoOptions(StrictModel):
    """This method has no options."""


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    source: str
    options: type[StrictModel]
    entry: str  # "module:function" in this package, called as function(problem, options, run)
    starts_with_greedy: bool = False  # publish a greedy cover before presolve

    def load(self) -> Callable[[Any, Any, Any], None]:
        """Import the method, which compiles its kernels or loads them from the cache."""
        module, _, function = self.entry.partition(":")
        solve: Callable[[Any, Any, Any], None]
        solve = getattr(importlib.import_module(f"{__package__}.{module}"), function)
        return solve
