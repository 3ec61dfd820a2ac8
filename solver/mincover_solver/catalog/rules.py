"""What a solve must obey: a config's rules and an instance's own, checked and merged. No numba."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, Protocol

import numpy as np

from mincover_solver.catalog.config import LARGEST_INTEGER, Config, PresolveRule
from mincover_solver.catalog.demands import Demanding, check_demands, may_pass_one
from mincover_solver.catalog.doubts import bearing_on
from mincover_solver.catalog.features import (
    LIMITS,
    LINEAR_RULES,
    PLAIN,
    ROW_RULES,
    SIDE_ROWS,
    Feature,
)
from mincover_solver.catalog.radius import Located, check_radius
from mincover_solver.catalog.registry import METHODS
from mincover_solver.catalog.selection import Selection, refuse_doubtful_names, select_sets
from mincover_solver.catalog.side_rules import SideRule, limits_of
from mincover_solver.compiled.arrays import Float64Array, Int64Array
from mincover_solver.model.errors import ConfigError, quoted, suggestion
from mincover_solver.model.labels import Labels, find_labels
from mincover_solver.model.questions import Question, asking
from mincover_solver.model.result import Objective

# A presolve rule that is not here supports plain covering alone.
_PRESOLVE_SUPPORT: dict[PresolveRule, Feature] = {
    "forced_sets": LINEAR_RULES,
    "duplicate_elements": ROW_RULES | SIDE_ROWS,
    "dominated_elements": ROW_RULES | SIDE_ROWS,
    "dominated_sets": ROW_RULES | SIDE_ROWS,
    "components": ROW_RULES | LIMITS | Feature.ELEMENT_AMOUNTS,  # A total links every set.
}
NO_LIMIT = LARGEST_INTEGER
_LARGEST_TOTAL = 1e308  # short of the largest float, so that no order of adding overflows


class Outline(Located, Demanding, Protocol):
    """The parts of an instance that a config is checked against."""

    @property
    def costs(self) -> Float64Array: ...
    @property
    def values(self) -> Float64Array | None: ...
    @property
    def set_labels(self) -> Labels: ...
    @property
    def element_labels(self) -> Labels: ...
    @property
    def group_labels(self) -> Labels | None: ...
    @property
    def rules(self) -> Mapping[str, Any] | None: ...
    @property
    def questions(self) -> Sequence[Question] | None: ...


@dataclass(frozen=True, eq=False)
class Rules:
    """A rule that is off is None. The rules that only a config can give stay in the config."""

    selection: Selection
    objective: Objective
    exact: bool
    budget: float | None
    max_sets: int | None
    min_coverage: float | None
    max_per_group: Int64Array | None  # by position in `group_labels`; NO_LIMIT where it has none
    min_per_group: Int64Array | None
    limits: list[SideRule]  # in the order of their multipliers
    may_leave_out: bool  # whether an element may stay uncovered
    features: dict[str, Feature]  # by the rule that asks for it; none for plain covering

    def lacked_by(self, supported: Feature) -> list[str]:
        return [rule for rule, feature in self.features.items() if feature not in supported]


def presolve_rules_for(features: Feature, config: Config) -> frozenset[PresolveRule]:
    """Those of the config's that support a model with these."""
    return frozenset(
        r for r in config.presolve_rules if features in _PRESOLVE_SUPPORT.get(r, PLAIN)
    )


def accept_rules(instance: Outline, config: Config) -> Rules:
    """For a new request. It also refuses what could be solved, but may not be what was meant.

    Raises InputError if the job needs the answer to a question that the instance left open.
    """
    if questions := bearing_on(config, instance.questions or (), instance.rules or {}):
        raise asking(questions)
    rules = resolve_rules(instance, config)
    refuse_doubtful_names(instance.set_labels, config, rules.selection)
    _check_prices(instance, config, _LARGEST_TOTAL)
    return rules


def resolve_rules(instance: Outline, config: Config) -> Rules:
    """Raises ConfigError if the config makes no sense for this instance.

    Workers call it on jobs that any release accepted, so a new refusal goes in `accept_rules`.
    """
    own = instance.rules or {}
    if config.ignore_costs and "budget" in own:
        raise ConfigError("config.ignore_costs would undo the budget in the instance's own rules.")
    limits: dict[Any, Any] = {
        "budget": _tightened("budget", config, own),
        "max_sets": _tightened("max_sets", config, own),
        "min_coverage": _tightened("min_coverage", config, own),
        "max_per_group": _group_limits("max_per_group", config, own, instance.group_labels),
        "min_per_group": _group_limits("min_per_group", config, own, instance.group_labels),
    }
    is_limited = limits["budget"] is not None or limits["max_sets"] is not None
    is_priced = limits["min_coverage"] is not None or config.penalty is not None
    exact = config.exact or bool(own.get("exact"))
    selection = select_sets(instance.set_labels, config, own)
    on_sets = limits_of(instance.set_labels, config, own)
    check_demands(instance, config, exact)
    has_amounts = instance.amounts is not None
    several = "demands above 1" if config.demand_share is None else "demand_share"
    asked = {
        "amounts": (Feature.ELEMENT_AMOUNTS, has_amounts),
        several: (Feature.DEMANDS, not has_amounts and may_pass_one(instance, config)),
        "exact": (Feature.EXACT, exact),
        "budget": (Feature.BUDGET, limits["budget"] is not None),
        "max_sets": (Feature.MAX_SETS, limits["max_sets"] is not None),
        "min_coverage": (Feature.MIN_COVERAGE, limits["min_coverage"] is not None),
        "max_per_group": (Feature.MAXIMA, limits["max_per_group"] is not None),
        "min_per_group": (Feature.MINIMA, limits["min_per_group"] is not None),
        "limits": (reduce(or_, (limit.features for limit in on_sets), PLAIN), bool(on_sets)),
    }
    if config.min_sets is not None:
        on_sets.append(
            SideRule("min_sets", selection.new_sets(len(instance.costs)), 1, config.min_sets)
        )
        asked["min_sets"] = Feature.MINIMA, True
    asks_coverage = is_limited and not is_priced and not config.minimize
    rules = Rules(
        selection=selection,
        limits=on_sets,
        objective=config.minimize or ("coverage" if asks_coverage else "cost"),
        exact=exact,
        may_leave_out=asks_coverage or is_priced,
        features={rule: feature for rule, (feature, is_on) in asked.items() if is_on},
        **limits,
    )
    _check_prices(instance, config, np.inf)  # With an overflow, no bound could be trusted.
    check_radius(instance, config, rules.features)
    _check_objective(rules, config)
    _check_support(rules, config)
    return rules


def _tightened(field: str, config: Config, own: Mapping[str, Any]) -> Any:
    asked, fixed = getattr(config, field), own.get(field)
    if asked is None or fixed is None:
        return fixed if asked is None else asked
    if asked < fixed if field.startswith("min") else asked > fixed:
        raise ConfigError(_loosening(field, asked, fixed))
    return asked


def _loosening(field: str, asked: float, fixed: float, where: str = "") -> str:
    return (
        f"config.{field} is {asked}{where}, but the instance's own rules say {fixed}, "
        "and a config may only tighten them."
    )


def _group_limits(
    field: str, config: Config, own: Mapping[str, Any], labels: Labels | None
) -> Int64Array | None:
    given = getattr(config, field)
    if given in (None, {}) and field not in own:
        return None
    if not labels:
        raise ConfigError(
            f"config.{field} needs groups, and no set has one. "
            "Give them with group_column in a table, or as groups in JSON and Python."
        )
    is_minimum = field.startswith("min")
    unlimited = 0 if is_minimum else NO_LIMIT
    fixed = _by_group(field, own.get(field), labels, np.full(len(labels), unlimited, np.int64))
    asked = _by_group(field, given, labels, fixed.copy())
    limits: Int64Array = np.maximum(asked, fixed) if is_minimum else np.minimum(asked, fixed)
    looser = np.flatnonzero(asked != limits)
    # One number for every group is meant for the groups that it tightens.
    if len(looser) and (isinstance(given, dict) or (limits == fixed).all()):
        group = int(looser[0])
        where = f" for group {quoted(labels[group])}"
        raise ConfigError(_loosening(field, asked[group], fixed[group], where))
    return limits


def _by_group(field: str, given: Any, labels: Labels, limits: Int64Array) -> Int64Array:
    """Writes what is given into `limits`."""
    if isinstance(given, Mapping):
        for name, group in zip(given, find_labels(labels, given), strict=True):
            if group is None:
                detail = f"config.{field} names {quoted(name)}, which is not a group."
                raise ConfigError(detail + suggestion(name, labels))
            limits[group] = given[name]
    elif given is not None:
        limits[:] = given
    return limits


def _check_prices(instance: Outline, config: Config, limit: float) -> None:
    """The dearest cover must have an objective that a float can hold."""
    if not (config.penalty or config.change_cost):
        return
    costs, values = instance.costs, instance.values
    total_value = instance.element_count if values is None else float(values.sum())
    prices = {
        "penalty": (config.penalty or 0.0) * total_value,
        "change_cost": (config.change_cost or 0.0) * (2 * len(costs)),
    }
    dearest = sum(prices.values()) + (len(costs) if config.ignore_costs else float(costs.sum()))
    if dearest >= limit:
        field = max(prices, key=prices.__getitem__)
        raise ConfigError(
            f"config.{field} is {getattr(config, field):g}, which is too large for this instance: "
            f"its costs, penalties and change costs must add up to less than {_LARGEST_TOTAL:g}."
        )


def _check_objective(rules: Rules, config: Config) -> None:
    for field in ("change_cost", "target_cost"):
        if rules.objective == "coverage" and getattr(config, field) is not None:
            raise ConfigError(
                f"config.{field} goes with the cost objective, but budget or max_sets alone asks "
                "for the most coverage. Add min_coverage or penalty, or leave it out."
            )


def _check_support(rules: Rules, config: Config) -> None:
    if lacked := rules.lacked_by(METHODS[config.method].supports):
        able = ", ".join(
            name for name, each in METHODS.items() if not rules.lacked_by(each.supports)
        )
        raise ConfigError(
            f"config.method is {quoted(config.method)}, which does not support "
            f"{' or '.join(lacked)}. These methods do: {able}."
        )
    of_sub_solves = [*config.further_questions, *(["minimize"] if config.minimize else [])]
    if of_sub_solves and not METHODS[config.method].gives_several:
        able = ", ".join(name for name, method in METHODS.items() if method.gives_several)
        raise ConfigError(
            f"config.method is {quoted(config.method)}, which does not support "
            f"{' or '.join(of_sub_solves)}. These methods do: {able}."
        )
    for rule in config.presolve if isinstance(config.presolve, list) else ():
        if lacked := rules.lacked_by(_PRESOLVE_SUPPORT.get(rule, PLAIN)):
            able = ", ".join(
                r for r, each in _PRESOLVE_SUPPORT.items() if not rules.lacked_by(each)
            )
            raise ConfigError(
                f"config.presolve has the rule {quoted(rule)}, which does not support "
                f"{' or '.join(lacked)}. These rules do: {able}."
            )
