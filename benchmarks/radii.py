"""The smallest radius on roads and points, beside the best known ones in the folder's radii.csv."""

import argparse
import csv
import gzip
import time
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from mincover_solver.catalog.config import parse_config
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.read import read_file
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.solve import solve

# Nothing is published for these, so only their gaps count.
_LARGE = [
    {"name": f"usa13509_p{count}", "group": "usa13509", "file": "points/usa13509.csv.gz"}
    | {"max_sets": str(count), "best_known": ""}
    for count in (25, 100, 500)
]
_PUBLISHED_TO = 0.01


class _FirstAnswer:
    seconds: float | None = None

    def update(self, snapshot: Snapshot) -> None:
        if self.seconds is None and snapshot.cover is not None:
            self.seconds = snapshot.elapsed

    def should_stop(self) -> bool:
        return False


def compare_radii(arguments: argparse.Namespace) -> None:
    with open(arguments.folder / "radii.csv") as file:
        cases = [*csv.DictReader(file), *_LARGE]
    records = []
    for case in cases:
        patterns = arguments.groups or ["*"]
        if any(fnmatch(case[key], each) for key in ("name", "group") for each in patterns):
            for seed in arguments.seeds or [0]:
                records.append(record := _measured(case, seed, arguments))
                print(*(f"{k}={v}" for k, v in record.items() if k != "sets"), flush=True)
    with open(arguments.out / "radii.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, records[0])
        writer.writeheader()
        writer.writerows(records)
    print("| Group | Runs | At the best known | Proved | Slowest, s |\n|---|---|---|---|---|")
    for group in dict.fromkeys(record["group"] for record in records):
        own = [record for record in records if record["group"] == group]
        best = sum(record["excess"] == 0 for record in own)
        proved, slowest = sum(r["proved"] for r in own), max(r["seconds"] for r in own)
        print(f"| {group} | {len(own)} | {best} | {proved} | {slowest} |")


def _measured(case: dict[str, str], seed: int, arguments: argparse.Namespace) -> dict:
    path, is_roads = arguments.folder / case["file"], case["group"] == "roads"
    options = ReadOptions(network=True) if is_roads else ReadOptions(shape="points")
    instance = read_file(path, options.for_job(None, minimizes=True)).instance
    config = {"minimize": "radius", "max_sets": int(case["max_sets"]), "threads": 1, "seed": seed}
    first, began = _FirstAnswer(), time.process_time()
    config["time_limit"] = arguments.limit
    state = solve(instance, parse_config(config), first, parameters=arguments.parameters)
    cpu_seconds = time.process_time() - began
    sets = [instance.set_labels[at] for at in state.cover.tolist()]
    radius, best = _radius_of(path, sets, is_roads), float(case["best_known"] or "nan")
    assert len(sets) <= config["max_sets"] and np.isclose(radius, state.upper_bound, rtol=1e-9)
    assert not state.lower_bound > best + _PUBLISHED_TO, "The bound is above a known radius."
    return {
        "name": case["name"],
        "group": case["group"],
        "seed": seed,
        "radius": round(radius, 4),
        "excess": 0 if abs(radius - best) <= _PUBLISHED_TO else round(radius / best - 1, 5),
        "gap": round(state.gap, 4),
        "proved": state.status == "optimal",
        "first_answer": round(first.seconds, 2),
        "time_to_best": round(state.time_to_best, 2),
        "seconds": round(state.elapsed, 2),
        "cpu_seconds": round(cpu_seconds, 2),
        "work": state.work,
        "sets": " ".join(map(str, sets)),
    }


def _radius_of(path: Path, sets: list, is_roads: bool) -> float:
    """From the file itself, without the product's readers."""
    with gzip.open(path, "rt") as file:
        _, *rows = csv.reader(file)
    if not is_roads:
        points = {name: (float(x), float(y)) for name, x, y in rows}
        return cdist([points[str(name)] for name in sets], [*points.values()]).min(axis=0).max()
    ends = np.array([row[:2] for row in rows], np.int32).T - 1
    roads = csr_array(([float(row[2]) for row in rows], ends), (ends.max() + 1,) * 2)
    return dijkstra(roads, False, [int(name) - 1 for name in sets], min_only=True).max()
