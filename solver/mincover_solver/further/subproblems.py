"""The one mechanism behind all further covers: solving a question with some sets settled."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.registry import METHODS
from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, mask_of
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Stopped
from mincover_solver.engines import solve_model
from mincover_solver.formulation.duals import multipliers_in
from mincover_solver.formulation.original import Original
from mincover_solver.formulation.residual import Infeasible, ResidualModel, residual
from mincover_solver.further.parameters import SubproblemParameters
from mincover_solver.further.runs import JobRun, SubproblemRun
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import LAST_BITS

IsEnough = Callable[[float, float], bool]  # given the best score and the bound so far


class Subproblem(NamedTuple):
    """The covers that hold the `taken` sets, and no other that is not `kept`."""

    taken: IndexArray  # with the required ones
    kept: BoolArray  # none of them excluded
    start: IndexArray | None = None  # sets to start from, which need not be a cover
    multipliers: Float64Array | None = None  # likewise


class Effort(NamedTuple):
    work: float
    is_enough: IsEnough
    show: Callable[[IndexArray], object] | None = None  # gets the better covers of a long solve
    polishes: bool = False


class Outcome(NamedTuple):
    sets: IndexArray | None  # the best cover found. Some of the taken sets may be useless in it
    score: float
    bound: float  # infinite if the subproblem holds no cover
    multipliers: Float64Array | None = None


EMPTY = Outcome(None, math.inf, math.inf)


def solve_subproblem(
    original: Original, subproblem: Subproblem, effort: Effort, job: JobRun
) -> Outcome:
    model, tuning = original.model, job.parameters[SubproblemParameters]
    job.count("sub_solves")
    job.spend(tuning.work_to_set_up + 10 * len(subproblem.kept) + 40 * len(model.demand))
    try:
        rest = residual(model, subproblem.taken, subproblem.kept)
    except Infeasible:
        return EMPTY
    run = SubproblemRun(
        job, job.threads if effort.work >= tuning.worth_threads else 1, effort.polishes
    )
    run.spend(10 * rest.model.matrix.nonzero_count)
    cut, settled = _as_original(original, rest, subproblem.start)
    gate = Gate(cut, run)
    if run.state.status == "infeasible":
        return EMPTY
    if subproblem.multipliers is not None:
        gate.offer_certificate(rest.multipliers_from_parent(subproblem.multipliers))

    def bound() -> float:
        amount = settled + gate.bound
        is_exact = amount.is_integer() or gate.bound == gate.best
        return amount if is_exact else amount - LAST_BITS * abs(amount)

    def show() -> None:
        if effort.show and run.work > tuning.shown_after and run.state.cover is not None:
            effort.show(rest.parent_cover(run.state.cover))

    most_work = effort.work + tuning.least_work
    most_work += tuning.work_per_nonzero * rest.model.matrix.nonzero_count
    run.is_over = lambda: run.work > most_work or effort.is_enough(settled + gate.best, bound())
    run.on_cover = show
    with suppress(Stopped):
        solve_model(gate, replace(METHODS[job.config.method], improves_certificate=False), run)

    state = run.state
    if state.status == "infeasible":
        return EMPTY
    sets = None if state.cover is None else np.sort(rest.parent_cover(state.cover))
    if (multipliers := multipliers_in(state)) is not None:
        multipliers = rest.parent_multipliers(multipliers)
    return Outcome(sets, settled + gate.best, bound(), multipliers)


def _as_original(
    parent: Original, rest: ResidualModel, start: IndexArray | None
) -> tuple[Original, float]:
    """What is left as a model of its own, and what a score in the parent is above one in it."""
    model, former = rest.model, rest.columns_from_parent(parent.former)
    is_covered = parent.model.covered(rest.taken)
    if parent.maximises:
        offset, settled = -total(model.value), -total(parent.model.value[is_covered])
    else:
        is_lost = ~is_covered & ~mask_of(rest.row_to_parent, len(is_covered))
        decided = np.setdiff1d(parent.former, rest.column_to_parent[former], assume_unique=True)
        offset = parent.change_cost * len(former)
        settled = replace(parent, former=decided).price_of(rest.taken, is_lost)
    return replace(
        parent,
        model=model,
        offset=offset,
        required=NO_COLUMNS,
        is_allowed=np.ones(model.matrix.column_count, np.bool_),
        is_uncoverable=np.zeros(len(model.demand), np.bool_),
        former=former,
        start=None if start is None else rest.columns_from_parent(start),
    ), settled
