"""Presolves what the gate leaves open, and passes what is found there back to the gate."""

import math
from collections.abc import Callable

import numpy as np

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import lifted, moved, no_multipliers
from mincover_solver.formulation.model import Model, evaluate, total
from mincover_solver.formulation.residual import NO_COLUMNS, Infeasible
from mincover_solver.general.gate import ModelGate
from mincover_solver.general.presolve import presolve
from mincover_solver.general.problem import Problem
from mincover_solver.general.search.greedy import greedy_choice
from mincover_solver.sparse.tolerances import EPSILON, LEAST_GAIN


def solve_presolved(gate: ModelGate, solve: Callable[[Problem], None], run: Run) -> None:
    """Find a first choice, presolve, and have `solve` work on what is left."""
    _offer_first_choice(gate, run)
    is_due = True
    while is_due and not run.should_stop():
        try:
            relay = _Relay(gate, run)
        except Infeasible:
            gate.offer_proof()
            return
        if not relay.problem.solved and not run.should_stop():
            run.enter(run.config.method)
            solve(relay.problem)
        is_due = relay.is_too_coarse


def _offer_first_choice(gate: ModelGate, run: Run) -> None:
    model, is_resumed = gate.open.model, run.state.cover is not None
    gate.offer_warm_start()
    found = None if is_resumed else greedy_choice(model, run, gate.known_choice)
    for choice in (found, NO_COLUMNS):
        if choice is not None and not evaluate(model, choice).broken:
            gate.offer_choice(choice)
    gate.offer_multipliers(no_multipliers(model))


class _Relay:
    is_too_coarse = False  # its proof was lost in the rounding of values that nothing can cover

    def __init__(self, gate: ModelGate, run: Run) -> None:
        self._gate = gate
        model = _within_reach(gate, run)
        self._largest_value = float(model.penalty.max(initial=0.0))
        self._reduced = reduced = presolve(model, gate.rules.presolve_rules(run.config), run)
        self._offsets = gate.whole.offset, gate.open.offset, reduced.offset
        if gate.maximises:  # without the values that are lost, which could swamp the rest
            taken = gate.open.parent_choice(reduced.taken)
            whole = gate.whole.model
            covered_value = total(whole.value[evaluate(whole, taken).covered])
            self._offsets = -covered_value, -total(reduced.model.penalty), 0.0
        self.problem = problem = Problem(reduced.model, self._pass_on, sum(self._offsets))
        self._choice: IndexArray | None = None
        self._duals = problem.duals
        if not run.should_stop():
            self._take_what_is_known(run)

    def _take_what_is_known(self, run: Run) -> None:
        problem, reduced = self.problem, self._reduced
        known, multipliers = self._gate.known_choice, self._gate.known_multipliers
        if known is not None:
            start = reduced.columns_from_parent(known)
            # Presolve may have taken some of its columns away.
            is_whole = problem.offer_choice(start) and len(start) == len(known)
            if not is_whole and (found := greedy_choice(problem.model, run, start)) is not None:
                problem.offer_choice(found)
        problem.offer_choice(NO_COLUMNS)
        if not problem.model.matrix.column_count:
            problem.offer_bound(math.inf)
        if multipliers is not None:
            problem.offer_multipliers(moved(multipliers, reduced.row_to_parent, problem.model))

    def _pass_on(self, problem: Problem) -> None:
        gate, reduced = self._gate, self._reduced
        if problem.choice is not None and problem.choice is not self._choice:
            self._choice = problem.choice
            gate.offer_choice(reduced.parent_choice(problem.choice))
        if problem.duals is not self._duals:
            self._duals = problem.duals
            rows = reduced.row_to_parent
            gate.offer_multipliers(lifted(problem.duals.multipliers, rows, gate.open.model))
        if not problem.solved:
            gate.offer_bound(*self._offsets, problem.lower_bound)
        elif gate.maximises and problem.choice is not None and self._doubt_matters(problem):
            self.is_too_coarse = True
        else:
            gate.offer_proof()

    def _doubt_matters(self, problem: Problem) -> bool:
        """The engine minimises the value that is missed, so its last bits are those of that sum.

        If they matter, the bound is offered with them, and rules the largest values out.
        """
        penalty, best = problem.model.penalty, self._gate.best
        doubt = 8 * EPSILON * total(penalty)
        if doubt <= -LEAST_GAIN * best or self._largest_value <= 2 * (doubt - best):
            return False
        self._gate.offer_own_bound(best - doubt)
        return True


def _within_reach(gate: ModelGate, run: Run) -> Model:
    """No choice covers a row that is worth more than the bound, so its value can be dropped."""
    model, most = gate.open.model, run.state.upper_bound
    if not gate.maximises or most is None:
        return model
    return model._replace(
        penalty=np.where(model.penalty > most * (1 + LEAST_GAIN), 0, model.penalty)
    )
