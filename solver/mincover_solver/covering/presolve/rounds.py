"""Presolve: apply the rules in rounds, until they stop paying."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mincover_solver.catalog.options import TIGHTENING_RULES
from mincover_solver.compiled.arrays import Float64Array, where
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.covering.presolve.cliques import find_cliques
from mincover_solver.covering.presolve.crowns import crown_heads
from mincover_solver.covering.presolve.folding import find_folds
from mincover_solver.covering.presolve.reduction import Reduction
from mincover_solver.covering.presolve.removal import (
    MatrixAxis,
    full_axis,
    remove_duplicates,
    sign_all,
)
from mincover_solver.covering.presolve.rules import (
    Forced,
    RuleCounts,
    Switches,
    propagate,
    remove_expensive,
)
from mincover_solver.covering.presolve.unconfined import unconfined_columns
from mincover_solver.sparse.graph import edge_count, graph_of
from mincover_solver.sparse.matrix import ABSENT, Matrix, submatrix

_WORK_PER_NONZERO = 12  # of the passes that every round makes
_CREDIT_PER_NONZERO = 20
_MOST_FIRST_CREDIT = 20_000_000
_MOST_WORK_ON_SUPERSETS = 60_000_000  # in a round, however well it pays
# Past this much work, a round is followed by another only if it removed enough for what it cost.
# Rows are worth more than nonzeros, as pricing makes spare columns cheap.
_FREE_WORK = 100_000_000
_WORTH_OF_ALL_ROWS, _WORTH_OF_ALL_NONZEROS = 3e9, 3e8
# Of the columns. Folded cliques leave longer rows, which the techniques for graphs cannot take.
_LEAST_IN_CLIQUES = 0.25


def presolve(matrix: Matrix, rules: frozenset[str], run: Run) -> Reduction:
    reduction, removed, started = Reduction(matrix), Counter[str](), run.thread_work
    while rules - {"components"} and reduction.matrix.row_count and not run.should_stop():
        before, work_before = reduction.matrix, run.thread_work
        _Round(reduction, rules, run, removed).apply()
        is_free = run.thread_work - started <= _FREE_WORK
        _reduce_graph(reduction, rules, is_free, run, removed)
        earned = _WORTH_OF_ALL_ROWS * (1 - reduction.matrix.row_count / before.row_count)
        earned += _WORTH_OF_ALL_NONZEROS * (
            1 - reduction.matrix.nonzero_count / before.nonzero_count
        )
        if not earned or (not is_free and earned < run.thread_work - work_before):
            break
    run.statistics["presolve"] = {
        "elements": reduction.matrix.row_count,
        "sets": reduction.matrix.column_count,
        "nonzeros": reduction.matrix.nonzero_count,
        **{rule: int(count) for rule, count in removed.items()},
    }
    return reduction


def _reduce_graph(
    reduction: Reduction, rules: frozenset[str], is_free: bool, run: Run, removed: Counter[str]
) -> None:
    """The rules for rows of two columns, cheapest first, until one of them pays."""
    matrix = reduction.matrix
    if not rules & TIGHTENING_RULES or not edge_count(matrix) or run.should_stop():
        return
    graph = graph_of(matrix)
    run.spend(_WORK_PER_NONZERO * len(graph.neighbours))
    # A few columns are not worth building a large matrix again.
    worth_of_one = _WORTH_OF_ALL_ROWS * 2 / matrix.row_count
    least = 1 if is_free else _WORK_PER_NONZERO * matrix.nonzero_count / worth_of_one
    if "folding" in rules and len(folds := find_folds(graph, matrix.cost)) >= least:
        reduction.fold(folds)
        removed["folding"] += len(folds)
        return
    for rule, find in (("unconfined_sets", unconfined_columns), ("crowns", crown_heads)):
        if rule in rules and len(columns := find(graph, matrix.cost, run)) >= least:
            reduction.take(columns)
            removed[rule] += len(columns)
            return
    if "folding" in rules:
        cliques = find_cliques(graph, matrix.cost)
        if len(cliques) >= _LEAST_IN_CLIQUES * matrix.column_count:
            reduction.fold_cliques(cliques)
            removed["folding"] += len(cliques)


class _Round:
    """Removes what the rules allow in the current matrix, then compacts it."""

    def __init__(
        self, reduction: Reduction, rules: frozenset[str], run: Run, removed: Counter[str]
    ) -> None:
        self._reduction, self._rules, self._run, self._removed = reduction, rules, run, removed
        self._matrix = matrix = reduction.matrix
        self._rows = full_axis(matrix.row_start, matrix.row_columns)
        self._columns = full_axis(matrix.column_start, matrix.column_rows)

    def apply(self) -> None:
        matrix, rows, columns = self._matrix, self._rows, self._columns
        self._run.spend(_WORK_PER_NONZERO * matrix.nonzero_count)
        self._try("expensive_sets", columns, lambda: self._remove_expensive(ties=False))
        self._try("replaceable_sets", columns, lambda: self._remove_expensive(ties=True))
        self._try("dominated_sets", columns, lambda: _remove_twins(columns, rows, matrix.cost))
        no_cost = np.zeros(matrix.row_count)
        self._try("duplicate_elements", rows, lambda: _remove_twins(rows, columns, no_cost))
        forced = self._propagate()
        if (rows.tally.removed or columns.tally.removed) and not self._run.should_stop():
            smaller = submatrix(matrix, where(rows.alive), where(columns.alive))
            self._reduction.force(replace(smaller, taken=forced.columns), forced.rows)

    def _try(self, rule: str, major: MatrixAxis, remove: Callable[[], None]) -> None:
        if rule in self._rules and not self._run.should_stop():
            before = major.tally.removed
            remove()
            self._removed[rule] += major.tally.removed - before

    def _remove_expensive(self, ties: bool) -> None:
        least = np.empty(self._matrix.row_count)
        remove_expensive(self._rows, self._columns, self._matrix.cost, least, ties)

    def _propagate(self) -> Forced:
        matrix, rows, columns = self._matrix, self._rows, self._columns
        names = Switches.dtype.names or ()
        switches, removed = Switches(**{rule: rule in self._rules for rule in names}), RuleCounts()
        forced = Forced(*(np.empty(matrix.row_count, np.uint32) for _ in Forced._fields))
        credit = min(
            _CREDIT_PER_NONZERO * int(columns.size[columns.alive].sum()), _MOST_FIRST_CREDIT
        )
        rows.tally.credit = columns.tally.credit = credit + 100_000
        started = self._run.thread_work
        while (rows.tally.pending or columns.tally.pending) and not self._run.should_stop():
            if self._run.thread_work - started > _MOST_WORK_ON_SUPERSETS:
                rows.tally.credit = columns.tally.credit = 0
            rows.tally.work = columns.tally.work = 0
            propagate(rows, columns, matrix.cost, switches, forced, removed, WORK_PER_SLICE)
            self._run.spend(rows.tally.work + columns.tally.work)
        self._removed.update(
            {rule: getattr(removed, rule) for rule in names if rule in self._rules}
        )
        return Forced._make(each[: removed.forced_sets] for each in forced)


def _remove_twins(major: MatrixAxis, minor: MatrixAxis, cost: Float64Array) -> None:
    digests = np.empty(len(cost), np.uint64)
    sign_all(major, minor, digests)
    table = np.full(2 << len(cost).bit_length(), ABSENT, np.uint32)
    remove_duplicates(major, minor, cost, digests, table)
