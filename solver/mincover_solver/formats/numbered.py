"""The formats that number their sets and elements: OR-Library's and their kin, and PACE's.

Each grammar takes tokens that start with two counts, and gives an instance or raises InputError.
Four of them share one header, and are told apart by trying each.
"""

from typing import Literal

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, mask_of
from mincover_solver.formats.detection import PACE_HEADER
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import Format
from mincover_solver.formats.problems import COST_RULE, line_at
from mincover_solver.formats.scanner import OTHER, gather, walk_records
from mincover_solver.formats.tokens import Tokens, tokenize
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import group_pairs, owners_of, starts_of
from mincover_solver.model.questions import Answer, answer, asking, question

_LOOK_ALIKES: dict[Format, str] = {
    "orlib": "After two counts come all the costs, and then each element's sets",
    "rail": "After two counts, each set has its cost, a count and its elements",
    "coursera": "After two counts, each line has a set's cost and its elements, numbered from 0",
    "steiner": "After two counts, each line has the three sets of one element",
}
_PACE_PROBLEMS = {"hgr": b"hs", "gr": b"ds"}
_HEADER = 2


def read_numbered(
    text: bytes, format: Format | Literal["numbers"], limits: Limits
) -> tuple[Instance, Format]:
    comment = b"#"
    if problem := _PACE_PROBLEMS.get(format):
        header = PACE_HEADER.match(text)
        if not header or header["problem"].lower() != problem:
            line = line_at(text, header.start("tag")) if header else 1
            raise InputError(f"Line {line}: the header must start with 'p {problem.decode()}'.")
        text, comment = text[: header.start("tag")] + memoryview(text)[header.end("tag") :], b"c"
    tokens = tokenize(text, limits, comment)
    if format == "numbers":
        return _read_look_alike(tokens, "tab" if b"\t" in text[:1000] else "space", limits)
    return _GRAMMARS[format](tokens, limits), format


def _read_look_alike(tokens: Tokens, separator: str, limits: Limits) -> tuple[Instance, Format]:
    """Try each grammar strictly, and take the one that fits."""
    fits: dict[Format, Instance] = {}
    failures: dict[Format, tuple[type[InputError], str]] = {}
    for format in _LOOK_ALIKES:
        try:
            fits[format] = _GRAMMARS[format](tokens, limits)
        except InputError as error:
            # Not the error itself, whose traceback would keep the attempt's arrays alive.
            failures[format] = type(error), error.detail

    covers = {format: fit for format, fit in fits.items() if _covers_all(fit)}
    # Almost any lines fit coursera if there are as many as the header says, damaged rail too.
    is_chance = not covers and list(fits) == ["coursera"]
    if not fits or (is_chance and _closest(tokens) == "rail"):
        kind, detail = failures[closest := _closest(tokens)]
        if kind is not InputError:
            raise kind(detail)
        detail += f" The file was read as {closest}, the closest format."
        tables = [] if _has_header(tokens) else _tables(tokens, separator)
        raise asking([question(detail, *tables)]) if tables else InputError(detail)
    (format, instance), *others = (covers or fits).items()
    is_odd = not instance.element_count or (is_chance and 0 not in instance.members)
    tables = _tables(tokens, separator) if is_odd else []
    if tables or not all(_are_same(instance, other) for _, other in others):
        answers = (answer(_LOOK_ALIKES[each], format=each) for each in covers or fits)
        raise asking([question("The numbers can be read in several ways.", *answers, *tables)])
    return instance, format


def _closest(tokens: Tokens) -> Format:
    """The grammar that the file most looks like. How far each got says little: orlib takes any
    numbers as costs, and so gets far into any file."""
    starts, sizes = tokens.line_starts[1:-1], np.diff(tokens.line_starts[1:])
    if not len(sizes) or starts[0] != _HEADER:
        return "orlib"
    is_rail = _has_rail_count(tokens)
    is_listed = np.ones(len(tokens), np.bool_)
    is_listed[:_HEADER] = is_listed[starts] = is_listed[starts[is_rail] + 1] = False
    listed = tokens.values[is_listed]
    # Only coursera has an element 0.
    lists_zero = bool((listed == 0).any())
    if is_rail.mean() >= (0.9 if lists_zero else 0.5):
        return "rail"
    if len(sizes) > 2 and (sizes == 3).mean() > (0.9 if lists_zero else 0.6):
        return "steiner"
    too_high = listed[listed >= tokens.values[0]]
    has_few_faults = len(too_high) <= len(listed) / 10 or too_high.min() == too_high.max()
    has_line_per_set = len(sizes) == tokens.number(1)
    return "coursera" if has_few_faults and (lists_zero or has_line_per_set) else "orlib"


def _has_header(tokens: Tokens) -> bool:
    """Whether the first line is two counts, of which the first bounds nearly all that follows."""
    sizes, values = np.diff(tokens.line_starts), tokens.values
    return bool(len(sizes) and sizes[0] == 2 < sizes.max() and np.mean(values <= values[0]) > 0.8)


def _tables(tokens: Tokens, separator: str) -> list[Answer]:
    """The ways in which the lines make sense as a table with no header."""
    sizes, plain = np.diff(tokens.line_starts), {"header_row": 0, "separator": separator}
    is_rectangle, ways = len(sizes) > 1 and sizes.min() == sizes.max(), []
    if is_rectangle and tokens.values.max() <= 1:
        label = "It is a matrix of 0 and 1 with no names"
        return [answer(label, "sets_in", shape="matrix", row_names=False, **plain)]
    if is_rectangle:
        ways.append(answer("Each line is one pair", "set_column", "element_column", **plain))
    distinct = group_pairs(owners_of(tokens.line_starts), tokens.values, len(sizes))[1]
    if len(sizes) > 1 and len(distinct) == len(tokens) and OTHER not in distinct:
        label = "Each line lists the sets of one element"
        ways.append(answer(label, shape="lists_by_element", **plain))
    return ways


def _covers_all(instance: Instance) -> bool:
    """Having nothing to cover is no sign of the right reading."""
    is_covered = mask_of(instance.members, instance.element_count)
    return len(is_covered) > 0 and bool(is_covered.all())


def _are_same(one: Instance, other: Instance) -> bool:
    arrays = ((getattr(one, name), getattr(other, name)) for name in ("costs", "starts", "members"))
    same_names = (one.set_labels, one.element_labels) == (other.set_labels, other.element_labels)
    return same_names and all(np.array_equal(*pair) for pair in arrays)


def _read_orlib(tokens: Tokens, limits: Limits) -> Instance:
    element_count, set_count = _header(tokens, limits, "elements", "sets")
    _check_count(tokens, len(tokens) - _HEADER, set_count, "costs")
    costs = _costs(tokens, np.arange(_HEADER, _HEADER + set_count, dtype=np.uint32))
    bounds = _records(tokens, _HEADER + set_count, 0, element_count, "elements")
    return _by_elements(tokens, bounds, 1, costs, limits)


def _read_rail(tokens: Tokens, limits: Limits) -> Instance:
    element_count, set_count = _header(tokens, limits, "elements", "sets")
    try:
        bounds = _records(tokens, _HEADER, 1, set_count, "sets")
    except InputError:
        # One wrong count derails all that follows. With a set on each line, name that line.
        is_right = _has_rail_count(tokens)
        if 2 * is_right.sum() < len(is_right) or is_right[:-1].all():
            raise
        start, end = tokens.line_starts[1 + is_right.argmin() :][:2].tolist()
        said, size = tokens.number(start + 1), end - start - 2
        fault = f"{said:.15g}, but {size} elements follow" if size >= 0 else "missing"
        raise InputError(f"Line {tokens.line(start)}: the count is {fault}.") from None
    return _by_sets(tokens, bounds, 2, range(1, element_count + 1), limits)


def _read_coursera(tokens: Tokens, limits: Limits) -> Instance:
    element_count, set_count = _header(tokens, limits, "elements", "sets")
    return _by_sets(tokens, _lines(tokens, set_count, "sets"), 1, range(element_count), limits)


def _read_steiner(tokens: Tokens, limits: Limits) -> Instance:
    _check_lines(tokens, np.diff(tokens.line_starts[1:]) != 3, "a triple must have three sets")
    instance = _read_hgr(tokens, limits)
    _check_lines(tokens, np.bincount(instance.members) != 3, "a triple's sets must differ")
    return instance


def _read_hgr(tokens: Tokens, limits: Limits) -> Instance:
    set_count, element_count = _header(tokens, limits, "sets", "elements")
    bounds = _lines(tokens, element_count, "elements")
    return _by_elements(tokens, bounds, 0, np.ones(set_count), limits)


def _read_gr(tokens: Tokens, limits: Limits) -> Instance:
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


def _has_rail_count(tokens: Tokens) -> BoolArray:
    """Per line after the first: whether its second number counts the numbers after it."""
    starts = tokens.line_starts[1:]
    counts = tokens.values[np.minimum(starts[:-1] + 1, len(tokens) - 1)]
    return np.asarray(np.diff(starts) == counts.astype(np.int64) + 2)


def _header(tokens: Tokens, limits: Limits, first: str, second: str) -> tuple[int, int]:
    counts = [tokens.number(position) for position in range(min(_HEADER, len(tokens)))]
    if len(counts) < _HEADER or not all(count >= 0 and count.is_integer() for count in counts):
        raise InputError(f"Line {tokens.line(0)}: the header must have two whole numbers.")
    limits.check_size(**{first: int(counts[0]), second: int(counts[1])})
    return int(counts[0]), int(counts[1])


def _lines(tokens: Tokens, count: int, things: str) -> IndexArray:
    """Where each line after the header starts, and where the last ends."""
    bounds = tokens.line_starts[1:]
    if bounds[0] != _HEADER:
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


_GRAMMARS = {
    "orlib": _read_orlib,
    "rail": _read_rail,
    "coursera": _read_coursera,
    "steiner": _read_steiner,
    "hgr": _read_hgr,
    "gr": _read_gr,
}
