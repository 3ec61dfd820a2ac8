"""Presolve of a general model: apply the rules in rounds, until they stop paying."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mincover_solver.catalog.rules import presolve_rules_for
from mincover_solver.compiled.arrays import IndexArray, UInt64Array
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.formulation.amounts import Amounts
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.formulation.residual import Infeasible, ResidualModel, forced_columns, residual
from mincover_solver.general.dominance import (
    Scan,
    merge_rows,
    remove_dominated_columns,
    sign_lines,
)
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.tolerances import EPSILON, STEP_SLACK, SUMMING_ERROR

_WORK_PER_NONZERO = 15  # of the passes that every round makes
# A scan can be quadratic, so it lives on what it earns: this much for removing every line.
_FIRST_CREDIT, _WORTH_OF_ALL_LINES, _MOST_WORK_PER_SCAN = 10_000_000, 2e9, 150_000_000
# Past this much work, a round is followed by another only if it removed a share of the nonzeros.
_FREE_WORK, _WORTH_ANOTHER_ROUND = 50_000_000, 0.1
_MOST_ROWS_ON_STEPS = 100  # with amounts of their own: each takes a pass over the table


def presolve(model: Model, run: Run) -> ResidualModel:
    """It keeps an optimal cover, and each of its covers is one of the model's, as good.

    Raises Infeasible.
    """
    rules = presolve_rules_for(model.features, run.config) - {"components"}
    reduced, removed, started = residual(model), Counter[str](), run.thread_work
    while rules and reduced.model.matrix.nonzero_count and not run.should_stop():
        before = reduced.model.matrix.nonzero_count
        run.spend(300_000 + _WORK_PER_NONZERO * before)
        if rest := _one_round(reduced.model, rules, run, removed):
            reduced = reduced.then(rest)
        share = 1 - reduced.model.matrix.nonzero_count / before
        if not share or (run.thread_work - started > _FREE_WORK and share < _WORTH_ANOTHER_ROUND):
            break
    matrix = reduced.model.matrix
    run.statistics["presolve"] = {
        "elements": matrix.row_count,
        "sets": matrix.column_count,
        "nonzeros": matrix.nonzero_count,
        **removed,
    }
    return replace(reduced, model=_with_tight_amounts(_with_limits_on_steps(reduced.model)))


def _one_round(
    model: Model, rules: frozenset[str], run: Run, removed: Counter[str]
) -> ResidualModel | None:
    matrix = model.matrix
    if "forced_sets" in rules and len(forced := forced_columns(model)):
        removed["forced_sets"] += len(forced)
        return residual(model, forced)

    model = model._replace(penalty=model.penalty.copy(), value=model.value.copy())
    alive, is_merged = np.ones(matrix.column_count, np.bool_), np.zeros(matrix.row_count, np.bool_)
    if rules & {"duplicate_elements", "dominated_elements"}:
        twins_only = "dominated_elements" not in rules
        signature = _signatures(matrix.row_start, matrix.row_columns)
        merge = partial(merge_rows, model, signature, twins_only, is_merged, alive)
        rule = "duplicate_elements" if twins_only else "dominated_elements"
        removed[rule] += _scan(merge, matrix.row_count, run)
    if "dominated_sets" in rules:
        signature = _signatures(matrix.column_start, matrix.column_rows)
        remove = partial(remove_dominated_columns, model, signature, alive)
        removed["dominated_sets"] += _scan(remove, matrix.column_count, run)
    if (alive.all() and not is_merged.any()) or run.should_stop():
        return None
    # A row that cannot be covered, and costs nothing for it, is cut away.
    model.penalty[is_merged] = model.value[is_merged] = 0.0
    return residual(model._replace(demand=np.where(is_merged, UNLIMITED, model.demand)), kept=alive)


def _signatures(start: IndexArray, entries: IndexArray) -> UInt64Array:
    signature = np.zeros(len(start) - 1, np.uint64)
    sign_lines(start, entries, signature)
    return signature


def _scan(advance: Callable[[Scan, int], None], lines: int, run: Run) -> int:
    scan = Scan()
    while scan.line < lines and not run.should_stop():
        credit = _FIRST_CREDIT + _WORTH_OF_ALL_LINES * scan.removed / lines
        if (before := scan.work) > min(credit, _MOST_WORK_PER_SCAN):
            break
        advance(scan, before + WORK_PER_SLICE)
        run.spend(scan.work - before)
    return int(scan.removed)


def _with_limits_on_steps(model: Model) -> Model:
    """A limit between two multiples of a step allows no more covers, and weakens the bound."""
    side, steps = model.side, np.ones(len(model.side.least))
    steps[MIN_COVERAGE] = cost_step(model.value) if model.min_value > 0 else 0.0
    weighted = np.unique(side.column_rows[side.amounts != 1])
    steps[weighted] = 0.0
    for row in weighted[:_MOST_ROWS_ON_STEPS]:
        steps[row] = cost_step(side.amounts[side.column_rows == row])
    up, down = 1 + SUMMING_ERROR, 1 - SUMMING_ERROR
    with np.errstate(all="ignore"):
        least = np.fmax(side.least, np.ceil(side.least / steps * down) * steps * down)
        most = np.fmin(side.most, np.floor(side.most / steps * up) * steps * up)
    least = np.where(side.least * STEP_SLACK < steps, least, side.least)
    most = np.where(side.most * STEP_SLACK < steps, most, side.most)
    if (most < least).any():
        raise Infeasible
    return model._replace(side=side._replace(least=least, most=most))


def _with_tight_amounts(model: Model) -> Model:
    """Amounts are cut to their row's need, and whole ones need a multiple of their divisor."""
    if not model.has_amounts:
        return model
    (amounts, need), rows = model.amounts, model.matrix.column_rows
    is_part = amounts < need[rows]
    is_whole = need * STEP_SLACK < 1
    is_whole[rows[is_part & (amounts != np.rint(amounts))]] = False
    counted, steps = is_part & is_whole[rows], np.zeros(len(need), np.int64)
    np.gcd.at(steps, rows[counted], amounts[counted].astype(np.int64))
    full = np.where(steps > 0, np.ceil(need / steps.clip(1) * (1 - EPSILON)) * steps, need)
    need = np.fmax(need, full * (1 - SUMMING_ERROR))
    # A little above the need, or rounding would hide that one of two such columns is spare.
    enough = np.where(steps > 0, np.fmax(full, need), need * (1 + SUMMING_ERROR))
    amounts = np.where(is_part, amounts, enough[rows])
    return model._replace(amounts=Amounts(amounts, need))
