"""The run of a job that takes turns, and those of its subproblems, which spend its time."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from mincover_solver.catalog.config import Config
from mincover_solver.core.run import Run
from mincover_solver.model.result import StopReason
from mincover_solver.model.snapshot import Snapshot


class JobRun(Run):
    """`should_stop` speaks for the main answer's turn, and `limit_reached` for the whole job."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # The further covers' fields that go with a state, so that no snapshot has stale ones.
        self.amendments: Callable[[Snapshot], dict[str, Any]] = lambda state: {}
        self.has_yielded = False
        self.gained_at = self.elapsed  # when a further cover last improved
        self._must_yield: Callable[[], bool] = lambda: False

    @property
    def used(self) -> float:
        """The share of the job that has passed."""
        config = self.config
        return max(self.elapsed / config.time_limit, self.work / (config.work_limit or 1e300))

    @property
    def has_stalled(self) -> bool:
        return self.elapsed - self.gained_at >= (self.config.stall_limit or math.inf)

    @cached_property
    def config_of_subproblems(self) -> Config:
        return self.config.model_copy(update={"stall_limit": None})

    def begin_turn(self, must_yield: Callable[[], bool]) -> None:
        self._stop_reason, self.stops_when_proved = None, True
        self._must_yield, self.has_yielded = must_yield, False

    def publish(self, **changes: Any) -> None:
        with self._lock:
            super().publish(**changes | self.amendments(replace(self.state, **changes)))

    def _rule_that_stops(self) -> StopReason | None:
        reason = super()._rule_that_stops()
        if reason is None and self.state.status != "optimal" and self._must_yield():
            self.has_yielded, reason = True, "finished"
        return reason


class SubproblemRun(Run):
    """One sub-solve. If it `polishes`, it goes on after a proof as a job of its own would."""

    def __init__(self, job: JobRun, threads: int, polishes: bool) -> None:
        super().__init__(job.config_of_subproblems, threads=threads, parameters=job.parameters)
        self.rng = job.rng
        self.is_over: Callable[[], bool] = lambda: False
        self.on_cover: Callable[[], None] = lambda: None
        self._job, self._polishes = job, polishes

    def spend(self, work: float) -> None:
        super().spend(work)
        self._job.spend(work)

    @property
    def work_after_proof(self) -> float:
        return super().work_after_proof if self._polishes else 0.0

    def go_on_after_proof(self) -> None:
        if self._polishes:
            super().go_on_after_proof()

    def publish(self, **changes: Any) -> None:
        with self._lock:
            super().publish(**changes)
            if "cover" in changes:
                self.on_cover()

    def _rule_that_stops(self) -> StopReason | None:
        if self.state.status in ("optimal", "infeasible"):
            return "proved" if self.stops_when_proved else self._job.limit_reached()
        is_over = self._job.has_stalled or self.is_over()
        return self._job.limit_reached() or ("finished" if is_over else None)
