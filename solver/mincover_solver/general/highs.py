"""HiGHS on the whole of a general model, for comparison."""

import math
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run
from mincover_solver.general.engine import solve_presolved
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.mip.from_model import mip_of
from mincover_solver.mip.highs.helper import HELPERS
from mincover_solver.mip.highs.session import mip_replies
from mincover_solver.mip.model import Mip
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.tolerances import HIGHS_DOUBT, MOST_STEPS_FOR_HIGHS


def solve_mip(gate: Gate, options: object, run: Run) -> None:
    solve_presolved(gate, partial(search_with_highs, run=run), run)


def search_with_highs(problem: GeneralProblem, run: Run) -> None:
    """Its covers are checked. Its proofs count only where its tolerances cannot have mattered."""
    model = problem.model
    cost_unit, trusts_costs = _unit_of(np.append(model.matrix.cost, model.penalty))
    mip, trusts_rules = _with_rows_in_units(mip_of(model))
    bounds = mip.row_lower, mip.row_upper
    work_per_check = 100 * (60 * mip.row_count + 2 * mip.nonzero_count + 100)
    options = {"random_seed": int(run.rng.integers(2**31))}
    helper = HELPERS.take()
    try:
        helper.ask(("load", (mip.cost / cost_unit, *mip.columns, *bounds)), run)
        with closing(mip_replies(helper, options, None, work_per_check, run)) as replies:
            for status, columns, bound, nodes in replies:
                if columns is not None:
                    problem.offer_cover(columns[columns < model.matrix.column_count])
                if trusts_rules and status == "infeasible":
                    if problem.cover is None:
                        problem.offer_bound(math.inf)
                elif trusts_rules and trusts_costs and math.isfinite(bound):
                    problem.offer_bound((bound - HIGHS_DOUBT) * cost_unit)
                run.statistics["nodes"] = int(nodes)
                if problem.solved or run.should_stop():
                    return
    finally:
        HELPERS.give_back(helper)


def _unit_of(amounts: Float64Array) -> tuple[float, bool]:
    """A unit for HiGHS to count them in, and whether each is then a whole number, and small."""
    most = float(np.abs(amounts[np.isfinite(amounts)]).max(initial=0.0))
    step = cost_step(amounts) if most else 1.0
    if most <= step * MOST_STEPS_FOR_HIGHS:
        return step, True
    return most / MOST_STEPS_FOR_HIGHS or most, False  # The quotient may underflow.


def _with_rows_in_units(mip: Mip) -> tuple[Mip, bool]:
    units, is_trusted, (start, _, values) = np.ones(mip.row_count), True, mip.rows
    for row in np.flatnonzero(~mip.row_sums.has_only_ones):
        units[row], is_whole = _unit_of(values[start[row] : start[row + 1]])
        is_trusted &= is_whole
    entries = mip.entries._replace(value=mip.entries.value / units[mip.entries.row])
    lower, upper = mip.row_lower / units, mip.row_upper / units
    return replace(mip, entries=entries, row_lower=lower, row_upper=upper), is_trusted
