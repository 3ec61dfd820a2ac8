"""The models beyond plain covering: their truth, their scale, and a plan's stability.

python -m benchmarks.models truth|scale|stability|columns
"""

import argparse
import resource
import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.columns import measure_columns
from benchmarks.seeded import count_wrong
from mincover_solver.catalog.config import parse_config
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.solve import solve, warm_up
from tests.solver.further import oracle as further
from tests.solver.general import oracle, provers
from tests.solver.oracle import COSTS, Recorder, solved
from tests.solver.proofs.test_certify import assert_accepted, certified

_CANCEL_AFTER = (0.05, 0.3, 0.8, 1.5, 3.0, 6.0)


def _check_proof(seed: int, kind: str, case: Callable[..., Any] = oracle.random_case) -> None:
    instance, config = case(seed, kind)
    assert_accepted(instance, certified(instance, **config), **config)


def _check_bounds(seed: int, kind: str) -> None:
    """With amounts and elements that may be left out, a proof can take many minutes."""
    instance, config = oracle.middling_case(seed, kind, oracle.amounts_case)
    statement, recorder = oracle.Statement(instance, config), Recorder()
    solved(instance, recorder, seed=seed, work_limit=10**9, **config)
    optimum = statement.highs_optimum()
    for snapshot in recorder.snapshots:
        oracle.assert_true(statement, snapshot, optimum)


def measure_truth(first_seed: int, count: int, only: str) -> int:
    """Returns the number of models on which the solver and its oracle disagree."""
    kinds, tame = list(COSTS), ["unit", "few", "cents"]
    suites: dict[str, tuple[Callable[..., Any], list[str], int]] = {
        "small, against enumeration": (oracle.check_tiny, kinds, count),
        "small, branch-and-bound": (
            partial(oracle.check_tiny, method="branch-and-bound"),
            kinds,
            count // 4,
        ),
        "presolve, alone": (provers.check_presolve, kinds, 2 * count),
        "middling, against HiGHS": (oracle.check_middling, tame, count // 15),
    }
    for name, prover in provers.PROVERS.items():
        suites[f"{name}, alone"] = partial(provers.check_prover, *prover), kinds, count // 10
    if shutil.which("veripb"):
        # Costs of 290 digits are past the stated limit of a proof's numbers.
        within_limit = [kind for kind in kinds if kind not in ("minute", "vast")]
        suites["proofs, accepted by VeriPB"] = _check_proof, within_limit, count // 6
    for name, (check, costs, size) in list(suites.items()):
        suites[f"amounts: {name}"] = partial(check, case=oracle.amounts_case), costs, size
    suites["amounts: middling, against HiGHS"] = _check_bounds, tame, count // 15
    for question in ("alternatives", "curve", "explain"):
        check = partial(further.check_tiny, question=question, case=oracle.amounts_case)
        suites[f"amounts: {question}"] = check, kinds, count // 10
    suites = {name: suite for name, suite in suites.items() if only in name}
    print("| Models | Count | Wrong |\n|---|--:|--:|")
    return sum(
        count_wrong(name, check, range(first_seed, first_seed + size), costs)
        for name, (check, costs, size) in suites.items()
    )


class _Canceller:
    """Cancels some seconds after the start, and notes when the first choice came."""

    def __init__(self, seconds: float) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + seconds
        self.first_choice: float | None = None
        self.longest_wait = 0.0
        self._asked = self.started

    def update(self, snapshot: Snapshot) -> None:
        if self.first_choice is None and snapshot.cover is not None and len(snapshot.cover):
            self.first_choice = time.monotonic() - self.started

    def should_stop(self) -> bool:
        now = time.monotonic()
        self.longest_wait, self._asked = max(self.longest_wait, now - self._asked), now
        return now >= self.deadline


def _large(is_local: bool) -> Instance:
    """100,000 sets of 50 out of 100,000 elements: anywhere, or near one another on a grid."""
    random, size, side = np.random.default_rng(0), 100_000, 316
    if is_local:
        patch = (np.arange(-4, 5)[:, None] * side + np.arange(-4, 5)).ravel()
        offsets = patch[np.argsort(random.random((size, len(patch)), np.float32))[:, :50]]
        members = (np.arange(size)[:, None] + offsets) % size
    else:
        members = random.integers(size, size=(size, 50))
    starts, values = np.arange(size + 1) * 50, random.integers(1, 1000, size)
    return Instance(np.ones(size), starts, members.ravel(), range(size), range(size), values=values)


def measure_scale() -> None:
    print("| Sets | Cancel at, s | First answer, s | Stop, s | Longest wait, s | Covered | Bound |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    config = parse_config({"max_sets": 500, "threads": 1, "time_limit": 600})
    for name in ("scattered", "local"):
        instance = _large(name == "local")
        for seconds in _CANCEL_AFTER:
            watch = _Canceller(seconds)
            last = solve(instance, config, watch)
            times = (
                seconds,
                watch.first_choice,
                time.monotonic() - watch.deadline,
                watch.longest_wait,
            )
            cells = ["" if each is None else f"{each:.2f}" for each in times]
            cells += [f"{bound or 0:,.0f}" for bound in (last.lower_bound, last.upper_bound)]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def _test_suite(seed: int) -> Instance:
    """3,000 tests of 40 modules. A test runs a few functions, mostly its own module's."""
    random = np.random.default_rng(seed)
    modules, functions, lines = 40, 30, 8
    sets = []
    for module in random.integers(modules, size=3000):
        own = module * functions + random.integers(functions, size=random.integers(1, 6))
        called = np.append(own, random.zipf(1.5, 4) % (modules * functions))
        reached = (called[:, None] * lines + np.arange(lines)).ravel()
        sets.append(np.unique(reached[random.random(len(reached)) < 0.8]))
    used, members = np.unique(np.concatenate(sets), return_inverse=True)
    starts, durations = np.cumsum([0, *map(len, sets)]), random.lognormal(-3, 0.7, len(sets))
    return Instance(durations, starts, members, range(len(sets)), range(len(used)))


def measure_stability() -> None:
    print("| Seed | change_cost, of the mean duration | Tests | Kept | Duration above the least |")
    print("|--:|--:|--:|--:|--:|")
    for seed in range(3):
        suite, config = _test_suite(seed), {"time_limit": 10, "threads": 1}
        plan = solve(suite, parse_config(config)).cover
        assert plan is not None
        drift = np.random.default_rng([seed, 1]).uniform(0.8, 1.2, suite.set_count)
        today, least = replace(suite, costs=suite.costs * drift), None
        for share in (0, 0.02, 0.05, 0.1):
            asked = {
                "initial_cover": plan.tolist(),
                "change_cost": share * float(suite.costs.mean()),
            }
            last = solve(today, parse_config(config | asked))
            assert last.cover is not None
            assert last.cost is not None
            least, kept = least or last.cost, np.isin(plan, last.cover).mean()
            print(
                f"| {seed} | {share:.0%} | {len(plan)} | {kept:.1%} | {last.cost / least - 1:.2%} |"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["truth", "scale", "stability", "columns"])
    parser.add_argument("--count", type=int, default=6000, help="small models, for truth")
    parser.add_argument("--seed", type=int, default=0, help="the first, for truth")
    parser.add_argument("--only", default="", help="text in the names of the rows, for truth")
    arguments = parser.parse_args()
    warm_up()
    if arguments.suite == "truth":
        sys.exit(measure_truth(arguments.seed, arguments.count, arguments.only) > 0)
    {"scale": measure_scale, "stability": measure_stability, "columns": measure_columns}[
        arguments.suite
    ]()


if __name__ == "__main__":
    main()
