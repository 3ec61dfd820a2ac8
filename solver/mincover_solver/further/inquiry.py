"""What alternatives, the curve and explanations have in common, and what they share of the job."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.gate import Gate
from mincover_solver.formulation.original import ScoredCover
from mincover_solver.further.fixing import Branch, ReducedCosts
from mincover_solver.further.parameters import ProofParameters, RegionParameters
from mincover_solver.further.regions import Regions
from mincover_solver.further.runs import JobRun
from mincover_solver.further.scores import gap_of, is_proved, standing_in
from mincover_solver.further.subproblems import EMPTY, Effort, IsEnough, Outcome, solve_subproblem
from mincover_solver.model.covers import MOST_LISTED_SETS
from mincover_solver.model.result import Notice
from mincover_solver.model.snapshot import Snapshot


class Inquiry(ABC):
    """A family of sub-solves. Nothing but `follow` and `fields` is called in the main turn."""

    name: str  # the phase, and the config's field

    def __init__(self, board: "Board") -> None:
        self.board, self.run = board, board.run
        self.work = 0

    @property
    @abstractmethod
    def is_pending(self) -> bool:
        """Whether a step could add anything."""

    @property
    @abstractmethod
    def is_proved(self) -> bool: ...

    @abstractmethod
    def follow(self, best: ScoredCover, former: ScoredCover | None) -> None:
        """The main answer has changed."""

    @abstractmethod
    def take(self, cover: ScoredCover) -> bool:
        """Whether it gains by this cover of the main question."""

    def seed(self, sets: IndexArray) -> bool:
        """One of the user's covers to start from. Whether it obeys the rules."""
        if cover := self.board.original.scored_if_allowed(sets):
            self.board.adopt(cover)
        return cover is not None

    def start(self) -> None:  # noqa: B027
        """Show what the main answer alone gives, if that has waited."""

    @abstractmethod
    def step(self) -> None:
        """One sub-solve."""

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """Its fields of a snapshot."""


class Board:
    """The main question and its answer. What one inquiry finds, it offers to all."""

    def __init__(self, rules: Rules, gate: Gate, run: JobRun) -> None:
        self.gate, self.run = gate, run
        self.original, self.rules = gate.original, rules
        self.inquiries: list[Inquiry] = []
        self.best: ScoredCover | None = None
        self.bound = -math.inf
        self.has_work = False
        self.horizon = 1.0  # the share of the job at which this round ends
        self._reduced_costs: ReducedCosts | None = None
        self._regions: Regions | None = None
        self._warning: Notice | None = None

    @property
    def is_optimal(self) -> bool:
        return self.best is not None and is_proved(self.best.score, self.bound)

    @property
    def reduced_costs(self) -> ReducedCosts:
        if (
            self._reduced_costs is None
            or self._reduced_costs.source is not self.run.state.multipliers
        ):
            self._reduced_costs, self._regions = ReducedCosts(self.original, self.run.state), None
            self.run.spend(4 * self.original.model.matrix.nonzero_count)
        return self._reduced_costs

    @property
    def regions(self) -> Regions:
        reduced_costs = self.reduced_costs
        self._regions = self._regions or Regions(self.original, reduced_costs, self.run)
        return self._regions

    def solve_branch(
        self, branch: Branch, cutoff: float, failures: int, is_enough: IsEnough
    ) -> Outcome:
        """Try for a proof, and offer its cover. It may lack the covers beyond `cutoff`."""
        if (subproblem := self.reduced_costs.subproblem(branch, cutoff)) is None:
            return EMPTY
        tuning, matrix = self.run.parameters[ProofParameters], self.original.model.matrix
        work = tuning.first_work + tuning.work_per_nonzero * matrix.nonzero_count
        effort = Effort(work * tuning.growth ** min(failures, 20), is_enough, self.offer)
        found = solve_subproblem(self.original, subproblem, effort, self.run)
        if found.sets is not None:
            self.offer(found.sets)
        return found

    def is_settled(self, score: float, bound: float) -> bool:
        """Proved, or as near it as the config asks."""
        return gap_of(score, bound) <= (self.run.config.gap_limit or 0.0)

    def capacity_for(self, count: int) -> int:
        """How many of the covers that were asked for a checkpoint can hold."""
        size = len(self.best.sets) if self.best else 0
        capacity = max(2, MOST_LISTED_SETS // max(size, 1))
        if capacity < count and self._warning is None:
            self._warning = capped_notice(count)
        return min(count, capacity)

    def offer(self, sets: IndexArray) -> bool:
        """A cover of the main question. Whether anything gained by it."""
        return self.share(self.original.scored(sets))

    def share(self, cover: ScoredCover) -> bool:
        if has_gained := self.adopt(cover):
            self.note_gain()
        return has_gained

    def adopt(self, cover: ScoredCover) -> bool:
        """As `share`, but the further covers are published later."""
        best = self.best
        self.run.spend(200_000 + 100 * len(self.original.model.demand))
        if best is None or (cover.score, cover.cost) < (best.score, best.cost):
            self.gate.offer_scored(cover)
        gains = [inquiry.take(cover) for inquiry in self.inquiries]
        return any(gains) or self.best is not best

    def note_gain(self) -> None:
        self.run.gained_at = self.run.elapsed
        self.run.publish()

    def amendments(self, state: Snapshot) -> dict[str, Any]:
        """The inquiries' fields that go with this state of the main answer."""
        if state.status == "infeasible":
            self.has_work = False
            return {}
        score, self.bound = standing_in(self.original, state)
        former = self.best
        if state.cover is not None and (former is None or state.cover is not former.sets):
            self.best = ScoredCover(
                state.cover, score, state.cost or 0.0, state.covered_value or 0.0
            )
            for inquiry in self.inquiries:
                inquiry.follow(self.best, former)
        if self.best is None:
            return {}
        fields = {name: value for each in self.inquiries for name, value in each.fields().items()}
        if self._warning and self._warning not in state.warnings:
            fields["warnings"] = (*state.warnings, self._warning)
        self.has_work = any(inquiry.is_pending for inquiry in self.inquiries)
        return fields


def capped_notice(count: int) -> Notice:
    detail = (
        f"A job lists about {MOST_LISTED_SETS:,} sets at most in its further covers, "
        f"so it gives fewer than the {count:,} that were asked for."
    )
    return Notice("covers_capped", detail)


class Balance:
    """Shares an inquiry's work between regions, which only find, and whole solves, which prove."""

    def __init__(self, board: Board, reward: float) -> None:
        """A region that gains earns `reward` times its work for further ones."""
        self._board, self._reward, self._credit = board, reward, 0.0

    def step(self, search_region: Callable[[], bool], solve_original: Callable[[], None]) -> None:
        """`search_region` says whether it gained."""
        run, tuning = self._board.run, self._board.run.parameters[RegionParameters]
        before = run.work
        if self._credit >= 0:
            earned = (self._reward if search_region() else -1.0) * (run.work - before)
        else:
            solve_original()
            share = tuning.share_when_proved if self._board.is_optimal else tuning.share_when_open
            earned = share * max(run.work - before - tuning.quick_work, tuning.least_work)
        self._credit = min(self._credit + earned, tuning.most_credit)
