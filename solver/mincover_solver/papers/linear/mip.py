"""HiGHS on the whole MIP, for comparison."""

import numpy as np

from mincover_solver.catalog.linear import MipOptions
from mincover_solver.core.gate import Gate
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.general.engine import solve_presolved
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.mip.from_model import mip_of
from mincover_solver.mip.highs.search import search_covers, search_with_highs
from mincover_solver.papers.construction.pdh import pdh_cover


def solve_mip(problem: Problem, options: MipOptions, run: Run) -> None:
    start = None
    if options.start == "pdh":
        problem.offer_cover(start := pdh_cover(problem.matrix, run))
    search_covers(problem, start, run)


def solve_general_mip(gate: Gate, options: MipOptions, run: Run) -> None:
    solve_presolved(gate, lambda problem: search_model(problem, run), run)


def search_model(problem: GeneralProblem, run: Run) -> None:
    columns = np.arange(problem.matrix.column_count, dtype=np.uint32)
    search_with_highs(problem, mip_of(problem.model), columns, None, run)
