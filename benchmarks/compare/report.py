"""Runs as CSV, as tables, and as a plot of gap against time."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.compare.collection import Entry
from benchmarks.compare.solvers import Outcome
from benchmarks.spread import grouped, table


@dataclass(frozen=True)
class Record:
    entry: Entry
    solver: str
    seed: int
    cost: float  # infinite without a cover
    outcome: Outcome

    @property
    def gap(self) -> float:
        return self.cost / self.entry.best_known - 1

    @property
    def seconds_to_best_known(self) -> float:
        target = self.entry.best_known * (1 + 1e-9)
        return next((at for at, cost in self.outcome.history if cost <= target), math.inf)

    @property
    def certificate_gap(self) -> float | None:
        lp, certified = self.entry.lp_bound, self.outcome.certified_bound
        return None if lp is None or certified is None else 1 - certified / lp

    def gap_at(self, seconds: float) -> float:
        costs = [cost for at, cost in self.outcome.history if at <= seconds]
        return min(costs, default=math.inf) / self.entry.best_known - 1

    def fields(self) -> dict[str, object]:
        outcome = self.outcome
        return {
            "name": self.entry.name,
            "group": self.entry.group,
            "solver": self.solver,
            "seed": self.seed,
            "cost": self.cost,
            "best_known": self.entry.best_known,
            "lower_bound": outcome.lower_bound,
            "proved": outcome.proved,
            "seconds": round(outcome.seconds, 3),
            "seconds_to_first_cover": round(outcome.history[0][0], 3) if outcome.history else None,
            "seconds_to_best_known": round(self.seconds_to_best_known, 3),
            "certificate_gap": self.certificate_gap,
            "longest_wait": outcome.longest_wait,
        }


def write_csv(records: list[Record], path: Path) -> None:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, records[0].fields())
        writer.writeheader()
        writer.writerows(record.fields() for record in records)


def instance_table(records: list[Record]) -> str:
    return table(
        ("Instance", "Solver"),
        grouped(records, lambda run: (run.entry.name, run.solver)),
        {
            "Cost": (lambda runs: runs[0].cost, ",.10g"),
            "Bound": (lambda runs: runs[0].outcome.lower_bound or 0, ",.7g"),
            "Seconds": (lambda runs: runs[0].outcome.seconds, ".1f"),
        },
    )


def group_table(records: list[Record]) -> str:
    lines = [
        table(
            ("Group", "Solver"),
            grouped(records, lambda run: (run.entry.group, run.solver)),
            {
                "Instances": (len, "g"),
                "Best known": (lambda runs: sum(run.gap <= 1e-9 for run in runs), "g"),
                "In 1 s": (lambda runs: sum(run.seconds_to_best_known <= 1 for run in runs), "g"),
                "Mean gap, %": (lambda runs: 100 * fmean(run.gap for run in runs), ".2f"),
                "Proved": (lambda runs: sum(run.outcome.proved for run in runs), "g"),
                "Seconds": (lambda runs: sum(run.outcome.seconds for run in runs), ".1f"),
            },
        )
    ]
    ours = [record for record in records if record.solver == "mincover"]
    gaps = [run.certificate_gap or 0 for run in ours]
    waits = [run.outcome.longest_wait or 0 for run in ours]
    lines.append(f"\nWorst certificate at the time limit: {max(gaps, default=0):.3%} below the LP.")
    lines.append(f"Longest wait for a stop to be noticed: {max(waits, default=0):.3f} s.")
    return "\n".join(lines)


def plot(records: list[Record], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    groups = grouped(records, lambda run: run.entry.group)
    times = np.geomspace(0.01, 1.05 * limit, 200)
    across = min(len(groups), 4)
    down = math.ceil(len(groups) / across)
    figure = Figure(figsize=(3.2 * across, 2.8 * down), layout="constrained")
    for place, (group, own) in enumerate(groups.items(), 1):
        axes = figure.add_subplot(down, across, place, title=group, xscale="log", xlabel="seconds")
        for solver, runs in grouped(own, lambda run: run.solver).items():
            # A run without a cover, or with one twice too dear, counts as 100% above.
            gaps = [100 * fmean(min(run.gap_at(at), 1) for run in runs) for at in times]
            axes.step(times, gaps, where="post", label=solver)
        axes.set_yscale("symlog", linthresh=0.1)
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.grid(alpha=0.3)
    figure.supylabel("mean cost above best known")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=90)
