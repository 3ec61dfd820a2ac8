"""Where the points of a curve lie: numbers of sets or budgets, from nothing to the main answer."""

import math

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import IndexArray, mask_of, where
from mincover_solver.formulation.model import Model, without_useless
from mincover_solver.formulation.original import Original, ScoredCover
from mincover_solver.model.membership import owners_of
from mincover_solver.model.snapshot import BUDGET, MAX_SETS
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import RULE_SLACK, SUMMING_ERROR

_GRAINS_PER_INTERVAL = 100  # at least: a budget has no more digits than that needs


class Axis:
    def __init__(self, original: Original, rules: Rules) -> None:
        self._original, self._rules, model = original, rules, original.model
        self._is_new = ~mask_of(rules.selection.existing, len(model.expense))
        costs = model.expense[original.is_allowed & self._is_new]
        self._dearest = float(costs.max(initial=0.0))
        has_equal_costs = bool((costs == self._dearest).all())
        self.counts_sets = has_equal_costs or (original.maximises and rules.budget is None)
        self.use = self._is_new.astype(np.float64) if self.counts_sets else model.expense  # per set
        self._step = 1.0 if self.counts_sets else cost_step(costs)
        self.least_sets = _least_sets(original)
        self._least = self._use(self.least_sets, total(model.expense[self.least_sets]))
        self.reachable = total(model.value[~original.is_uncoverable])

    def fits(self, cover: ScoredCover, limit: float) -> bool:
        if self.counts_sets:
            return self._use(cover.sets, cover.cost) <= limit
        return cover.cost <= limit * (1 + RULE_SLACK) * (1 + SUMMING_ERROR)

    def limited(self, model: Model, limit: float) -> Model:
        row = MAX_SETS if self.counts_sets else BUDGET
        return model._replace(side=model.side.with_row(row, self.use, limit * (1 + RULE_SLACK)))

    def end(self, best: ScoredCover) -> float:
        """The job's own limit if that binds, and otherwise what the main answer uses."""
        rules, used = self._rules, self._use(best.sets, best.cost)
        own, unit = (rules.max_sets, 1.0) if self.counts_sets else (rules.budget, self._dearest)
        if own is None or not self._original.maximises or best.covered_value >= self.reachable:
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
        return float(self._is_new[sets].sum()) if self.counts_sets else cost


def _least_sets(original: Original) -> IndexArray:
    """The required sets, and for each minimum the cheapest that fill it."""
    model, side, is_free = original.model, original.model.side, original.fixed < 0
    lacking, columns = side.least - side.loads(original.required), owners_of(side.column_start)
    entries = where(is_free[columns] & (lacking > 0)[side.column_rows])
    price = model.expense[columns[entries]] / side.amounts[entries]
    entries = entries[np.lexsort((price, side.column_rows[entries]))]
    rows, before = side.column_rows[entries], np.append(0.0, side.amounts[entries].cumsum())[:-1]
    is_taken = before - before[np.searchsorted(rows, rows)] < lacking[rows]
    sets = np.union1d(original.required, columns[entries[is_taken]])
    bare = model.with_costs(model.expense, np.zeros_like(model.penalty)).with_min_value(0.0)
    return without_useless(bare, sets, kept=~is_free)
