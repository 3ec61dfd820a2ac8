"""Each solver behind one call. Building its model is not timed; presolve is."""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from benchmarks.compare.collection import checked_bound
from mincover_solver.catalog.config import parse_config
from mincover_solver.core.parameters import Parameters
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.solve import solve, start_helpers


@dataclass
class Outcome:
    cover: list[int] | None
    seconds: float
    lower_bound: float | None = None
    proved: bool = False
    history: list[tuple[float, float]] = field(default_factory=list)  # (seconds, cost)
    certified_bound: float | None = None  # of a run that reached its time limit
    longest_wait: float | None = None  # for a cancel or the time limit to be noticed


class _Watcher:
    def __init__(self) -> None:
        self.history: list[tuple[float, float]] = []
        self.longest_wait, self._asked_at = 0.0, time.perf_counter()

    def update(self, snapshot: Snapshot) -> None:
        cost = snapshot.upper_bound
        if cost is not None and (not self.history or cost < self.history[-1][1]):
            self.history.append((snapshot.elapsed, cost))

    def should_stop(self) -> bool:
        now = time.perf_counter()
        self.longest_wait, self._asked_at = max(self.longest_wait, now - self._asked_at), now
        return False


def run_mincover(
    instance: Instance,
    limit: float,
    seed: int,
    parameters: Sequence[Parameters] = (),
    **config: Any,
) -> Outcome:
    start_helpers()
    parsed = parse_config({"time_limit": limit, "seed": seed, "threads": 1, **config})
    watcher, started = _Watcher(), time.perf_counter()
    last = solve(instance, parsed, watcher, parameters=parameters)
    seconds = time.perf_counter() - started
    watcher.should_stop()
    multipliers = last.multipliers if last.stop_reason == "time_limit" else None
    return Outcome(
        None if last.cover is None else last.cover.tolist(),
        seconds,
        last.lower_bound,
        last.status == "optimal",
        watcher.history,
        None if multipliers is None else checked_bound(instance, multipliers),
        watcher.longest_wait,
    )


def run_pycft(instance: Instance, limit: float, seed: int) -> Outcome:
    import pycft

    if instance.element_count >= 2**16:  # It numbers them in 16 bits.
        return Outcome(None, 0.0)
    solver = pycft.SetCoverSolver()
    for cost, members in zip(
        instance.costs, np.split(instance.members, instance.starts[1:-1]), strict=True
    ):
        solver._instance.add(members.tolist(), cost)  # `add_set` takes quadratic time
    started = time.perf_counter()
    solver.solve(seed=seed, time_limit=limit, verbose=0)
    seconds = time.perf_counter() - started
    # It tells only of its last cover, and not when it found it.
    history = [(seconds, solver.get_cost())]
    return Outcome(solver.get_solution(), seconds, solver.get_lower_bound(), history=history)


def run_highs(instance: Instance, limit: float, seed: int) -> Outcome:
    highs, rows, columns = highspy.Highs(), instance.element_count, instance.set_count
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    for name, value in (options | {"time_limit": float(limit), "random_seed": seed}).items():
        highs.setOptionValue(name, value)
    highs.addRows(rows, np.ones(rows), np.full(rows, np.inf), 0, [], [], [])
    entries = instance.starts[:-1].astype(np.int32), instance.members.astype(np.int32)
    bounds, count = (np.zeros(columns), np.ones(columns)), instance.nonzero_count
    highs.addCols(columns, instance.costs, *bounds, count, *entries, np.ones(count))
    highs.changeColsIntegrality(
        columns, np.arange(columns, dtype=np.int32), np.ones(columns, np.uint8)
    )
    history: list[tuple[float, float]] = []
    highs.cbMipImprovingSolution += lambda event: history.append(
        (event.data_out.running_time, event.data_out.objective_function_value)
    )
    started = time.perf_counter()
    highs.run()
    seconds, solution = time.perf_counter() - started, highs.getSolution()
    chosen = np.flatnonzero(np.array(solution.col_value) > 0.5).tolist()
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    bound = highs.getInfo().mip_dual_bound
    return Outcome(chosen if solution.value_valid else None, seconds, bound, proved, history)


def run_scip(instance: Instance, limit: float, seed: int) -> Outcome:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": limit, "randomization/randomseedshift": seed})
    chosen = [model.addVar(vtype="B", obj=cost) for cost in instance.costs]
    holders: list[list[Any]] = [[] for _ in range(instance.element_count)]
    for variable, members in zip(
        chosen, np.split(instance.members, instance.starts[1:-1]), strict=True
    ):
        for element in members:
            holders[element].append(variable)
    model.addConss([pyscipopt.quicksum(variables) >= 1 for variables in holders])
    started = time.perf_counter()
    model.optimize()
    seconds, cover = time.perf_counter() - started, None
    if model.getNSols():
        cover = [j for j, variable in enumerate(chosen) if model.getVal(variable) > 0.5]
    found = [(model.getSolTime(each), model.getSolObjVal(each)) for each in model.getSols()]
    proved = model.getStatus() == "optimal"
    return Outcome(cover, seconds, model.getDualbound(), proved, sorted(found))


PEERS: dict[str, Callable[[Instance, float, int], Outcome]] = {
    "pycft": run_pycft,
    "highs": run_highs,
    "scip": run_scip,
}


def solvers_and_seeds(arguments: argparse.Namespace) -> list[tuple[str, int]]:
    """The runs of one instance. They follow one another, so that they meet the same noise."""
    return [
        (solver, seed)
        for solver in arguments.solvers
        for seed in (arguments.peer_seeds if solver in PEERS else arguments.seeds)
    ]
