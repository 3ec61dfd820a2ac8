"""One question: settle what its rules settle, presolve, and hand the rest to a method."""

from contextlib import suppress

import numpy as np

from mincover_solver.catalog.method import Method, load_function
from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.selection import Selection
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.core.gate import CoverGate, Gate
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run, Stopped
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.presolve.reduction import Reduction
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.covering.relaxation.certifying import improve_certificate
from mincover_solver.general.gate import ModelGate
from mincover_solver.general.lowering import LoweredGate, can_lower
from mincover_solver.model.instance import Instance
from mincover_solver.sparse.duals import cost_shares

_WORTH_A_THREAD = 100_000  # nonzeros


def solve_plain(instance: Instance, rules: Rules, method: Method, run: Run) -> None:
    gate = Gate(instance, rules.selection, run)
    if len(gate.uncovered):
        status = run.state.status if run.config.skip_uncoverable else "infeasible"
        run.publish(status=status, uncovered=gate.uncovered)
    if run.state.status != "infeasible":
        _cover(gate, rules.selection, method, run)


def solve_model(gate: ModelGate, method: Method, run: Run) -> None:
    """It starts from what the gate knows, so it may be called again."""
    rules = gate.rules
    if run.state.status == "infeasible":
        return
    if not gate.maximises and can_lower(gate.open.model):
        _cover(LoweredGate(gate), rules.selection, method, run)
        # Plain covering leaves only one question: whether a near tie with a limit is within it.
        if run.state.cover is not None or run.should_stop():
            return
    if rules.features and method.general_entry:
        options = method.options.model_validate(run.config.options)
        load_function(method.general_entry)(gate, options, run)


def _cover(gate: CoverGate, selection: Selection, method: Method, run: Run) -> None:
    run.stops_when_proved = method.stops_when_proved
    reduction = _open(gate, selection, method, run)
    problem = _problem_of(reduction, gate, method, run)
    if problem.matrix.row_count and not run.should_stop():
        run.enter(method.name)
        with suppress(Stopped):
            method.load()(problem, method.options.model_validate(run.config.options), run)
    if method.solves_lp:
        _publish_lp(problem, reduction, gate, run)
    if method.improves_certificate and run.state.status == "optimal":
        improve_certificate(gate, reduction, run)


def _publish_lp(problem: Problem, reduction: Reduction, gate: CoverGate, run: Run) -> None:
    """Presolve has kept an optimum of the LP, in which the sets that it settled are whole."""
    if problem.lp_values is None and problem.matrix.row_count:
        return
    values = np.zeros(gate.open.matrix.column_count)
    if problem.lp_values is not None:
        values[reduction.reduced.column_to_parent] = problem.lp_values
    values[reduction.original_cover(indices([]))] = 1.0
    by_set = gate.values_by_set(values)
    sets = where(by_set > 0)
    run.publish(lp_sets=sets, lp_values=by_set[sets])


def _open(gate: CoverGate, selection: Selection, method: Method, run: Run) -> Reduction:
    """Find a first cover, and presolve. With a second thread, the scout searches meanwhile."""
    matrix, rules = gate.open.matrix, run.config.presolve_rules - method.skipped_rules
    if run.threads == 1 or method.scout is None or matrix.nonzero_count < _WORTH_A_THREAD:
        _offer_first_cover(gate, selection, method, run)
        return presolve(matrix, rules, run)

    scout = load_function(method.scout)
    with run.pool(1) as pool:
        presolving = pool.submit(presolve, matrix, rules, run)
        try:
            _offer_first_cover(gate, selection, method, run)
            if not presolving.done():
                scout(_problem_of(Reduction(matrix), gate, method, run), presolving.done, run)
        except BaseException:
            run.abort()
            raise
        return presolving.result()


def _offer_first_cover(gate: CoverGate, selection: Selection, method: Method, run: Run) -> None:
    matrix, warm_start = gate.open.matrix, selection.initial_cover
    if run.state.cover is None and (warm_start is not None or method.starts_with_greedy):
        start = None
        if warm_start is not None:
            gate.offer_warm_start(warm_start)
            start = gate.columns_of(warm_start)
        if (cover := greedy_cover(matrix, run, start)) is not None:
            gate.offer_cover(cover)
    gate.offer_multipliers(cost_shares(matrix))


def _problem_of(reduction: Reduction, gate: CoverGate, method: Method, run: Run) -> Problem:
    """The presolved problem, tied to the gate, and holding what is known already."""
    relay = _Relay(reduction, gate)
    problem = Problem(reduction.matrix, relay.pass_on)
    known = run.state
    if not problem.matrix.row_count:
        problem.offer_cover(indices([]))
    elif not run.should_stop():
        # The gate has no cover if the first one broke a limit.
        if known.cover is not None or method.starts_with_greedy:
            sets = indices([]) if known.cover is None else known.cover
            start = reduction.reduced.columns_from_parent(gate.columns_of(sets))
            if (cover := greedy_cover(problem.matrix, run, start)) is not None:
                problem.offer_cover(cover)
        if known.multipliers is not None and not run.should_stop():
            rows = gate.open.row_to_parent[reduction.reduced.row_to_parent]
            problem.offer_multipliers(known.multipliers[rows])
    return problem


class _Relay:
    """Maps what is new in the presolved problem back, and offers it to the gate."""

    def __init__(self, reduction: Reduction, gate: CoverGate) -> None:
        self._reduction, self._gate = reduction, gate
        self._cover: IndexArray | None = None
        self._multipliers: Float64Array | None = None

    def pass_on(self, problem: Problem) -> None:
        if problem.cover is not None and problem.cover is not self._cover:
            self._cover = problem.cover
            self._gate.offer_cover(self._reduction.original_cover(problem.cover))
        if problem.multipliers is not self._multipliers:
            self._multipliers = problem.multipliers
            self._gate.offer_multipliers(self._reduction.original_multipliers(problem.multipliers))
        self._gate.offer_bound(self._reduction.offset + problem.lower_bound)
