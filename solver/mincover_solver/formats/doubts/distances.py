"""The pairs within a radius, and the zeros that may stand for "no route"."""

from typing import Any

import numpy as np

from mincover_solver.formats.doubts.odd_lines import DETOUR
from mincover_solver.formats.doubts.same_names import same_names, twins_of
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Pairs, pairs_in_matrix
from mincover_solver.formats.problems import as_written
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question, answer, question

_ZEROS_EXAMINED = 3


def within_matrix(
    distances: Any, set_labels: Labels, element_labels: Labels, options: ReadOptions
) -> tuple[Pairs, list[Question]]:
    """The matrix has a row for each set, and NaN where it gives no distance."""
    is_stated, labels = np.isfinite(distances), (set_labels, element_labels)
    if options.symmetric is not False and list(set_labels) == list(element_labels):
        is_below = np.tri(len(set_labels), k=-1, dtype=np.bool_)
        for half in (is_below, is_below.T):  # Zeros may fill one in place of blanks.
            if not distances[half].any() and distances[half.T].any():
                is_stated &= ~half
    questions = []
    if not is_stated.all() or np.count_nonzero(distances == 0) > (distances.diagonal() == 0).sum():
        stated = pairs_in_matrix(is_stated, *labels, distances)
        questions = [*same_names(stated, options), *false_zeros(stated)]
    return pairs_in_matrix(is_stated & (distances <= options.radius), *labels, distances), questions


def false_zeros(stated: Pairs) -> list[Question]:
    """A set that truly lies at an element is about as far from all else as that element is."""
    sets, elements, set_labels, element_labels, distances = stated
    if distances is None or (is_zero := distances == 0).sum() < 2 or is_zero.all():
        return []
    twins = twins_of(set_labels, element_labels)
    slack = np.median(distances[~is_zero]) / 2
    for at in np.flatnonzero(is_zero & (twins[sets] != elements))[:_ZEROS_EXAMINED]:
        from_set, to_element = np.full(len(element_labels), np.nan), np.full(len(twins), np.nan)
        leaving, entering = sets == sets[at], elements == elements[at]
        from_set[elements[leaving]] = distances[leaving]
        to_element[sets[entering]] = distances[entering]
        if (np.abs(to_element[sets] - distances) > DETOUR * from_set[elements] + slack).any():
            ends = quoted(set_labels[sets[at]]), quoted(element_labels[elements[at]])
            own = {"self_cover": True} if (is_zero & (twins[sets] == elements)).any() else {}
            detail = "From {} to {} the distance is 0, but the other distances set them far apart."
            none = answer("A 0 means that there is no route", missing=["0"], **own)
            return [question(detail.format(*ends), none, as_written("A 0 is a distance", 0))]
    return []
