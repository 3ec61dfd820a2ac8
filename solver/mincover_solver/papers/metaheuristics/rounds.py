"""The outer loop of every search method."""

from collections.abc import Iterator

from mincover_solver.catalog.metaheuristics import RoundOptions
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run


def rounds(problem: Problem, options: RoundOptions, run: Run) -> Iterator[int]:
    """Counts from 0, until the options, a proof or the run says stop."""
    done = 0
    while done != options.rounds and not is_over(problem, run):
        run.count("rounds")
        yield done
        done += 1


def is_over(problem: Problem, run: Run) -> bool:
    return run.should_stop() or problem.solved
