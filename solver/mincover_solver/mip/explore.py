"""The compiled branch and bound: plunges from the weakest node, with reliability branching.

Achterberg, Koch and Martin (2005) describe the branching. It runs as a machine of phases, so that
it can stop after any few pivots and go on later. It never trusts a solution of its own: it shows
it, and prunes by the cutoff that it is given next.
"""

import math
from typing import NamedTuple

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Int64Array, Scalars
from mincover_solver.compiled.jit import as_int, inline, kernel, routine
from mincover_solver.mip.branching import (
    NO_ROW,
    Brancher,
    expected_gain,
    follow_tallies,
    learn,
    list_columns,
    list_pairs,
    list_tallies,
    number_of,
    score_of,
    take_branch,
)
from mincover_solver.mip.domain import (
    Constraints,
    Domain,
    fix_by_reduced_cost,
    may_be_solution,
    measure_rows,
    price,
    propagate,
)
from mincover_solver.mip.elimination import Elimination
from mincover_solver.mip.nodes import Nodes, pop, push, restore
from mincover_solver.mip.references import opener
from mincover_solver.mip.simplex import (
    CUT_OFF,
    INFEASIBLE,
    OPTIMAL,
    UNFINISHED,
    UNSTABLE,
    Lp,
    compact,
    follow_bounds,
    iterate,
    refresh,
)
from mincover_solver.mip.sparse import copy
from mincover_solver.sparse.tolerances import INTEGRALITY

# Why `explore` returned.
PAUSED, FOUND, ROOT_SOLVED, FULL, FINISHED, TOO_DENSE = range(6)
# What it does next.
_START, _SELECT, _PROPAGATE, _SOLVE, _JUDGE, _LIST, _PROBE, _BRANCH = range(8)

PERTURBATION = 1e-6  # the most that the simplex adds to a cost, as a share of it and of a usual one
PIVOTS_AT_A_TIME = 8
_UNDERFLOW = 1e-200  # far more than products too small for a float can add up to
_WORTH_COMPACTING = 0.15  # the share of active columns that are fixed


class ExploreStyle(Scalars):
    diving: bool  # branch on the value nearest to 1
    depth_first: bool
    plunge: float  # go on to a child within this share of the way from the best bound to the cutoff
    up_bias: float  # plunge on side 1 unless it gains this many times what side 0 does
    on_columns: bool  # even where there are pairs
    reliable: int  # pseudo-costs are trusted once they have been seen this often
    probes: int  # the most branches to try at a node,
    lookahead: int  # and the most in a row that are no better
    pivots_per_probe: int
    most_updates: int  # of the inverse, before a probe's


class ExploreState(Scalars):
    phase: int
    nodes: int
    bound: float  # of the node at hand
    priced_bound: float  # that goes with `reduced_cost`
    scale: float  # of the costs, over the simplex's
    status: int  # of the node's LP
    pivots_left: int
    is_stale: bool  # the LP needs a refresh
    is_unlimited: bool  # the LP is solved to the end
    is_careful: bool  # and unperturbed
    has_shown: bool  # the LP's rounded values
    refresh_work: int
    update_work: int  # that a refresh would have spared
    # The branch that made the node, to learn from.
    number: int
    side: int
    value: float
    parent_objective: float
    # The choice of the next.
    candidate: int
    probes: int
    misses: int
    best: int
    best_score: float
    down_gain: float
    up_gain: float


class Saved(NamedTuple):
    """What a probe changes, and room for copies."""

    numbers: Float64Array  # one block that holds the variables' and the domain's
    numbers_copy: Float64Array
    is_basic_copy: BoolArray
    basic_copy: IndexArray


class Evidence(NamedTuple):
    multipliers: Float64Array
    reduced_cost: Float64Array
    activity: Float64Array
    magnitude: Float64Array
    solution: BoolArray


class Machine(NamedTuple):
    constraints: Constraints
    domain: Domain
    lp: Lp
    elimination: Elimination
    brancher: Brancher
    saved: Saved
    evidence: Evidence
    nodes: Nodes
    perturbed_cost: Float64Array
    style: ExploreStyle
    state: ExploreState


_open_machine = opener(Machine)


@routine
def _proved_bound(
    constraints: Constraints,
    domain: Domain,
    evidence: Evidence,
    duals: Float64Array,
    ray: Float64Array,
    place_of: IndexArray,
    scale: float,
) -> float:
    """What the duals prove, or infinity if there is a ray, and it holds."""
    multipliers = evidence.multipliers
    for row in range(len(ray)):
        multipliers[row] = ray[place_of[row]]
    for row in range(0 if len(ray) else len(duals)):
        multipliers[row] = scale * duals[row]
    bound = price(constraints, domain, multipliers, 0.0 if len(ray) else 1.0, evidence.reduced_cost)
    return bound if not len(ray) else math.inf if bound > _UNDERFLOW else -math.inf


@inline
def _bound_after(
    constraints: Constraints, domain: Domain, lp: Lp, evidence: Evidence, status: int, scale: float
) -> float:
    duals = lp.variables.reduced_cost[len(lp.cost) :]
    ray = lp.ray[: len(lp.ray) if status == INFEASIBLE else 0]
    return _proved_bound(constraints, domain, evidence, duals, ray, lp.inverse.place_of, scale)


@inline
def _probe(
    constraints: Constraints,
    domain: Domain,
    lp: Lp,
    brancher: Brancher,
    saved: Saved,
    evidence: Evidence,
    style: ExploreStyle,
    state: ExploreState,
    cutoff: float,
    limit: float,
) -> None:
    """Weigh the next candidate, by trying both its sides unless its pseudo-costs are reliable."""
    candidates, k, inverse = brancher.candidates, state.candidate, lp.inverse
    first, second, value = candidates.first[k], candidates.second[k], candidates.value[k]
    number = number_of(brancher, first, second)
    down_gain = expected_gain(brancher, number, 0, value)
    up_gain = expected_gain(brancher, number, 1, value)
    seen = min(brancher.seen[number, 0], brancher.seen[number, 1])
    if seen < style.reliable and state.probes < style.probes and state.status == OPTIMAL:
        state.probes += 1
        objective, updates = lp.progress.objective, inverse.sizes.updates
        copy(saved.numbers_copy, saved.numbers)
        copy(saved.is_basic_copy, lp.variables.is_basic)
        copy(saved.basic_copy, inverse.basic)
        for side in range(1, -1, -1):
            take_branch(constraints, domain, brancher, first, second, side)
            is_closed, gain = not propagate(constraints, domain), 0.0
            if not is_closed:
                follow_bounds(lp)
                status = iterate(lp, limit, style.pivots_per_probe)
                state.update_work += (inverse.sizes.updates - updates) * updates * len(lp.ray) // 3
                gain = min(lp.progress.objective, limit) - objective
                if status != INFEASIBLE:
                    learn(brancher, number, side, value, gain)
                if status in (CUT_OFF, INFEASIBLE):
                    bound = _bound_after(constraints, domain, lp, evidence, status, state.scale)
                    is_closed = bound > cutoff
            copy(saved.numbers, saved.numbers_copy)
            follow_tallies(constraints, domain, brancher.tallies)
            copy(lp.variables.is_basic, saved.is_basic_copy)
            copy(inverse.basic, saved.basic_copy)
            lp.progress.objective, inverse.sizes.updates = objective, updates
            inverse.sizes.work += 500 + len(saved.numbers) // 3
            if is_closed:
                take_branch(constraints, domain, brancher, first, second, 1 - side)
                state.phase, state.has_shown = _PROPAGATE, False
                return
            down_gain, up_gain = (down_gain, gain) if side else (gain, up_gain)
    state.misses += 1
    if not k or score_of(down_gain, up_gain) > state.best_score:
        state.best, state.best_score, state.misses = k, score_of(down_gain, up_gain), 0
        state.down_gain, state.up_gain = down_gain, up_gain
    state.candidate += 1
    if state.candidate == candidates.shortlist.count or state.misses >= style.lookahead:
        state.phase = _BRANCH


@inline
def _list_branches(
    constraints: Constraints,
    domain: Domain,
    lp: Lp,
    brancher: Brancher,
    style: ExploreStyle,
    state: ExploreState,
) -> None:
    """Lists none only if no column is free."""
    candidates, values = brancher.candidates, lp.variables.value
    candidates.shortlist.count = state.candidate = state.probes = state.misses = 0
    if state.status == OPTIMAL:
        list_pairs(brancher, constraints, domain, values, style.diving)
    if style.on_columns or not candidates.shortlist.count:
        list_columns(brancher, domain, values, lp.inverse.basic, style.diving)
    if candidates.shortlist.count:
        if state.status == OPTIMAL and not style.diving:
            list_tallies(brancher, domain, values)
        return
    # Rounding errors have kept a node open that the simplex is done with.
    for column in range(len(lp.cost)):
        is_first = not candidates.shortlist.count
        is_free = domain.lower[column] < domain.upper[column]
        if is_free and (is_first or values[column] > candidates.value[0]):
            candidates.first[0], candidates.second[0] = column, NO_ROW
            candidates.value[0], candidates.shortlist.count = values[column], 1
    candidates.value[0], state.probes = 0.5, style.probes


@inline
def _round(values: Float64Array, domain: Domain, solution: BoolArray) -> bool:
    """Returns whether the values were whole."""
    fractional = 0
    for column in range(len(solution)):
        value = min(max(domain.lower[column], values[column]), domain.upper[column])
        solution[column] = value > 0.5 or domain.lower[column] > 0
        fractional += (value > INTEGRALITY) & (value < 1 - INTEGRALITY)
    return not fractional


@inline
def _branch(
    brancher: Brancher,
    lp: Lp,
    nodes: Nodes,
    style: ExploreStyle,
    state: ExploreState,
    cutoff: float,
) -> None:
    """Store both children, or only the one that a plunge leaves behind."""
    candidates, objective = brancher.candidates, lp.progress.objective
    first, second = candidates.first[state.best], candidates.second[state.best]
    state.value, state.number = candidates.value[state.best], number_of(brancher, first, second)
    state.side = 1 if style.diving or state.up_gain <= style.up_bias * state.down_gain else 0
    state.parent_objective, state.phase = objective, _PROPAGATE
    for side in (1 - state.side, state.side):
        estimate = state.bound + state.scale * (state.up_gain if side else state.down_gain)
        if side == state.side:
            weakest = min(nodes.heap.key[0], state.bound)
            if style.depth_first or estimate - weakest <= style.plunge * (cutoff - weakest):
                return
            state.phase = _SELECT
        slot = push(
            nodes, -math.inf if style.depth_first else state.bound, lp.variables, brancher.tallies
        )
        nodes.bound[slot] = state.bound
        nodes.branch[slot, 0], nodes.branch[slot, 1], nodes.branch[slot, 2] = first, second, side
        nodes.origin[slot, 0], nodes.origin[slot, 1] = objective, state.value
        lp.inverse.sizes.work += 2 * len(lp.active)


@kernel
def explore(table: Int64Array, cutoff: float, work: int) -> int:
    """Search for solutions that cost at most `cutoff`, which is finite and never rises."""
    machine = _open_machine(table)
    constraints, domain, lp, nodes = machine.constraints, machine.domain, machine.lp, machine.nodes
    brancher, evidence, style, state = (
        machine.brancher,
        machine.evidence,
        machine.style,
        machine.state,
    )
    elimination, saved = machine.elimination, machine.saved
    sizes, candidates, m = lp.inverse.sizes, brancher.candidates, len(lp.ray)
    limit = cutoff / state.scale
    limit += PERTURBATION * (2 * abs(limit) + 10)
    while sizes.work + domain.tally.work < work:
        phase = state.phase
        if phase in (_SOLVE, _PROBE) and (
            state.is_stale
            or sizes.updates >= style.most_updates
            or state.update_work > state.refresh_work
        ):
            before = sizes.work
            if not refresh(lp, elimination):
                return TOO_DENSE
            state.is_stale, state.refresh_work, state.update_work = False, sizes.work - before, 0

        if phase in (_START, _SELECT):
            slot = -1
            if phase == _SELECT:
                if not nodes.census.open:
                    state.bound = math.inf
                    return FINISHED
                slot, state.bound = pop(nodes)
                if state.bound > cutoff:
                    continue
                restore(nodes, slot, lp.variables, len(lp.cost), brancher.tallies)
            follow_tallies(constraints, domain, brancher.tallies)
            copy(lp.cost, machine.perturbed_cost)
            compact(lp)
            measure_rows(constraints, domain)
            sizes.work += 8 * len(lp.active)
            state.phase, state.is_stale, state.number = _PROPAGATE, True, -1
            state.is_unlimited = state.is_careful = state.has_shown = False
            if slot >= 0:
                first, second, state.side = (
                    nodes.branch[slot, 0],
                    nodes.branch[slot, 1],
                    nodes.branch[slot, 2],
                )
                take_branch(constraints, domain, brancher, first, second, state.side)
                state.parent_objective, state.value = nodes.origin[slot, 0], nodes.origin[slot, 1]
                state.number = number_of(brancher, first, second)
                state.nodes += 1

        elif phase == _PROPAGATE:
            if not propagate(constraints, domain):
                state.phase = _SELECT
                continue
            fixed = follow_bounds(lp)
            if fixed > _WORTH_COMPACTING * lp.progress.active:
                compact(lp)
            state.phase, state.pivots_left = _SOLVE, 1000 + 50 * m

        elif phase == _SOLVE:
            state.update_work += PIVOTS_AT_A_TIME * sizes.updates * m // 3
            pivots = lp.progress.iterations
            state.status = iterate(lp, math.inf if state.is_unlimited else limit, PIVOTS_AT_A_TIME)
            state.pivots_left -= lp.progress.iterations - pivots
            state.is_stale = state.status == UNSTABLE
            if state.is_stale and not sizes.updates:
                state.pivots_left = 0
            if state.status not in (UNFINISHED, UNSTABLE) or state.pivots_left <= 0:
                state.phase = _JUDGE

        elif phase == _JUDGE:
            if state.number >= 0 and state.status in (OPTIMAL, CUT_OFF):
                gain = min(lp.progress.objective, limit) - state.parent_objective
                learn(brancher, state.number, state.side, state.value, gain)
            state.number = -1
            bound = _bound_after(constraints, domain, lp, evidence, state.status, state.scale)
            state.priced_bound, state.bound = bound, max(state.bound, bound)
            if state.bound > cutoff:
                state.phase = _SELECT
                continue
            is_whole = _round(lp.variables.value, domain, evidence.solution)
            sizes.work += 3 * len(lp.active)
            if not state.has_shown:
                state.has_shown = True
                if may_be_solution(
                    constraints, evidence.solution, cutoff, evidence.activity, evidence.magnitude
                ):
                    return FOUND
            if state.status == CUT_OFF and not state.is_unlimited:
                # Without the perturbation, the simplex can stall on the many ties of equal costs.
                state.is_unlimited, state.phase, state.has_shown = True, _SOLVE, False
                continue
            if (is_whole or state.status != OPTIMAL) and not state.is_careful:
                for column in range(len(lp.cost)):
                    lp.cost[column] = constraints.cost[column] / state.scale
                state.is_unlimited = state.is_careful = state.is_stale = True
                state.phase, state.has_shown = _PROPAGATE, False
                continue
            fix_by_reduced_cost(constraints, domain, evidence.reduced_cost, cutoff - bound)
            if not propagate(constraints, domain):
                state.phase = _SELECT
                continue
            if follow_bounds(lp) > _WORTH_COMPACTING * lp.progress.active:
                compact(lp)
            if state.status == OPTIMAL and iterate(lp, math.inf, as_int(0)) != OPTIMAL:
                state.phase, state.has_shown = _SOLVE, False
                continue
            state.phase = _LIST
            if not state.nodes:
                state.nodes = 1
                return ROOT_SOLVED

        elif phase == _LIST:
            _list_branches(constraints, domain, lp, brancher, style, state)
            state.phase = _PROBE if candidates.shortlist.count else _SELECT
            if not candidates.shortlist.count:
                _round(lp.variables.value, domain, evidence.solution)
                if may_be_solution(
                    constraints, evidence.solution, cutoff, evidence.activity, evidence.magnitude
                ):
                    return FOUND

        elif phase == _PROBE:
            _probe(constraints, domain, lp, brancher, saved, evidence, style, state, cutoff, limit)

        else:
            if nodes.census.open + 2 > len(nodes.bound):
                return FULL
            _branch(brancher, lp, nodes, style, state, cutoff)
            if state.phase == _PROPAGATE:
                first, second = candidates.first[state.best], candidates.second[state.best]
                take_branch(constraints, domain, brancher, first, second, state.side)
                state.nodes += 1
                state.is_unlimited = state.is_careful = state.has_shown = False
    return PAUSED
