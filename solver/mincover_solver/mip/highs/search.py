"""HiGHS on a whole MIP. Its proofs count only where its tolerances cannot have mattered."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.mip.from_model import covering_mip
from mincover_solver.mip.highs.session import WORK_PER_PAUSE, HighsError, HighsSession
from mincover_solver.mip.model import Mip
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.matrix import submatrix
from mincover_solver.sparse.tolerances import HIGHS_DOUBT, MOST_STEPS_FOR_HIGHS


def search_covers(problem: Problem, start: IndexArray | None, run: Run) -> None:
    """For plain covering, in which no optimum has a column dearer than the best cover."""
    core = submatrix(problem.matrix, columns=where(problem.matrix.cost <= problem.upper_bound))
    start = None if start is None else core.columns_from_parent(start)
    search_with_highs(problem, covering_mip(core.matrix), core.column_to_parent, start, run)


def search_with_highs(
    problem: Problem, mip: Mip, to_problem: IndexArray, start: IndexArray | None, run: Run
) -> None:
    """The MIP holds an optimum of the problem, and its first columns are those of `to_problem`."""
    cost_unit, trusts_costs = _unit_of(mip.cost)
    mip, trusts_rules = _with_rows_in_units(mip)
    with HighsSession(cost_unit, run) as session:
        session.load(mip, np.zeros(mip.column_count), np.ones(mip.column_count))
        work_per_check, seed = 100 * session.work_per_iteration, int(run.rng.integers(2**31))
        request: object = "solve_mip", (seed, start, 1 + WORK_PER_PAUSE // work_per_check)
        while not (problem.solved or run.should_stop()):
            status, columns, bound, nodes, checks = session.ask(request)
            session.is_searching = status == "paused"
            run.spend((checks + 10) * work_per_check)
            if status == "failed":
                raise HighsError("HiGHS ended its search as failed.")
            if columns is not None:
                problem.offer_cover(to_problem[indices(columns[columns < len(to_problem)])])
            if trusts_rules and status == "infeasible":
                if problem.cover is None:
                    problem.offer_bound(math.inf)
            elif trusts_rules and trusts_costs and math.isfinite(bound):
                problem.offer_bound((bound - HIGHS_DOUBT) * cost_unit)
            run.statistics["nodes"], request = int(nodes), True
            if not session.is_searching:
                return


def _unit_of(amounts: Float64Array) -> tuple[float, bool]:
    """A unit for HiGHS to count them in, and whether each is then a whole number, and small."""
    most = float(np.abs(amounts).max(initial=0.0))
    step = cost_step(amounts) if most else 1.0
    if most <= step * MOST_STEPS_FOR_HIGHS:
        return step, True
    return most / MOST_STEPS_FOR_HIGHS or most, False  # The quotient may underflow.


def _with_rows_in_units(mip: Mip) -> tuple[Mip, bool]:
    units, is_trusted = np.ones(mip.row_count), True
    for row in np.flatnonzero(~mip.row_sums.has_only_ones):
        start, _, values = mip.rows
        units[row], is_whole = _unit_of(values[start[row] : start[row + 1]])
        is_trusted &= is_whole
    entries = mip.entries._replace(value=mip.entries.value / units[mip.entries.row])
    lower, upper = mip.row_lower / units, mip.row_upper / units
    return replace(mip, entries=entries, row_lower=lower, row_upper=upper), is_trusted
