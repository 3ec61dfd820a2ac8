"""The tables of Umetani and Yagiura 2007."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import Any

from benchmarks.reproduce import uy_figures as paper
from benchmarks.reproduce.library import (
    BEST_KNOWN,
    CLASSES,
    SMALL_CLASSES,
    Library,
    certified,
    cost,
    files_of,
    gap,
    statistic,
)
from benchmarks.reproduce.report import Figure, Row, Table

_SUBGRADIENT = ("bsm", "msm1", "msm2")
_REDUCTIONS = ["forced_sets", "duplicate_elements", "expensive_sets", "replaceable_sets"]


def _table(
    title: str,
    rule: str,
    columns: Sequence[str],
    figures: dict[str, list[float | None]],
    figure: Callable[[str, str, float], Figure],
) -> Table:
    """`figure` takes a class, a column and the paper's value."""

    def rows() -> Iterator[Row]:
        for group, values in figures.items():
            cells = zip(columns, values, strict=True)
            yield [group, *("" if v is None else figure(group, name, v) for name, v in cells)]

    return Table(title, rule, ["Class", *(f"`{name}`" for name in columns)], rows())


def lp_values(library: Library) -> Table:
    def figure(group: str, method: str, value: float) -> Figure:
        ours = library.mean(group, certified, method)
        return Figure(value, ours, abs(ours - value) <= 0.01, 2)

    return _table("UY 2: LP values", "Within 0.01.", ["lp"], paper.TABLE_2, figure)


def _bound_figure(library: Library) -> Callable[[str, str, float], Figure]:
    def figure(group: str, method: str, value: float) -> Figure:
        bound = statistic("lagrangian_bound")
        ours = library.mean(group, bound, method)
        is_valid = all(
            bound(library.run(name, method)) <= certified(library.run(name, "lp")) + 1e-6
            for name in CLASSES[group]
        )
        return Figure(value, ours, is_valid and gap(ours, value) >= -_slack(method), 2)

    return figure


def _slack(method: str) -> float:
    return 3 if method == "msm1" else 0.5


def subgradient_bounds(library: Library) -> Table:
    rule = "At most 0.5% below (3% for `msm1`), and never above the LP."
    return _table(
        "UY 3: subgradient bounds", rule, _SUBGRADIENT, paper.TABLE_3, _bound_figure(library)
    )


def subgradient_iterations(library: Library) -> Table:
    def figure(group: str, method: str, value: float) -> Figure:
        return Figure(value, library.mean(group, statistic("iterations"), method), digits=0)

    return _table("UY 4: iterations", "No verdict.", _SUBGRADIENT, paper.TABLE_4, figure)


def sifting_bounds(library: Library) -> Table:
    rule = "At most 0.5% below, and never above the LP."
    return _table("UY 5: sifting", rule, ["bsm-sifting"], paper.TABLE_5, _bound_figure(library))


def reduced_sizes(library: Library) -> Table:
    def figure(group: str, size: str, value: float) -> Figure:
        def measure(snapshot: Any) -> float:
            return float(snapshot.statistics["presolve"][size])

        ours = library.mean(group, measure, "greedy", presolve=_REDUCTIONS)
        return Figure(value, ours, abs(gap(ours, value)) <= 2)

    title = "UY 6: size after Rules 1, 2, 3' and 4'"
    return _table(title, "Within 2%.", ["elements", "sets"], paper.TABLE_6, figure)


def fixed_sizes(library: Library) -> Table:
    def figure(group: str, method: str, value: float) -> Figure:
        options = {"fixing": "reduced_cost"}
        ours = library.mean(group, statistic("sets_left"), method, options=options)
        return Figure(value, ours, gap(ours, value) <= 15)

    title = "UY 7: sets left by Rules 5 and 6"
    return _table(title, "At most 15% more.", ["bsm"], paper.TABLE_7, figure)


def constructions(library: Library) -> Table:
    slack = {"greedy": 4, "bpd": 8, "pd-ui": 4, "pd-lp": 8, "lp-round": 8}

    def figure(group: str, method: str, value: float) -> Figure:
        ours = library.mean(group, cost, method)
        return Figure(value, ours, abs(gap(ours, value)) <= slack[method])

    rule = "Within 8% either way, and 4% for `greedy` and `pd-ui`."
    return _table("UY 8: construction", rule, list(slack), paper.TABLE_8, figure)


def lagrangian_heuristics(library: Library) -> Table:
    def figure(group: str, method: str, value: float) -> Figure:
        ours = fmean(cost(library.search(name, method, 3600)) for name in CLASSES[group])
        return Figure(value, ours, gap(ours, value) <= 2)

    methods = ["lh-oc", "lh-rc", "lh-ce", "lh-pd"]
    title = "UY 10: Lagrangian heuristics"
    return _table(title, "At most 2% above.", methods, paper.TABLE_10, figure)


def state_of_the_art(library: Library) -> Table:
    def figure(group: str, method: str, value: float) -> Figure:
        seconds = 10 if group in ("E", "F") else 60
        ours = fmean(cost(library.search(name, method, seconds)) for name in CLASSES[group])
        allowed = max(1.01 * value, value + 1) if method == "cft" else 1.03 * value
        return Figure(value, ours, ours <= allowed)

    rule = (
        "`cft` at most 1% or one unit above, the others at most 3%. "
        "10 s for each instance of E and F, and 60 s for the rest."
    )
    methods = ["cns", "cft", "three-flip", "tabu"]
    return _table("UY 12: the best heuristics", rule, methods, paper.TABLE_12, figure)


def outlined_methods(library: Library) -> Table:
    def rows() -> Iterator[Row]:
        names = files_of(*SMALL_CLASSES)
        for method in ("wedelin", "surrogate", "annealing", "meta-raps", "genetic"):
            gaps = [gap(cost(library.search(n, method, 2)), BEST_KNOWN[n]) for n in names]
            mean = Figure(None, fmean(gaps), fmean(gaps) <= 2, 2)
            yield [f"`{method}`", mean, f"{max(gaps):.2f}", f"{gaps.count(0)} of {len(names)}"]

    rule = "On average within 2% of the optimum on classes 4 to D, in 2 s each."
    header = ["Method", "Mean gap, %", "Worst gap, %", "Optimal"]
    return Table("Methods without a table", rule, header, rows())
