"""A job that asks for the smallest radius: what it asks beside, and where it starts from."""

import math
from contextlib import suppress

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.selection import listed
from mincover_solver.compiled.arrays import indices, where
from mincover_solver.core.run import Stopped
from mincover_solver.further.job import dropped_notice
from mincover_solver.further.radius.alternatives import RadiusAlternatives
from mincover_solver.further.radius.explanation import RadiusExplanation
from mincover_solver.further.radius.proof import certify_radius
from mincover_solver.further.radius.question import RadiusQuestion, obeys_rules_on_sets
from mincover_solver.further.radius.standing import Standings
from mincover_solver.further.radius.turns import RadiusInquiry, RadiusTurns
from mincover_solver.further.runs import JobRun
from mincover_solver.model.covers import MOST_LISTED_SETS
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Label, find_labels
from mincover_solver.model.result import Notice, StopReason
from mincover_solver.sparse.sums import total


def minimize_radius(instance: Instance, rules: Rules, run: JobRun) -> StopReason:
    question = RadiusQuestion(instance, run.config, rules)
    original = question.original
    uncovered = where(original.is_uncoverable)
    run.publish(
        total_value=total(original.model.value),
        uncovered=uncovered if len(uncovered) else None,
        warnings=(*run.state.warnings, *question.warnings),
    )
    standings = Standings(question, _curve_counts(instance, rules, run), run)
    inquiries: list[RadiusInquiry] = []
    if run.config.alternatives:
        inquiries.append(RadiusAlternatives(standings))
    if run.config.explain:
        inquiries.append(RadiusExplanation(standings))
    standings.followers += inquiries
    standings.resume()
    _start_warm(instance, rules, standings, run)
    turns = RadiusTurns(standings, inquiries)
    with suppress(Stopped):
        turns.take_all()
    if run.state.status == "infeasible":
        conflict = Notice("infeasible", _conflict(instance, question))
        run.publish(warnings=(*run.state.warnings, conflict))
    turns.break_ties()
    reason = turns.reason()
    return (run.config.certify and certify_radius(instance, rules, standings)) or reason


def _curve_counts(instance: Instance, rules: Rules, run: JobRun) -> list[int]:
    """Those of the points before the last, in even steps from 1."""
    if not run.config.curve or not rules.max_sets:
        return []
    last = min(rules.max_sets, max(instance.set_count, 1))
    points = min(run.config.curve, max(2, MOST_LISTED_SETS // last))
    return list(np.unique(np.linspace(1, last, points).round().astype(int))[:-1].tolist())


def _start_warm(instance: Instance, rules: Rules, standings: Standings, run: JobRun) -> None:
    question, original = standings.question, standings.question.original
    dropped: list[Label] = []
    if (start := rules.selection.initial_cover) is not None:
        standings.offer_cover(np.append(start, original.required))
    for number, names in enumerate(run.config.initial_covers or ()):
        if run.limit_reached():
            break
        if None not in (found := find_labels(instance.set_labels, names)):
            sets = indices(np.union1d(indices(found), original.required))
            radius = question.radius_of(standings.offer_cover(sets).distances)
            if radius < math.inf and obeys_rules_on_sets(original, sets):
                continue
        dropped.append(number)
    if dropped:
        run.publish(warnings=(*run.state.warnings, dropped_notice(dropped)))


def _conflict(instance: Instance, question: RadiusQuestion) -> str:
    if len(lost := where(question.is_needed & question.original.is_uncoverable)):
        names = listed([instance.element_labels[row] for row in lost[:10].tolist()], len(lost))
        return (
            f"Too few allowed sets reach these elements at any radius of this job: {names}. "
            "Use skip_uncoverable to solve the rest."
        )
    return "No choice of sets obeys the rules, even at the largest radius of this job."
