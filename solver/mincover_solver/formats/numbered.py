"""Reading a file of numbers, and telling apart the four grammars that share one header."""

from typing import Literal

import numpy as np

from mincover_solver.compiled.arrays import mask_of
from mincover_solver.formats import grammars
from mincover_solver.formats.detection import PACE_HEADER
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import Format
from mincover_solver.formats.problems import line_at
from mincover_solver.formats.scanner import OTHER
from mincover_solver.formats.tokens import Tokens, tokenize
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import group_pairs, owners_of
from mincover_solver.model.questions import Answer, answer, asking, question

_GRAMMARS = {
    "orlib": grammars.read_orlib,
    "rail": grammars.read_rail,
    "coursera": grammars.read_coursera,
    "steiner": grammars.read_steiner,
    "hgr": grammars.read_hgr,
    "gr": grammars.read_gr,
}
_LOOK_ALIKES: dict[Format, str] = {
    "orlib": "After two counts come all the costs, and then each element's sets",
    "rail": "After two counts, each set has its cost, a count and its elements",
    "coursera": "After two counts, each line has a set's cost and its elements, numbered from 0",
    "steiner": "After two counts, each line has the three sets of one element",
}
_PACE_PROBLEMS = {"hgr": b"hs", "gr": b"ds"}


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
    if not len(sizes) or starts[0] != grammars.HEADER:
        return "orlib"
    is_rail = grammars.has_rail_count(tokens)
    is_listed = np.ones(len(tokens), np.bool_)
    is_listed[: grammars.HEADER] = is_listed[starts] = is_listed[starts[is_rail] + 1] = False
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
