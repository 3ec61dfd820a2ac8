"""For each member of auto, an instance on which the same work gives less without it."""

import argparse
import math
from dataclasses import replace

from benchmarks.compare import solvers as covering
from benchmarks.compare.collection import checked_cost, list_entries
from benchmarks.general import solvers as general
from benchmarks.general.cases import checked_value, list_cases
from benchmarks.spread import spread
from mincover_solver.core.parameters import TeamParameters

_NO_LIMIT = 3600
# The member, the instance, and the work in billions of units.
_COVERING = (
    ("bound", "rail507", 1),
    ("row weighting", "private_heuristic_005", 3),
    ("symmetric covers", "stn405", 3),
    ("refinement by dives", "core4872", 3),
    ("refinement by trees", "X-n469-k138", 3),
    ("refinement by weighting", "private_heuristic_074", 8),
    ("refinement by annealing", "private_heuristic_006", 4),
    ("LP", "X-n469-k138", 3),
    ("core-guided search", "exact_009", 1),
    ("vertex cover search", "exact_092", 3),
    ("few sets search", "private_exact_029", 3),
    ("branch and bound", "scpb1", 3),
    ("deepening", "scp41u", 3),
    ("LP branch and bound", "sasjump", 2),
)
_GENERAL = (
    ("bound", "NewYork-80", 1),
    ("branch and bound", "scpa1-k2", 1),
    ("row weighting", "scpnrg1-demands", 3),
    ("annealing", "scpcyc08-95", 2),
    ("softassign", "t1722", 3),
    ("refinement by local search", "scpnrg1-1of10", 2),
    ("refinement by trees", "sppaa01", 1),
    ("recombination", "SanFrancisco-50", 3),
)


def measure_members(arguments: argparse.Namespace) -> None:
    print("| Member | Instance | Work | With | Its bound | Without | Its bound |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for run, cases in ((_run_covering, _COVERING), (_run_general, _GENERAL)):
        for member, name, work in cases:
            if arguments.groups and member not in arguments.groups:
                continue
            cells = [f"`{member}`", f"`{name}`", str(work)]
            for without in ((), (member,)):
                team = [TeamParameters(without=frozenset(without))]
                runs = [run(arguments, name, seed, work * 10**9, team) for seed in arguments.seeds]
                cells += [spread(figures, ",.7g") for figures in zip(*runs, strict=True)]
            print(f"| {' | '.join(cells)} |", flush=True)


def _run_covering(
    arguments: argparse.Namespace, name: str, seed: int, work: int, team: list[TeamParameters]
) -> tuple[float, float]:
    instance = list_entries(arguments.folder, [name])[0].load()
    outcome = covering.run_mincover(instance, _NO_LIMIT, seed, team, work_limit=work)
    return checked_cost(instance, outcome.cover or []), outcome.lower_bound or 0


def _run_general(
    arguments: argparse.Namespace, name: str, seed: int, work: int, team: list[TeamParameters]
) -> tuple[float, float]:
    (case,) = list_cases(arguments.folder, [name])
    instance, limited = case.load(), replace(case, config=case.config | {"work_limit": work})
    outcome = general.run_mincover(limited, instance, _NO_LIMIT, seed, "auto", team)
    answers = outcome.answers
    value = checked_value(case, instance, answers[-1][1]) if answers else math.inf
    return value, outcome.bound or 0
