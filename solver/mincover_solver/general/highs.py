"""HiGHS on the whole of a general model, for comparison."""

import math
from contextlib import closing
from functools import partial

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.core.run import Run
from mincover_solver.formulation.model import Model
from mincover_solver.general.gate import ModelGate
from mincover_solver.general.problem import Problem, step_of
from mincover_solver.general.relay import solve_presolved
from mincover_solver.mip.from_model import programme_of
from mincover_solver.mip.highs.helper import HELPERS
from mincover_solver.mip.highs.session import mip_replies
from mincover_solver.sparse.tolerances import HIGHS_DOUBT, MOST_STEPS_FOR_HIGHS


def solve_mip(gate: ModelGate, options: object, run: Run) -> None:
    solve_presolved(gate, partial(search_with_highs, run=run), run)


def search_with_highs(problem: Problem, run: Run) -> None:
    """Its choices are checked. Its proofs count only where its tolerances cannot have mattered."""
    model = problem.model
    cost_unit, trusts_costs = _unit_of(np.append(model.matrix.cost, model.penalty))
    scaled, trusts_rules = _with_rules_in_units(model)
    programme = programme_of(scaled)
    bounds = programme.row_lower, programme.row_upper
    work_per_check = 100 * (60 * programme.row_count + 2 * programme.nonzero_count + 100)
    options = {"random_seed": int(run.rng.integers(2**31))}
    helper = HELPERS.take()
    try:
        helper.ask(("load", (programme.cost / cost_unit, *programme.columns, *bounds)), run)
        with closing(mip_replies(helper, options, None, work_per_check, run)) as replies:
            for status, columns, bound, nodes in replies:
                if columns is not None:
                    problem.offer_choice(columns[columns < model.matrix.column_count])
                if trusts_rules and status == "infeasible":
                    if problem.choice is None:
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
    step = step_of(amounts) if most else 1.0
    if most <= step * MOST_STEPS_FOR_HIGHS:
        return step, True
    return most / MOST_STEPS_FOR_HIGHS or most, False  # The quotient may underflow.


def _with_rules_in_units(model: Model) -> tuple[Model, bool]:
    is_trusted = True
    if model.budget < math.inf:
        unit, is_trusted = _unit_of(model.expense)
        model = model._replace(expense=model.expense / unit, budget=model.budget / unit)
    if model.min_value > 0:
        unit, is_whole = _unit_of(model.value)
        model = model._replace(value=model.value / unit, min_value=model.min_value / unit)
        is_trusted &= is_whole
    return model, is_trusted
