"""A job that asks for the smallest radius: where it starts from, and the turns of its curve."""

import math
from contextlib import suppress

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.selection import listed
from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.core.run import Stopped
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.question import RadiusQuestion
from mincover_solver.further.radius.search import RadiusSearch
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.runs import JobRun
from mincover_solver.further.ties import Ties
from mincover_solver.model.covers import MOST_LISTED_SETS, further_covers
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import find_labels
from mincover_solver.model.result import Notice, StopReason
from mincover_solver.sparse.sums import total


def minimize_radius(instance: Instance, rules: Rules, run: JobRun) -> StopReason:
    question = RadiusQuestion(instance, run.config, rules)
    original = question.original
    uncovered = where(original.is_uncoverable)
    run.publish(
        total_value=total(original.model.value), uncovered=uncovered if len(uncovered) else None
    )
    standings = Standings(question, _curve_counts(instance, rules, run), run)
    _resume(standings, run)
    for sets in _warm_starts(instance, rules, run):
        standings.offer_cover(np.append(sets, original.required))
    run.enter("radius")
    with suppress(Stopped):
        _take_turns(question, standings, run)
    if run.state.status == "infeasible":
        conflict = Notice("infeasible", _conflict(instance, question))
        run.publish(warnings=(*run.state.warnings, conflict))
    reason = _reason(standings, run)
    _break_ties(question, standings, run)
    return reason


def _curve_counts(instance: Instance, rules: Rules, run: JobRun) -> list[int]:
    """Those of the points before the last, in even steps from 1."""
    if not run.config.curve or not rules.max_sets:
        return []
    last = min(rules.max_sets, max(instance.set_count, 1))
    points = min(run.config.curve, max(2, MOST_LISTED_SETS // last))
    return list(np.unique(np.linspace(1, last, points).round().astype(int))[:-1].tolist())


def _resume(standings: Standings, run: JobRun) -> None:
    state, points = run.state, further_covers(run.state)
    bounds = {point.max_sets: point.bound for point in points}
    for each in standings.each:
        each.lower = bounds.get(each.original.model.max_sets, state.lower_bound or 0.0)
    for sets in [*([] if state.cover is None else [state.cover]), *(each.sets for each in points)]:
        standings.offer_cover(sets)
    run.publish(time_to_best=state.time_to_best)
    standings.publish()


def _warm_starts(instance: Instance, rules: Rules, run: JobRun) -> list[IndexArray]:
    start = rules.selection.initial_cover
    found = (find_labels(instance.set_labels, each) for each in run.config.initial_covers or ())
    return [*([] if start is None else [start]), *(indices(s) for s in found if None not in s)]


def _take_turns(question: RadiusQuestion, standings: Standings, run: JobRun) -> None:
    parameters, main = run.parameters[RadiusParameters], standings.main
    searches = [RadiusSearch(question, standings, each, run) for each in standings.each[::-1]]
    work: float = parameters.first_turn
    while searches := [each for each in searches if _is_pending(each.standing, run)]:
        for search in searches:
            # The main answer gets at least a fifth.
            turns = max(1, len(searches) // 4) if search.standing is main else 1
            end = run.work + turns * work if len(searches) > 1 else math.inf
            steps = search.steps()
            while run.work < end and _is_pending(search.standing, run):
                next(steps, None)
        work *= parameters.turn_growth


def _is_pending(standing: Standing, run: JobRun) -> bool:
    has_stalled = run.has_stalled and run.state.cover is not None
    return standing.is_open(run.config.gap_limit) and not run.limit_reached() and not has_stalled


def _reason(standings: Standings, run: JobRun) -> StopReason:
    if all(each.is_proved for each in standings.each):
        return "proved"
    if any(each.is_open(run.config.gap_limit) for each in standings.each):
        return run.limit_reached() or "stall_limit"
    return "gap_limit"


def _conflict(instance: Instance, question: RadiusQuestion) -> str:
    if len(lost := where(question.is_needed & question.original.is_uncoverable)):
        names = listed([instance.element_labels[row] for row in lost[:10].tolist()], len(lost))
        return (
            f"Too few allowed sets reach these elements at any radius of this job: {names}. "
            "Use skip_uncoverable to solve the rest."
        )
    return "No choice of sets obeys the rules, even at the largest radius of this job."


def _break_ties(question: RadiusQuestion, standings: Standings, run: JobRun) -> None:
    main, distances = standings.main, question.distances
    if main.cover is None:
        return
    model, reach = main.original.model, min(distances.reach(main.upper), question.ceiling)

    def adopt(sets: IndexArray) -> bool:
        standings.offer_cover(sets, replaces_equal=True)
        return main.cover is not None and np.array_equal(main.cover.sets, sets)

    free = model.with_costs(np.zeros_like(model.expense), model.penalty)
    Ties(main.original, free, distances, reach, adopt, run).break_from(main.cover.sets)
