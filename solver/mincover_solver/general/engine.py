"""A general model: a first cover, presolve, and then the method on what is left."""

import math
from collections.abc import Callable

import numpy as np

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.gate import Gate
from mincover_solver.core.postsolve import Postsolve, PresolveStep
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import no_multipliers
from mincover_solver.formulation.model import Model, evaluate
from mincover_solver.formulation.residual import Infeasible, ResidualModel, residual
from mincover_solver.general.forcing import ForcingRows
from mincover_solver.general.presolve import presolve
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.search.greedy import greedy_cover
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import EPSILON, LEAST_GAIN


def solve_presolved(gate: Gate, solve: Callable[[GeneralProblem], None], run: Run) -> None:
    offer_first_cover(gate, run)
    while not run.should_stop():
        model = _within_reach(gate)
        try:
            reduced = presolve(model, run)
        except Infeasible:
            gate.offer_proof()
            return
        problem = _problem_of(reduced, gate, float(model.penalty.max(initial=0.0)))
        if not run.should_stop():
            _take_what_is_known(problem, reduced, gate, run)
        if not problem.solved and not run.should_stop():
            run.enter(run.config.method)
            solve(problem)
        if not problem.solved or gate.bound >= gate.best or gate.best == math.inf:
            return


def round_bound_up(gate: Gate, run: Run) -> None:
    """To the step of the objective, which may prove the best cover."""
    rest = residual(_within_reach(gate))
    _take_what_is_known(
        _problem_of(rest, gate, float(rest.model.penalty.max(initial=0.0))), rest, gate, run
    )


def start_from(problem: GeneralProblem, start: IndexArray | None, run: Run) -> None:
    if (found := greedy_cover(problem.model, run, start)) is not None:
        problem.offer_cover(found)


def offer_first_cover(gate: Gate, run: Run) -> None:
    model, is_resumed = gate.open.model, run.state.cover is not None
    gate.offer_warm_start()
    found = None if is_resumed else greedy_cover(model, run, gate.known_cover)
    for cover in (found, NO_COLUMNS):
        if cover is not None and not evaluate(model, cover).broken:
            gate.offer_cover(cover)
    gate.offer_multipliers(no_multipliers(model))


def _within_reach(gate: Gate) -> Model:
    """No cover holds a row that is worth more than the bound, so its value can be dropped."""
    model, most = gate.open.model, -gate.bound * (1 + LEAST_GAIN)
    if not gate.original.maximises:
        return model
    return model._replace(penalty=np.where(model.penalty > most, 0, model.penalty))


def _problem_of(reduced: ResidualModel, gate: Gate, largest_value: float) -> GeneralProblem:
    original, model = gate.original, reduced.model
    offsets = original.offset, gate.open.offset, reduced.offset
    if original.maximises:  # without the values that are lost, which could swamp the rest
        covered = evaluate(original.model, gate.open.parent_cover(reduced.taken)).covered
        offsets = -total(original.model.value[covered]), -total(model.penalty), 0.0
    problem = GeneralProblem(model, sum(offsets), original.maximises)

    def is_proof() -> bool:
        """The value that is missed is minimised, so its last bits are those of that sum.

        Where they matter, the bound still rules the largest values out for another round.
        """
        if not problem.solved or not original.maximises or problem.cover is None:
            return problem.solved
        doubt = 8 * EPSILON * total(model.penalty)
        if doubt <= -LEAST_GAIN * gate.best or largest_value <= 2 * (doubt - gate.best):
            return True
        gate.offer_bound(gate.best - doubt)
        return False

    steps: list[PresolveStep] = [reduced]
    if gate.open.model.has_amounts and len(reduced.taken):
        steps.append(ForcingRows(gate.open.model))
    problem.on_change = Postsolve(gate, steps, offsets, is_proof)
    return problem


def _take_what_is_known(
    problem: GeneralProblem, reduced: ResidualModel, gate: Gate, run: Run
) -> None:
    known, multipliers = gate.known_cover, gate.known_multipliers
    if known is not None:
        start = reduced.columns_from_parent(known)
        if not problem.offer_cover(start) or len(start) < len(known):  # Presolve took some away.
            start_from(problem, start, run)
    problem.offer_cover(NO_COLUMNS)
    if not problem.matrix.column_count:
        problem.offer_bound(math.inf)
    if multipliers is not None:
        problem.offer_multipliers(reduced.multipliers_from_parent(multipliers))
