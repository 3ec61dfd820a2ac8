"""The best cover and the bounds of each limit on the sets. Every cover is checked here."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.formats.distances import Nearest
from mincover_solver.formulation.original import Original
from mincover_solver.further.radius.question import RadiusQuestion, obeys_rules_on_sets
from mincover_solver.further.runs import JobRun
from mincover_solver.model.covers import FurtherCover, facts_of, sets_of
from mincover_solver.model.result import gap_between
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import LEAST_GAIN


@dataclass(eq=False)
class Standing:
    original: Original
    cover: FurtherCover | None = None
    left_out: IndexArray | None = None
    lower: float = 0.0  # infinite if no radius will do

    @property
    def upper(self) -> float:
        return math.inf if self.cover is None else self.cover.objective_value

    @property
    def cutoff(self) -> float:
        """The largest radius that would be a gain."""
        return self.upper * (1 - LEAST_GAIN)

    @property
    def is_proved(self) -> bool:
        return self.lower >= self.upper

    def is_open(self, gap_limit: float | None) -> bool:
        if self.cover is None:
            return not self.is_proved
        return (gap_between(self.lower, self.upper) or 0.0) > (gap_limit or 0.0)

    def raise_to(self, bound: float) -> None:
        self.lower = self.upper if bound > self.cutoff else max(self.lower, bound)


class Standings:
    """By rising `max_sets`. The last is the job's own, and any others are the curve's."""

    def __init__(self, question: RadiusQuestion, counts: list[int], run: JobRun) -> None:
        self._question, self._run = question, run
        self.main = Standing(question.original)
        self.each = [*(Standing(question.with_max_sets(count)) for count in counts), self.main]

    def offer_cover(self, sets: IndexArray, replaces_equal: bool = False) -> Nearest:
        """Gives the set that meets each demand, whether or not the cover is a gain."""
        question, run, model = self._question, self._run, self._question.original.model
        sets = indices(np.unique(sets))
        met = question.distances.meeting(model.demand, sets)
        run.spend(300_000 + 600 * len(model.demand))
        radius = question.radius_of(met.distances)
        gainers = [
            each
            for each in self.each
            if (radius < each.upper and not each.is_proved)
            or (replaces_equal and each is self.main and radius <= self._reach(each.upper))
            if obeys_rules_on_sets(each.original, sets)
        ]
        for each in gainers:
            if each is self.main and not replaces_equal:
                run.publish(time_to_best=run.elapsed)
            shown = each.upper if each.is_proved else min(radius, each.upper)
            is_covered = met.distances <= self._reach(shown)
            cost, value = total(model.expense[sets]), total(model.value[is_covered])
            each.cover = FurtherCover.of(sets, cost, shown, value, 0.0)
            each.left_out = where(~is_covered & ~question.original.is_uncoverable)
            each.lower = min(each.lower, shown)
            each.raise_to(each.lower)
        if gainers:
            run.gained_at = run.elapsed
            self.publish()
        return met

    def offer_bound(self, standing: Standing, bound: float) -> None:
        """No smaller radius will do. So none will with fewer sets."""
        for each in self.each[: self.each.index(standing) + 1]:
            each.raise_to(math.inf if bound > self._question.ceiling else bound)
        self.publish()

    def publish(self) -> None:
        main = self.main
        fields: dict[str, Any] = {"status": "unknown", "lower_bound": main.lower}
        if main.cover is not None:
            fields |= {
                "status": "optimal" if main.is_proved else "feasible",
                "upper_bound": main.upper,
                "cover": main.cover.sets,
                "cost": main.cover.cost,
                "covered_value": main.cover.covered_value,
                "left_out": main.left_out if np.size(main.left_out) else None,  # type: ignore[arg-type]
            }
        elif main.is_proved:
            fields = {"status": "infeasible", "lower_bound": None}
        self._run.publish(**fields, **(self._curve() if self._run.config.curve else {}))

    def _reach(self, radius: float) -> float:
        return self._question.distances.reach(radius)

    def _curve(self) -> dict[str, Any]:
        points = [
            each.cover._replace(bound=each.lower, max_sets=each.original.model.max_sets)
            for each in self.each
            if each.cover is not None
        ]
        return {
            "cover_sets": sets_of(points) if points else None,
            "cover_facts": facts_of(points) if points else None,
            "covers_complete": all(each.is_proved for each in self.each),
        }
