"""Ways to split a node, ranked by pseudo-costs.

A branch is on a column, or on a pair of rows that must each hold exactly one chosen column (Ryan
and Foster 1981). Side 1 takes the column, or has one column serve both rows; side 0 forbids that.
A branch on a tally has its sum be above a whole number on side 1, and at most that on side 0.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Int64Array,
    Scalars,
)
from mincover_solver.compiled.jit import as_int, inline, routine
from mincover_solver.mip.domain import Constraints, Domain, fix
from mincover_solver.sparse.tolerances import INTEGRALITY

NO_ROW = -1
_ON_TALLY = -2  # less the whole number to split at
_SHORTLIST = 64
_MOST_PAIRS = 2**18  # beyond this, pairs share their pseudo-costs
_LEAST_SHARE = 0.02  # of a pair's value that each side must cut off
_LEAST_PART = 1e-4  # from the sum of a tally to a whole number
_LEAST_GAIN = 1e-7


class Shortlist(Scalars):
    count: int


class Candidates(NamedTuple):
    """The most promising branches of a node, best first."""

    first: Int64Array  # a column, a row, or a place among the tallies
    second: Int64Array  # NO_ROW, a later row, or _ON_TALLY or less
    value: Float64Array  # in the LP
    score: Float64Array
    signature: Float64Array  # equal for pairs that share the same fractional columns
    shortlist: Shortlist


class Brancher(NamedTuple):
    is_auxiliary: BoolArray  # per column
    is_paired: BoolArray  # per row: it may be one of a pair
    gain: Float64Table  # per branch and side: the bound gained per unit of change, summed
    seen: Float64Table  # how often. In both, the last line is over all branches
    candidates: Candidates
    shared: Float64Table  # per row: the value and signature that it shares with another; zero
    partners: IndexArray
    holds: Int64Array  # per column: how many of a pair's rows; zero between calls
    tallies: IndexArray  # rows of unscaled ones, whose bounds are each node's own


def new_brancher(is_auxiliary: BoolArray, is_paired: BoolArray, tallies: IndexArray) -> Brancher:
    n, m = len(is_auxiliary), len(is_paired)
    branches = n + (min(m * m, _MOST_PAIRS) if is_paired.any() else 0) + len(tallies) + 1
    lists = *np.zeros((2, _SHORTLIST), np.int64), *np.zeros((3, _SHORTLIST))
    return Brancher(
        is_auxiliary,
        is_paired,
        np.zeros((branches, 2)),
        np.zeros((branches, 2)),
        Candidates._make([*lists, Shortlist()]),
        np.zeros((m, 2)),
        np.zeros(m, np.uint32),
        np.zeros(n, np.int64),
        tallies,
    )


@inline
def number_of(brancher: Brancher, first: int, second: int) -> int:
    """The branch's line in `gain` and `seen`."""
    if second == NO_ROW:
        return first
    if second <= _ON_TALLY:
        return len(brancher.gain) - 2 - first
    return len(brancher.holds) + (first * len(brancher.is_paired) + second) % _MOST_PAIRS


@inline
def learn(brancher: Brancher, number: int, side: int, value: float, gain: float) -> None:
    rate = max(gain, 0.0) / max(abs(side - value), _LEAST_SHARE)
    for line in (number, len(brancher.gain) - 1):
        brancher.gain[line, side] += rate
        brancher.seen[line, side] += 1


@inline
def expected_gain(brancher: Brancher, number: int, side: int, value: float) -> float:
    line = number if brancher.seen[number, side] else len(brancher.gain) - 1
    seen = brancher.seen[line, side]
    return float(abs(side - value) * (brancher.gain[line, side] / seen if seen else 1.0))


@inline
def score_of(down_gain: float, up_gain: float) -> float:
    return max(down_gain, _LEAST_GAIN) * max(up_gain, _LEAST_GAIN)


@routine
def _consider(
    brancher: Brancher, first: int, second: int, value: float, signature: float, diving: bool
) -> None:
    number, candidates = number_of(brancher, first, second), brancher.candidates
    score = score_of(
        expected_gain(brancher, number, 0, value), expected_gain(brancher, number, 1, value)
    )
    score, count = value if diving else score, candidates.shortlist.count
    if count == _SHORTLIST and score <= candidates.score[count - 1]:
        return
    for k in range(count if signature else 0):
        if candidates.signature[k] == signature and candidates.score[k] >= score:
            return
    k = min(count, _SHORTLIST - 1)
    candidates.shortlist.count = k + 1
    while k and candidates.score[k - 1] < score:
        candidates.first[k], candidates.second[k] = (
            candidates.first[k - 1],
            candidates.second[k - 1],
        )
        candidates.value[k], candidates.score[k] = candidates.value[k - 1], candidates.score[k - 1]
        candidates.signature[k] = candidates.signature[k - 1]
        k -= 1
    candidates.first[k], candidates.second[k], candidates.value[k] = first, second, value
    candidates.score[k], candidates.signature[k] = score, signature


@inline
def list_pairs(
    brancher: Brancher, constraints: Constraints, domain: Domain, values: Float64Array, diving: bool
) -> None:
    """`values` must satisfy the rows."""
    columns, rows, shared = constraints.columns, domain.rows, brancher.shared
    for row in range(len(shared)):
        if not brancher.is_paired[row]:
            continue
        count = 0
        for column in rows.indices[rows.start[row] : domain.row_end[row]]:
            if not INTEGRALITY < values[column] < 1 - INTEGRALITY:
                continue
            for other in columns.indices[columns.start[column] : columns.start[column + 1]]:
                if other > row and brancher.is_paired[other]:
                    brancher.partners[count] = other
                    count += shared[other, 0] == 0
                    shared[other, 0] += values[column]
                    shared[other, 1] += 1 / (column + np.pi)
            domain.tally.work += 40
        for other in brancher.partners[:count]:
            if _LEAST_SHARE < shared[other, 0] < 1 - _LEAST_SHARE:
                _consider(brancher, row, as_int(other), shared[other, 0], shared[other, 1], diving)
            shared[other, 0] = shared[other, 1] = 0.0
        domain.tally.work += 30 * count + as_int(domain.row_end[row] - rows.start[row])


@inline
def list_columns(
    brancher: Brancher, domain: Domain, values: Float64Array, basic: IndexArray, diving: bool
) -> None:
    """The fractional columns. Auxiliary ones count only if there is no other candidate."""
    for auxiliary in (False, True):
        if auxiliary and brancher.candidates.shortlist.count:
            return
        for column in basic:
            if (
                column < len(brancher.holds)
                and INTEGRALITY < values[column] < 1 - INTEGRALITY
                and brancher.is_auxiliary[column] == auxiliary
                and domain.lower[column] < domain.upper[column]
            ):
                _consider(brancher, as_int(column), as_int(NO_ROW), values[column], 0.0, diving)
                domain.tally.work += 40


@inline
def list_tallies(brancher: Brancher, domain: Domain, values: Float64Array) -> None:
    """Those whose sums are fractional."""
    for place, row in enumerate(brancher.tallies):
        variable = len(brancher.holds) + as_int(row)
        below = as_int(max(values[variable], 0.0))
        part = values[variable] - below
        is_inside = domain.lower[variable] <= below < domain.upper[variable]
        if is_inside and _LEAST_PART < part < 1 - _LEAST_PART:
            _consider(brancher, place, _ON_TALLY - below, part, 0.0, False)


@inline
def follow_tallies(constraints: Constraints, domain: Domain, tallies: IndexArray) -> None:
    """Give the rows the bounds of their variables, once those have been put back."""
    for row in tallies:
        variable = len(constraints.cost) + as_int(row)
        constraints.row_lower[row] = domain.lower[variable]
        constraints.row_upper[row] = domain.upper[variable]


@inline
def _split_tally(constraints: Constraints, domain: Domain, row: int, below: int, side: int) -> None:
    variable = len(constraints.cost) + row
    if side:
        domain.fall[row] -= below + 1 - domain.lower[variable]
        domain.lower[variable] = constraints.row_lower[row] = below + 1
    else:
        domain.rise[row] -= domain.upper[variable] - below
        domain.upper[variable] = constraints.row_upper[row] = below
    if not domain.is_queued[row]:
        domain.queue[domain.tally.queued], domain.is_queued[row] = row, True
        domain.tally.queued += 1


@routine
def take_branch(
    constraints: Constraints, domain: Domain, brancher: Brancher, first: int, second: int, side: int
) -> None:
    """A column to branch on must be free."""
    if second == NO_ROW:
        fix(constraints, domain, first, side == 1)
        return
    if second <= _ON_TALLY:
        _split_tally(constraints, domain, as_int(brancher.tallies[first]), _ON_TALLY - second, side)
        return
    rows, holds = domain.rows, brancher.holds
    for row in (first, second):
        for column in rows.indices[rows.start[row] : domain.row_end[row]]:
            holds[column] += 1
    for row in (first, second):
        for column in rows.indices[rows.start[row] : domain.row_end[row]]:
            if holds[column] == 2 - side and domain.lower[column] < domain.upper[column]:
                fix(constraints, domain, column, False)
            holds[column] = 0
        domain.tally.work += 3 * as_int(domain.row_end[row] - rows.start[row])
