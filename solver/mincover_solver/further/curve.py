"""The most covered value at each of several limits.

A plan serves every point that can afford it, and a bound every point below its own. So the curve
is monotone at every moment.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.formulation.duals import Multipliers
from mincover_solver.formulation.model import total
from mincover_solver.further.inquiry import Board, Inquiry
from mincover_solver.further.limits import Axis
from mincover_solver.further.listing import Listing
from mincover_solver.further.parts import Effort, Part, solve_part
from mincover_solver.further.question import Plan, Question, gap_of, is_proved
from mincover_solver.further.tuning import CurveTuning
from mincover_solver.model.covers import FurtherCover, further_covers


@dataclass(eq=False)
class _Point:
    limit: float
    bound: float  # infinite if no choice is within the limit
    plan: Plan | None = None
    multipliers: Multipliers | None = None

    @property
    def score(self) -> float:
        return self.plan.score if self.plan else math.inf


class Curve(Inquiry):
    """Its points are laid when it starts, since they depend on the main answer."""

    name = "curve"

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._question, self._axis = _coverage_question(board.question), Axis(board.question)
        self._points = [self._restored(cover) for cover in further_covers(self.run.state)]
        self._seeds = list(filter(None, [self._question.plan_if_any(self._axis.least_sets)]))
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

    def follow(self, best: Plan, former: Plan | None) -> None:
        if self._has_started:
            self._lay_points(best)

    def take(self, plan: Plan) -> bool:
        return self._admit(self._question.plan_of(plan.sets))

    def seed(self, sets: IndexArray) -> bool:
        super().seed(sets)
        if plan := self._question.plan_if_any(sets):
            self._seeds.append(plan)
            self._admit(plan)
        return plan is not None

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
            if point.plan:
                sets, score, cost, value = point.plan
                bound = value if is_proved(score, self._bound_of(point)) else -self._bound_of(point)
                limits = (None, int(point.limit)) if self._axis.counts_sets else (point.limit, None)
                covers.append(FurtherCover.of(sets, cost, value, value, bound, *limits))
        return self._listing.fields(covers, self.is_proved)

    def _restored(self, cover: FurtherCover) -> _Point:
        limit = float(cover.max_sets or 0) if cover.budget is None else cover.budget
        return _Point(limit, -cover.bound, self._question.stored_plan(cover))

    def _lay_points(self, best: Plan) -> None:
        axis, old = self._axis, self._points
        count = self.board.room_for(self.run.config.curve or 2)
        limits = axis.spread([point.limit for point in old], axis.end(best), count)
        plans, self._seeds = [self._question.plan_of(best.sets), *self._seeds], []
        if limits != [point.limit for point in old]:
            plans += filter(None, (point.plan for point in old))
            at = {point.limit: point for point in old}
            self._points = [at.get(limit) or _Point(limit, -axis.reachable) for limit in limits]
            for point in old:
                self._lower_bounds(point.limit, point.bound)
        for plan in plans:
            self._admit(plan)

    def _bound_of(self, point: _Point) -> float:
        """Under the coverage objective, the main question is the same with a looser limit."""
        return max(point.bound, self.board.bound) if self.board.question.maximises else point.bound

    def _is_open(self, point: _Point) -> bool:
        is_the_main_answer = self.board.question.maximises and point is self._points[-1]
        return not (is_the_main_answer or self.board.is_settled(point.score, self._bound_of(point)))

    def _admit(self, plan: Plan) -> bool:
        has_gained = False
        for point in self._points:
            held = point.plan
            is_better = held is None or (plan.score, plan.cost) < (held.score, held.cost)
            if is_better and self._axis.fits(plan, point.limit):
                point.plan, has_gained = plan, True
        return has_gained

    def _lower_bounds(self, limit: float, bound: float) -> None:
        for point in self._points:
            if point.limit <= limit:
                point.bound = max(point.bound, bound)

    def _offer(self, sets: IndexArray) -> None:
        if self._admit(self._question.plan_of(sets)):
            self.board.note_gain()
        if plan := self.board.question.plan_if_any(sets):
            self.board.share(plan)

    def _passes(self) -> Iterator[None]:
        """A greedy choice for each point, a short solve of each, and then the rest of the time."""
        for point in filter(self._is_open, self._points):
            self._solve(point, 0.0, math.inf)
            yield
        for number in itertools.count():
            queue = list(filter(self._is_open, self._points))
            if number:  # What the nearly proved ones do not need is left to the others.
                queue.sort(key=self._claim)
            share = 1.0 if number else CurveTuning.first_pass
            end = self.run.used + share * (self.board.horizon - self.run.used)
            for place, point in enumerate(queue):
                if self._is_open(point) and point in self._points:
                    claims = [self._claim(p) if number else 1.0 for p in queue[place:]]
                    rivals = sum(inquiry.is_pending for inquiry in self.board.inquiries)
                    time = (end - self.run.used) * claims[0] / sum(claims) / rivals
                    self._solve(point, math.inf, self.run.used + time)
                    yield

    def _claim(self, point: _Point) -> float:
        gap = gap_of(point.score, self._bound_of(point))
        return min(max(gap, CurveTuning.least_gap), CurveTuning.most_gap)

    def _solve(self, point: _Point, work: float, deadline: float) -> None:
        run, whole, known = self.run, self._question.whole, self._bound_of(point)
        limited = whole._replace(model=self._axis.limited(whole.model, point.limit))
        question = Question(self._question.instance, self._question.rules, limited)
        priced = [each for each in self._points if each.multipliers]
        nearest = min(priced, key=lambda each: abs(each.limit - point.limit), default=point)
        start = point.plan.sets if point.plan else None
        part = Part(whole.required, whole.is_allowed, start, nearest.multipliers)

        def is_enough(score: float, bound: float) -> bool:
            return run.used >= deadline or self.board.is_settled(score, max(bound, known))

        found = solve_part(question, part, Effort(work, is_enough, self._offer, True), run)
        if found.sets is not None:
            self._offer(found.sets)
        if work:
            point.multipliers = found.multipliers
        self._lower_bounds(point.limit, found.bound)


def _coverage_question(main: Question) -> Question:
    """The main question's rules, with the most covered value as the aim."""
    whole, model = main.whole, main.whole.model
    model = model._replace(
        matrix=model.matrix._replace(cost=np.zeros_like(model.expense)),
        penalty=model.value.copy(),
        min_value=0.0,
    )
    features = (*main.rules.features, "budget")
    rules = replace(main.rules, objective="coverage", min_coverage=None, features=features)
    return Question(main.instance, rules, whole._replace(model=model, offset=-total(model.value)))
