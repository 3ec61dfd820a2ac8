"""The basic primal-dual algorithm of Bar-Yehuda and Even.

Its options are the variants in Yelbay 2009, section 2.2.4: the order `cheapest_set` is after
Bertsimas and Vohra, `step_fraction` after Melkonian, and `duals_per_step` after Williamson.
"""

import numpy as np

from mincover_solver.catalog.construction import BpdOptions
from mincover_solver.compiled.arrays import indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.construction.primal_dual_loop import PrimalDualRules, raise_duals
from mincover_solver.papers.removal import offer_trimmed, removal_key


def solve_bpd(problem: Problem, options: BpdOptions, run: Run) -> None:
    matrix = problem.matrix
    rows = np.arange(matrix.row_count)
    order = indices(run.rng.permutation(rows) if options.order == "random" else rows)
    rules = PrimalDualRules(
        window=options.duals_per_step,  # Williamson
        raises_all=True,
        by_column=options.order == "cheapest_set",  # Bertsimas and Vohra
        step_fraction=float(options.step_fraction),  # Melkonian
    )
    steps = raise_duals(matrix, order, rules, run)
    run.count("iterations", len(steps.columns))
    offer_trimmed(problem, steps.columns, removal_key(matrix, options.removal), run)
    run.statistics["dual_value"] = problem.offer_multipliers(steps.multipliers).bound
