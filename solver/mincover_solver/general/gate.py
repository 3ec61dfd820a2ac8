"""The gate of every model but plain covering: all rules are checked on the whole instance."""

import math
import threading

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.selection import listed
from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.core.run import Run
from mincover_solver.formulation.checking import Checker
from mincover_solver.formulation.duals import (
    Multipliers,
    lifted,
    moved,
    priced,
    with_best_share_multiplier,
)
from mincover_solver.formulation.model import Evaluation, evaluate, total
from mincover_solver.formulation.original import Whole, whole_model
from mincover_solver.formulation.residual import Infeasible, Residual
from mincover_solver.general.conflicts import conflict_in
from mincover_solver.model.instance import Instance
from mincover_solver.model.result import Notice
from mincover_solver.sparse.tolerances import EPSILON, LAST_BITS, SUMMING_ERROR


class ModelGate:
    """`open` is what is left to decide. Offers are for it, and may come from any thread.

    The gate minimises too: its `best` and `bound` are minus a covered value under `coverage`.
    """

    open: Residual  # unless the status is infeasible
    _has_refused = False

    def __init__(
        self, instance: Instance, rules: Rules, run: Run, part: Whole | None = None
    ) -> None:
        """With a `part` of the instance's model, its columns and rows are the sets and elements."""
        self._run, self.rules, self._instance = run, rules, instance
        self._lock = threading.RLock()
        self.whole = whole = part or whole_model(instance, run.config, rules)
        self.maximises = rules.objective == "coverage"
        model, state = whole.model, run.state
        self._checker = Checker(whole, self.maximises)
        amounts = np.concatenate((model.matrix.cost, model.penalty, [whole.change_cost]))
        self._is_in_units = bool((amounts == np.floor(amounts)).all())
        self.best, self._expense = math.inf, math.inf
        self.bound = whole.offset if self.maximises else 0.0
        proved = state.upper_bound if self.maximises else state.lower_bound
        if proved is not None:
            self.bound = self._signed(proved)
        run.publish(
            objective=rules.objective,
            total_value=total(model.value),
            uncovered=where(whole.is_uncoverable) if whole.is_uncoverable.any() else None,
            warnings=(*state.warnings, *self._capping_warning()),
        )
        try:
            self.open = whole.opened()
        except Infeasible:
            self._refuse()
            return
        if state.cover is not None:
            self._adopt(state.cover, self._checker.checked(state.cover))
        elif state.status == "infeasible":
            self.offer_proof()
        else:
            self._publish()

    @property
    def certified_bound(self) -> float:
        bound = self._run.state.certified_bound
        return -math.inf if bound is None else self._signed(bound)

    @property
    def known_choice(self) -> IndexArray | None:
        """The best one, or else the warm start, as columns of `open`."""
        cover = self._run.state.cover
        sets = self.rules.selection.initial_cover if cover is None else cover
        return None if sets is None else self.open.columns_from_parent(sets)

    @property
    def known_multipliers(self) -> Multipliers | None:
        """The certificate's, for `open`."""
        state = self._run.state
        if state.multipliers is None or state.side_multipliers is None:
            return None
        multipliers = Multipliers(state.multipliers, state.side_multipliers)
        return moved(multipliers, self.open.row_to_parent, self.open.model)

    def offer_warm_start(self) -> None:
        """If it obeys the rules as it stands, no equal choice takes its place."""
        if (plan := self.rules.selection.initial_cover) is not None:
            sets = np.union1d(plan, self.whole.required)
            if not evaluate(self.whole.model, sets).broken:
                self.offer_sets(sets)

    def offer_choice(self, columns: IndexArray) -> None:
        self.offer_sets(self.open.parent_choice(columns))

    def offer_sets(self, sets: IndexArray) -> None:
        """Offer a choice of the instance's own sets."""
        cover, found = self._checker.trimmed(sets)
        with self._lock:
            is_better = found.objective + LAST_BITS * abs(found.objective) < self.best
            if is_better and self._run.state.status != "optimal":
                self._adopt(cover, found, time_to_best=self._run.elapsed)
            elif self.maximises and found.objective == self.best and found.expense < self._expense:
                self._adopt(cover, found)

    def offer_multipliers(self, multipliers: Multipliers) -> None:
        whole = self.whole
        multipliers = lifted(multipliers, self.open.row_to_parent, whole.model)
        relaxed = whole.relaxed
        duals = priced(relaxed, with_best_share_multiplier(relaxed, multipliers), whole.fixed)
        lost = total(whole.model.penalty[whole.is_uncoverable])
        bound = _sum_at_least((whole.offset, lost, duals.bound), is_exact=False)
        rows, side = duals.multipliers
        with self._lock:
            if bound > self.certified_bound:
                self.bound = max(self.bound, bound)
                certified = self._signed(bound)
                self._publish(multipliers=rows, side_multipliers=side, certified_bound=certified)

    def offer_bound(self, *terms: float) -> None:
        """Their sum is a proved bound on `best`."""
        is_exact = self._is_in_units and all(float(term).is_integer() for term in terms)
        self.offer_own_bound(_sum_at_least(terms, is_exact))

    def offer_own_bound(self, bound: float) -> None:
        """A proved bound on `best`."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._publish()

    def offer_proof(self) -> None:
        """No choice is better than the best one. Without one, the model is infeasible."""
        with self._lock:
            if self.best < math.inf:
                self.offer_own_bound(self.best)
            else:
                self._refuse()

    def _adopt(self, cover: IndexArray, found: Evaluation, **changes: object) -> None:
        self.best, self._expense = found.objective, found.expense
        left_out = where(~found.covered & ~self.whole.is_uncoverable)
        self._publish(
            cover=cover,
            cost=found.expense,
            covered_value=total(self.whole.model.value[found.covered]),
            left_out=left_out if len(left_out) else None,
            **changes,
        )

    def _publish(self, **changes: object) -> None:
        if self._run.state.status == "infeasible":
            return
        best, status = None, "unknown"
        if self.best < math.inf:
            best, status = self._signed(self.best), "feasible"
            if self.bound >= self.best - SUMMING_ERROR * abs(self.best):
                self.bound, status = self.best, "optimal"
        bound = self._signed(self.bound)
        lower, upper = (best, bound) if self.maximises else (bound, best)
        self._run.publish(status=status, lower_bound=lower, upper_bound=upper, **changes)

    def _signed(self, amount: float) -> float:
        return 0.0 - amount if self.maximises else amount

    def _refuse(self) -> None:
        if self._has_refused:
            return
        self._has_refused = True
        reason = conflict_in(self.whole, self._instance, self.rules)
        self._run.publish(
            status="infeasible",
            warnings=(*self._run.state.warnings, Notice("infeasible", reason)),
            **dict.fromkeys(_MEANINGLESS_IF_INFEASIBLE),
        )

    def _capping_warning(self) -> list[Notice]:
        capped = self.whole.capped
        if not len(capped):
            return []
        names = listed(
            [self._instance.element_labels[row] for row in capped[:10].tolist()], len(capped)
        )
        detail = f"Too few allowed sets hold these elements, so their demands were cut: {names}."
        if unheld := int((self.whole.model.demand[capped] == 0).sum()):
            detail += f" No allowed set holds {unheld:,} of them, which so count as covered."
        return [Notice("demands_capped", detail)]


_MEANINGLESS_IF_INFEASIBLE = (
    "lower_bound",
    "upper_bound",
    "certified_bound",
    "multipliers",
    "side_multipliers",
)


def _sum_at_least(terms: tuple[float, ...], is_exact: bool) -> float:
    """Each term is a rounded sum itself, unless it is one of whole numbers."""
    size = sum(map(abs, terms))
    if not math.isfinite(size):
        return -math.inf
    return math.fsum(terms) - (0.0 if is_exact and size < 2**53 else 8 * EPSILON * size)
