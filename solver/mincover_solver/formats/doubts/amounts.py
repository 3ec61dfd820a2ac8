"""Costs, values and demands that the file may hold, but that were not read; and blank values."""

from collections.abc import Iterator

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formats.draft import Draft, Spare
from mincover_solver.formats.fields import Kind, is_blank
from mincover_solver.formats.headings import subject_of
from mincover_solver.formats.problems import left_out, listed
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import Question, When, answer, question

MEANINGS = {
    "cost": "It is each set's cost",
    "group": "It names each set's group",
    "value": "It is what each element is worth",
    "demand": "It is how many sets each element needs",
    "radius": "It is each site's own radius",
}
_WHEN: dict[tuple[str, ...], When] = {("cost",): "costs", ("value",): "values"}
_TELLING_RUN = 5


def spare(
    heading: str, reference: str, kinds: tuple[Kind, ...], numbers: Float64Array
) -> list[Spare]:
    """None if it plainly holds no amounts. `numbers` has NaN for a blank or a word."""
    subject, known = subject_of(heading), numbers[numbers >= 0]
    if subject == "label" or not len(known) or (numbers < 0).any():
        return []
    is_idle = 2 * len(known) < len(numbers) or known.min() == known.max() or counts_up(known)
    return [] if is_idle and subject is None else [Spare(heading, reference, kinds, numbers)]


def counts_up(numbers: Float64Array) -> bool:
    return bool((np.diff(numbers) == 1).all() and (numbers[0] <= 1 or len(numbers) >= _TELLING_RUN))


def unread_amounts(draft: Draft) -> Iterator[Question]:
    for each in draft.notes.spares:
        if fields := [name for name in _possible_fields(each, draft) if name not in draft.entries]:
            name = quoted(each.heading) if each.heading else f"Column {each.reference}"
            answers = (answer(MEANINGS[f], **{f"{f}_column": each.reference}) for f in fields)
            detail = f"{name} holds numbers, but nothing says what they are."
            when = _WHEN.get(tuple(fields), "always")
            yield question(detail, *answers, left_out(each.reference), when=when)


def blank_values(draft: Draft) -> Iterator[Question]:
    labels, entries, _ = draft.facts("element")
    if "value" in entries and len(gaps := np.flatnonzero(is_blank(entries["value"]))):
        column = draft.notes.read_options.get("value_column")
        names, place = (
            listed([labels[at] for at in gaps.tolist()]),
            f" in {quoted(column)}" * bool(column),
        )
        yield question(
            f"These elements have no value{place}: {names}. Fill it in, or say what it is.",
            *(answer(f"Each is worth {value}", blank_value=value) for value in (0, 1)),
            when="values",
        )


def _possible_fields(spare: Spare, draft: Draft) -> Iterator[str]:
    subject, is_of_sets = subject_of(spare.heading), "set" in spare.kinds
    if is_of_sets and subject not in ("people", "demand"):
        yield "cost"
    if is_of_sets and subject == "distance" and "set_points" in draft.others:
        yield "radius"
    if "element" in spare.kinds and not (is_of_sets and subject in ("money", "distance")):
        yield "value"
        if subject in ("demand", None) and _may_count_sets(spare.numbers, draft, bool(subject)):
            yield "demand"


def _may_count_sets(numbers: Float64Array, draft: Draft, is_so_headed: bool) -> bool:
    """More sets than hold an element is no demand, though a few may be meant to be capped."""
    is_given = numbers >= 0
    counts = numbers[is_given]
    if (counts % 1).any() or (counts == 1).all():
        return False
    held = np.bincount(draft.pairs.elements, minlength=len(numbers))[: len(numbers)][is_given]
    return bool((counts <= held).mean() >= (0.5 if is_so_headed else 1))
