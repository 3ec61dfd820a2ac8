"""The rules that a choice of sets breaks, as sentences."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mincover._checks import SLACK, Mask, Statement
from mincover._cli.text import cost_text, counted, covered_text
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Labels

_NAMES_SHOWN = 5


def breaches(statement: Statement, chosen: Mask) -> list[str]:
    return [
        *_broken_by_elements(statement, statement.times_covered(chosen)),
        *_broken_by_sets(statement, chosen),
        *_broken_totals(statement, chosen),
        *_broken_sums(statement, chosen),
    ]


def _broken_by_elements(statement: Statement, times: Any) -> list[str]:
    labels, demands = statement.instance.element_labels, statement.demands
    short = statement.must_cover & ~statement.meets(times)
    if statement.instance.amounts is not None:
        return [*_short_amounts(statement, times, short)]
    excess = (times > demands) & statement.rules.exact
    return [
        *naming(short & (times == 0), labels, "element", "not covered"),
        *naming(short & (times > 0), labels, "element", "in fewer sets than is demanded"),
        *naming(excess, labels, "element", "in more sets than an exact cover allows"),
    ]


def _short_amounts(statement: Statement, amounts: Any, short: Mask) -> Iterator[str]:
    labels = statement.instance.element_labels
    for sentence in naming(short, labels, "element", "short of the amount that is demanded"):
        first = int(short.argmax())
        got, needed = cost_text(float(amounts[first])), cost_text(float(statement.demands[first]))
        yield f"{sentence} {quoted(labels[first])} gets {got}, and needs {needed}."


def _broken_by_sets(statement: Statement, chosen: Mask) -> list[str]:
    sets, groups = statement.instance.set_labels, statement.instance.group_labels or ()
    counts = np.bincount(statement.groups[chosen] + 1, minlength=len(groups) + 1)[1:]
    fewest, most = statement.group_limits
    return [
        *naming(statement.existing & ~chosen, sets, "existing set", "missing"),
        *naming(
            statement.required & ~statement.existing & ~chosen, sets, "required set", "missing"
        ),
        *naming(statement.excluded & chosen, sets, "excluded set", "in the cover"),
        *naming(counts > most, groups, "group", "above --max-per-group"),
        *naming(counts < fewest, groups, "group", "below --min-per-group"),
    ]


def _broken_totals(statement: Statement, chosen: Mask) -> Iterator[str]:
    rules, total, worth = statement.rules, statement.total_value, statement.worth(chosen)
    count = int((chosen & ~statement.existing).sum())
    if rules.budget is not None and worth.cost > rules.budget * (1 + SLACK):
        yield f"The sets cost {cost_text(worth.cost)}, but the budget is {cost_text(rules.budget)}."
    if rules.max_sets is not None and count > rules.max_sets:
        noun = "new set" if statement.existing.any() else "set"
        yield f"The cover has {counted(count, noun)}, but may have only {rules.max_sets:,}."
    if rules.min_coverage and worth.covered_value < rules.min_coverage * total * (1 - SLACK):
        wanted = f"{cost_text(100 * rules.min_coverage)}%"
        yield f"It covers {covered_text(worth.covered_value, total)}, but must cover {wanted}."


def _broken_sums(statement: Statement, chosen: Mask) -> Iterator[str]:
    for name, sets, amounts, least, most in statement.sums:
        load = math.fsum(amounts[chosen[sets]])
        if least is not None and load < least * (1 - SLACK):
            yield f"The cover has {cost_text(load)} for {name}, which needs {cost_text(least)}."
        if most is not None and load > most * (1 + SLACK):
            yield f"The cover has {cost_text(load)} for {name}, which allows {cost_text(most)}."


def naming(faulty: Mask, labels: Labels, noun: str, fault: str) -> list[str]:
    """A sentence such as "2 elements are not covered: 'a', 'b'.", if any are faulty."""
    positions = np.flatnonzero(faulty)
    if not len(positions):
        return []
    names = ", ".join(quoted(labels[position]) for position in positions[:_NAMES_SHOWN].tolist())
    more = " and more" if len(positions) > _NAMES_SHOWN else ""
    verb = "is" if len(positions) == 1 else "are"
    return [f"{counted(len(positions), noun)} {verb} {fault}: {names}{more}."]
