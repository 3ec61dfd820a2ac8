"""Presolve of a general model: apply the rules in rounds, until they stop paying."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, UInt64Array, where
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.formulation.residual import Residual, residual
from mincover_solver.general.dominance import (
    Scan,
    merge_rows,
    sign_lines,
    strike_blocking_columns,
    strike_dominated_columns,
)
from mincover_solver.general.problem import step_of
from mincover_solver.sparse.tolerances import STEP_SLACK, SUMMING_ERROR

_WORK_PER_NONZERO = 15  # of the passes that every round makes
# A scan can be quadratic, so it lives on what it earns: this much for striking every line.
_FIRST_CREDIT, _WORTH_OF_ALL_LINES, _MOST_WORK_PER_SCAN = 10_000_000, 2e9, 150_000_000
# Past this much work, a round is followed by another only if it removed a share of the nonzeros.
_FREE_WORK, _WORTH_ANOTHER_ROUND = 50_000_000, 0.1


def presolve(model: Model, rules: frozenset[str], run: Run) -> Residual:
    """It keeps an optimal choice, and each of its choices is one of the model's, as good.

    Raises Infeasible.
    """
    reduced, struck, started = residual(model), Counter[str](), run.thread_work
    while rules and reduced.model.matrix.nonzero_count and not run.should_stop():
        before = reduced.model.matrix.nonzero_count
        run.spend(300_000 + _WORK_PER_NONZERO * before)
        if rest := _one_round(reduced.model, rules, run, struck):
            reduced = reduced.then(rest)
        removed = 1 - reduced.model.matrix.nonzero_count / before
        if not removed or (
            run.thread_work - started > _FREE_WORK and removed < _WORTH_ANOTHER_ROUND
        ):
            break
    matrix = reduced.model.matrix
    run.statistics["presolve"] = {
        "elements": matrix.row_count,
        "sets": matrix.column_count,
        "nonzeros": matrix.nonzero_count,
        **struck,
    }
    return reduced._replace(model=_with_limits_on_steps(reduced.model))


def _one_round(
    model: Model, rules: frozenset[str], run: Run, struck: Counter[str]
) -> Residual | None:
    matrix = model.matrix
    if "forced_sets" in rules and len(forced := _forced_columns(model)):
        struck["forced_sets"] += len(forced)
        return residual(model, forced)

    model = model._replace(penalty=model.penalty.copy(), value=model.value.copy())
    alive, is_merged = np.ones(matrix.column_count, np.bool_), np.zeros(matrix.row_count, np.bool_)
    if rules & {"duplicate_elements", "dominated_elements"}:
        twins_only = "dominated_elements" not in rules
        signature = _signatures(matrix.row_start, matrix.row_columns)
        merge = partial(merge_rows, model, signature, twins_only, is_merged, alive)
        rule = "duplicate_elements" if twins_only else "dominated_elements"
        struck[rule] += _scan(merge, matrix.row_count, run)
    if "dominated_sets" in rules:
        if model.exact:
            clashes = np.zeros(matrix.row_count, np.uint64)
            strike = partial(strike_blocking_columns, model, clashes, alive)
            struck["dominated_sets"] += _scan(strike, matrix.row_count, run)
        signature = _signatures(matrix.column_start, matrix.column_rows)
        strike = partial(strike_dominated_columns, model, signature, alive)
        struck["dominated_sets"] += _scan(strike, matrix.column_count, run)
    if (alive.all() and not is_merged.any()) or run.should_stop():
        return None
    # A row that cannot be covered, and costs nothing for it, is cut away.
    model.penalty[is_merged] = model.value[is_merged] = 0.0
    return residual(model._replace(demand=np.where(is_merged, UNLIMITED, model.demand)), kept=alive)


def _forced_columns(model: Model) -> IndexArray:
    """Those of the needed rows that have none to spare."""
    sizes = np.diff(model.matrix.row_start)
    is_tight = (sizes == model.demand) & (model.penalty == math.inf)
    if not is_tight.any():
        return where(is_tight)
    return np.unique(model.matrix.row_columns[np.repeat(is_tight, sizes)])


def _signatures(start: IndexArray, entries: IndexArray) -> UInt64Array:
    signature = np.zeros(len(start) - 1, np.uint64)
    sign_lines(start, entries, signature)
    return signature


def _scan(advance: Callable[[Scan, int], None], lines: int, run: Run) -> int:
    scan = Scan()
    while scan.line < lines and not run.should_stop():
        credit = _FIRST_CREDIT + _WORTH_OF_ALL_LINES * scan.struck / lines
        if (before := scan.work) > min(credit, _MOST_WORK_PER_SCAN):
            break
        advance(scan, before + WORK_PER_SLICE)
        run.spend(scan.work - before)
    return int(scan.struck)


def _with_limits_on_steps(model: Model) -> Model:
    """A limit between two multiples of a step allows no more choices, and weakens the bound."""
    if model.budget * STEP_SLACK < (
        step := step_of(model.expense) if model.budget < math.inf else 0
    ):
        budget = math.floor(model.budget / step * (1 + SUMMING_ERROR)) * step
        model = model._replace(budget=min(model.budget, budget * (1 + SUMMING_ERROR)))
    if model.min_value > 0 and model.min_value * STEP_SLACK < (step := step_of(model.value)):
        min_value = math.ceil(model.min_value / step * (1 - SUMMING_ERROR)) * step
        model = model._replace(min_value=max(model.min_value, min_value * (1 - SUMMING_ERROR)))
    return model
