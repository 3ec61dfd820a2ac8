"""What makes a programme smaller or tighter and keeps every solution."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, Int64Array, where
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.mip.problem import Part, Programme
from mincover_solver.mip.sparse import Lines

_WORK_PER_SLICE = 3_000_000
_CONFLICT_WORK_PER_NONZERO = 300
_STRIDE = 7919  # a prime: neighbouring columns are alike, so they are not compared in order


def reduced(part: Part, spend: Callable[[int], None]) -> Generator[None, None, Part]:
    """Yields every few milliseconds."""
    part = _tightened(part)
    spend(300_000 + 30 * part.programme.nonzero_count)
    yield
    if not exact_rows(part.programme).any():
        return part
    possible = yield from _without_conflicts(part.programme, spend)
    if not possible.all():
        part = _tightened(part.with_fixed(possible, np.zeros_like(possible)))
        spend(300_000 + 50 * part.programme.nonzero_count)
        yield
    return part.with_only_rows(~_repeated_rows(part.programme))


def exact_rows(programme: Programme) -> BoolArray:
    """Those that hold exactly one chosen column."""
    is_one = (programme.row_lower == 1) & (programme.row_upper == 1)
    return is_one & programme.row_sums.has_only_ones  # type: ignore[no-any-return]


def _tightened(part: Part) -> Part:
    """Round the bounds of whole rows, drop the bounds that always hold, and cap large entries."""
    programme = part.programme
    least, most, _, allowance = programme.row_sums
    lower = np.where(allowance == 0, np.ceil(programme.row_lower), programme.row_lower)
    upper = np.where(allowance == 0, np.floor(programme.row_upper), programme.row_upper)
    is_needed = (lower > least - allowance) | (upper < most + allowance)
    is_equation = lower == upper
    lower[(lower <= least - allowance) & ~is_equation] = -np.inf
    upper[(upper >= most + allowance) & ~is_equation] = np.inf
    cap = np.where((least == 0) & (lower > 0) & (upper == np.inf), lower, np.inf)
    entries = programme.entries
    entries = entries._replace(value=np.minimum(entries.value, cap[entries.row]))
    programme = replace(programme, entries=entries, row_lower=lower, row_upper=upper)
    return replace(part, programme=programme).with_only_rows(is_needed)


def _repeated_rows(programme: Programme) -> BoolArray:
    """The exact rows that have just the columns of an earlier one."""
    start, columns, _ = programme.rows
    is_repeated, seen = np.zeros(programme.row_count, np.bool_), set()
    for row in where(exact_rows(programme)).tolist():
        key = columns[start[row] : start[row + 1]].tobytes()
        is_repeated[row] = key in seen
        seen.add(key)
    return is_repeated


def _without_conflicts(
    programme: Programme, spend: Callable[[int], None]
) -> Generator[None, None, BoolArray]:
    """All but the columns that exclude every column of some exact row (clique dominance)."""
    n, rows = programme.column_count, programme.rows
    is_clique = (programme.row_upper == 1) & programme.row_sums.has_only_ones
    possible, suspects = np.ones(n, np.bool_), np.empty(n, np.uint32)
    marks = np.full(n, -1), np.full(programme.row_count, -1)
    exact = where(exact_rows(programme))
    waiting = exact[np.argsort(programme.row_sums.length[exact], kind="stable")]
    left = _CONFLICT_WORK_PER_NONZERO * programme.nonzero_count
    while len(waiting) and left > 0:
        done, work = _drop_conflicts(
            programme.columns, rows, is_clique, waiting, possible, suspects, *marks
        )
        waiting, left = waiting[done:], left - work
        spend(work)
        yield
    return possible


@inline
def _line(lines: Lines, line: int) -> tuple[int, int]:
    return as_int(lines.start[line]), as_int(lines.start[line + 1])


@kernel
def _drop_conflicts(
    columns: Lines,
    rows: Lines,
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
        members, count = rows.crossing[rows.start[row] : rows.start[row + 1]], -1
        for column in members:
            seen_for[column] = row
        stride = _STRIDE if len(members) % _STRIDE else 1
        for k in range(len(members)):
            member = members[k * stride % len(members)]
            if not possible[member]:
                continue
            first, end = _line(columns, member)
            is_first, count = count < 0, max(count, 0)
            for other in columns.crossing[first:end]:
                if is_clique[other]:
                    held_by[other] = member
                if is_first and is_clique[other]:
                    work += as_int(rows.start[other + 1] - rows.start[other])
                    for column in rows.crossing[rows.start[other] : rows.start[other + 1]]:
                        if possible[column] and seen_for[column] != row:
                            seen_for[column], suspects[count] = row, column
                            count += 1
            kept = 0
            for column in suspects[:count]:
                first, end = _line(columns, column)
                for other in columns.crossing[first:end]:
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
