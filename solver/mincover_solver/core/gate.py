"""The one gate: every cover and certificate is checked on the whole instance before it is shown."""

import math
import threading

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import as_fields, multipliers_in, with_best_share_multiplier
from mincover_solver.formulation.original import Original, ScoredCover
from mincover_solver.formulation.residual import Infeasible, ResidualModel
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import EPSILON, LAST_BITS, SUMMING_ERROR

_BOUNDS = (
    "lower_bound",
    "upper_bound",
    "certified_bound",
    "multipliers",
    "side_multipliers",
    "limit_multipliers",
)


class Gate:
    """`open` is what is left to decide. Offers are for it, and may come from any thread.

    `best` and `bound` are scores, so the gate minimises too.
    """

    open: ResidualModel  # unless the status is infeasible

    def __init__(self, original: Original, run: Run) -> None:
        self.original, self._run, self._lock = original, run, threading.RLock()
        model, state, is_uncoverable = original.model, run.state, original.is_uncoverable
        amounts = model.matrix.cost, model.penalty, original.change_cost
        self._is_in_units = all(np.all(each == np.floor(each)) for each in amounts)
        self.best = self._cost = math.inf
        self.bound = original.offset if original.maximises else 0.0
        if (proved := state.upper_bound if original.maximises else state.lower_bound) is not None:
            self.bound = original.signed(proved)
        uncovered = where(is_uncoverable) if is_uncoverable.any() else None
        run.publish(total_value=total(model.value), uncovered=uncovered)
        try:
            self.open = original.opened()
        except Infeasible:
            self.offer_proof()
            return
        if state.cover is None:
            self._publish()
        else:
            self._adopt(original.checked(state.cover))

    @property
    def certified_bound(self) -> float:
        bound = self._run.state.certified_bound
        return -math.inf if bound is None else self.original.signed(bound)

    @property
    def known_cover(self) -> IndexArray | None:
        """The best one, or else the warm start, as columns of `open`."""
        sets = self.original.start if (cover := self._run.state.cover) is None else cover
        return None if sets is None else self.open.columns_from_parent(sets)

    @property
    def known_multipliers(self) -> Float64Array | None:
        """The certificate's, for `open`."""
        multipliers = multipliers_in(self._run.state)
        return None if multipliers is None else self.open.multipliers_from_parent(multipliers)

    def offer_warm_start(self) -> None:
        """If it obeys the rules as it stands, no equal cover takes its place."""
        original = self.original
        if original.start is not None:
            self.offer_scored(
                original.scored_if_allowed(np.append(original.start, original.required))
            )

    def offer_cover(self, columns: IndexArray) -> None:
        self.offer_scored(self.original.scored(self.open.parent_cover(columns)))

    def offer_scored(self, cover: ScoredCover | None) -> None:
        if cover is None:
            return
        with self._lock:
            is_better = cover.score + LAST_BITS * abs(cover.score) < self.best
            if is_better and self._run.state.status != "optimal":
                self._adopt(cover, time_to_best=self._run.elapsed)
            elif self.original.maximises and cover.score == self.best and cover.cost < self._cost:
                self._adopt(cover)

    def offer_tie(self, cover: ScoredCover) -> bool:
        """Whether it is as good as the best one, whose place it then takes."""
        with self._lock:
            slack = LAST_BITS * abs(self.best)
            if cover.score < self.best - slack:
                self.offer_scored(cover)
            elif cover.score <= self.best + slack:
                # The bounds must not move by the last bits of a sum.
                cost = (
                    self._cost
                    if math.isclose(cover.cost, self._cost, rel_tol=LAST_BITS)
                    else cover.cost
                )
                self._adopt(cover._replace(score=self.best, cost=cost))
            return self._run.state.cover is cover.sets

    def offer_multipliers(self, multipliers: Float64Array) -> None:
        self.offer_certificate(self.open.parent_multipliers(multipliers))

    def offer_certificate(self, multipliers: Float64Array, is_optimal: bool = False) -> None:
        """Multipliers of the original model. The LP's own replace any that prove as much."""
        original = self.original
        duals, terms = original.priced(with_best_share_multiplier(original.relaxed, multipliers))
        bound = _sum_at_least(terms, is_exact=False)
        with self._lock:
            if bound > self.certified_bound or (is_optimal and bound > -math.inf):
                self.bound = max(self.bound, bound)
                fields = as_fields(original.model, duals.multipliers, original.limit_count)
                self._publish(certified_bound=original.signed(bound), **fields)

    def offer_lp_values(self, values: Float64Array) -> None:
        """An optimum of the LP, by the original's columns."""
        self._run.publish(lp_sets=where(values > 0), lp_values=values[values > 0])

    def offer_bound(self, *terms: float) -> None:
        """Their sum is a proved bound on `best`."""
        is_whole = all(float(term).is_integer() for term in terms)
        bound = _sum_at_least(terms, is_whole and (self._is_in_units or min(terms) >= 0))
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._publish()

    def offer_proof(self) -> None:
        """No cover is better than the best one. Without one, the model is infeasible."""
        with self._lock:
            if self.best == math.inf:
                self._run.publish(status="infeasible", **dict.fromkeys(_BOUNDS))
            elif self.bound < self.best:
                self.bound = self.best
                self._publish()

    def _adopt(self, cover: ScoredCover, **changes: object) -> None:
        sets, self.best, self._cost, value = cover
        missed = where(~self.original.covered(sets) & ~self.original.is_uncoverable)
        left_out = missed if len(missed) else None
        self._publish(
            cover=sets, cost=cover.cost, covered_value=value, left_out=left_out, **changes
        )

    def _publish(self, **changes: object) -> None:
        if self._run.state.status == "infeasible":
            return
        best, status, signed = None, "unknown", self.original.signed
        if self.best < math.inf:
            best, status = signed(self.best), "feasible"
            if self.bound >= self.best - SUMMING_ERROR * abs(self.best):
                self.bound, status = self.best, "optimal"
        bounds = signed(self.bound), best
        lower, upper = bounds[::-1] if self.original.maximises else bounds
        self._run.publish(status=status, lower_bound=lower, upper_bound=upper, **changes)


def _sum_at_least(terms: tuple[float, ...], is_exact: bool) -> float:
    """Each term is a rounded sum itself, unless it is one of whole numbers."""
    size = sum(map(abs, terms))
    if not math.isfinite(size):
        return -math.inf
    return math.fsum(terms) - (0.0 if is_exact and size < 2**53 else 8 * EPSILON * size)
