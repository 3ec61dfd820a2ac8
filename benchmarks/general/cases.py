"""The models that a folder's general.csv or amounts.csv lists.

Their check shares no code with the solver.
"""

import csv
import gzip
import json
import math
import random
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

import mincover
from benchmarks.compare.collection import list_entries
from mincover_solver.model.instance import Instance

_EARTH_RADIUS = 6_378_100  # in metres: the one that the cities' best known values were found with
_LEAVING_OUT = {"budget", "max_sets", "min_coverage", "penalty"}
_SLACK = 1e-9


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    folder: Path
    source: str
    recipe: dict[str, Any]  # how the instance is made from its source
    config: dict[str, Any]
    best_known: float
    is_proven: bool

    @property
    def maximises(self) -> bool:
        return bool(self.config.keys() & {"budget", "max_sets"}) and not (
            self.config.keys() & {"min_coverage", "penalty"}
        )

    @property
    def may_leave_out(self) -> bool:
        return bool(self.config.keys() & _LEAVING_OUT)

    def shortfall(self, value: float | None) -> float:
        """How much worse than the best known value, as a share of it."""
        if value is None:
            return math.inf
        share = (value / self.best_known - 1) * (-1 if self.maximises else 1)
        return 0.0 if abs(share) < _SLACK else share

    def load(self) -> Instance:
        """It always has values."""
        if self.source.endswith(".zip"):
            reserve = mincover.read(self.folder / self.source, format="marxan", **self.recipe)
            return replace(reserve, values=np.ones(reserve.element_count))
        instance = self._source()
        holders = np.bincount(instance.members, minlength=instance.element_count)
        values = np.ones(len(holders)) if instance.values is None else instance.values
        instance = replace(instance, demands=_demands(self.recipe, holders), values=values)
        if size := self.recipe.get("group_size"):
            groups = np.arange(instance.set_count) // size
            labels = [str(group) for group in range(groups[-1] + 1)]
            instance = replace(instance, groups=groups, group_labels=labels)
        return instance

    def _source(self) -> Instance:
        path = self.folder / self.source
        if "radius" in self.recipe:
            return _city(path, self.recipe["radius"])
        if self.source.endswith(".json.gz"):
            given = json.loads(gzip.decompress(path.read_bytes()))
            return _instance(given["sets"], given["costs"], given["values"])
        if path.is_file():
            return mincover.read(path, format="rail")
        return list_entries(self.folder, [self.source])[0].load()


def list_cases(folder: Path, wanted: list[str], table: str = "general") -> list[Case]:
    """`wanted` holds groups and names, which may have a *."""
    with open(path := folder / f"{table}.csv") as file:
        rows = [{"group": row["name"], "rule": "{}"} | row for row in csv.DictReader(file)]
    chosen = []
    for word in wanted:
        found = [row for row in rows if word == row["group"] or fnmatchcase(row["name"], word)]
        if not found:
            raise SystemExit(f"{path} has no group or instance {word!r}.")
        chosen += [row for row in found if row not in chosen]
    return [
        Case(
            row["name"],
            row["group"],
            folder,
            row.get("source") or row["file"],
            json.loads(row["rule"]),
            json.loads(row["config"]),
            float(row["best_known"]),
            row["proven"] == "yes",
        )
        for row in chosen
    ]


def incidence(instance: Instance) -> csr_array:
    """With a row for each set."""
    amounts = np.ones(instance.nonzero_count) if instance.amounts is None else instance.amounts
    parts = amounts, instance.members, instance.starts
    return csr_array(parts, shape=(instance.set_count, instance.element_count))


def locks_of(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """Per set: whether its file requires it, and whether it allows it."""
    required, excluded = (
        np.isin(instance.set_labels, (instance.rules or {}).get(rule, []))
        for rule in ("required", "excluded")
    )
    return required, ~excluded


def demands_of(case: Case, instance: Instance) -> Any:
    if instance.demands is not None:
        return instance.demands
    holds, shares, numbers = incidence(instance), instance.demand_shares, instance.amount_demands
    demands = np.fmax(
        0 if shares is None else shares * holds.sum(axis=0), 0 if numbers is None else numbers
    )
    reach = locks_of(instance)[1] @ holds if case.config.get("cap_demand") else math.inf
    return np.minimum(demands, reach * (1 - _SLACK / 10))


def checked_value(case: Case, instance: Instance, chosen: list[int]) -> float:
    """The objective of these sets. Ends the benchmark if they break a rule."""
    config, demands, values = case.config, demands_of(case, instance), instance.values
    required, allowed = locks_of(instance)
    counts = incidence(instance)[chosen].sum(axis=0)
    is_covered = counts >= demands * (1 - _SLACK)
    cost, whole = math.fsum(instance.costs[chosen]), math.fsum(values)
    covered = math.fsum(values[is_covered])
    in_group = np.bincount([] if instance.groups is None else instance.groups[chosen], minlength=1)
    holds = {
        "distinct sets": len(set(chosen)) == len(chosen),
        "demand": case.may_leave_out or is_covered.all(),
        "locks": allowed[chosen].all() and required[chosen].sum() == required.sum(),
        "exact": not config.get("exact") or (counts <= demands).all(),
        "budget": cost <= config.get("budget", cost) * (1 + _SLACK),
        "max_sets": len(chosen) <= config.get("max_sets", math.inf),
        "min_coverage": covered >= config.get("min_coverage", 0) * whole * (1 - _SLACK),
        "max_per_group": in_group.max() <= config.get("max_per_group", math.inf),
    }
    if unchecked := config.keys() - holds.keys() - {"penalty", "cap_demand"}:
        raise SystemExit(f"The benchmark cannot check {', '.join(sorted(unchecked))}.")
    if broken := [rule for rule in holds if not holds[rule]]:
        raise SystemExit(f"An answer to {case.name} breaks the rule of {broken[0]}.")
    return covered if case.maximises else cost + config.get("penalty", 0) * (whole - covered)


def _instance(sets: list[list[int]], costs: Any, values: Any) -> Instance:
    starts = np.cumsum([0, *map(len, sets)])
    labels = range(len(sets)), range(len(values))
    return Instance(costs, starts, np.concatenate(sets).astype(int), *labels, values=values)


def _city(path: Path, radius: float) -> Instance:
    """Each point is an element worth its people, and a site that covers all within the radius."""
    with open(path) as file:
        table = [(row["lat"], row["lon"], row["population"]) for row in csv.DictReader(file)]
    latitude, longitude, people = np.array(table, float).T
    north, east = np.radians(latitude), np.radians(longitude)
    points = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    chord = 2 * math.sin(radius / _EARTH_RADIUS / 2)
    sets = KDTree(points).query_ball_point(points, chord).tolist()
    return _instance(sets, np.ones(len(sets)), people)


def _demands(recipe: dict[str, Any], holders: np.ndarray) -> np.ndarray:
    """`kmax` is the most that every element can have, and `kmed` is halfway from 2 to that."""
    most, rule = int(holders.min()), recipe.get("demands")
    if rule == "random":
        rng = random.Random(1)
        return np.minimum(holders, [1 + int(5 * rng.random()) for _ in holders])
    if rule:
        return np.minimum(holders, {"k2": 2, "kmed": (most + 3) // 2, "kmax": most}[rule])
    return np.ones_like(holders)
