"""The most covered value at each of several limits.

A cover serves every point that can afford it, and a bound every point below its own. So the curve
is monotone at every moment.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.core.parameters import tuned
from mincover_solver.formulation.original import Original, ScoredCover
from mincover_solver.further.axis import Axis
from mincover_solver.further.dropping import dropping_order
from mincover_solver.further.inquiry import Board, Inquiry
from mincover_solver.further.listing import Listing
from mincover_solver.further.parameters import CurveParameters
from mincover_solver.further.scores import gap_of, is_proved, stored_cover
from mincover_solver.further.subproblems import Effort, Subproblem, solve_subproblem
from mincover_solver.model.covers import FurtherCover, further_covers
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import RULE_SLACK


@dataclass(eq=False)
class _CurvePoint:
    limit: float
    bound: float  # infinite if no cover is within the limit
    cover: ScoredCover | None = None
    multipliers: Float64Array | None = None

    @property
    def score(self) -> float:
        return self.cover.score if self.cover else math.inf


class Curve(Inquiry):
    """Its points are laid when it starts, since they depend on the main answer."""

    name = "curve"
    tuning = tuned(CurveParameters)

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._original, self._axis = (
            _coverage_question(board.original),
            Axis(board.original, board.rules),
        )
        self._points = [self._restored(cover) for cover in further_covers(self.run.state)]
        self._seeds = list(filter(None, [self._original.scored_if_allowed(self._axis.least_sets)]))
        self._has_started = bool(self._points)
        self._steps, self._listing = self._passes(), Listing()

    @property
    def is_pending(self) -> bool:
        return not self._has_started or any(map(self._is_open, self._points))

    @property
    def is_proved(self) -> bool:
        return self._has_started and all(
            is_proved(p.score, self._bound_of(p)) for p in self._points
        )

    def follow(self, best: ScoredCover, former: ScoredCover | None) -> None:
        if self._has_started:
            self._lay_points(best)

    def take(self, cover: ScoredCover) -> bool:
        return self._admit(self._original.scored(cover.sets))

    def seed(self, sets: IndexArray) -> bool:
        super().seed(sets)
        if cover := self._original.scored_if_allowed(sets):
            self._seeds.append(cover)
            self._admit(cover)
        return cover is not None

    def start(self) -> None:
        if self.board.best and not self._has_started:
            self._has_started = True
            self._lay_points(self.board.best)

    def step(self) -> None:
        if self._has_started:
            next(self._steps)
        self.start()

    def fields(self) -> dict[str, Any]:
        covers = []
        for point in self._points:
            if point.cover:
                sets, score, cost, value = point.cover
                bound = value if is_proved(score, self._bound_of(point)) else -self._bound_of(point)
                limits = (None, int(point.limit)) if self._axis.counts_sets else (point.limit, None)
                covers.append(FurtherCover.of(sets, cost, value, value, bound, *limits))
        return self._listing.fields(covers, self.is_proved)

    def _restored(self, cover: FurtherCover) -> _CurvePoint:
        limit = float(cover.max_sets or 0) if cover.budget is None else cover.budget
        return _CurvePoint(limit, -cover.bound, stored_cover(self._original, cover))

    def _lay_points(self, best: ScoredCover) -> None:
        axis, old = self._axis, self._points
        count = self.board.capacity_for(self.run.config.curve or 2)
        limits = axis.spread([point.limit for point in old], axis.end(best), count)
        covers, self._seeds = [self._original.scored(best.sets), *self._seeds], []
        if limits != [point.limit for point in old]:
            covers += filter(None, (point.cover for point in old))
            at = {point.limit: point for point in old}
            self._points = [
                at.get(limit) or _CurvePoint(limit, -axis.reachable) for limit in limits
            ]
            for point in old:
                self._lower_bounds(point.limit, point.bound)
        for cover in covers:
            self._admit(cover)

    def _bound_of(self, point: _CurvePoint) -> float:
        """Under the coverage objective, the main question is the same with a looser limit."""
        return max(point.bound, self.board.bound) if self.board.original.maximises else point.bound

    def _is_open(self, point: _CurvePoint) -> bool:
        is_the_main_answer = self.board.original.maximises and point is self._points[-1]
        return not (is_the_main_answer or self.board.is_settled(point.score, self._bound_of(point)))

    def _admit(self, cover: ScoredCover) -> bool:
        """Each cheaper point gets what is left of it when the least useful sets are dropped."""
        if not self._hold(cover):
            return False
        use = self._axis.use
        order, lost = dropping_order(self._original, cover.sets, use)
        excess = total(use[cover.sets]) - np.array([point.limit for point in self._points]) * (
            1 + RULE_SLACK
        )
        lasts, lost = np.searchsorted(use[order].cumsum(), excess), lost.cumsum()
        for point, last in zip(self._points[: (excess > 0).sum()], lasts.tolist(), strict=False):
            if last < len(order) and cover.score + lost[last] < point.score:
                rest = np.setdiff1d(cover.sets, order[: last + 1], assume_unique=True)
                if lighter := self._original.scored_if_allowed(rest):
                    self._hold(lighter)
                self.run.spend(200_000 + 100 * len(self._original.model.demand))
        return True

    def _hold(self, cover: ScoredCover) -> bool:
        has_gained = False
        for point in self._points:
            held = point.cover
            is_better = held is None or (cover.score, cover.cost) < (held.score, held.cost)
            if is_better and self._axis.fits(cover, point.limit):
                point.cover, has_gained = cover, True
        return has_gained

    def _lower_bounds(self, limit: float, bound: float) -> None:
        for point in self._points:
            if point.limit <= limit:
                point.bound = max(point.bound, bound)

    def _offer(self, sets: IndexArray) -> None:
        if self._admit(self._original.scored(sets)):
            self.board.note_gain()
        if cover := self.board.original.scored_if_allowed(sets):
            self.board.share(cover)

    def _passes(self) -> Iterator[None]:
        """A greedy cover for each point, a short solve of each, and then the rest of the time."""
        for point in filter(self._is_open, self._points):
            self._solve(point, 0.0, math.inf)
            yield
        for number in itertools.count():
            queue = list(filter(self._is_open, self._points))
            if number:  # What the nearly proved ones do not need is left to the others.
                queue.sort(key=self._claim)
            share = 1.0 if number else self.tuning.first_pass
            end = self.run.used + share * (self.board.horizon - self.run.used)
            for place, point in enumerate(queue):
                if self._is_open(point) and point in self._points:
                    claims = [self._claim(p) if number else 1.0 for p in queue[place:]]
                    rivals = sum(inquiry.is_pending for inquiry in self.board.inquiries)
                    time = (end - self.run.used) * claims[0] / sum(claims) / rivals
                    self._solve(point, math.inf, self.run.used + time)
                    yield

    def _claim(self, point: _CurvePoint) -> float:
        gap = gap_of(point.score, self._bound_of(point))
        return min(max(gap, self.tuning.least_gap), self.tuning.most_gap)

    def _solve(self, point: _CurvePoint, work: float, deadline: float) -> None:
        run, original, known = self.run, self._original, self._bound_of(point)
        limited = replace(original, model=self._axis.limited(original.model, point.limit))
        priced = [each for each in self._points if each.multipliers is not None]
        nearest = min(priced, key=lambda each: abs(each.limit - point.limit), default=point)
        start = point.cover.sets if point.cover else None
        subproblem = Subproblem(original.required, original.is_allowed, start, nearest.multipliers)

        def is_enough(score: float, bound: float) -> bool:
            return run.used >= deadline or self.board.is_settled(score, max(bound, known))

        found = solve_subproblem(
            limited, subproblem, Effort(work, is_enough, self._offer, True), run
        )
        if found.sets is not None:
            self._offer(found.sets)
        if work:
            point.multipliers = found.multipliers
        self._lower_bounds(point.limit, found.bound)


def _coverage_question(main: Original) -> Original:
    """The main question's rules, with the most covered value as the aim."""
    model = main.model.with_costs(np.zeros_like(main.model.expense), main.model.value.copy())
    return replace(
        main, model=model.with_min_value(0.0), maximises=True, offset=-total(model.value)
    )
