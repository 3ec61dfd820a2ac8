"""Seeded models in the engine's own form."""

import numpy as np

from mincover_solver.formulation.residual import Infeasible
from tests.solver.general.oracle import problem_of, random_case


def open_problems(seeds, kind="integer", **sizes):
    """With their instances and configs. Those with nothing to decide are left out."""
    for seed in seeds:
        instance, config = random_case(seed, kind, **sizes)
        try:
            problem = problem_of(instance, **config)
        except Infeasible:
            continue
        if problem.model.matrix.column_count:
            yield problem, instance, config


def dense(matrix):
    """A row of 0 and 1 for each column."""
    holds = np.zeros((matrix.column_count, matrix.row_count), int)
    for column, rows in enumerate(np.split(matrix.column_rows, matrix.column_start[1:-1])):
        holds[column, rows] = 1
    return holds
