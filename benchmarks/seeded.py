"""Counts the seeded models on which the solver and an oracle disagree."""

import sys
import traceback
from collections.abc import Callable, Sequence


def count_wrong(
    name: str,
    check: Callable[[int, str], object],
    seeds: range,
    kinds: Sequence[str],
    seeds_per_kind: int = 2,
) -> int:
    """The kinds of costs take turns. Prints each failure, and then a table's row."""
    wrong = 0
    for seed in seeds:
        kind = kinds[seed // seeds_per_kind % len(kinds)]
        try:
            check(seed, kind)
        except AssertionError as failure:
            wrong += 1
            place = traceback.extract_tb(failure.__traceback__)[-1]
            print(f"Seed {seed}, {kind} costs: {place.line}", file=sys.stderr, flush=True)
    print(f"| {name} | {len(seeds):,} | {wrong} |", flush=True)
    return wrong
