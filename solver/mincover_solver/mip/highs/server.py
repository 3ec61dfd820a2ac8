"""The script of a helper process that holds one model. See helpers/serving.py."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
_Status = highspy.HighsModelStatus
_STATUS_NAMES = {
    _Status.kOptimal: "optimal",
    _Status.kModelEmpty: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "infeasible",  # no model of ours is unbounded
    _Status.kObjectiveBound: "infeasible",
    _Status.kIterationLimit: "paused",
}


class HighsServer:
    def __init__(self, pause: Callable[[object], Any]) -> None:
        self._pause = pause

    def reset(self, lower: Any, upper: Any) -> None:
        """Start a new model, of empty rows."""
        self._highs, nothing = highspy.Highs(), np.zeros(0, np.int32)
        self.configure(_OPTIONS)
        self._highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))

    def configure(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses {name}={value!r}.")

    def add_columns(
        self, cost: Any, lower: Any, upper: Any, start: Any, rows: Any, values: Any
    ) -> None:
        entries = start[:-1].astype(np.int32), rows.astype(np.int32), values
        self._highs.addCols(len(cost), cost, lower, upper, int(start[-1]), *entries)

    def solve_lp(self, options: dict[str, Any]) -> tuple[Any, ...]:
        self.configure(options)
        self._highs.run()
        solution, info = self._highs.getSolution(), self._highs.getInfo()
        iterations = max(info.simplex_iteration_count, 0) + 50 * max(info.ipm_iteration_count, 0)
        return self._status(), np.array(solution.col_value), np.array(solution.row_dual), iterations

    def solve_mip(self, seed: int, start: Any, checks_per_pause: int) -> Any:
        """Replies "paused" from within the search, and goes on if the next request is true."""
        highs, count = self._highs, self._highs.getNumCol()
        columns = np.arange(count, dtype=np.int32)
        highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        self.configure({"random_seed": seed})
        if start is not None:
            highs.setSolution(count, columns, np.isin(columns, start).astype(float))
        checks, cover, abandoned = 0, None, False

        def keep(event: Any) -> None:
            nonlocal cover
            cover = np.flatnonzero(np.asarray(event.data_out.mip_solution) > 0.5)

        def pause(event: Any) -> None:
            nonlocal checks, cover, abandoned
            checks += 1
            if not abandoned and (checks >= checks_per_pause or cover is not None):
                data = event.data_out
                reply = ("paused", cover, data.mip_dual_bound, data.mip_node_count, checks)
                checks, cover, abandoned = 0, None, not self._pause(reply)
            if abandoned:
                event.interrupt()

        highs.cbMipImprovingSolution += keep
        highs.cbMipInterrupt += pause
        highs.run()
        info, solution = highs.getInfo(), highs.getSolution()
        cover = np.flatnonzero(np.array(solution.col_value) > 0.5) if solution.value_valid else None
        return self._status(), cover, info.mip_dual_bound, info.mip_node_count, checks

    def _status(self) -> str:
        return _STATUS_NAMES.get(self._highs.getModelStatus(), "failed")
