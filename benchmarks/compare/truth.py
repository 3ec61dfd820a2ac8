"""Thousands of seeded instances against enumeration and HiGHS. The tests run the first few.

It has two parts, `solves` and `proofs`. `--groups` picks one.
"""

import argparse
from collections import Counter

import numpy as np

from mincover_solver.catalog.options import TIGHTENING_RULES
from mincover_solver.model.instance import Instance
from tests.solver import oracle, test_provers

_TINY_SEEDS, _MIDDLING_SEEDS = 500, 100
_TINY_PROOF_SEEDS, _MIDDLING_PROOF_SEEDS = 45, 20
_MIDDLING_COSTS = ("unit", "few", "integer", "cents")
_SHAPES = ("graph", "hubs", "twins", "nearly a graph", "dense")
_PRESOLVES = (True, False, *([rule] for rule in sorted(TIGHTENING_RULES)))


def check_truth(arguments: argparse.Namespace) -> None:
    parts = {"solves": check_solves, "proofs": check_proofs}
    if unknown := set(arguments.groups or ()) - parts.keys():
        raise SystemExit(f"The truth suite has no part {min(unknown)}. It has solves and proofs.")
    for name in arguments.groups or parts:
        parts[name]()


def check_solves() -> None:
    for kind in oracle.COSTS:
        for seed in range(_TINY_SEEDS):
            oracle.check_tiny(seed, kind)
        print(f"{kind}: {_TINY_SEEDS} tiny instances agree with enumeration", flush=True)
    for kind in _MIDDLING_COSTS:
        for seed in range(_MIDDLING_SEEDS):
            oracle.check_middling(seed, kind, threads=1 + seed % 2)
        print(f"{kind}: {_MIDDLING_SEEDS} middling instances agree with HiGHS", flush=True)


def check_proofs(tiny: int = _TINY_PROOF_SEEDS, middling: int = _MIDDLING_PROOF_SEEDS) -> None:
    """Graph-like and dense instances, through each prover alone and through whole solves."""
    proved = Counter[str]()
    for kind in oracle.POSITIVE_COSTS:
        for seed in range(tiny):
            for shape in _SHAPES:
                instance = _instance(seed, kind, shape, sets=8 + seed % 7)
                _, optimum, starts = test_provers.enumerated_case(instance)
                starts = starts or [range(instance.set_count)]
                proved += _check_each_way(instance, optimum, starts[seed % len(starts)], seed)
        print(f"{kind}: {tiny * len(_SHAPES)} tiny proofs agree with enumeration", flush=True)
    for kind in _MIDDLING_COSTS:
        for seed in range(middling):
            for shape in _SHAPES:
                # Columns on both sides of a bitset's first word.
                instance = _instance(seed, kind, shape, sets=40 + 13 * seed % 40)
                optimum, start = oracle.highs_optimum(instance), range(instance.set_count)
                proved += _check_each_way(instance, optimum, start, seed, threads=1 + seed % 2)
        print(f"{kind}: {middling * len(_SHAPES)} middling proofs agree with HiGHS", flush=True)
    counts = ", ".join(f"{name} {proved[name]}" for name in test_provers.NAMES)
    print("Proved alone, or for cuts, raised the bound:", counts)


def _check_each_way(
    instance: Instance, optimum: float, start: object, seed: int, threads: int = 1
) -> Counter[str]:
    """Returns the provers that proved it alone. Each has its bounds checked, proof or no proof."""
    oracle.assert_proves(
        instance, optimum, presolve=_PRESOLVES[seed % len(_PRESOLVES)], threads=threads
    )
    config = {"threads": threads, "work_limit": 200_000_000}
    return Counter(
        name
        for name in test_provers.NAMES
        if test_provers.run_alone(name, instance, start, optimum, **config)
    )


def _instance(seed: int, kind: str, shape: str, sets: int) -> Instance:
    """Its rows may repeat."""
    random = np.random.default_rng([seed, _SHAPES.index(shape), list(oracle.COSTS).index(kind)])
    count = int(sets * random.uniform(1.2, 3.5))
    sizes = np.full(count, 2)
    if shape == "dense":
        sizes = random.integers(sets // 4, sets // 2, min(count, 50))
    elif shape == "nearly a graph":
        sizes = random.choice([1, 2, 3, 5], count, p=[0.02, 0.78, 0.15, 0.05])
    weights = 1 / np.arange(1, sets + 1) if shape == "hubs" else np.ones(sets)
    if shape == "twins":
        weights[-4:] = 0
    rows = [random.choice(sets, size, False, weights / weights.sum()).tolist() for size in sizes]
    for first in (sets - 4, sets - 2) if shape == "twins" else ():
        shared = random.choice(sets - 4, 3, replace=False).tolist()
        rows += [[twin, other] for twin in (first, first + 1) for other in shared]
    members = [[k for k, row in enumerate(rows) if column in row] for column in range(sets)]
    members = [held for held in members if held]
    return oracle.instance_of(members, oracle.COSTS[kind](random, len(members)))
