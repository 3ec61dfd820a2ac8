"""What a cover covers and what it is worth, worked out without the solver."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import NO_LIMIT, accept_rules
from mincover_solver.formats.distances import Distances, within_radius
from mincover_solver.model.errors import ConfigError, InputError, quoted
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Label, Labels, find_labels

Mask = NDArray[np.bool_]
# A budget, share, limit or amount may be missed by this part of itself: 0.1 + 0.2 fits in 0.3.
SLACK = 1e-12

# A rule that is passed over would let a wrong cover pass, so any that is not here is refused.
CHECKED_RULES = {
    *("ignore_costs", "required", "excluded", "existing", "skip_uncoverable", "initial_cover"),
    *("demand", "cap_demand", "exact", "budget", "max_sets", "min_sets", "min_coverage", "penalty"),
    *("max_per_group", "min_per_group", "limits", "change_cost", "skip_unknown_sets"),
    *("radius", "minimize", "demand_share"),
}
CHECKED_OWN_RULES = {
    *("exact", "required", "excluded", "budget", "max_sets", "min_coverage"),
    *("max_per_group", "min_per_group", "limits"),
}
# These change neither which covers are allowed nor what they are worth.
NO_RULES = {
    *("method", "options", "time_limit", "gap_limit", "target_cost", "stall_limit", "work_limit"),
    *("seed", "threads", "presolve", "certify"),
    *("alternatives", "alternative_gap", "curve", "explain", "initial_covers"),
}


class Sum(NamedTuple):
    """A limit, or `min_sets`."""

    name: str
    sets: NDArray[np.intp]
    amounts: NDArray[np.float64]
    least: float | None
    most: float | None


class Worth(NamedTuple):
    cost: float
    covered_value: float
    objective_value: float


class Statement:
    """An instance under the config fields that change what a cover is, or what it is worth."""

    def __init__(self, instance: Instance, config: Config) -> None:
        _refuse_unchecked_rules(instance, config)
        self.source, self.distances, self.config = instance, Distances(instance), config
        self.rules = rules = accept_rules(instance, config)
        self.instance = instance if config.minimize else within_radius(instance, config.radius)
        set_count, element_count = instance.set_count, instance.element_count
        self.existing = _mask(set_count, find_labels(instance.set_labels, config.existing))
        self.costs = np.where(self.existing, 0.0, 1.0 if config.ignore_costs else instance.costs)
        self.values = np.ones(element_count) if instance.values is None else instance.values
        self.total_value = math.fsum(self.values)
        self.groups = np.full(set_count, -1) if instance.groups is None else instance.groups
        self.penalty, self.change_cost = config.penalty or 0.0, config.change_cost or 0.0
        self.required = _mask(set_count, rules.selection.required) | self.existing
        self.excluded = _mask(set_count, rules.selection.excluded)
        initial = find_labels(instance.set_labels, config.initial_cover or ())
        self.initial = _mask(set_count, [position for position in initial if position is not None])
        self.initial |= self.existing
        self.sums = list(self._sums())

        self.demand_numbers, self.demand_shares = self._stated_demands()
        self.demands = self._asked_demands()
        holders = self.holders(~self.excluded)
        if config.cap_demand:
            self.demands = np.minimum(self.demands, holders)
        self.coverable = self.meets(holders)
        self.must_cover = (self.coverable | (not config.skip_uncoverable)) & (
            not rules.may_leave_out
        )

    def _stated_demands(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each element has a number or a share, and NaN for the other."""
        instance, config = self.instance, self.config
        usual = (
            (config.demand, np.nan)
            if config.demand_share is None
            else (np.nan, config.demand_share)
        )
        numbers, shares = (np.full(instance.element_count, each, float) for each in usual)
        for own, stated, other in (
            (instance.demands, numbers, shares),
            (instance.amount_demands, numbers, shares),
            (instance.demand_shares, shares, numbers),
        ):
            if own is not None:
                stated[own >= 0], other[own >= 0] = own[own >= 0], np.nan
        return numbers, shares

    def _asked_demands(self) -> NDArray[Any]:
        """Amounts, or else whole numbers of sets."""
        demands = self.demand_numbers
        if (has_share := np.isnan(demands)).any():
            totals = self.holders(np.ones(self.instance.set_count, np.bool_))
            demands = np.where(has_share, self.demand_shares * totals, demands)
        if self.instance.amounts is None:
            return np.ceil(demands * (1 - SLACK)).astype(np.int64)
        return demands

    def _sums(self) -> Iterator[Sum]:
        """In the order of the certificate's `limit_multipliers`."""
        own = (self.instance.rules or {}).get("limits", ())
        given = [
            (f"limit {quoted(each['name'])}" if each.get("name") else f"{field}[{place}]", each)
            for field, limits in (("limits", map(vars, self.config.limits)), ("rules.limits", own))
            for place, each in enumerate(limits)
        ]
        names = [name for _, limit in given for name in limit["sets"]]
        positions = iter(find_labels(self.instance.set_labels, names))
        for name, limit in given:
            sets = limit["sets"]
            amounts = list(sets.values()) if isinstance(sets, Mapping) else [1] * len(sets)
            found = np.fromiter(positions, np.intp, len(sets))
            yield Sum(name, found, np.array(amounts, float), limit.get("min"), limit.get("max"))
        if self.config.min_sets is not None:
            new = np.flatnonzero(~self.existing)
            yield Sum("--min-sets", new, np.ones(len(new)), self.config.min_sets, None)

    @property
    def group_limits(self) -> tuple[Any, Any]:
        """The fewest and the most sets, for all groups or for each."""
        fewest, most = self.rules.min_per_group, self.rules.max_per_group
        return 0 if fewest is None else fewest, NO_LIMIT if most is None else most

    def within(self, limits: dict[str, Any]) -> Self:
        """What a point of the curve answers, given its `budget` or `max_sets`."""
        point, own = copy.copy(self), vars(self.rules)
        limits = {name: x if own[name] is None else min(x, own[name]) for name, x in limits.items()}
        point.rules = replace(
            self.rules, objective="coverage", min_coverage=None, may_leave_out=True, **limits
        )
        point.must_cover = np.zeros_like(self.must_cover)
        return point

    def without(self, barred: Mask) -> Self:
        """What an explanation answers: the same elements must be covered."""
        rest = copy.copy(self)
        rest.excluded = self.excluded | barred
        return rest

    def chosen(self, names: Sequence[Label]) -> Mask:
        positions = positions_of(self.instance.set_labels, names, "cover", "a set")
        return _mask(self.instance.set_count, positions)

    def for_rivals(self, near: Mask) -> "Statement | None":
        """What a search for a better choice than `near` must obey."""
        return self

    def holders(self, allowed: Mask) -> NDArray[Any]:
        return self.times_covered(allowed)

    def times_covered(self, chosen: Mask) -> NDArray[Any]:
        """With amounts, their sums."""
        instance = self.instance
        is_chosen = np.repeat(chosen, np.diff(instance.starts))
        members = instance.members[is_chosen]
        counts = np.bincount(members, minlength=instance.element_count)
        if instance.amounts is None:
            return counts
        amounts = iter(instance.amounts[is_chosen][np.argsort(members)].tolist())
        return np.array([math.fsum(islice(amounts, count)) for count in counts.tolist()])

    def meets(self, times: NDArray[Any]) -> Mask:
        least = self.demands if self.instance.amounts is None else self.demands * (1 - SLACK)
        return np.asarray(times >= least)

    def covered(self, chosen: Mask) -> Mask:
        return self.meets(self.times_covered(chosen))

    def worth(self, chosen: Mask) -> Worth:
        covered = self.covered(chosen)
        cost, covered_value = math.fsum(self.costs[chosen]), math.fsum(self.values[covered])
        if self.rules.objective == "coverage":
            return Worth(cost, covered_value, covered_value)
        penalties = self.penalty * math.fsum(self.values[~covered])
        changes = self.change_cost * int((chosen != self.initial).sum())
        return Worth(cost, covered_value, cost + penalties + changes)


def _refuse_unchecked_rules(instance: Instance, config: Config) -> None:
    given = config.model_dump(exclude=CHECKED_RULES | NO_RULES, exclude_defaults=True)
    unchecked = [f"config.{field}" for field in given]
    unchecked += [f"rules.{rule}" for rule in instance.rules or () if rule not in CHECKED_OWN_RULES]
    if unchecked:
        raise ConfigError(f"verify cannot check {' or '.join(unchecked)}, so it gives no verdict.")


def positions_of(labels: Labels, names: Sequence[Label], subject: str, kind: str) -> list[int]:
    positions: dict[int, None] = {}
    for name, position in zip(names, find_labels(labels, names), strict=True):
        if position is None:
            raise InputError(f"The {subject} names {quoted(name)}, which is not {kind}.")
        if position in positions:
            raise InputError(f"The {subject} names {quoted(name)} twice.")
        positions[position] = None
    return list(positions)


def _mask(size: int, positions: Any) -> Mask:
    mask = np.zeros(size, bool)
    mask[positions] = True
    return mask
