"""The pairs within a radius, and the zeros that may stand for "no route"."""

from typing import Any

import numpy as np

from mincover_solver.formats.doubts.odd_lines import DETOUR, odd_distance_lines, odd_line_questions
from mincover_solver.formats.doubts.same_names import same_names, twins_of
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import MOST_FAR_PAIRS, Pairs, pairs_in_matrix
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
    assert options.radius is not None
    is_near = is_stated & (distances <= options.radius)
    has_few_far = is_stated.sum() - is_near.sum() <= MOST_FAR_PAIRS
    pairs = pairs_in_matrix(is_stated if has_few_far else is_near, *labels, distances)
    pairs = pairs.within(options.radius)
    odd_sets = [*odd_distance_lines(distances, set_labels, element_labels)]
    # An odd set makes every element look odd beside the others.
    odd_elements = (
        [] if odd_sets else [*odd_distance_lines(distances.T, element_labels, set_labels)]
    )
    return pairs, [*questions, *odd_line_questions(pairs, False, (odd_sets, odd_elements))]


def false_zeros(stated: Pairs) -> list[Question]:
    sets, elements, set_labels, element_labels, distances, *_ = stated
    if distances is None or (is_zero := distances == 0).sum() < 2 or is_zero.all():
        return []
    is_own = twins_of(set_labels, element_labels)[sets] == elements
    zeros, others = np.flatnonzero(is_zero & ~is_own), stated.keep(~is_zero)
    # Made-up numbers obey no geometry, so among those only their frequency tells against zeros.
    is_lawless = _is_contradicted(others, int(distances[~is_zero].argmin()))
    for at in zeros[:_ZEROS_EXAMINED] if 10 * len(zeros) > len(sets) or not is_lawless else ():
        if _is_contradicted(stated, at):
            ends = quoted(set_labels[sets[at]]), quoted(element_labels[elements[at]])
            own = {"self_cover": True} if (is_zero & is_own).any() else {}
            detail = "From {} to {} the distance is 0, but the other distances set them far apart."
            none = answer("A 0 means that there is no route", missing=["0"], **own)
            return [question(detail.format(*ends), none, as_written("A 0 is a distance", 0))]
    return []


def _is_contradicted(stated: Pairs, at: int) -> bool:
    """A set that lies next to an element is about as far from all else as that element is."""
    sets, elements, set_labels, element_labels, distances, *_ = stated
    assert distances is not None
    from_set, to_element = (np.full(len(each), np.nan) for each in (element_labels, set_labels))
    leaving, entering = sets == sets[at], elements == elements[at]
    from_set[elements[leaving]] = distances[leaving]
    to_element[sets[entering]] = distances[entering]
    slack = np.median(distances[distances > 0]) / 2
    allowed = DETOUR * (from_set[elements] + distances[at]) + slack
    return bool((np.abs(to_element[sets] - distances) > allowed).any())
