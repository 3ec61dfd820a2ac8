"""Values over time, bounds and proofs on the general models, by instance and by group."""

import argparse
import csv
from dataclasses import dataclass
from statistics import fmean

from benchmarks.compare.solvers import solvers_and_seeds
from benchmarks.general.cases import Case, checked_value, list_cases
from benchmarks.general.solvers import Outcome, run_highs, run_mincover
from benchmarks.spread import Column, grouped, table
from mincover_solver.model.instance import Instance

_DOUBT_OF_PROOFS = 1e-5  # HiGHS has called a cover optimal that is 5e-6 above the optimum
_MOMENTS = 1, 2, 10, 60


@dataclass(frozen=True)
class Record:
    case: Case
    solver: str
    seed: int
    values: dict[float, float | None]  # by seconds. The last is the final one
    outcome: Outcome

    @property
    def value(self) -> float | None:
        return self.values[max(self.values)]

    def fields(self) -> dict[str, object]:
        case, outcome = self.case, self.outcome
        return {
            "name": case.name,
            "group": case.group,
            "solver": self.solver,
            "seed": self.seed,
            "best_known": case.best_known,
            **{f"value_at_{seconds:g}": value for seconds, value in self.values.items()},
            "bound": outcome.bound,
            "proved": outcome.proved,
            "seconds": round(outcome.seconds, 3),
            "cpu_seconds": round(outcome.cpu_seconds, 3),
        }


def compare_general(arguments: argparse.Namespace) -> None:
    records, limit = [], arguments.limit
    arguments.solvers = [name for name in arguments.solvers if name != "pycft"]  # it only covers
    for case in list_cases(arguments.folder, arguments.groups or ["*"], arguments.suite):
        instance = case.load()
        for solver, seed in solvers_and_seeds(arguments):
            if solver == "highs":
                outcome = run_highs(case, instance, limit, seed)
            else:
                method = "auto" if solver == "mincover" else solver
                outcome = run_mincover(case, instance, limit, seed, method, arguments.parameters)
            values = _checked_values(case, instance, outcome, limit)
            records.append(Record(case, solver, seed, values, outcome))
            _check_claims(records[-1])
            print(_line(records[-1]), flush=True)
        with open(arguments.out / f"{arguments.suite}.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, records[0].fields())
            writer.writeheader()
            writer.writerows(record.fields() for record in records)
    (arguments.out / f"{arguments.suite}.md").write_text(_table(records) + "\n")
    print(_table(records))


def _checked_values(
    case: Case, instance: Instance, outcome: Outcome, limit: float
) -> dict[float, float | None]:
    values = {}
    for moment in [*(moment for moment in _MOMENTS if moment < limit), limit]:
        shown = [chosen for at, chosen in outcome.answers if at <= moment or moment == limit]
        values[moment] = checked_value(case, instance, shown[-1]) if shown else None
    return values


def _check_claims(record: Record) -> None:
    case, outcome = record.case, record.outcome
    # The best known values are given to six decimals, and HiGHS's bounds have its tolerances.
    doubt = 1e-6
    if outcome.proved and case.shortfall(record.value) > doubt:
        raise SystemExit(f"{record.solver} called {record.value} optimal on {case.name}.")
    if outcome.bound is not None and case.shortfall(outcome.bound) > doubt:
        raise SystemExit(f"{record.solver} has a false bound, {outcome.bound}, on {case.name}.")
    if case.is_proven and case.shortfall(record.value) < -_DOUBT_OF_PROOFS:
        raise SystemExit(f"{record.solver} beat the proven optimum of {case.name}.")


def _line(record: Record) -> str:
    outcome = record.outcome
    values = " ".join(f"{_number(value):>10}" for value in record.values.values())
    return (
        f"{record.case.name:25} {record.solver:8} {values}"
        f" {record.case.shortfall(record.value):8.3%} bound {_number(outcome.bound):<10}"
        f" {outcome.seconds:6.2f} s ({outcome.cpu_seconds:.2f} of CPU){' proved' * outcome.proved}"
    )


def _number(value: float | None) -> str:
    return "none" if value is None else f"{value:.9g}"


def _table(records: list[Record]) -> str:
    """A percentage is the mean distance from the best known values."""

    def shortfall_at(at: float) -> Column[Record]:
        return lambda runs: 100 * fmean(run.case.shortfall(run.values[at]) for run in runs), ".3f"

    def bound_gap(runs: list[Record]) -> float:
        return 100 * fmean(abs(run.case.shortfall(run.outcome.bound)) for run in runs)

    return table(
        ("Group", "Solver"),
        grouped(records, lambda run: (run.case.group, run.solver)),
        {
            "Instances": (len, "g"),
            **{f"At {at:g} s, %": shortfall_at(at) for at in records[0].values},
            "Bound, %": (bound_gap, ".3f"),
            "Best known": (lambda runs: sum(r.case.shortfall(r.value) <= 0 for r in runs), "g"),
            "Proved": (lambda runs: sum(run.outcome.proved for run in runs), "g"),
            "Seconds": (lambda runs: sum(run.outcome.seconds for run in runs), ".1f"),
        },
    )
