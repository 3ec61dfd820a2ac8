"""The rules that travel with an instance, such as the budget row of an MPS file."""

import sys
from collections.abc import Mapping
from typing import Any

from mincover_solver.model.errors import InputError, quoted, suggestion
from mincover_solver.model.labels import Labels, find_labels, label_fault
from mincover_solver.model.limits import checked_limits

_MOST_SETS = 2**63 - 1
_FIELDS = (
    "exact",
    "required",
    "excluded",
    "budget",
    "max_sets",
    "min_coverage",
    "max_per_group",
    "min_per_group",
    "limits",
)


def checked_rules(rules: Any, set_labels: Labels, group_labels: Labels | None) -> dict[str, Any]:
    """A copy that JSON keeps as it is, less the rules that ask nothing. Raises InputError."""
    if not isinstance(rules, Mapping):
        raise InputError(f"rules must be an object, not {quoted(rules)}.")
    for field in rules:
        if field not in _FIELDS:
            raise InputError(f"rules has no field {quoted(field)}.{suggestion(field, _FIELDS)}")
    checked = {
        field: _checked(field, rules[field], set_labels, group_labels)
        for field in _FIELDS
        if rules.get(field) is not None
    }
    excluded = set(checked.get("excluded", ()))
    for name in checked.get("required", ()):
        if name in excluded:
            raise InputError(f"Set {quoted(name)} is in both rules.required and rules.excluded.")
    return {field: rule for field, rule in checked.items() if rule or type(rule) in (int, float)}


def _checked(field: str, rule: Any, set_labels: Labels, group_labels: Labels | None) -> Any:
    if field == "exact":
        _require(isinstance(rule, bool), field, rule, "true or false")
        return rule
    if field in ("required", "excluded"):
        _require(isinstance(rule, list | tuple), field, rule, "a list of sets")
        return [set_labels[at] for at in sorted(set(_positions(field, rule, set_labels, "set")))]
    if field in ("budget", "min_coverage"):
        most = 1 if field == "min_coverage" else sys.float_info.max
        is_number = isinstance(rule, int | float) and not isinstance(rule, bool)
        wanted = "a share from 0 to 1" if most == 1 else "a finite number that is not negative"
        _require(is_number and 0 <= rule <= most, field, rule, wanted)
        return float(rule)
    if field == "limits":
        given = checked_limits(rule, "rules.limits", InputError)
        _positions(field, [name for limit in given for name in limit.sets], set_labels, "set")
        return [limit.model_dump(exclude_none=True) for limit in given]
    if field == "max_sets":
        return _count(field, rule)
    if group_labels is None:
        raise InputError(f"rules.{field} needs groups, and no set has one.")
    if not isinstance(rule, Mapping):
        return _count(field, rule)
    groups = _positions(field, list(rule), group_labels, "group")
    _require(len(set(groups)) == len(groups), field, rule, "an object that names each group once")
    limits = sorted(zip(groups, rule.values(), strict=True))
    return {str(group_labels[group]): _count(field, limit) for group, limit in limits}


def _positions(field: str, names: Any, labels: Labels, kind: str) -> list[int]:
    positions = []
    for name, position in zip(names, find_labels(labels, _valid(field, names)), strict=True):
        if position is None:
            detail = f"rules.{field} names {quoted(name)}, which is not a {kind}."
            raise InputError(detail + suggestion(name, labels))
        positions.append(position)
    return positions


def _valid(field: str, names: Any) -> Any:
    for name in names:
        if fault := label_fault(name):
            raise InputError(f"rules.{field} names {quoted(name)}, but {fault}.")
    return names


def _count(field: str, rule: Any) -> int:
    is_count = type(rule) is int and 0 <= rule <= _MOST_SETS
    _require(is_count, field, rule, "a whole number that is not negative")
    return int(rule)


def _require(holds: bool, field: str, rule: Any, wanted: str) -> None:
    if not holds:
        raise InputError(f"rules.{field} has {quoted(rule)}, but it must be {wanted}.")
