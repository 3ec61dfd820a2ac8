"""What `verify` finds out about a cover file and a certificate file."""

import json
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeGuard

import numpy as np

from mincover._checks import SLACK, Mask, Question, Worth, positions_of
from mincover._cli import pace
from mincover._cli.text import cost_text, counted, covered_text, flag_name
from mincover._proofs import Floats, Multipliers, prove
from mincover_solver.catalog.rules import NO_LIMIT
from mincover_solver.formats.cover_csv import read_cover
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import is_workbook
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Label, Labels, label_fault
from mincover_solver.model.result import Objective

_TOLERANCE = 1e-9  # relative, as for `optimal`
_NAMES_SHOWN = 5
_SIDE_RULES = ("budget", "max_sets", "min_coverage")
_SAME_RULES = "Give verify the rules that the solve had."


@dataclass
class Findings:
    set_count: int
    cost: float
    objective: Objective
    objective_value: float
    covered_count: int
    covered_value: float
    total_value: float
    bound: float | None = None
    rounded_bound: float | None = None
    step: float | None = None
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def check_cover(question: Question, data: bytes, file: str, format: str) -> Findings:
    """`file` is the cover's name, and `format` is the instance's."""
    names, problems, notes = _read(data, file, format, question.instance.set_labels)
    chosen = question.chosen(names)
    times = question.times_covered(chosen)
    covered = times >= question.demands
    worth = question.worth(chosen, covered)
    problems += _broken_by_elements(question, times)
    problems += _broken_by_sets(question, chosen)
    problems += _broken_limits(question, len(names), worth)
    problems += _false_claims(question, _json_object(data), worth)
    return Findings(
        set_count=len(names),
        objective=question.rules.objective,
        covered_count=int(covered.sum()),
        total_value=question.total_value,
        problems=problems,
        notes=notes,
        **worth._asdict(),
    )


def _read(
    data: bytes, file: str, format: str, labels: Labels
) -> tuple[list[Label], list[str], list[str]]:
    """The cover's names, what is wrong with its file, and how that was understood."""
    is_pace = format in pace.FORMATS and not is_workbook(data)
    solution = pace.parse_solution(decode(data).utf8.decode(), file) if is_pace else None
    if solution is None:
        return read_cover(data, labels), [], []
    if solution.looks_like_a_list:
        note = "The cover is a plain list, and no PACE solution: its first line is not its size."
        return [solution.size, *solution.vertices], [], [note]
    if solution.fault:
        return solution.vertices, [solution.fault], []
    return solution.vertices, [], ["The cover is a PACE solution: its first line is its size."]


def _broken_by_elements(question: Question, times: Any) -> list[str]:
    labels, demands = question.instance.element_labels, question.demands
    short = question.must_cover & (times < demands)
    excess = (times > demands) & question.rules.exact
    return [
        *_listed(short & (times == 0), labels, "element", "not covered"),
        *_listed(short & (times > 0), labels, "element", "in fewer sets than is demanded"),
        *_listed(excess, labels, "element", "in more sets than an exact cover allows"),
    ]


def _broken_by_sets(question: Question, chosen: Mask) -> list[str]:
    sets, groups = question.instance.set_labels, question.instance.group_labels or ()
    counts = np.bincount(question.groups[chosen] + 1, minlength=len(groups) + 1)[1:]
    fewest, most = _group_limits(question)
    return [
        *_listed(question.required & ~chosen, sets, "required set", "missing"),
        *_listed(question.excluded & chosen, sets, "excluded set", "in the cover"),
        *_listed(counts > most, groups, "group", "above --max-per-group"),
        *_listed(counts < fewest, groups, "group", "below --min-per-group"),
    ]


def _group_limits(question: Question) -> tuple[Any, Any]:
    fewest, most = question.rules.min_per_group, question.rules.max_per_group
    return 0 if fewest is None else fewest, NO_LIMIT if most is None else most


def _broken_limits(question: Question, set_count: int, worth: Worth) -> Iterator[str]:
    rules, total = question.rules, question.total_value
    if rules.budget is not None and worth.cost > rules.budget * (1 + SLACK):
        yield f"The sets cost {cost_text(worth.cost)}, but the budget is {cost_text(rules.budget)}."
    if rules.max_sets is not None and set_count > rules.max_sets:
        yield f"The cover has {counted(set_count, 'set')}, but may have only {rules.max_sets:,}."
    if rules.min_coverage and worth.covered_value < rules.min_coverage * total * (1 - SLACK):
        wanted = f"{cost_text(100 * rules.min_coverage)}%"
        yield f"It covers {covered_text(worth.covered_value, total)}, but must cover {wanted}."


def _false_claims(question: Question, claims: dict[str, Any], worth: Worth) -> Iterator[str]:
    def differs(name: str) -> bool:
        claimed, true = claims.get(name), getattr(worth, name)
        return _is_number(claimed) and not math.isclose(claimed, true, rel_tol=_TOLERANCE)

    if differs("cost"):
        costs = f"{cost_text(claims['cost'])}, but its sets cost {cost_text(worth.cost)}"
        yield f"The cover claims a cost of {costs}."
    elif differs("covered_value"):
        claimed, true = cost_text(claims["covered_value"]), cost_text(worth.covered_value)
        yield f"The cover claims a covered value of {claimed}, but covers {true}. {_SAME_RULES}"
    elif claims.get("objective") == question.rules.objective and differs("objective_value"):
        claimed, true = cost_text(claims["objective_value"]), cost_text(worth.objective_value)
        yield f"The cover claims an objective value of {claimed}, but has {true}. {_SAME_RULES}"


def check_certificate(question: Question, data: bytes, findings: Findings) -> None:
    """Writes the findings' bounds, and adds to their problems."""
    certificate = _json_object(data)
    multipliers = _multipliers(question, certificate)
    claimed, objective = certificate["bound"], certificate.get("objective", "cost")
    faults = list(_wrong_signs(question, multipliers))
    if objective != findings.objective:
        asked = f"{quoted(objective)}, but these rules ask for {quoted(findings.objective)}"
        faults = [f"The certificate is for the objective {asked}. {_SAME_RULES}"]
    if faults:
        findings.problems += faults
        return
    try:
        findings.bound, findings.rounded_bound, findings.step = prove(question, multipliers)
    except OverflowError:
        raise InputError("The certificate's multipliers are too large to add up.") from None
    excess = findings.bound - claimed if objective == "coverage" else claimed - findings.bound
    if excess > _TOLERANCE * max(abs(claimed), findings.objective_value):
        bounds = f"{cost_text(claimed)}, but proves only {cost_text(findings.bound)}"
        findings.problems.append(f"The certificate claims a bound of {bounds}.")


def _multipliers(question: Question, certificate: dict[str, Any]) -> Multipliers:
    instance = question.instance
    elements, values = certificate.get("elements"), certificate.get("multipliers")
    if not (_is_number(certificate.get("bound")) and _are_paired(elements, values)):
        raise InputError(
            "The certificate must be JSON with a bound, elements, and one multiplier for each."
        )
    groups, by_group = certificate.get("groups") or [], certificate.get("group_multipliers") or []
    if not _are_paired(groups, by_group):
        raise InputError("The certificate must have one of group_multipliers for each of groups.")
    side = {rule: certificate.get(f"{rule}_multiplier", 0) for rule in _SIDE_RULES}
    for rule, multiplier in side.items():
        if not _is_number(multiplier):
            raise InputError(f"The certificate's {rule}_multiplier must be a number.")
    return Multipliers(
        _in_order(instance.element_labels, elements, values, "an element"),
        _in_order(instance.group_labels or (), groups, by_group, "a group"),
        *map(float, side.values()),
    )


def _are_paired(names: Any, values: Any) -> bool:
    return (
        isinstance(names, list)
        and isinstance(values, list)
        and len(names) == len(values)
        and all(map(_is_number, values))
        and not any(map(label_fault, names))
    )


def _in_order(labels: Labels, names: Any, values: Any, kind: str) -> Floats:
    """What is not named gets 0."""
    ordered = np.zeros(len(labels))
    ordered[positions_of(labels, names, "certificate", kind)] = [float(each) for each in values]
    return ordered


def _wrong_signs(question: Question, multipliers: Multipliers) -> Iterator[str]:
    """With one of these, the formula proves nothing."""
    instance, rules = question.instance, question.rules
    if not rules.exact:
        yield from _listed(
            multipliers.elements < 0, instance.element_labels, "multiplier", "negative"
        )
    for rule in _SIDE_RULES:
        if (multiplier := getattr(multipliers, rule)) < 0:
            yield f"The certificate's {rule}_multiplier is negative."
        elif multiplier and getattr(rules, rule) is None:
            yield f"The certificate rests on {flag_name(rule)}. {_SAME_RULES}"
    prices, (_, most) = multipliers.groups, _group_limits(question)
    groundless = ((prices > 0) & (rules.min_per_group is None)) | (
        (prices < 0) & (most == NO_LIMIT)
    )
    fault = "priced in the certificate for a limit that is not given"
    yield from _listed(groundless, instance.group_labels or (), "group", fault)


def _json_object(data: bytes) -> dict[str, Any]:
    try:
        document = json.loads(decode(data).utf8)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _is_number(value: Any) -> TypeGuard[float]:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _listed(faulty: Mask, labels: Labels, noun: str, fault: str) -> list[str]:
    """A sentence such as "2 elements are not covered: 'a', 'b'.", if any are faulty."""
    positions = np.flatnonzero(faulty)
    if not len(positions):
        return []
    names = ", ".join(quoted(labels[position]) for position in positions[:_NAMES_SHOWN].tolist())
    more = " and more" if len(positions) > _NAMES_SHOWN else ""
    verb = "is" if len(positions) == 1 else "are"
    return [f"{counted(len(positions), noun)} {verb} {fault}: {names}{more}."]
