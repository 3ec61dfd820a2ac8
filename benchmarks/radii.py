"""The smallest radius on roads and points, beside the best known ones in the folder's radii.csv."""

import argparse
import csv
import gzip
import math
import resource
import time
from fnmatch import fnmatch
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from benchmarks.spread import Column, grouped, table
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


class _Watcher:
    """It notes when the first cover comes, and the first at the best known radius."""

    first_answer = at_best_known = math.nan

    def __init__(self, best_known: float, stops_there: bool) -> None:
        self._enough, self._stops_there = best_known + _PUBLISHED_TO, stops_there

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.cover is not None and math.isnan(self.first_answer):
            self.first_answer = snapshot.elapsed
        if (snapshot.upper_bound or math.inf) <= self._enough and math.isnan(self.at_best_known):
            self.at_best_known = snapshot.elapsed

    def should_stop(self) -> bool:
        return self._stops_there and not math.isnan(self.at_best_known)


def compare_radii(arguments: argparse.Namespace) -> None:
    with open(arguments.folder / "radii.csv") as file:
        cases = [*csv.DictReader(file), *_LARGE]
    records = []
    for case in cases:
        patterns = arguments.groups or ["*"]
        if any(fnmatch(case[key], each) for key in ("name", "group") for each in patterns):
            for seed in arguments.seeds:
                records.append(record := _measured(case, seed, arguments))
                print(*(f"{k}={v}" for k, v in record.items() if k != "sets"), flush=True)
    with open(arguments.out / "radii.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, records[0])
        writer.writeheader()
        writer.writerows(records)
    print(_table([SimpleNamespace(**record) for record in records]))
    for record in records:
        if record["excess"] < 0:
            print(f"A better radius for {record['name']}, {record['radius']}: {record['sets']}")


def _table(records: list[SimpleNamespace]) -> str:
    """The memory is that of the process so far."""

    def worst(field: str, style: str) -> Column[SimpleNamespace]:
        return lambda runs: np.max([getattr(run, field) for run in runs]), style

    return table(
        ("Group",),
        grouped(records, lambda run: (run.group,)),
        {
            "Instances": (len, "g"),
            "Best known": (lambda runs: sum(run.excess <= 0 for run in runs), "g"),
            "All reached in, s": worst("at_best_known", ".1f"),
            "Most above it": worst("excess", ".2%"),
            "Proved": (lambda runs: sum(run.proved for run in runs), "g"),
            "Longest, s": worst("seconds", ".1f"),
            "Slowest first cover, s": worst("first_answer", ".2f"),
            "Widest gap": worst("gap", ".1%"),
            "Memory, GB": worst("gigabytes", ".2f"),
        },
    )


def _measured(case: dict[str, str], seed: int, arguments: argparse.Namespace) -> dict:
    path, is_roads = arguments.folder / case["file"], case["group"] == "roads"
    options = ReadOptions(network=True) if is_roads else ReadOptions(shape="points")
    instance = read_file(path, options.for_job(None, minimizes=True)).instance
    config = {"minimize": "radius", "max_sets": int(case["max_sets"]), "threads": 1, "seed": seed}
    best = float(case["best_known"] or "nan")
    watcher, began = _Watcher(best, arguments.stop_at_best_known), time.process_time()
    config["time_limit"] = arguments.limit
    state = solve(instance, parse_config(config), watcher, parameters=arguments.parameters)
    cpu_seconds = time.process_time() - began
    sets = [instance.set_labels[at] for at in state.cover.tolist()]
    radius = _radius_of(path, sets, is_roads)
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
        "first_answer": round(watcher.first_answer, 2),
        "at_best_known": round(watcher.at_best_known, 2),
        "time_to_best": round(state.time_to_best, 2),
        "seconds": round(state.elapsed, 2),
        "cpu_seconds": round(cpu_seconds, 2),
        "gigabytes": round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9, 2),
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
