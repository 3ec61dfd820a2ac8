"""The top of a solve: load what it needs, start its clock, and put its questions."""

from collections.abc import Iterable
from contextlib import suppress

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.method import Method, load_function
from mincover_solver.catalog.registry import METHODS
from mincover_solver.catalog.rules import Rules, resolve_rules
from mincover_solver.compiled.clock import CLOCK, Clock
from mincover_solver.compiling.beforehand import compile_all
from mincover_solver.compiling.kernels import load_stored_kernels
from mincover_solver.core.gate import Gate
from mincover_solver.core.parameters import Parameters, ParameterSet
from mincover_solver.core.run import Run, Stopped
from mincover_solver.core.watched_clock import StoppedWhileCompiling, WatchedClock
from mincover_solver.engines import solve_model
from mincover_solver.formats.distances import Distances, travel_of, within_radius
from mincover_solver.formulation.building import original_of
from mincover_solver.further.job import solve_further
from mincover_solver.further.radius.job import minimize_radius
from mincover_solver.further.runs import JobRun
from mincover_solver.further.ties import break_ties
from mincover_solver.general.conflicts import conflict_in
from mincover_solver.mip.highs.session import start_helpers
from mincover_solver.model.instance import Instance
from mincover_solver.model.result import Notice, StopReason
from mincover_solver.model.snapshot import Observer, Snapshot
from mincover_solver.proofs.certify import certify

__all__ = ["load_stored", "solve", "start_helpers", "warm_up"]


def load_stored() -> int:
    """Load `auto` and every kernel that is on disk, and give how many are not.

    It starts no thread or process, so a fork may follow.
    """
    _import(METHODS["auto"], is_general=True)
    return load_stored_kernels()


def warm_up() -> None:
    """Compile and load everything, so that a solve can be timed from outside."""
    compile_all()
    load_stored()


def _import(method: Method, is_general: bool) -> None:
    """A general model may yet turn out to be plain covering, so it needs both entries."""
    method.load()
    if is_general and method.general_entry:
        load_function(method.general_entry)


def solve(
    instance: Instance,
    config: Config,
    observer: Observer | None = None,
    resume: Snapshot | None = None,
    parameters: Iterable[Parameters] = (),
) -> Snapshot:
    """Solve, or carry on from the checkpoint `resume`. Returns the last snapshot."""
    rules, method = resolve_rules(instance, config), METHODS[config.method]
    state = (resume or Snapshot()).replaced(objective=rules.objective, stop_reason=None)
    if state.proof != "ready":
        state = state.replaced(proof=None)
    state = state.replaced(warnings=rules.selection.warnings, mean_distance=None, max_distance=None)
    _import(method, bool(rules.features or config.curve))
    clock = WatchedClock(observer, state) if observer else None
    former = CLOCK.set(clock or Clock())
    try:
        kind = JobRun if config.further_questions or config.minimize else Run
        return _solve(instance, rules, kind(config, clock, state, None, ParameterSet(parameters)))
    except StoppedWhileCompiling:
        assert clock
        asks_more = config.further_questions or config.certify
        is_proved = clock.latest.status == "optimal" and not asks_more
        reason: StopReason = "proved" if is_proved else "cancelled"
        clock.update(last := clock.latest.replaced(phase="done", stop_reason=reason))
        return last
    finally:
        CLOCK.reset(former)


def _solve(instance: Instance, rules: Rules, run: Run) -> Snapshot:
    run.enter("presolve")
    distances = Distances(instance)
    if isinstance(run, JobRun) and run.config.minimize:
        reason = minimize_radius(instance, rules, run)
    else:
        reason = _cover(within_radius(instance, run.config.radius), rules, distances, run)
    if run.state.cover is not None and distances.are_known:
        run.publish(**travel_of(distances.nearest(run.state.cover).distances, instance.values))
    return run.finish(reason)


def _cover(instance: Instance, rules: Rules, distances: Distances, run: Run) -> StopReason:
    config, method = run.config, METHODS[run.config.method]
    original, warnings = original_of(instance, config, rules)
    run.publish(warnings=(*run.state.warnings, *warnings))
    gate, reason = Gate(original, run), None

    def settle_ties() -> None:
        # A paper's method gives the cover that the paper's would.
        if instance.distances is not None and method.gives_several:
            break_ties(gate, distances, run)

    if isinstance(run, JobRun):
        reason = solve_further(instance, rules, gate, run, settle_ties)
    else:
        with suppress(Stopped):
            solve_model(gate, method, run)
        settle_ties()
    if run.state.status == "infeasible":
        conflict = Notice("infeasible", conflict_in(original, instance, rules, run))
        run.publish(warnings=(*run.state.warnings, conflict))
    if config.certify:
        reason = certify(instance, rules, original, run.state.cover, run) or reason
    return reason or run.outcome
