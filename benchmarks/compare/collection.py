"""A folder of instances, listed in its best_known.csv, and a check that shares no solver code."""

import csv
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

import mincover
from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.model.instance import Instance


@dataclass(frozen=True)
class Entry:
    name: str
    group: str
    path: Path
    ignore_costs: bool
    best_known: float
    lp_bound: float | None
    radius: float | None = None  # for a file of points

    def load(self, shuffle_seed: int = 0) -> Instance:
        options: dict[str, Any] = {"shape": "points", "radius": self.radius} if self.radius else {}
        if self.path.parent.name == "cities":
            options["unit"] = "m"
        instance = mincover.read(self.path, **options)
        if self.ignore_costs:
            instance = replace(instance, costs=np.ones(instance.set_count))
        return shuffled(instance, shuffle_seed) if shuffle_seed else instance


def list_entries(folder: Path, wanted: list[str]) -> list[Entry]:
    """`wanted` holds groups, names, and the starts of names followed by *."""
    with open(folder / "best_known.csv") as file:
        rows = list(csv.DictReader(file))
    if (discs := folder / "discs.csv").exists():
        same = {"group": "discs", "ignore_costs": "no", "lp_bound": ""}
        rows += [row | same for row in csv.DictReader(discs.read_text().splitlines())]
    entries = []
    for word in wanted:
        found = [
            row
            for row in rows
            if word in (row["group"], row["name"])
            or (word.endswith("*") and row["name"].startswith(word[:-1]))
        ]
        if not found:
            raise SystemExit(f"{folder / 'best_known.csv'} has no group or instance {word!r}.")
        entries += [
            Entry(
                row["name"],
                row["group"],
                folder / row["file"],
                row["ignore_costs"] == "yes",
                float(row["best_known"]),
                float(row["lp_bound"]) if row["lp_bound"] else None,
                float(row["radius"]) if "radius" in row else None,
            )
            for row in found
        ]
    return entries


def shuffled(instance: Instance, seed: int) -> Instance:
    random = np.random.default_rng(seed)
    order = random.permutation(instance.set_count)
    parts = np.split(instance.members, instance.starts[1:-1])
    members = random.permutation(instance.element_count)[np.concatenate([parts[j] for j in order])]
    starts = np.append(0, np.diff(instance.starts)[order].cumsum(dtype=np.int64))
    return Instance(
        instance.costs[order], starts, members, range(len(order)), range(instance.element_count)
    )


def checked_cost(instance: Instance, cover: list[int]) -> float:
    covered: set[int] = set()
    for j in cover:
        covered.update(instance.members[instance.starts[j] : instance.starts[j + 1]].tolist())
    if len(covered) != instance.element_count or len(set(cover)) != len(cover):
        raise SystemExit("A solver returned something that is not a cover.")
    return math.fsum(instance.costs[cover])


def checked_bound(instance: Instance, multipliers: Float64Array) -> float:
    if (multipliers < 0).any():
        raise SystemExit("A certificate holds a negative multiplier.")
    owner = np.repeat(np.arange(instance.set_count), np.diff(instance.starts))
    reduced = instance.costs - np.bincount(owner, multipliers[instance.members], instance.set_count)
    return math.fsum(multipliers) + math.fsum(reduced[reduced < 0])
