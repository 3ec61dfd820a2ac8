"""Each solver behind one call. Building its model is not timed; presolve is."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from benchmarks.general.cases import Case, demands_of, incidence, locks_of
from mincover_solver.catalog.config import parse_config
from mincover_solver.core.parameters import Parameters
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.solve import solve, start_helpers


@dataclass(frozen=True)
class Outcome:
    answers: list[tuple[float, list[int]]]  # each better choice of sets, after so many seconds
    bound: float | None  # what is proved: a lower bound on a cost, an upper bound on a coverage
    proved: bool
    seconds: float
    cpu_seconds: float


class _Watcher:
    def __init__(self) -> None:
        self.answers: list[tuple[float, Any]] = []

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.cover is not None and not (
            self.answers and self.answers[-1][1] is snapshot.cover
        ):
            self.answers.append((snapshot.elapsed, snapshot.cover))

    def should_stop(self) -> bool:
        return False


def run_mincover(
    case: Case,
    instance: Instance,
    limit: float,
    seed: int,
    method: str,
    parameters: Sequence[Parameters],
) -> Outcome:
    start_helpers()
    settings = {"method": method, "time_limit": limit, "seed": seed, "threads": 1}
    config, watcher = parse_config(case.config | settings), _Watcher()
    started, cpu_started = time.perf_counter(), time.process_time()
    last = solve(instance, config, watcher, parameters=parameters)
    times = time.perf_counter() - started, time.process_time() - cpu_started
    watcher.update(last)
    answers = [(at, cover.tolist()) for at, cover in watcher.answers]
    bound = last.upper_bound if case.maximises else last.lower_bound
    return Outcome(answers, bound, last.status == "optimal", *times)


def run_highs(case: Case, instance: Instance, limit: float, seed: int) -> Outcome:
    highs, answers = _highs_model(case, instance), []
    options = {"threads": 1, "mip_rel_gap": 0.0, "time_limit": float(limit), "random_seed": seed}
    for name, value in options.items():
        highs.setOptionValue(name, value)

    def record(seconds: float, values: Any) -> None:
        chosen = np.flatnonzero(np.asarray(values)[: instance.set_count] > 0.5)
        answers.append((seconds, chosen.tolist()))

    highs.cbMipImprovingSolution += lambda event: record(
        event.data_out.running_time, event.data_out.mip_solution
    )
    started, cpu_started = time.perf_counter(), time.process_time()
    highs.run()
    times = time.perf_counter() - started, time.process_time() - cpu_started
    if highs.getSolution().value_valid:
        record(times[0], highs.getSolution().col_value)
    bound = highs.getInfo().mip_dual_bound * (-1 if case.maximises else 1)
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Outcome(answers, bound if math.isfinite(bound) else None, proved, *times)


def _highs_model(case: Case, instance: Instance) -> highspy.Highs:
    """The textbook model. An element that may be left out has a 0/1 that says it is covered."""
    config, n, m = case.config, instance.set_count, instance.element_count
    holds, demands, values = incidence(instance).T, demands_of(case, instance), instance.values
    penalties = values * (1 if case.maximises else config.get("penalty", 0))
    costs = np.append(instance.costs * (not case.maximises), -penalties[: m * case.may_leave_out])
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    lower, upper = np.zeros(len(costs)), np.ones(len(costs))
    lower[:n], upper[:n] = locks_of(instance)
    highs.addCols(len(costs), costs, lower, upper, 0, [], [], [])
    columns = np.arange(len(costs), dtype=np.int32)
    highs.changeColsIntegrality(len(costs), columns, np.ones(len(costs), np.uint8))
    highs.changeObjectiveOffset(0 if case.maximises else penalties.sum())

    def add(matrix: Any, lower: Any = -math.inf, upper: Any = math.inf) -> None:
        rows = sparse.csr_array(matrix, dtype=float)
        bounds = (np.full(rows.shape[0], side, float) for side in (lower, upper))
        highs.addRows(rows.shape[0], *bounds, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    if case.may_leave_out:
        add(sparse.hstack([holds, sparse.diags_array(-demands.astype(float))]), lower=0)
    if config.get("exact") or not case.may_leave_out:
        add(holds, demands * (not case.may_leave_out), demands if config.get("exact") else math.inf)
    if "budget" in config:
        add(instance.costs[None], upper=config["budget"])
    if "max_sets" in config:
        add(np.ones((1, n)), upper=config["max_sets"])
    if "min_coverage" in config:
        add(np.append(np.zeros(n), values)[None], lower=config["min_coverage"] * values.sum())
    if "max_per_group" in config:
        add((np.ones(n), (instance.groups, np.arange(n))), upper=config["max_per_group"])
    return highs
