"""The best cover and the bounds of each question about the radius. Every cover is checked here."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, mask_of, where
from mincover_solver.formats.distances import Nearest
from mincover_solver.formulation.original import Original
from mincover_solver.further.listing import Listing
from mincover_solver.further.radius.question import RadiusQuestion, obeys_rules_on_sets
from mincover_solver.further.runs import JobRun
from mincover_solver.model.covers import FurtherCover, further_covers
from mincover_solver.model.result import gap_between
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.tolerances import LEAST_GAIN


@dataclass(eq=False)
class Standing:
    """The smallest radius of the covers that obey the rules, hold `taken` and lack `barred`."""

    rules: Original
    ceiling: float  # No larger radius is of interest.
    taken: IndexArray = field(default_factory=NO_COLUMNS.copy)
    barred: IndexArray = field(default_factory=NO_COLUMNS.copy)
    lower: float = 0.0  # infinite if no radius will do
    upper: float = math.inf
    sets: IndexArray = field(default_factory=NO_COLUMNS.copy)  # the best, or some to start from

    @property
    def original(self) -> Original:
        """Made anew each time, since a job may have thousands of standings."""
        rules = self.rules
        is_allowed = rules.is_allowed & ~mask_of(self.barred, len(rules.is_allowed))
        required = indices(np.union1d(rules.required, self.taken))
        return replace(rules, required=required, is_allowed=is_allowed)

    @property
    def has_cover(self) -> bool:
        return self.upper < math.inf

    @property
    def cutoff(self) -> float:
        """The largest radius that would be a gain."""
        return self.upper * (1 - LEAST_GAIN)

    @property
    def is_proved(self) -> bool:
        return self.lower >= self.upper

    def is_open(self, gap_limit: float | None) -> bool:
        if not self.has_cover:
            return not self.is_proved
        return (gap_between(self.lower, self.upper) or 0.0) > (gap_limit or 0.0)

    def gains_by(self, radius: float) -> bool:
        return radius < self.upper and radius <= self.ceiling and not self.is_proved

    def take(self, sets: IndexArray, radius: float) -> None:
        self.sets, self.upper = sets, radius
        self.raise_to(self.lower)

    def raise_to(self, bound: float) -> None:
        bound = math.inf if bound > self.ceiling else bound
        self.lower = self.upper if bound > self.cutoff else max(self.lower, bound)


class Follower(Protocol):
    """Alternatives or explanations."""

    def follow(self, former: FurtherCover | None) -> None:
        """The main answer has changed."""

    def take(self, sets: IndexArray, radius: float) -> bool:
        """Whether it gains by this cover of the main question."""

    def fields(self) -> dict[str, Any]:
        """Its fields of a snapshot."""


class Standings:
    """`each` is by rising `max_sets`. The last is the job's own, and any others are the curve's."""

    def __init__(self, question: RadiusQuestion, counts: list[int], run: JobRun) -> None:
        self.question, self.run = question, run
        rules = [*map(question.with_max_sets, counts), question.original]
        self.each = [Standing(each, question.ceiling) for each in rules]
        self.main = self.each[-1]
        self.followers: list[Follower] = []
        self._covers: dict[Standing, FurtherCover] = {}
        self._left_out, self._listing = NO_COLUMNS, Listing()
        self._is_resuming = False

    @property
    def best(self) -> FurtherCover | None:
        return self._covers.get(self.main)

    def resume(self) -> None:
        """Nothing is published until all of the checkpoint is back, so none of it can be lost."""
        state, self._is_resuming = self.run.state, True
        covers = further_covers(state)
        bounds = {cover.max_sets: cover.bound for cover in covers}
        for each in self.each:
            each.lower = bounds.get(each.rules.model.max_sets, state.lower_bound or 0.0)
        for sets in [state.cover, *(cover.sets for cover in covers)]:
            if sets is not None:
                self.offer_cover(sets)
        self._is_resuming = False
        self.publish()

    def offer_cover(self, sets: IndexArray, replaces_equal: bool = False) -> Nearest:
        """Gives the set that meets each demand, whether or not the cover is a gain."""
        question, run, main, former = self.question, self.run, self.main, self.best
        sets = indices(np.unique(sets))
        met = question.meeting(sets, run)
        radius = question.radius_of(met.distances)
        if radius == math.inf or not obeys_rules_on_sets(main.rules, sets):
            return met
        is_tie = replaces_equal and radius <= question.distances.reach(main.upper)
        gainers = [
            each
            for each in self.each
            if each.gains_by(radius) or (is_tie and each is main)
            if each is main or obeys_rules_on_sets(each.rules, sets)
        ]
        for each in gainers:
            each.take(sets, each.upper if each.is_proved else min(radius, each.upper))
            self._covers[each] = question.cover_at(each.upper, sets, met)
        if main in gainers:
            is_lost = met.distances > question.distances.reach(main.upper)
            self._left_out = where(is_lost & ~question.original.is_uncoverable)
            for follower in self.followers:
                follower.follow(former)
        gains = [follower.take(sets, radius) for follower in self.followers]
        if gainers or any(gains):
            run.gained_at = run.elapsed
            is_better = main in gainers and not replaces_equal
            self.publish(**{"time_to_best": run.elapsed} if is_better else {})
        return met

    def offer_bound(self, standing: Standing, bound: float) -> None:
        """No smaller radius will do. So none will with fewer sets."""
        fewer = self.each[: self.each.index(standing)] if standing in self.each else []
        for each in (*fewer, standing):
            each.raise_to(bound)
        self.publish()

    def publish(self, **changes: Any) -> None:
        if self._is_resuming:
            return
        main, best = self.main, self.best
        fields: dict[str, Any] = {"status": "unknown", "lower_bound": main.lower}
        if best is not None:
            fields |= {
                "status": "optimal" if main.is_proved else "feasible",
                "upper_bound": main.upper,
                "cover": best.sets,
                "cost": best.cost,
                "covered_value": best.covered_value,
                "left_out": self._left_out if len(self._left_out) else None,
            }
            for follower in self.followers:
                fields |= follower.fields()
        elif main.is_proved:
            fields = {"status": "infeasible", "lower_bound": None}
            fields["covers_complete"] = bool(self.run.config.alternatives)
        self.run.publish(**fields | changes | (self._curve() if self.run.config.curve else {}))

    def _curve(self) -> dict[str, Any]:
        points = [
            cover._replace(bound=each.lower, max_sets=each.rules.model.max_sets)
            for each in self.each
            if (cover := self._covers.get(each))
        ]
        is_complete = all(each.is_proved for each in self.each)
        if not points:
            return {"covers_complete": is_complete}
        return self._listing.fields(points, is_complete)
