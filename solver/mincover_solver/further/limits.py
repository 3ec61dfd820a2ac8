"""Where the points of a curve lie: numbers of sets or budgets, from nothing to the main answer."""

import math

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.formulation.model import Model, group_counts, total
from mincover_solver.further.question import Plan, Question
from mincover_solver.general.problem import step_of
from mincover_solver.sparse.tolerances import RULE_SLACK, SUMMING_ERROR

_GRAINS_PER_INTERVAL = 100  # at least: a budget has no more digits than that needs


class Axis:
    def __init__(self, main: Question) -> None:
        whole, rules = main.whole, main.rules
        self._main, model = main, whole.model
        costs = model.expense[whole.is_allowed]
        self._dearest = float(costs.max(initial=0.0))
        has_equal_costs = bool((costs == self._dearest).all())
        self.counts_sets = has_equal_costs or (main.maximises and rules.budget is None)
        self._step = 1.0 if self.counts_sets else step_of(costs)
        self.least_sets = _least_sets(main)
        self._least = self._use(self.least_sets, total(model.expense[self.least_sets]))
        self.reachable = total(model.value[~whole.is_uncoverable])

    def fits(self, plan: Plan, limit: float) -> bool:
        if self.counts_sets:
            return len(plan.sets) <= limit
        return plan.cost <= limit * (1 + RULE_SLACK) * (1 + SUMMING_ERROR)

    def limited(self, model: Model, limit: float) -> Model:
        if self.counts_sets:
            return model._replace(max_sets=min(model.max_sets, int(limit)))
        return model._replace(budget=min(model.budget, limit * (1 + RULE_SLACK)))

    def end(self, best: Plan) -> float:
        """The job's own limit if that binds, and otherwise what the main answer uses."""
        rules, used = self._main.rules, self._use(best.sets, best.cost)
        own, unit = (rules.max_sets, 1.0) if self.counts_sets else (rules.budget, self._dearest)
        if own is None or not self._main.maximises or best.covered_value >= self.reachable:
            return used
        return float(own) if used + unit > own else used

    def spread(self, former: list[float], end: float, count: int) -> list[float]:
        """Up to `count` ascending limits. The `former` ones stay while the end moves little."""
        least = min(self._least, end)
        interval = (end - least) / (count - 1)
        fine = interval / _GRAINS_PER_INTERVAL
        grain = max(self._step, 10.0 ** math.floor(math.log10(fine)) if fine > 1e-300 else 0.0)

        def rounded(amount: float) -> float:
            return float(f"{round(amount / grain) * grain:.15g}") if grain else amount

        def is_between(limit: float, low: float, high: float) -> bool:
            return low * (1 + RULE_SLACK) < limit < high * (1 - RULE_SLACK)

        inner = former[:-1]
        if not inner or abs(end - former[-1]) > interval / 2:
            inner = [rounded(least + place * interval) for place in range(1, count - 1)]
        inner = sorted({limit for limit in inner if is_between(limit, least, end)})[: count - 2]
        limits = [least, *inner, end] if least < end else [end]
        while 1 < len(limits) < count:
            place = int(np.argmax(np.diff(limits)))
            middle = rounded((limits[place] + limits[place + 1]) / 2)
            if not is_between(middle, limits[place], limits[place + 1]):
                break
            limits.insert(place + 1, middle)
        return limits

    def _use(self, sets: IndexArray, cost: float) -> float:
        return float(len(sets)) if self.counts_sets else cost


def _least_sets(main: Question) -> IndexArray:
    """The required sets, and the cheapest that fill the groups' minima."""
    whole, model = main.whole, main.whole.model
    lacking = model.group_min - group_counts(model, whole.required)
    free = where((whole.fixed < 0) & np.append(lacking > 0, False)[model.group])
    free = free[np.lexsort((model.expense[free], model.group[free]))]
    groups = model.group[free]
    rank = np.arange(len(free)) - np.searchsorted(groups, groups)
    return np.union1d(whole.required, free[rank < lacking[groups]])
