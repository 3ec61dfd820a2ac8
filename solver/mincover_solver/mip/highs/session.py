"""One covering model in HiGHS, with costs rescaled and work counted."""

import math
from collections.abc import Generator
from contextlib import closing
from typing import Any, Literal, NamedTuple, Self

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices
from mincover_solver.core.helpers.process import Helper
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.mip.highs.helper import HELPERS, HighsError
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import HIGHS_DOUBT, MOST_STEPS_FOR_HIGHS

Status = Literal["optimal", "infeasible", "paused", "failed"]
DUAL_SIMPLEX = {"solver": "simplex", "simplex_strategy": 1}
PRIMAL_SIMPLEX = {"solver": "simplex", "simplex_strategy": 4}

_WORK_PER_CALL = 500_000
_WORK_PER_PAUSE = 40_000_000


class LpAnswer(NamedTuple):
    status: Status
    values: Float64Array  # per column
    multipliers: Float64Array  # per row
    iterations: int


class MipAnswer(NamedTuple):
    cover: IndexArray | None  # set only when it is new
    bound: float  # on the model's covers; 0 where HiGHS cannot be trusted with these costs
    nodes: int


class Session:
    """A context manager. Every call raises Stopped when the run stops.

    It can also raise HighsError, or HelperCrashError, which is an OSError.

    `problem` must have a cover, which sets the scale. Add no column dearer than that cover.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        assert problem.cover is not None
        self._run, self._step = run, problem.step
        self._scale = 2.0 ** math.floor(math.log2(problem.upper_bound / len(problem.cover)))
        self._helper = HELPERS.take()
        self._rows = self._columns = self._nonzeros = 0

    def __enter__(self) -> Self:
        self._run.highs_sessions.add(self)
        return self

    def __exit__(self, *_: object) -> None:
        self._run.highs_sessions.remove(self)
        HELPERS.give_back(self._helper)

    def load(self, matrix: Matrix) -> None:
        """Start a new model."""
        self._rows, self._columns, self._nonzeros = matrix.row_count, 0, 0
        self._call("reset", matrix.row_count)
        self.add_columns(matrix)

    def add_columns(self, matrix: Matrix) -> None:
        self._columns += matrix.column_count
        self._nonzeros += matrix.nonzero_count
        self._call("add_columns", matrix.cost / self._scale, *matrix[1:3])

    def set_bounds(self, columns: IndexArray, lower: float, upper: float) -> None:
        self._call("set_bounds", columns, lower, upper)

    @property
    def work_per_iteration(self) -> int:
        return 60 * self._rows + 5 * self._columns + 2 * self._nonzeros

    @property
    def iterations_per_pause(self) -> int:
        return 200 + 2 * _WORK_PER_PAUSE // self.work_per_iteration

    def solve_lp(self, options: dict[str, Any], iterations: int = 2**31 - 1) -> LpAnswer:
        """Carries on from the last basis. "paused" means that the iterations ran out."""
        limited = {"simplex_iteration_limit": iterations, **options}
        status, values, duals, done = self._call("solve_lp", limited)
        self._run.spend((done + 10) * self.work_per_iteration)
        self._run.count("simplex_iterations", done)
        return LpAnswer(status, values, duals * self._scale, done)

    def solve_mip(
        self,
        matrix: Matrix,
        start: IndexArray | None = None,
        options: dict[str, Any] | None = None,
    ) -> Generator[MipAnswer, None, None]:
        """Solve `matrix` as a MIP. HiGHS is paused while the caller holds an answer."""
        trusted = 0 < matrix.cost.max() <= self._step * MOST_STEPS_FOR_HIGHS
        if trusted:
            self._scale = self._step
        self.load(matrix)
        work_per_check = 100 * self.work_per_iteration
        replies = mip_replies(self._helper, options or {}, start, work_per_check, self._run)
        with closing(replies):
            for status, cover, bound, nodes in replies:
                if status == "infeasible":
                    raise HighsError("HiGHS ended its search as infeasible.")
                bound = max(bound - HIGHS_DOUBT, 0.0) * self._scale if trusted else 0.0
                yield MipAnswer(cover, bound, nodes)

    def _call(self, name: str, *arguments: object) -> Any:
        self._run.spend(_WORK_PER_CALL)
        return self._helper.ask((name, arguments), self._run)


def mip_replies(
    helper: Helper, options: dict[str, Any], start: IndexArray | None, work_per_check: int, run: Run
) -> Generator[tuple[Status, IndexArray | None, float, int], None, None]:
    """Search the helper's model: each reply is a status, any new columns, a bound and the nodes."""
    request: object = ("solve_mip", (options, start, 1 + _WORK_PER_PAUSE // work_per_check))
    status: Status = "paused"
    try:
        while status == "paused":
            status, columns, bound, nodes, checks = helper.ask(request, run)
            run.spend((checks + 10) * work_per_check)
            if status == "failed":
                raise HighsError("HiGHS ended its search as failed.")
            yield status, None if columns is None else indices(columns), bound, nodes
            request = True
    finally:
        if status == "paused":
            helper.kill()
