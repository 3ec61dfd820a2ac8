"""The LP's own certificate, for a cover that presolve or a search proved without it."""

from contextlib import suppress

from mincover_solver.catalog.options import TIGHTENING_RULES
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run, Stopped
from mincover_solver.covering.lowering import Lowering
from mincover_solver.covering.presolve.reduction import Reduction
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.covering.relaxation.ascent import VolumeAscent
from mincover_solver.sparse.duals import cost_shares, priced

# Each ascent starts where the last ended, and averages longer. It ends at this gain a round.
_MEMORIES, _PRECISION = (0.05, 0.01), 2e-5


def improve_certificate(gate: Gate, lowering: Lowering, reduction: Reduction, run: Run) -> None:
    """It goes on after the proof, but the other stop rules hold."""
    known = gate.known_multipliers
    if known is None or gate.certified_bound >= gate.best * (1 - _PRECISION):
        return
    run.go_on_after_proof()
    if not reduction.keeps_lp:
        statistics = run.statistics["presolve"]
        reduction = presolve(lowering.matrix, run.config.presolve_rules - TIGHTENING_RULES, run)
        run.statistics["presolve"] = statistics
    matrix, cost = reduction.matrix, gate.best - lowering.offset - reduction.offset
    known = known[lowering.row_to_parent[reduction.reduced.row_to_parent]]
    multipliers = max(known, cost_shares(matrix), key=lambda start: priced(matrix, start)[0])
    for memory in _MEMORIES if matrix.row_count else ():
        ascent = VolumeAscent(matrix, multipliers, run, memory)
        with suppress(Stopped):
            ascent.converge(cost, cost * (1 - _PRECISION), _PRECISION)
        multipliers = ascent.multipliers
    gate.offer_multipliers(lowering.parent_multipliers(reduction.parent_multipliers(multipliers)))
