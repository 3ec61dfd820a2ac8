"""What makes a MIP smaller or tighter and keeps every solution."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, Int64Array, where
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.mip.model import Mip, SubMip
from mincover_solver.mip.sparse import SparseRows

_WORK_PER_SLICE = 3_000_000
_CONFLICT_WORK_PER_NONZERO = 300
_STRIDE = 7919  # a prime: neighbouring columns are alike, so they are not compared in order


def reduced(sub: SubMip, spend: Callable[[int], None]) -> Generator[None, None, SubMip]:
    """Yields every few milliseconds."""
    sub = tightened(sub)
    spend(300_000 + 30 * sub.mip.nonzero_count)
    yield
    if not exact_rows(sub.mip).any():
        return sub
    possible = yield from _without_conflicts(sub.mip, spend)
    if not possible.all():
        sub = tightened(sub.with_fixed(possible, np.zeros_like(possible)))
        spend(300_000 + 50 * sub.mip.nonzero_count)
        yield
    return sub.with_only_rows(~_repeated_rows(sub.mip))


def exact_rows(mip: Mip) -> BoolArray:
    """Those that hold exactly one chosen column."""
    is_one = (mip.row_lower == 1) & (mip.row_upper == 1)
    return is_one & mip.row_sums.has_only_ones  # type: ignore[no-any-return]


def tightened(sub: SubMip) -> SubMip:
    """Round the bounds of whole rows, drop the bounds that always hold, and cap large entries."""
    mip = sub.mip
    least, most, _, allowance = mip.row_sums
    lower = np.where(allowance == 0, np.ceil(mip.row_lower), mip.row_lower)
    upper = np.where(allowance == 0, np.floor(mip.row_upper), mip.row_upper)
    is_needed = (lower > least - allowance) | (upper < most + allowance)
    is_equation = lower == upper
    lower[(lower <= least - allowance) & ~is_equation] = -np.inf
    upper[(upper >= most + allowance) & ~is_equation] = np.inf
    cap = np.where((least == 0) & (lower > 0) & (upper == np.inf), lower, np.inf)
    entries = mip.entries
    entries = entries._replace(value=np.minimum(entries.value, cap[entries.row]))
    mip = replace(mip, entries=entries, row_lower=lower, row_upper=upper)
    return replace(sub, mip=mip).with_only_rows(is_needed)


def _repeated_rows(mip: Mip) -> BoolArray:
    """The exact rows that have just the columns of an earlier one."""
    start, columns, _ = mip.rows
    is_repeated, seen = np.zeros(mip.row_count, np.bool_), set()
    for row in where(exact_rows(mip)).tolist():
        key = columns[start[row] : start[row + 1]].tobytes()
        is_repeated[row] = key in seen
        seen.add(key)
    return is_repeated


def _without_conflicts(mip: Mip, spend: Callable[[int], None]) -> Generator[None, None, BoolArray]:
    """All but the columns that exclude every column of some exact row (clique dominance)."""
    n, rows = mip.column_count, mip.rows
    is_clique = (mip.row_upper == 1) & mip.row_sums.has_only_ones
    possible, suspects = np.ones(n, np.bool_), np.empty(n, np.uint32)
    marks = np.full(n, -1), np.full(mip.row_count, -1)
    exact = where(exact_rows(mip))
    waiting = exact[np.argsort(mip.row_sums.length[exact], kind="stable")]
    left = _CONFLICT_WORK_PER_NONZERO * mip.nonzero_count
    while len(waiting) and left > 0:
        done, work = _drop_conflicts(
            mip.columns, rows, is_clique, waiting, possible, suspects, *marks
        )
        waiting, left = waiting[done:], left - work
        spend(work)
        yield
    return possible


@inline
def _line(lines: SparseRows, line: int) -> tuple[int, int]:
    return as_int(lines.start[line]), as_int(lines.start[line + 1])


@kernel
def _drop_conflicts(
    columns: SparseRows,
    rows: SparseRows,
    is_clique: BoolArray,
    exact: IndexArray,
    possible: BoolArray,
    suspects: IndexArray,
    seen_for: Int64Array,
    held_by: Int64Array,
) -> tuple[int, int]:
    """Works on the first few `exact` rows. Returns how many, and the work."""
    work = 0
    for done, row in enumerate(exact):
        if work > _WORK_PER_SLICE:
            return done, work
        members, count = rows.indices[rows.start[row] : rows.start[row + 1]], -1
        for column in members:
            seen_for[column] = row
        stride = _STRIDE if len(members) % _STRIDE else 1
        for k in range(len(members)):
            member = members[k * stride % len(members)]
            if not possible[member]:
                continue
            first, end = _line(columns, member)
            is_first, count = count < 0, max(count, 0)
            for other in columns.indices[first:end]:
                if is_clique[other]:
                    held_by[other] = member
                if is_first and is_clique[other]:
                    work += as_int(rows.start[other + 1] - rows.start[other])
                    for column in rows.indices[rows.start[other] : rows.start[other + 1]]:
                        if possible[column] and seen_for[column] != row:
                            seen_for[column], suspects[count] = row, column
                            count += 1
            kept = 0
            for column in suspects[:count]:
                first, end = _line(columns, column)
                for other in columns.indices[first:end]:
                    if held_by[other] == member:
                        suspects[kept] = column
                        kept += 1
                        break
            work, count = work + 20 + 15 * count, kept
            if work > 10 * _WORK_PER_SLICE:  # dense columns clash with nearly every member
                count = 0
            if not count:
                break
        for column in suspects[: max(count, 0)]:
            possible[column] = False
    return len(exact), work
