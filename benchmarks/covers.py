"""Several covers from one job: their truth, and a curve beside a job for each of its points.

python -m benchmarks.covers truth
python -m benchmarks.covers curve FILE --read '{"radius": 400, "unit": "m"}'
python -m benchmarks.covers overrun
"""

import argparse
import json
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

import mincover
from benchmarks.seeded import count_wrong
from mincover_solver.catalog.config import parse_config
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.read import read_file
from mincover_solver.model.covers import further_covers
from mincover_solver.model.instance import Instance
from mincover_solver.solve import solve, warm_up
from tests.solver.further.oracle import check_tiny
from tests.solver.oracle import COSTS

_POINTS, _CURVE_SECONDS, _POINT_SECONDS = 20, 60, 10


def measure_truth(first_seed: int, count: int) -> int:
    """Returns the number of models on which the solver and enumeration disagree."""
    kinds, all_wrong = list(COSTS), 0
    print("| Question | Models | Wrong |\n|---|--:|--:|")
    for question in ("alternatives", "curve", "explain"):
        check, seeds = partial(check_tiny, question=question), range(first_seed, first_seed + count)
        all_wrong += count_wrong(question, check, seeds, kinds, seeds_per_kind=3)
    return all_wrong


def measure_curve(instance: Instance, threads: int) -> None:
    config = parse_config({"curve": _POINTS, "time_limit": _CURVE_SECONDS, "threads": threads})
    print(f"| Limit | Covered | Bound | In its own {_POINT_SECONDS} s | Short by |")
    print("|--:|--:|--:|--:|--:|")
    for point in further_covers(solve(instance, config)):
        field = "max_sets" if point.budget is None else "budget"
        own = {field: getattr(point, field), "time_limit": _POINT_SECONDS, "threads": threads}
        alone = solve(instance, parse_config(own)).covered_value or 0.0
        figures = (own[field], point.covered_value, point.bound, alone)
        short = (alone - point.covered_value) / (alone or 1.0)
        print(f"| {' | '.join(f'{each:,.8g}' for each in figures)} | {short:.2%} |", flush=True)


def measure_overrun() -> None:
    """Each of a million elements has two sets of its own, so a million sets are explained."""
    count, limit = 2_000_000, 12
    costs = np.random.default_rng(0).integers(1, 100, count).astype(float)
    sets = np.arange(count + 1), np.arange(count, dtype=np.uint32) // 2
    instance = Instance(costs, *sets, range(count), range(count // 2))
    started = time.perf_counter()
    result = mincover.solve(instance, explain=True, time_limit=limit)
    seconds = time.perf_counter() - started
    print(f"With a limit of {limit} s, it returned after {seconds:.1f} s ({result.stop_reason})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suites = parser.add_subparsers(dest="suite", required=True)
    truth, curve = suites.add_parser("truth"), suites.add_parser("curve")
    suites.add_parser("overrun", help="how late a job with a million explained sets returns")
    truth.add_argument("--count", type=int, default=2000, help="small models for each question")
    truth.add_argument("--seed", type=int, default=0, help="the first")
    curve.add_argument("file", type=Path)
    curve.add_argument("--read", type=json.loads, default={}, help="read options, as JSON")
    curve.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    warm_up()
    if arguments.suite == "truth":
        sys.exit(measure_truth(arguments.seed, arguments.count) > 0)
    if arguments.suite == "overrun":
        return measure_overrun()
    reading = read_file(arguments.file, ReadOptions(**arguments.read))
    measure_curve(reading.instance, arguments.threads)


if __name__ == "__main__":
    main()
