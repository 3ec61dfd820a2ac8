"""One question: give what its gate leaves open to the engine that suits it."""

from mincover_solver.catalog.method import Method, load_function
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run
from mincover_solver.covering.engine import CoveringEngine
from mincover_solver.covering.lowering import cap_if_plain


def solve_model(gate: Gate, method: Method, run: Run) -> None:
    """It starts from what the gate knows, so it may be called again."""
    if run.state.status == "infeasible":
        return
    run.stops_when_proved = method.stops_when_proved
    # Lowering keeps the best cover, but not the duals of the rules that it settles.
    keeps_rules = gate.original.maximises or (method.solves_lp and gate.original.model.features)
    if not keeps_rules and (cap := cap_if_plain(gate.open.model)) is not None:
        CoveringEngine(gate, cap, method, run).solve()
        # It leaves only one question open: whether a near tie with a limit is within it.
        if run.state.cover is not None or run.should_stop():
            return
    if method.general_entry and gate.open.model.features in method.supports:
        options = method.options.model_validate(run.config.options)
        load_function(method.general_entry)(gate, options, run)
