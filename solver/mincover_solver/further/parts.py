"""The one mechanism behind all further covers: solving a question with some sets settled."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.registry import METHODS
from mincover_solver.catalog.selection import Selection
from mincover_solver.compiled.arrays import BoolArray, IndexArray, mask_of
from mincover_solver.core.run import Stopped
from mincover_solver.engines import solve_model
from mincover_solver.formulation.duals import Multipliers, lifted, moved
from mincover_solver.formulation.model import total
from mincover_solver.formulation.original import Whole
from mincover_solver.formulation.residual import NO_COLUMNS, Infeasible, Residual, residual
from mincover_solver.further.question import Question
from mincover_solver.further.runs import JobRun, PartRun
from mincover_solver.further.tuning import PartTuning
from mincover_solver.general.gate import ModelGate
from mincover_solver.sparse.matrix import cover_counts
from mincover_solver.sparse.tolerances import LAST_BITS


class Part(NamedTuple):
    """The choices that hold the `taken` sets, and no other that is not `kept`."""

    taken: IndexArray  # with the required ones
    kept: BoolArray  # none of them excluded
    start: IndexArray | None = None  # sets to start from, which need not be a choice
    multipliers: Multipliers | None = None  # likewise


class Effort(NamedTuple):
    work: float
    is_enough: Callable[[float, float], bool]  # given the best score and the bound so far
    show: Callable[[IndexArray], object] | None = None  # gets the better choices of a long solve
    polishes: bool = False


class Outcome(NamedTuple):
    sets: IndexArray | None  # the best choice found. Some of the taken sets may be useless in it
    score: float
    bound: float  # infinite if the part holds no choice
    multipliers: Multipliers | None = None


EMPTY = Outcome(None, math.inf, math.inf)


def solve_part(question: Question, part: Part, effort: Effort, job: JobRun) -> Outcome:
    model, tuning = question.whole.model, PartTuning
    job.count("sub_solves")
    job.spend(tuning.work_to_set_up + 10 * len(part.kept) + 40 * len(model.demand))
    try:
        rest = residual(model, part.taken, part.kept)
    except Infeasible:
        return EMPTY
    run = PartRun(job, job.threads if effort.work >= tuning.worth_threads else 1, effort.polishes)
    run.spend(10 * rest.model.matrix.nonzero_count)
    start = None if part.start is None else rest.columns_from_parent(part.start)
    selection = Selection(NO_COLUMNS, NO_COLUMNS, start, (), NO_COLUMNS)
    rules = replace(question.rules, selection=selection)
    whole, settled = _as_whole(question, rest)
    gate = ModelGate(question.instance, rules, run, whole)
    if run.state.status == "infeasible":
        return EMPTY
    if part.multipliers:
        rows = rest.row_to_parent[gate.open.row_to_parent]
        gate.offer_multipliers(moved(part.multipliers, rows, gate.open.model))

    def bound() -> float:
        amount = settled + gate.bound
        is_exact = amount.is_integer() or gate.bound == gate.best
        return amount if is_exact else amount - LAST_BITS * abs(amount)

    def show() -> None:
        if effort.show and run.work > tuning.shown_after and run.state.cover is not None:
            effort.show(rest.parent_choice(run.state.cover))

    most_work = effort.work + tuning.least_work
    most_work += tuning.work_per_nonzero * rest.model.matrix.nonzero_count
    run.is_over = lambda: run.work > most_work or effort.is_enough(settled + gate.best, bound())
    run.on_cover = show
    with suppress(Stopped):
        solve_model(gate, replace(METHODS[job.config.method], improves_certificate=False), run)

    state = run.state
    if state.status == "infeasible":
        return EMPTY
    sets = None if state.cover is None else np.sort(rest.parent_choice(state.cover))
    multipliers = None
    if state.multipliers is not None and state.side_multipliers is not None:
        found = Multipliers(state.multipliers, state.side_multipliers)
        multipliers = lifted(found, rest.row_to_parent, model)
    return Outcome(sets, settled + gate.best, bound(), multipliers)


def _as_whole(question: Question, rest: Residual) -> tuple[Whole, float]:
    """What is left as a model of its own, and what a score in the question is above one in it."""
    parent, model = question.whole, rest.model
    is_covered = cover_counts(parent.model.matrix, rest.taken) >= parent.model.demand
    plan = rest.columns_from_parent(parent.plan)
    if question.maximises:
        offset, settled = -total(model.value), -total(parent.model.value[is_covered])
    else:
        is_lost = ~is_covered & ~mask_of(rest.row_to_parent, len(is_covered))
        decided = np.setdiff1d(parent.plan, rest.column_to_parent[plan], assume_unique=True)
        offset = parent.change_cost * len(plan)
        settled = parent._replace(plan=decided).price_of(rest.taken, is_lost)
    whole = Whole(
        model,
        required=NO_COLUMNS,
        is_allowed=np.ones(model.matrix.column_count, np.bool_),
        is_uncoverable=np.zeros(len(model.demand), np.bool_),
        capped=NO_COLUMNS,
        offset=offset,
        plan=plan,
        change_cost=parent.change_cost,
    )
    return whole, settled
