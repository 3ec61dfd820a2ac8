"""Pairs of a set and an element, from any file or Python object, and the names on each side."""

import re
import unicodedata
from itertools import count, repeat
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    Int64Array,
    indices,
)
from mincover_solver.formats.options import ReadOptions
from mincover_solver.model.errors import InputError
from mincover_solver.model.labels import Labels, find_labels
from mincover_solver.model.membership import Integers

MOST_FAR_PAIRS = 2_000_000  # They take 24 bytes each, and never decide what is covered.


class Pairs(NamedTuple):
    """They come in any order, and may repeat."""

    sets: Integers
    elements: Integers
    set_labels: Labels
    element_labels: Labels
    distances: Float64Array | None = None
    radius: float | None = None  # that listed distances were cut at
    far: Float64Table | None = None  # the pairs that were cut, as an instance holds them
    amounts: Float64Array | None = None

    @property
    def labels(self) -> tuple[Labels, Labels]:
        return self.set_labels, self.element_labels

    @property
    def keys(self) -> Int64Array:
        """Equal for a pair and its repeats."""
        return np.asarray(self.sets.astype(np.int64) << 32 | self.elements.astype(np.int64))

    def keep(self, is_kept: BoolArray) -> "Pairs":
        return self if is_kept.all() else self.take(is_kept)

    def take(self, picks: Any) -> "Pairs":
        arrays = {
            name: getattr(self, name) for name in ("sets", "elements", "distances", "amounts")
        }
        return self._replace(**{name: a[picks] for name, a in arrays.items() if a is not None})

    def with_largest_amounts(self) -> "Pairs":
        """Each pair once."""
        assert self.amounts is not None
        order = np.argsort(-self.amounts, kind="stable")
        return self.take(order[np.unique(self.keys[order], return_index=True)[1]])

    def within(self, radius: float, covers: Any = True) -> "Pairs":
        """Those that cover. The others still say which chosen set is nearest."""
        assert self.distances is not None
        is_near = (self.distances <= radius) & covers
        is_far, far = ~is_near & np.isfinite(self.distances), None
        if 0 < is_far.sum() <= MOST_FAR_PAIRS:
            far = np.column_stack(
                (self.sets[is_far], self.elements[is_far], self.distances[is_far])
            )
        return self.keep(is_near)._replace(radius=radius, far=far)


def pairs_in_matrix(
    is_pair: BoolArray, set_labels: Labels, element_labels: Labels, distances: Any = None
) -> Pairs:
    """The matrices have a row for each set."""
    spots = np.nonzero(is_pair)
    kept = None if distances is None else np.asarray(distances[spots], np.float64)
    return Pairs(indices(spots[0]), indices(spots[1]), set_labels, element_labels, kept)


def amounts_in_matrix(amounts: Any, set_labels: Labels, element_labels: Labels) -> Pairs:
    """The matrix has a row for each set, and 0 or NaN where a set gives nothing."""
    pairs = pairs_in_matrix(amounts > 0, set_labels, element_labels)
    return pairs._replace(amounts=np.asarray(amounts[pairs.sets, pairs.elements], np.float64))


def completed(pairs: Pairs, options: ReadOptions) -> Pairs:
    """With the pairs that symmetric and self_cover imply. New names follow each side's own."""
    if not (options.symmetric or options.self_cover):
        return pairs
    if pairs.amounts is not None:
        detail = "symmetric and self_cover do not go with amounts. State each pair with its amount."
        raise InputError(detail, "invalid_option", {"options": ["symmetric", "self_cover"]})
    sets, as_set = extended(pairs.set_labels, pairs.element_labels, options.ignore_case)
    elements, as_element = extended(pairs.element_labels, sets, options.ignore_case)
    parts: list[Any] = [(pairs.sets, pairs.elements, pairs.distances)]
    if options.symmetric:
        parts.append((as_set[pairs.elements], as_element[pairs.sets], pairs.distances))
    if options.self_cover:
        parts.append((np.arange(len(sets)), as_element, np.zeros(len(sets))))
    tails, heads, lengths = zip(*parts, strict=True)
    distances = None if pairs.distances is None else np.concatenate(lengths)
    if (far := pairs.far) is not None and options.symmetric:
        near, other = far[:, :2].T.astype(np.int64)
        far = np.vstack((far, np.column_stack((as_set[other], as_element[near], far[:, 2]))))
    ends = np.concatenate(tails), np.concatenate(heads)
    return Pairs(*ends, sets, elements, distances, pairs.radius, far)


def extended(own: Labels, others: Labels, ignore_case: bool | None) -> tuple[Labels, Int64Array]:
    """The labels of both, and where each of the others stands among them."""
    positions = positions_of(others, own, ignore_case)
    new = np.flatnonzero(positions < 0)
    positions[new] = len(own) + np.arange(len(new))
    return [*own, *(others[at] for at in new.tolist())] if len(new) else own, positions


def positions_of(names: Labels, labels: Labels, ignore_case: bool | None = None) -> Int64Array:
    """Where each name stands among the labels, or -1."""
    found = np.array([-1 if at is None else at for at in find_labels(labels, names)], np.int64)
    if not ignore_case:
        return found
    position_of = dict(zip(folded(labels), count()))
    return np.where(found < 0, [*map(position_of.get, folded(names), repeat(-1))], found)


def folded(labels: Labels) -> list[str]:
    """Without their case, width, runs of spaces, or a last dot or `.0`."""
    texts = list(map(str, labels))
    if (text := "\0".join([*texts, ""])).count("\0") > len(texts):
        text = "".join(each.replace("\0", "") + "\0" for each in texts)
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).replace(".\0", "\0")
    if ".0\0" in plain:  # as pandas writes whole numbers beside a blank
        plain = re.sub(r"(?<![^\0])(\d+)\.0\0", "\\1\0", plain)
    return texts if plain == text else plain.split("\0")[:-1]
