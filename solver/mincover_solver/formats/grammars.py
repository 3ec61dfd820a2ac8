"""The formats that number their sets and elements: OR-Library's and their kin, and PACE's.

Each takes tokens that start with two counts, and gives an instance or raises InputError.
"""

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.problems import COST_RULE
from mincover_solver.formats.scanner import OTHER, gather, walk_records
from mincover_solver.formats.tokens import Tokens
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import group_pairs, owners_of, starts_of

HEADER = 2


def read_orlib(tokens: Tokens, limits: Limits) -> Instance:
    element_count, set_count = _header(tokens, limits, "elements", "sets")
    _check_count(tokens, len(tokens) - HEADER, set_count, "costs")
    costs = _costs(tokens, np.arange(HEADER, HEADER + set_count, dtype=np.uint32))
    bounds = _records(tokens, HEADER + set_count, 0, element_count, "elements")
    return _by_elements(tokens, bounds, 1, costs, limits)


def read_rail(tokens: Tokens, limits: Limits) -> Instance:
    element_count, set_count = _header(tokens, limits, "elements", "sets")
    try:
        bounds = _records(tokens, HEADER, 1, set_count, "sets")
    except InputError:
        # One wrong count derails all that follows. With a set on each line, name that line.
        is_right = has_rail_count(tokens)
        if 2 * is_right.sum() < len(is_right) or is_right[:-1].all():
            raise
        start, end = tokens.line_starts[1 + is_right.argmin() :][:2].tolist()
        said, size = tokens.number(start + 1), end - start - 2
        fault = f"{said:.15g}, but {size} elements follow" if size >= 0 else "missing"
        raise InputError(f"Line {tokens.line(start)}: the count is {fault}.") from None
    return _by_sets(tokens, bounds, 2, range(1, element_count + 1), limits)


def read_coursera(tokens: Tokens, limits: Limits) -> Instance:
    element_count, set_count = _header(tokens, limits, "elements", "sets")
    return _by_sets(tokens, _lines(tokens, set_count, "sets"), 1, range(element_count), limits)


def read_steiner(tokens: Tokens, limits: Limits) -> Instance:
    _check_lines(tokens, np.diff(tokens.line_starts[1:]) != 3, "a triple must have three sets")
    instance = read_hgr(tokens, limits)
    _check_lines(tokens, np.bincount(instance.members) != 3, "a triple's sets must differ")
    return instance


def read_hgr(tokens: Tokens, limits: Limits) -> Instance:
    set_count, element_count = _header(tokens, limits, "sets", "elements")
    bounds = _lines(tokens, element_count, "elements")
    return _by_elements(tokens, bounds, 0, np.ones(set_count), limits)


def read_gr(tokens: Tokens, limits: Limits) -> Instance:
    """Each vertex is an element, and a set that covers itself and its neighbours."""
    vertex_count, edge_count = _header(tokens, limits, "sets", "nonzeros")
    limits.check_size(vertex_count, vertex_count, vertex_count + 2 * edge_count)
    bounds = _lines(tokens, edge_count, "edges")
    _check_lines(tokens, np.diff(bounds) != 2, "an edge must have two vertices")
    vertices = range(1, vertex_count + 1)
    tails, heads = _listed(tokens, bounds, 0, vertices, "vertex").reshape(-1, 2).T
    own = np.arange(vertex_count, dtype=np.uint32)
    sets, elements = np.concatenate((own, tails, heads)), np.concatenate((own, heads, tails))
    starts, members = group_pairs(sets, elements, vertex_count)
    return Instance(np.ones(vertex_count), starts, members, vertices, vertices)


def has_rail_count(tokens: Tokens) -> BoolArray:
    """Per line after the first: whether its second number counts the numbers after it."""
    starts = tokens.line_starts[1:]
    counts = tokens.values[np.minimum(starts[:-1] + 1, len(tokens) - 1)]
    return np.asarray(np.diff(starts) == counts.astype(np.int64) + 2)


def _header(tokens: Tokens, limits: Limits, first: str, second: str) -> tuple[int, int]:
    counts = [tokens.number(position) for position in range(min(HEADER, len(tokens)))]
    if len(counts) < HEADER or not all(count >= 0 and count.is_integer() for count in counts):
        raise InputError(f"Line {tokens.line(0)}: the header must have two whole numbers.")
    limits.check_size(**{first: int(counts[0]), second: int(counts[1])})
    return int(counts[0]), int(counts[1])


def _lines(tokens: Tokens, count: int, things: str) -> IndexArray:
    """Where each line after the header starts, and where the last ends."""
    bounds = tokens.line_starts[1:]
    if bounds[0] != HEADER:
        raise InputError(f"Line {tokens.line(0)}: the header must be a line of two numbers.")
    _check_count(tokens, len(bounds) - 1, count, things, int(bounds[: count + 1][-1]))
    return bounds


def _check_lines(tokens: Tokens, is_wrong: BoolArray, rule: str) -> None:
    if is_wrong.any():
        raise InputError(f"Line {tokens.line_numbers[1 + is_wrong.argmax()]}: {rule}.")


def _records(tokens: Tokens, start: int, lead: int, count: int, things: str) -> IndexArray:
    """Where each record starts, and where the last ends. Its count follows `lead` tokens."""
    bounds = np.empty(min(count, len(tokens)) + 1, np.uint32)
    found = walk_records(tokens.values, start, lead, bounds)
    at = int(bounds[found]) + lead
    if found < count and at < len(tokens) and tokens.values[at] == OTHER:
        raise InputError(f"Line {tokens.line(at)}: {tokens.number(at):.15g} is not a valid count.")
    _check_count(tokens, found, count, things, int(bounds[found]))
    return bounds


def _check_count(tokens: Tokens, found: int, count: int, things: str, end: int = 0) -> None:
    """`end` is where the last that is wanted ends, if nothing may follow it."""
    given = f"the {count:,} {things} that its header gives"
    if found < count:
        line = tokens.line(len(tokens))
        raise InputError(f"Line {line}: the file is cut short, after {found:,} of {given}.")
    if 0 < end < len(tokens):
        raise InputError(f"Line {tokens.line(end)}: the file goes on after {given}.")


def _listed(tokens: Tokens, bounds: IndexArray, lead: int, names: range, kind: str) -> IndexArray:
    """The positions in `names` of what each record lists after its first `lead` tokens."""
    positions = np.empty(int(bounds[-1] - bounds[0]) - lead * (len(bounds) - 1), np.uint32)
    token = gather(tokens.values, bounds, lead, names.start, len(names), positions)
    if token >= 0:
        rule = f"they go from {names[0]} to {names[-1]}" if names else "the header allows none"
        where = f"Line {tokens.line(token)}: {kind} {tokens.number(token):.15g}"
        raise InputError(f"{where} is out of range: {rule}.")
    return positions


def _costs(tokens: Tokens, positions: IndexArray) -> Float64Array:
    costs = tokens.numbers(positions)
    if (is_wrong := (costs < 0) | np.isinf(costs)).any():
        first = is_wrong.argmax()
        line = tokens.line(int(positions[first]))
        raise InputError(f"Line {line}: the cost is {costs[first]:.15g}, but {COST_RULE}.")
    return costs


def _by_sets(
    tokens: Tokens, bounds: IndexArray, lead: int, elements: range, limits: Limits
) -> Instance:
    """Each record starts with a set's cost. The sets are numbered from where the elements are."""
    members = _listed(tokens, bounds, lead, elements, "element")
    limits.check_size(nonzeros=len(members))
    costs, starts = _costs(tokens, bounds[:-1]), starts_of(np.diff(bounds) - lead)
    sets = range(elements.start, elements.start + len(costs))
    return Instance(costs, starts, members, sets, elements)


def _by_elements(
    tokens: Tokens, bounds: IndexArray, lead: int, costs: Float64Array, limits: Limits
) -> Instance:
    names = range(1, len(costs) + 1)
    sets = _listed(tokens, bounds, lead, names, "set")
    limits.check_size(nonzeros=len(sets))
    starts, members = group_pairs(sets, owners_of(starts_of(np.diff(bounds) - lead)), len(costs))
    return Instance(costs, starts, members, names, range(1, len(bounds)))
