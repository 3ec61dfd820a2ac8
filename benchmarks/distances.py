"""The truth of smallest radii and of ties, and the time that ties take.

python -m benchmarks.distances truth
python -m benchmarks.distances ties FILE --read '{"unit": "m"}' --radii 400 800
"""

import argparse
import json
import sys
import time
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.seeded import count_wrong
from mincover_solver import solve as solving
from mincover_solver.catalog.config import parse_config
from mincover_solver.formats.distances import Distances, travel_of
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.read import read_file
from mincover_solver.further.ties import break_ties
from mincover_solver.model.instance import Instance
from tests.solver.further.distance_oracle import check_least_travel, check_smallest_radius

_KINDS = ("few", "unit", "cents", "some zero", "integer")
_LARGE = {"sets": (14, 21), "elements": (4, 12)}
# Enumerating a million choices is slow, so the larger models are a share of the count.
_CHECKS = {
    "The smallest radius, up to 12 sets": (check_smallest_radius, 1),
    "Ties, up to 12 sets": (check_least_travel, 1),
    "Ties, 14 to 20 sets": (partial(check_least_travel, **_LARGE), 0.05),
}


def measure_truth(first_seed: int, count: int) -> int:
    """Returns the number of models on which the solver and enumeration disagree."""
    all_wrong = 0
    print("| Question | Models | Wrong |\n|---|--:|--:|")
    for question, (check, share) in _CHECKS.items():
        seeds = range(first_seed, first_seed + round(share * count))
        all_wrong += count_wrong(question, check, seeds, _KINDS)
    return all_wrong


def measure_ties(instance: Instance, radius: float, limit: float) -> None:
    """Prints a row. Times are of the processor."""
    facts = {}

    def timed(gate, distances: Distances, run) -> None:
        facts.update(travel_of(distances.nearest(run.state.cover).distances, instance.values))
        began = time.process_time()
        break_ties(gate, distances, run)
        facts["seconds"] = time.process_time() - began

    config = parse_config({"radius": radius, "threads": 1, "time_limit": limit})
    began = time.process_time()
    with mock.patch.object(solving, "break_ties", timed):
        state = solving.solve(instance, config)
    ties, saved = facts["seconds"], 1 - state.mean_distance / facts["mean_distance"]
    rest = time.process_time() - began - ties
    figures = f"{rest:.2f} | {ties:.3f} | {ties / rest:.1%} | {saved:.1%}"
    print(f"| {radius:g} | {state.status} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suites = parser.add_subparsers(dest="suite", required=True)
    truth, ties = suites.add_parser("truth"), suites.add_parser("ties")
    truth.add_argument("--count", type=int, default=3000, help="small models for each question")
    truth.add_argument("--seed", type=int, default=0, help="the first")
    ties.add_argument("file", type=Path, help="of points")
    ties.add_argument("--read", type=json.loads, default={}, help="read options, as JSON")
    ties.add_argument("--radii", type=float, nargs="+", required=True)
    ties.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    arguments = parser.parse_args()
    solving.warm_up()
    if arguments.suite == "truth":
        sys.exit(measure_truth(arguments.seed, arguments.count) > 0)
    print(
        "| Radius | Status | Solve, s | Ties, s | Added | Travel saved |\n|--:|---|--:|--:|--:|--:|"
    )
    for radius in arguments.radii:
        options = ReadOptions(shape="points", radius=radius, **arguments.read)
        measure_ties(read_file(arguments.file, options).instance, radius, arguments.limit)


if __name__ == "__main__":
    main()
