"""The rules that a choice of sets breaks, as sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mincover._checks import SLACK, Mask, Statement, Worth
from mincover._cli.text import cost_text, counted, covered_text
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Labels

_NAMES_SHOWN = 5


def breaches(statement: Statement, chosen: Mask) -> list[str]:
    return [
        *_broken_by_elements(statement, statement.times_covered(chosen)),
        *_broken_by_sets(statement, chosen),
        *_broken_limits(statement, int(chosen.sum()), statement.worth(chosen)),
    ]


def _broken_by_elements(statement: Statement, times: Any) -> list[str]:
    labels, demands = statement.instance.element_labels, statement.demands
    short = statement.must_cover & (times < demands)
    excess = (times > demands) & statement.rules.exact
    return [
        *naming(short & (times == 0), labels, "element", "not covered"),
        *naming(short & (times > 0), labels, "element", "in fewer sets than is demanded"),
        *naming(excess, labels, "element", "in more sets than an exact cover allows"),
    ]


def _broken_by_sets(statement: Statement, chosen: Mask) -> list[str]:
    sets, groups = statement.instance.set_labels, statement.instance.group_labels or ()
    counts = np.bincount(statement.groups[chosen] + 1, minlength=len(groups) + 1)[1:]
    fewest, most = statement.group_limits
    return [
        *naming(statement.required & ~chosen, sets, "required set", "missing"),
        *naming(statement.excluded & chosen, sets, "excluded set", "in the cover"),
        *naming(counts > most, groups, "group", "above --max-per-group"),
        *naming(counts < fewest, groups, "group", "below --min-per-group"),
    ]


def _broken_limits(statement: Statement, set_count: int, worth: Worth) -> Iterator[str]:
    rules, total = statement.rules, statement.total_value
    if rules.budget is not None and worth.cost > rules.budget * (1 + SLACK):
        yield f"The sets cost {cost_text(worth.cost)}, but the budget is {cost_text(rules.budget)}."
    if rules.max_sets is not None and set_count > rules.max_sets:
        yield f"The cover has {counted(set_count, 'set')}, but may have only {rules.max_sets:,}."
    if rules.min_coverage and worth.covered_value < rules.min_coverage * total * (1 - SLACK):
        wanted = f"{cost_text(100 * rules.min_coverage)}%"
        yield f"It covers {covered_text(worth.covered_value, total)}, but must cover {wanted}."


def naming(faulty: Mask, labels: Labels, noun: str, fault: str) -> list[str]:
    """A sentence such as "2 elements are not covered: 'a', 'b'.", if any are faulty."""
    positions = np.flatnonzero(faulty)
    if not len(positions):
        return []
    names = ", ".join(quoted(labels[position]) for position in positions[:_NAMES_SHOWN].tolist())
    more = " and more" if len(positions) > _NAMES_SHOWN else ""
    verb = "is" if len(positions) == 1 else "are"
    return [f"{counted(len(positions), noun)} {verb} {fault}: {names}{more}."]
