"""The top of a solve: load what it needs, start its clock, and put its questions."""

from contextlib import suppress
from dataclasses import replace

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.method import Method, is_loaded, load_function
from mincover_solver.catalog.registry import METHODS
from mincover_solver.catalog.rules import Rules, resolve_rules
from mincover_solver.engines import solve_model, solve_plain
from mincover_solver.general.gate import ModelGate
from mincover_solver.highs.helper import start_helpers
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import Observer, Snapshot
from mincover_solver.runtime.run import Run, Stopped
from mincover_solver.several.job import solve_several

__all__ = ["load_solver", "solve", "start_helpers", "warm_up"]


def warm_up(general: bool = False) -> None:
    """Compile or load the kernels of `auto`. Starts no thread or process, so a fork may follow."""
    for entry in _entries(METHODS["auto"], general):
        load_function(entry)


def load_solver(config: Config, rules: Rules) -> None:
    """Compile or load all that this solve will run, as `solve` does before its clock starts."""
    for entry in _entries_for(config, rules):
        load_function(entry)


def _entries_for(config: Config, rules: Rules) -> list[str]:
    return _entries(METHODS[config.method], bool(rules.features or config.curve))


def _entries(method: Method, is_general: bool) -> list[str]:
    """A general model may yet turn out to be plain covering, so it needs both."""
    general = method.general_entry if is_general else None
    return [method.entry] if general is None else [method.entry, general]


def solve(
    instance: Instance,
    config: Config,
    observer: Observer | None = None,
    resume: Snapshot | None = None,
) -> Snapshot:
    """Solve, or carry on from the checkpoint `resume`. Returns the last snapshot."""
    rules, method = resolve_rules(instance, config), METHODS[config.method]
    state = replace(resume or Snapshot(), objective=rules.objective, stop_reason=None)
    state = replace(state, warnings=rules.selection.warnings)
    if observer and not all(map(is_loaded, _entries_for(config, rules))):
        observer.update(replace(state, phase="compiling"))
    load_solver(config, rules)

    if config.further_questions:
        return solve_several(instance, config, rules, observer, state)
    run = Run(config, observer, state)
    run.enter("presolve")
    with suppress(Stopped):
        if rules.is_plain:
            solve_plain(instance, rules, method, run)
        else:
            solve_model(ModelGate(instance, rules, run), method, run)
    return run.finish()
