"""The LP's own certificate, for a cover that presolve or a search proved without it."""

from contextlib import suppress

from mincover_solver.catalog.options import TIGHTENING_RULES
from mincover_solver.core.gate import CoverGate
from mincover_solver.core.run import Run, Stopped
from mincover_solver.covering.presolve.reduction import Reduction
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.covering.relaxation.ascent import VolumeAscent
from mincover_solver.sparse.duals import cost_shares, priced

# Each ascent starts where the last ended, and averages longer. It ends at this gain a round.
_MEMORIES, _PRECISION = (0.05, 0.01), 2e-5


def improve_certificate(gate: CoverGate, reduction: Reduction, run: Run) -> None:
    """It goes on after the proof, but the other stop rules hold."""
    state = run.state
    if state.multipliers is None or state.certified_bound is None or state.upper_bound is None:
        return
    if state.certified_bound >= state.upper_bound * (1 - _PRECISION):
        return
    run.go_on_after_proof()
    if not reduction.keeps_lp:
        statistics = run.statistics["presolve"]
        reduction = presolve(gate.open.matrix, run.config.presolve_rules - TIGHTENING_RULES, run)
        run.statistics["presolve"] = statistics
    matrix, cost = reduction.matrix, state.upper_bound - gate.settled_cost - reduction.offset
    known = state.multipliers[gate.open.row_to_parent[reduction.reduced.row_to_parent]]
    multipliers = max(known, cost_shares(matrix), key=lambda start: priced(matrix, start)[0])
    for memory in _MEMORIES if matrix.row_count else ():
        ascent = VolumeAscent(matrix, multipliers, run, memory)
        with suppress(Stopped):
            ascent.converge(cost, cost * (1 - _PRECISION), _PRECISION)
        multipliers = ascent.multipliers
    gate.offer_multipliers(reduction.original_multipliers(multipliers))
