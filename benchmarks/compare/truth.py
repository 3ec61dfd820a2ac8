"""Thousands of seeded instances against enumeration and HiGHS. The tests run the first few."""

import argparse

from tests.solver import oracle

_TINY_SEEDS, _MIDDLING_SEEDS = 500, 100
_MIDDLING_COSTS = ("unit", "few", "integer", "cents")


def check_truth(_: argparse.Namespace) -> None:
    for kind in oracle.COSTS:
        for seed in range(_TINY_SEEDS):
            oracle.check_tiny(seed, kind)
        print(f"{kind}: {_TINY_SEEDS} tiny instances agree with enumeration", flush=True)
    for kind in _MIDDLING_COSTS:
        for seed in range(_MIDDLING_SEEDS):
            oracle.check_middling(seed, kind, threads=1 + seed % 2)
        print(f"{kind}: {_MIDDLING_SEEDS} middling instances agree with HiGHS", flush=True)
