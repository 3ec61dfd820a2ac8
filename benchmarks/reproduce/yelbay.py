"""The tables of Yelbay 2009."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from statistics import fmean, median
from typing import Any

from benchmarks.reproduce.library import (
    BEST_KNOWN,
    SMALL_CLASSES,
    Library,
    certified,
    cost,
    files_of,
    gap,
)
from benchmarks.reproduce.report import Figure, Row, Table, parsed
from mincover_solver.generators.kinds import generate_instance

_GROUPS = {
    "B.1": ("4",),
    "B.2": ("5",),
    "B.3": ("6",),
    "B.4": ("A", "B"),
    "B.5": ("C", "D"),
    "B.6": ("scpe",),
}
_POINTS = {"R.1": 40, "R.2": 60, "R.3": 80, "R.4": 100}
_METRICS = ("euclidean", "manhattan")
_SEEDS = 5  # for each size, metric and alpha
_METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "PR": ("lp-round", {"rule": "positive", "removal": "cost"}),
    "PR2": ("lp-round", {"rule": "threshold", "removal": "cost"}),
    "DR": ("pd-lp", {"removal": "cost"}),
    "GR": ("greedy-random", {}),
    "PDH": ("pdh", {}),
    "PDH2": ("pdh2", {}),
    "BE": ("bpd", {"order": "random", "removal": "cost"}),
}

# Percent above the optimum. PDH2 on B.3 is from table 4.1, as table 4.3 misprints it.
_TABLE_4_3 = parsed("""
    B.1   1.18   6.44   3.14  19.84  11.40   7.53  13.19
    B.2   2.28   8.61   6.01  17.15  12.55   7.85  17.93
    B.3   8.61  11.24   8.01  20.29  22.37  15.74  17.73
    B.4   6.40  10.53   6.96  21.77  17.75  13.41  19.01
    B.5   7.71  10.03   7.93  26.50  19.23  14.69  18.10
    B.6  48.00  56.00  48.00  12.00  48.00  32.00  40.00
    R.1   0.00  17.12   1.68  32.25   7.94   4.15  14.79
    R.2   0.12  17.52   2.73  39.38   9.90   6.87  15.97
    R.3   0.03  18.18   3.08  40.58   8.21   6.28  19.46
    R.4   0.22  19.53   2.76  38.69  10.36   6.22  18.74
""")
_TABLE_3_1 = parsed("""
    mean    20.14   2.68  45.56  18.91
    median  18.49   1.41  44.29  17.35
    least    8.40   0.00  21.16   6.25
    most    43.95  10.08  89.66  46.38
""")
_TABLE_3_3 = {"random": -0.33, "most_uncovered": 2.24, "least_added_cost": 0.0}
_TABLE_3_4 = {10: (-2.96, 0.19), 20: (-2.72, 1.35), 40: (0.78, -2.89)}
_TABLE_3_5 = {"benchmark": (17.82, 12.35), "euclidean": (11.52, 7.19), "manhattan": (13.45, 7.78)}


@cache
def _generated(library: Library, points: int, metric: str) -> list[str]:
    names = []
    for alpha, seed in product((2, 3), range(_SEEDS)):
        names.append(f"{metric}-{points}-{alpha}-{seed}")
        values = {"elements": points, "alpha": alpha, "seed": seed}
        library.add(names[-1], generate_instance(metric, values))
    return names


def _names(library: Library, group: str) -> list[str]:
    if group in _GROUPS:
        return files_of(*_GROUPS[group])
    if group == "benchmark":
        return files_of(*SMALL_CLASSES)
    if group in _METRICS:
        return [name for points in _POINTS.values() for name in _generated(library, points, group)]
    return [name for metric in _METRICS for name in _generated(library, _POINTS[group], metric)]


def _optimum(library: Library, name: str) -> float:
    if name in BEST_KNOWN:
        return BEST_KNOWN[name]
    run = library.run(name, "auto", presolve=True)
    assert run.status == "optimal"
    return cost(run)


def _mean_gap(library: Library, group: str, label: str) -> float:
    method, options = _METHODS[label]
    config = {"options": options, "presolve": ["expensive_sets"]}
    return fmean(
        gap(cost(library.run(name, method, **config)), _optimum(library, name))
        for name in _names(library, group)
    )


def gaps_by_group(library: Library) -> Table:
    def row(group: str) -> Row:
        cells: list[Figure | str] = [group]
        for label, value in zip(_METHODS, _TABLE_4_3[group], strict=True):
            assert value is not None
            ours = _mean_gap(library, group, label)
            judged = label.startswith("PDH") and group in _GROUPS and group != "B.6"
            cells.append(Figure(value, ours, abs(ours - value) <= 4 if judged else None))
        return cells

    rule = "`pdh` and `pdh2` within 4 points on B.1 to B.5. R.1 to R.4 are generated anew."
    title = "Y 4.1 and 4.3: percent above the optimum"
    return Table(title, rule, ["Group", *_METHODS], map(row, _TABLE_4_3))


def complementary_primal(library: Library) -> Table:
    def row(group: str) -> Row:
        old, new = (_mean_gap(library, group, label) for label in ("PDH", "PDH2"))
        papers_old, papers_new = _TABLE_3_5[group]
        return [group, Figure(papers_old, old), Figure(papers_new, new, new < old)]

    title, rule = "Y 3.5: percent above the optimum", "`pdh2` is the better on average."
    return Table(title, rule, ["Instances", "`pdh`", "`pdh2`"], map(row, _TABLE_3_5))


def main_algorithm(library: Library) -> Table:
    def gaps(name: str) -> tuple[float, ...]:
        lp, optimum = certified(library.run(name, "lp")), BEST_KNOWN[name]
        run = library.run(name, "pdh", options={"exact_finish": True})
        dual, raw = run.statistics["dual_value"], run.statistics["cost_before_removal"]
        return -gap(dual, lp), abs(gap(lp, optimum)), gap(raw, optimum), gap(cost(run), optimum)

    def rows() -> Iterator[Row]:
        columns = list(zip(*map(gaps, files_of(*SMALL_CLASSES)), strict=True))
        summaries: list[Callable[[Any], float]] = [fmean, median, min, max]
        for (label, values), summary in zip(_TABLE_3_1.items(), summaries, strict=True):
            cells = zip(values, columns, strict=True)
            yield [label, *(Figure(value, summary(column), digits=2) for value, column in cells)]

    header = ["", "Dual below LP", "LP below optimum", "Before removal", "After `exact_finish`"]
    return Table("Y 3.1: gaps of Algorithm 2, in percent", "No verdict.", header, rows())


def _change(library: Library, statistic: str, options: dict[str, Any]) -> float:
    return fmean(
        gap(
            library.run(name, "pdh", options=options).statistics[statistic],
            library.run(name, "pdh").statistics[statistic],
        )
        for name in files_of(*SMALL_CLASSES)
    )


def tie_rules(library: Library) -> Table:
    def row(rule: str) -> Row:
        change = _change(library, "cost_before_removal", {"tie_rule": rule})
        return [f"`{rule}`", Figure(_TABLE_3_3[rule], change, digits=2)]

    title = "Y 3.3: change from the tie rule, in percent"
    return Table(title, "No verdict.", ["`tie_rule`", "Cost before removal"], map(row, _TABLE_3_3))


def candidate_lists(library: Library) -> Table:
    def row(size: int) -> Row:
        cells = zip(_TABLE_3_4[size], ("cost_before_removal", "dual_value"), strict=True)
        options = {"candidates": size}
        changes = (
            Figure(value, _change(library, name, options), digits=2) for value, name in cells
        )
        return [str(size), *changes]

    header = ["`candidates`", "Cost before removal", "Dual value"]
    title = "Y 3.4: change from a candidate list, in percent"
    return Table(title, "No verdict.", header, map(row, _TABLE_3_4))
