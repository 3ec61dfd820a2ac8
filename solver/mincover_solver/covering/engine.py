"""Plain covering: a first cover, presolve, and then the method on what is left."""

from contextlib import suppress

import numpy as np

from mincover_solver.catalog.method import Method, load_function
from mincover_solver.core.gate import Gate
from mincover_solver.core.postsolve import Postsolve
from mincover_solver.core.run import Run, Stopped
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.lowering import Lowering
from mincover_solver.covering.presolve.reduction import Reduction
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.certifying import improve_certificate
from mincover_solver.sparse.duals import cost_shares
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.tolerances import OPTIMALITY

_WORTH_A_THREAD = 100_000  # nonzeros


class CoveringEngine:
    def __init__(self, gate: Gate, cap: float, method: Method, run: Run) -> None:
        self._gate, self._lowering, self._method, self._run = gate, Lowering(gate, cap), method, run

    def solve(self) -> None:
        method, run = self._method, self._run
        reduction = self._presolve()
        problem = self._problem_of(reduction)
        if problem.matrix.row_count and not run.should_stop():
            run.enter(method.name)
            with suppress(Stopped):
                method.load()(problem, method.options.model_validate(run.config.options), run)
        if method.solves_lp and (problem.lp_values is not None or not problem.matrix.row_count):
            # Presolve has kept an optimum of the LP, in which the sets that it settled are whole.
            values = np.zeros(0) if problem.lp_values is None else problem.lp_values
            values = self._lowering.parent_values(reduction.reduced.parent_values(values))
            self._gate.offer_lp_values(self._gate.open.parent_values(values))
        if method.improves_certificate and run.state.status == "optimal":
            improve_certificate(self._gate, self._lowering, reduction, run)

    def _presolve(self) -> Reduction:
        """With a second thread, the method's scout searches meanwhile."""
        matrix, method, run = self._lowering.matrix, self._method, self._run
        rules = run.config.presolve_rules - method.skipped_rules
        if run.threads == 1 or method.scout is None or matrix.nonzero_count < _WORTH_A_THREAD:
            self._offer_first_cover()
            return presolve(matrix, rules, run)

        scout = load_function(method.scout)
        with run.pool(1) as pool:
            presolving = pool.submit(presolve, matrix, rules, run)
            try:
                self._offer_first_cover()
                if not presolving.done():
                    scout(self._problem_of(Reduction(matrix)), presolving.done, run)
            except BaseException:
                run.abort()
                raise
            return presolving.result()

    def _offer_first_cover(self) -> None:
        gate, lowering, known = self._gate, self._lowering, self._gate.known_cover
        if self._run.state.cover is None and (known is not None or self._method.starts_with_greedy):
            gate.offer_warm_start()
            start = None if known is None else lowering.columns_from_parent(known)
            with suppress(Stopped):
                cover = lowering.parent_cover(greedy_cover(lowering.matrix, self._run, start))
                if cover is not None:
                    gate.offer_cover(cover)
        gate.offer_multipliers(lowering.parent_multipliers(cost_shares(lowering.matrix)))

    def _problem_of(self, reduction: Reduction) -> CoveringProblem:
        """The presolved problem, tied to the gate, and holding what is known already."""
        gate, lowering, run, reduced = self._gate, self._lowering, self._run, reduction.reduced
        problem, offset = CoveringProblem(reduction.matrix), reduction.offset

        def is_proof() -> bool:
            """Otherwise the gate sees for itself when the bounds meet."""
            return (offset + problem.lower_bound) * (1 - OPTIMALITY) > lowering.cap

        steps, offsets = (reduction, lowering), (lowering.offset, offset)
        problem.on_change = Postsolve(gate, steps, offsets, is_proof)
        if not problem.matrix.row_count:
            problem.offer_cover(NO_COLUMNS)
        elif not run.should_stop():
            known = None if run.state.cover is None else gate.known_cover
            # The gate has no cover if the first one broke a limit.
            if known is not None or self._method.starts_with_greedy:
                start = lowering.columns_from_parent(NO_COLUMNS if known is None else known)
                start = reduced.columns_from_parent(start)
                with suppress(Stopped):
                    problem.offer_cover(greedy_cover(problem.matrix, run, start))
            if (multipliers := gate.known_multipliers) is not None and not run.should_stop():
                problem.offer_multipliers(
                    multipliers[lowering.row_to_parent[reduced.row_to_parent]]
                )
        return problem
