"""What the registry knows of a method. Nothing here imports numba."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from mincover_solver.catalog.features import PLAIN, Feature
from mincover_solver.model.validation import StrictModel

_PACKAGE = "mincover_solver"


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
    scout: str | None = None  # an entry to run during presolve: (problem, is_recalled, run)
    stops_when_proved: bool = True  # false where users want the method's own end, such as LP duals
    improves_certificate: bool = False  # after a proof, with duals that are not its own
    skipped_rules: frozenset[str] = frozenset()  # presolve rules that would spoil its answer
    supports: Feature = PLAIN
    general_entry: str | None = None  # for a model with those features: (gate, options, run)
    gives_several: bool = False  # alternatives, a curve and explanations, which need its proofs
    solves_lp: bool = False  # its answer includes the LP's primal values

    def load(self) -> Callable[[Any, Any, Any], None]:
        return load_function(self.entry)


def load_function(entry: str) -> Callable[[Any, Any, Any], None]:
    module, _, function = entry.partition(":")
    found = getattr(importlib.import_module(f"{_PACKAGE}.{module}"), function)
    return cast(Callable[[Any, Any, Any], None], found)
