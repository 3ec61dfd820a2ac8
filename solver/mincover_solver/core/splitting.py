"""A problem as independent subproblems, each with its own cover, bounds and team."""

import math
import threading
from collections.abc import Callable
from typing import Generic

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, Int64Array, places_in, where
from mincover_solver.core.run import Run
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.core.team import P, Team
from mincover_solver.sparse.components import components

_LONE_COMPONENTS = 64  # the largest get a team each, and the rest share as many again
# The work to let pass between joins, so that they cost a few percent. With very many rows it is
# less, or a better cover would go unseen for many seconds.
_WORK_PER_ROW, _LEAST_WORK_PER_ROW, _PATIENCE = 3_000, 150, 300_000_000


class Split(Generic[P]):
    def __init__(self, problem: P, run: Run) -> None:
        self._parent, self._run = problem, run
        self.teams = [Team(problem, run)]
        self._to_parent: list[tuple[IndexArray, IndexArray]] = []  # of columns, and of multipliers
        self._changed, self._joined_at, self._lock = False, 0, threading.Lock()

    def by_components(
        self, prove_small: Callable[[int, Int64Array], BoolArray] | None = None
    ) -> None:
        """The components that `prove_small` solves at once make one subproblem."""
        count, of_row, of_column = components(self._parent.linked_rows())
        self._run.statistics["components"] = count
        if count == 1:
            return
        proved = prove_small(count, of_column) if prove_small else np.zeros(count, np.bool_)
        by_size = np.argsort(-np.bincount(of_row) * ~proved, kind="stable")
        ranks, team_of = np.arange(count), np.empty(count, np.int64)
        team_of[by_size] = np.minimum(ranks, _LONE_COMPONENTS + ranks % _LONE_COMPONENTS)
        team_of[proved] = -1
        row_team, column_team = team_of[of_row], team_of[of_column]
        self.teams = []
        for number in np.unique(team_of):
            self._run.check()
            self._add_team(row_team == number, where(column_team == number))
        if proved.any():
            self.teams[0].problem.offer_bound(math.inf)
        self._join()

    def solve(self) -> None:
        """Once the teams have their members."""
        Scheduler(self.teams, self._join_if_due, self._run).run_on(self._run.threads)
        self._join()

    def _add_team(self, has_row: BoolArray, columns: IndexArray) -> None:
        parent = self._parent
        problem, places = parent.subproblem(has_row, columns)
        problem.on_change = self._note_change
        if parent.cover is not None:
            problem.offer_cover(places_in(columns, parent.cover))
        problem.offer_multipliers(parent.duals.multipliers[places])
        self._to_parent.append((columns, places))
        self.teams.append(Team(problem, self._run))

    def _note_change(self, _: object) -> None:
        self._changed = True

    def _join_if_due(self) -> bool:
        """Whether the problem is solved."""
        run, stall_limit = self._run, self._run.config.stall_limit or math.inf
        rows, waited = self._parent.matrix.row_count, run.work - self._joined_at
        is_due = waited > max(min(_WORK_PER_ROW * rows, _PATIENCE), _LEAST_WORK_PER_ROW * rows)
        # The run must not count as stalled while a subproblem holds a better cover back.
        is_due |= run.elapsed - (run.state.time_to_best or 0) > stall_limit / 2
        if is_due or all(team.problem.solved for team in self.teams):
            self._join()
        return self._parent.solved

    def _join(self) -> None:
        """Offer the subproblems' covers and bounds, put together, to the parent."""
        with self._lock:
            if not self._changed:
                return
            self._changed, self._joined_at = False, self._run.work
            parent, subproblems = self._parent, [team.problem.copy() for team in self.teams]
            covers, multipliers = [], np.zeros_like(parent.duals.multipliers)
            for (columns, places), each in zip(self._to_parent, subproblems, strict=True):
                covers += [] if each.cover is None else [columns[each.cover]]
                multipliers[places] += each.duals.multipliers
            if len(covers) == len(subproblems):
                parent.offer_cover(np.concatenate(covers))
            if math.fsum(each.duals.bound for each in subproblems) > parent.duals.bound:
                parent.offer_multipliers(multipliers)
            bound = math.fsum(each.lower_bound for each in subproblems)
            parent.offer_bound(math.inf if all(each.solved for each in subproblems) else bound)
