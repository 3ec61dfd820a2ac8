"""What `verify` finds out about a certificate file."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mincover._checks import Statement, positions_of
from mincover._cli.breaches import naming
from mincover._cli.optimum import SAME_RULES, TOLERANCE, is_number
from mincover._cli.text import cost_text, counted, flag_name
from mincover._proofs import Floats, Multipliers, Proof, prove
from mincover_solver.catalog.rules import NO_LIMIT
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Labels, label_fault

_SIDE_RULES = ("budget", "max_sets", "min_coverage")


def check_certificate(
    statement: Statement, certificate: dict[str, Any], cover_value: float
) -> tuple[Proof | None, list[str]]:
    """What it proves, if anything, and what is wrong with it."""
    if statement.rules.objective == "radius":
        return None, ["No certificate proves a bound on the radius."]
    multipliers = _multipliers(statement, certificate)
    if (priced := len(multipliers.limits)) != (given := len(statement.sums)):
        counts = (
            f"{counted(priced, 'limit')}, --min-sets among them, but these rules have {given:,}"
        )
        return None, [f"The certificate is for {counts}. {SAME_RULES}"]
    claimed, objective = certificate["bound"], certificate.get("objective", "cost")
    if objective != (wanted := statement.rules.objective):
        asked = f"{quoted(objective)}, but these rules ask for {quoted(wanted)}"
        return None, [f"The certificate is for the objective {asked}. {SAME_RULES}"]
    if faults := list(_wrong_signs(statement, multipliers)):
        return None, faults
    try:
        proof = prove(statement, multipliers)
    except OverflowError:
        raise InputError("The certificate's multipliers are too large to add up.") from None
    excess = proof.bound - claimed if objective == "coverage" else claimed - proof.bound
    if excess > TOLERANCE * max(abs(claimed), cover_value):
        bounds = f"{cost_text(claimed)}, but proves only {cost_text(proof.bound)}"
        return proof, [f"The certificate claims a bound of {bounds}."]
    return proof, []


def _multipliers(statement: Statement, certificate: dict[str, Any]) -> Multipliers:
    instance = statement.instance
    elements, values = certificate.get("elements"), certificate.get("multipliers")
    if not (is_number(certificate.get("bound")) and _are_paired(elements, values)):
        raise InputError(
            "The certificate must be JSON with a bound, elements, and one multiplier for each."
        )
    groups, by_group = certificate.get("groups") or [], certificate.get("group_multipliers") or []
    if not _are_paired(groups, by_group):
        raise InputError("The certificate must have one of group_multipliers for each of groups.")
    side = {rule: certificate.get(f"{rule}_multiplier", 0) for rule in _SIDE_RULES}
    for rule, multiplier in side.items():
        if not is_number(multiplier):
            raise InputError(f"The certificate's {rule}_multiplier must be a number.")
    by_limit = certificate.get("limit_multipliers")
    if by_limit is None:
        by_limit = [0] * len(statement.sums)
    if not (isinstance(by_limit, list) and all(map(is_number, by_limit))):
        raise InputError("The certificate's limit_multipliers must be a list of numbers.")
    return Multipliers(
        _in_order(instance.element_labels, elements, values, "an element"),
        _in_order(instance.group_labels or (), groups, by_group, "a group"),
        limits=list(map(float, by_limit)),
        **{rule: float(multiplier) for rule, multiplier in side.items()},
    )


def _are_paired(names: Any, values: Any) -> bool:
    return (
        isinstance(names, list)
        and isinstance(values, list)
        and len(names) == len(values)
        and all(map(is_number, values))
        and not any(map(label_fault, names))
    )


def _in_order(labels: Labels, names: Any, values: Any, kind: str) -> Floats:
    """What is not named gets 0."""
    ordered = np.zeros(len(labels))
    ordered[positions_of(labels, names, "certificate", kind)] = [float(each) for each in values]
    return ordered


def _wrong_signs(statement: Statement, multipliers: Multipliers) -> Iterator[str]:
    """With one of these, the formula proves nothing."""
    instance, rules = statement.instance, statement.rules
    if not rules.exact:
        yield from naming(
            multipliers.elements < 0, instance.element_labels, "multiplier", "negative"
        )
    for rule in _SIDE_RULES:
        if (multiplier := getattr(multipliers, rule)) < 0:
            yield f"The certificate's {rule}_multiplier is negative."
        elif multiplier and getattr(rules, rule) is None:
            yield f"The certificate rests on {flag_name(rule)}. {SAME_RULES}"
    prices, (_, most) = multipliers.groups, statement.group_limits
    groundless = ((prices > 0) & (rules.min_per_group is None)) | (
        (prices < 0) & (most == NO_LIMIT)
    )
    fault = "priced in the certificate for a limit that is not given"
    yield from naming(groundless, instance.group_labels or (), "group", fault)
    for limit, price in zip(statement.sums, multipliers.limits, strict=True):
        if price and (limit.least if price > 0 else limit.most) is None:
            side = "min" if price > 0 else "max"
            yield f"The certificate rests on a {side} for {limit.name}. {SAME_RULES}"
