"""One model in one of the processes that run HiGHS, with costs rescaled and work counted."""

from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.core.helpers.pool import HelperPool
from mincover_solver.core.run import Run
from mincover_solver.mip.model import Mip

WORK_PER_PAUSE = 40_000_000
_WORK_PER_CALL = 500_000
_HELPERS = HelperPool("HiGHS", Path(__file__).with_name("server.py"))
start_helpers = _HELPERS.prepare


class HighsError(RuntimeError):
    """HiGHS could not solve its model."""


class LpAnswer(NamedTuple):
    status: Literal["optimal", "infeasible", "paused", "failed"]
    values: Float64Array  # per column
    multipliers: Float64Array  # per row


class HighsSession:
    """A context manager. Every call raises Stopped when the run stops.

    It can also raise HelperCrashError, which is an OSError.
    """

    is_searching = False  # HiGHS is paused within a search, and takes no other request

    def __init__(self, cost_unit: float, run: Run) -> None:
        self._cost_unit, self._run, self._helper = cost_unit, run, _HELPERS.take()
        self.work_per_iteration = 1

    def __enter__(self) -> Self:
        self._run.highs_sessions.add(self)
        return self

    def __exit__(self, *_: object) -> None:
        self._run.highs_sessions.remove(self)
        if self.is_searching:
            self._helper.kill()
        _HELPERS.give_back(self._helper)

    def load(self, mip: Mip, lower: Float64Array, upper: Float64Array) -> None:
        """Start a new model, with these bounds on its columns."""
        self.work_per_iteration = 1 + 60 * mip.row_count
        self.ask(("reset", (mip.row_lower, mip.row_upper)))
        self.add_columns(mip, lower, upper)

    def add_columns(self, mip: Mip, lower: Float64Array, upper: Float64Array) -> None:
        """The first of the MIP's, one for each of these bounds."""
        count, (start, rows, values) = len(lower), mip.columns
        self.work_per_iteration += 5 * count + 2 * int(start[count])
        cost = mip.cost[:count] / self._cost_unit
        self.ask(("add_columns", (cost, lower, upper, start[: count + 1], rows, values)))

    def solve_lp(self, options: dict[str, Any], work: int) -> LpAnswer:
        """Carries on from the last basis. "paused" means that the work ran out."""
        limit = {"simplex_iteration_limit": 200 + work // self.work_per_iteration}
        status, values, duals, done = self.ask(("solve_lp", (options | limit,)))
        self._run.spend((done + 10) * self.work_per_iteration)
        self._run.count("simplex_iterations", done)
        return LpAnswer(status, values, duals * self._cost_unit)

    def ask(self, request: object) -> Any:
        self._run.spend(_WORK_PER_CALL)
        return self._helper.ask(request, self._run)
