"""A row or a column of a matrix that is unlike its neighbours, such as people among distances."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import Float64Table
from mincover_solver.formats.fields import AMOUNT_MEANINGS, ATTRIBUTES, FIELDS, MEANINGS
from mincover_solver.formats.headings import is_total, stem, subject_of, template
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.problems import as_written, left_out
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Label, Labels
from mincover_solver.model.questions import Answer, Question, answer, question

# Other data stands at a matrix's edge. This many lines are examined by name, and by their cells.
_NAMED_LINES = 20
EDGE_LINES = 4
_OTHER_LINES = 16
_CELLS_EXAMINED = 200
# Roads and travel times bend the triangle inequality, but not by this factor.
DETOUR = 1.5
_OTHER_SCALE = 10
# A pattern in this many cells is no accident.
_TELLING_CELLS = 6


def edge_positions(count: int, depth: int = EDGE_LINES) -> list[int]:
    return sorted({*range(count)[:depth], *range(count)[-depth:]})


def odd_line_questions(
    pairs: Pairs, of_marks: bool, odd: Sequence[list[Label]] = ([], [])
) -> Iterator[Question]:
    """For the odd sets and elements, and one that alone is named so: several are the subject."""
    for kind, labels, odd_names in zip(("set", "element"), pairs.labels, odd, strict=True):
        edges = [] if isinstance(labels, range) else edge_positions(len(labels), _NAMED_LINES)
        subjects = {labels[at]: subject_of(str(labels[at])) for at in edges}
        counts = Counter(subjects.values())
        for name, subject in subjects.items():
            is_named_so = counts[subject] <= 2 and _is_mere_heading(str(name), subject, of_marks)
            if not is_total(name) and (name in odd_names or is_named_so):
                kept = as_written(f"It is one of the {kind}s", name)
                detail = f"{quoted(name)} stands among the {kind}s, but looks like other data."
                yield question(detail, *other_data(name, kind, pairs.amounts is not None), kept)


def _is_mere_heading(name: str, subject: str | None, of_marks: bool) -> bool:
    """`Rent 2027` and `lat` are. `Zone 1` is not, nor is `test_cost` above marks."""
    if subject == "label":
        return stem(name).startswith(("lat", "lon", "lng", "纬", "经", "緯", "経"))
    is_one_word = name.partition("(")[0].strip().isalpha()
    return (subject in ("money", "people") and not of_marks) or (bool(subject) and is_one_word)


def other_data(name: Label, kind: str, has_amounts: bool) -> list[Answer]:
    """A line among the sets has a cell for each element, so it could say something about each."""
    fields = [field for field in ATTRIBUTES if FIELDS[field].kind != kind]
    fields = [field for field in fields if has_amounts or not FIELDS[field].is_share]
    meanings = AMOUNT_MEANINGS if has_amounts else MEANINGS
    return [*(answer(meanings[f], **{f"{f}_column": str(name)}) for f in fields), left_out(name)]


def odd_distance_lines(distances: Any, labels: Labels, across: Labels) -> Iterator[Label]:
    """Small matrices show any one sign by chance, so it takes two, or one that is strong."""
    if len(labels) < 3 or len(across) < 2:
        return
    edges, cells = edge_positions(len(labels)), _spread(len(across), _CELLS_EXAMINED)
    chosen = sorted({*edges, *_spread(len(labels), _OTHER_LINES)})
    lines = np.asarray(distances[np.ix_(chosen, cells)], np.float64)
    lines[~np.isfinite(lines) | _is_filler(lines)] = np.nan
    clashes = np.zeros((len(chosen), len(chosen)), np.bool_)
    for one, other in combinations(range(len(chosen)), 2):
        clashes[one, other] = clashes[other, one] = _break_triangles(lines[one], lines[other])
    for rank in map(chosen.index, edges):
        line, others = lines[rank], np.delete(lines, rank, axis=0)
        line, others = line[np.abs(line) > 0], others[np.abs(others) > 0]
        if len(set(line.tolist())) < 2 or not len(others):
            continue
        name = labels[chosen[rank]]
        names = [str(labels[at]) for at in chosen if at != chosen[rank]]
        if template(str(name)) in map(template, names):
            continue  # It is one of a series.
        weight = 2 if len(line) >= _TELLING_CELLS else 1
        signs = (
            _alone_in_clashing(clashes, rank) * (weight if len(names) > 2 else 1),
            _scale_signs(line, others),
            _written_otherwise(line, others) * weight,
            is_named_otherwise(str(name), names),
            2 * _spoils_a_square(name, labels, across),
        )
        if sum(signs) >= 2:
            yield name


def _spread(count: int, most: int) -> list[int]:
    return list(range(0, count, -(-count // most)))


def _is_filler(lines: Float64Table) -> Any:
    """Where one large number, such as 9999, stands for "out of reach"."""
    largest = lines[np.isfinite(lines)].max(initial=0)
    is_largest = lines == largest
    is_round = re.fullmatch(r"9{2,}|10{3,}", f"{largest:.0f}")
    return is_largest & bool(is_round or is_largest.sum() > 2)


def _break_triangles(one: Any, other: Any) -> bool:
    """Two places are no further apart than any route between them, so neither are their lines."""
    is_known = ~np.isnan(one + other)
    one, other = one[is_known], other[is_known]
    return len(one) > 1 and bool(np.abs(one - other).max() > DETOUR * (one + other).min())


def _alone_in_clashing(clashes: Any, rank: int) -> bool:
    is_clean = clashes.sum(axis=1) < 0.75 * (len(clashes) - 1)
    is_clean[rank], count = False, clashes[rank].sum()
    among_clean = clashes[np.ix_(is_clean, is_clean)]
    return bool(
        count >= 0.75 * (len(clashes) - 1)
        and 2 * len(among_clean) > len(clashes)
        and among_clean.mean() <= 0.05
    )


def _scale_signs(line: Float64Table, others: Float64Table) -> int:
    """One if it lies wholly below the others' usual range, or far above. Two if far and plainly."""
    low, high = np.quantile(others, [0.02, 0.98], method="nearest")
    ratio = np.median(np.abs(line)) / np.median(np.abs(others))
    is_apart = line.max() < low or line.min() > high
    is_far = max(ratio, 1 / ratio) >= _OTHER_SCALE
    return int(is_apart or is_far) + int(is_apart and is_far and len(line) > 2)


def _written_otherwise(line: Float64Table, others: Float64Table) -> bool:
    """Whole numbers among fractions, or the reverse."""
    own, usual = (float(np.mean(numbers % 1 == 0)) for numbers in (line, others))
    return (own == 1 and usual <= 0.3) or (own <= 0.3 and usual == 1)


def is_named_otherwise(name: str, others: list[str]) -> bool:
    """`Pop` beside `S1` and `S2`, or `POP` beside `North` and `South`."""
    if len(templates := set(map(template, others))) == 1:
        return template(name) not in templates
    styles = set(map(_style, others))
    return len(styles) == 1 and _style(name) not in styles


def _style(name: str) -> tuple[bool, ...]:
    return name.isupper(), name[:1].islower(), any(map(str.isdigit, name))


def _spoils_a_square(name: Label, labels: Labels, across: Labels) -> bool:
    """Whether, but for this line, both axes have the same names."""
    if len(labels) != len(across) + 1 or str(name).isdecimal():
        return False
    return set(labels) - set(across) == {name}
