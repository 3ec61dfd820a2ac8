"""Markdown tables whose cells are medians and ranges over seeds."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import median
from typing import Any, Protocol, TypeVar


class Seeded(Protocol):
    @property
    def seed(self) -> int: ...


Item = TypeVar("Item")
Run = TypeVar("Run", bound=Seeded)
# What to work out from the runs of one seed, and its format.
Column = tuple[Callable[[list[Run]], float], str]


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Any, list[Item]]:
    groups: dict[Any, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def spread(values: Iterable[float], style: str) -> str:
    """The median, and the range where it shows. A figure that does not exist counts as infinite."""
    ordered = sorted(value if math.isfinite(value) else math.inf for value in values)
    least, middle, most = (
        format(value, style) if math.isfinite(value) else "none"
        for value in (ordered[0], median(ordered), ordered[-1])
    )
    return middle if least == most else f"{middle} ({least} to {most})"


def table(
    headings: Sequence[str],
    rows: dict[tuple[str, ...], list[Run]],
    columns: dict[str, Column[Run]],
) -> str:
    """`rows` holds the runs of each row, under its first cells, which `headings` name."""
    lines = [[*headings, *columns], ["---"] * len(headings) + ["--:"] * len(columns)]
    for names, runs in rows.items():
        seeds = grouped(runs, lambda run: run.seed).values()
        cells = (spread(map(figure, seeds), style) for figure, style in columns.values())
        lines.append([*names, *cells])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
