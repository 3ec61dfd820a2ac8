"""Covers, proofs and times beside the peers', and what a second thread gains."""

import argparse
from statistics import geometric_mean, median

from benchmarks.compare import report
from benchmarks.compare.collection import checked_cost, list_entries
from benchmarks.compare.solvers import PEERS, run_mincover, solvers_and_seeds

_USUAL_GROUPS = [
    "orlib-small",
    "orlib-large",
    "orlib-unicost",
    "crew",
    "rail",
    "routes",
    "combinatorial",
]


def compare_quality(arguments: argparse.Namespace) -> None:
    records = []
    for entry in list_entries(arguments.folder, arguments.groups or _USUAL_GROUPS):
        instance = entry.load(arguments.shuffle)
        config = {"target_cost": entry.best_known} if arguments.stop_at_best_known else {}
        for solver, seed in solvers_and_seeds(arguments):
            if solver in PEERS:
                outcome = PEERS[solver](instance, arguments.limit, seed)
            else:
                method = "auto" if solver == "mincover" else solver
                outcome = run_mincover(
                    instance, arguments.limit, seed, arguments.parameters, method=method, **config
                )
            cost = float("inf") if outcome.cover is None else checked_cost(instance, outcome.cover)
            if outcome.proved and cost > entry.best_known:
                raise SystemExit(f"{solver} called {cost} optimal on {entry.name}.")
            records.append(report.Record(entry, solver, seed, cost, outcome))
            print(
                f"{entry.name:14} {solver:9} seed {seed} cost {cost:<10.10g}"
                f" {records[-1].gap:6.2%} {outcome.seconds:6.2f} s",
                "proved" if outcome.proved else "",
                flush=True,
            )
        report.write_csv(records, arguments.out / "runs.csv")
    (arguments.out / "groups.md").write_text(report.group_table(records) + "\n")
    (arguments.out / "instances.md").write_text(report.instance_table(records) + "\n")
    report.plot(records, arguments.limit, arguments.out / "gap.png")
    print(report.group_table(records))


def compare_discs(arguments: argparse.Namespace) -> None:
    """Points and a radius, where general solvers are the peers."""
    arguments.groups = arguments.groups or ["discs"]
    arguments.solvers = ["scip" if name == "pycft" else name for name in arguments.solvers]
    compare_quality(arguments)


def compare_threads(arguments: argparse.Namespace) -> None:
    print("| Instance | One thread, s | Two threads, s | Ratio |\n|---|--:|--:|--:|")
    ratios = []
    for entry in list_entries(arguments.folder, arguments.groups or ["scpnrg*", "scpnrh*", "rail"]):
        instance = entry.load(arguments.shuffle)
        seconds: dict[int, list[float]] = {1: [], 2: []}
        for seed in arguments.seeds:
            for threads, times in seconds.items():
                config = {"threads": threads, "target_cost": entry.best_known}
                outcome = run_mincover(
                    instance, arguments.limit, seed, arguments.parameters, **config
                )
                assert outcome.cover is not None
                record = report.Record(
                    entry, "", seed, checked_cost(instance, outcome.cover), outcome
                )
                times.append(min(record.seconds_to_best_known, arguments.limit))
        one, two = map(median, seconds.values())
        ratios.append(one / two)
        print(f"| {entry.name} | {one:.3f} | {two:.3f} | {one / two:.2f} |", flush=True)
    print(f"\nMedian ratio {median(ratios):.2f}, geometric mean {geometric_mean(ratios):.2f}.")
