"""Costs, values and demands that the file may hold, but that were not read; and blank values."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formats.doubts.names import spellings
from mincover_solver.formats.draft import Draft, Spare
from mincover_solver.formats.fields import AMOUNT_MEANINGS, MEANINGS, Kind, is_blank
from mincover_solver.formats.headings import heads_targets, subject_of
from mincover_solver.formats.problems import left_out, listed
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import Question, When, answer, question

_WHEN: dict[tuple[str, ...], When] = {
    ("cost",): "costs",
    ("value",): "values",
    ("cost", "value"): "either",
}
_DEMANDS = ("demand", "demand_share")
_TELLING_RUN, _COLUMNS_OFFERED = 5, 30


def spare(
    heading: str, reference: str, kinds: tuple[Kind, ...], numbers: Float64Array
) -> list[Spare]:
    """None if it plainly holds no amounts. `numbers` has NaN for a blank or a word."""
    subject, known = subject_of(heading), numbers[numbers >= 0]
    if subject in ("label", "remark") or not len(known) or (known == 1).all():
        return []
    subject = "demand" if heads_targets(heading) else subject
    is_even = known.min() == known.max() and subject not in ("money", "demand")
    is_sparse = 2 * len(known) < len(numbers) or 4 * (numbers < 0).sum() > len(known)
    if is_even or (not subject and (is_sparse or counts_up(known))):
        return []
    return [Spare(heading, reference, kinds, numbers)]


def counts_up(numbers: Float64Array) -> bool:
    is_run = len(numbers) > 1 and bool((np.diff(numbers) == 1).all())
    return is_run and (numbers[0] <= 1 or len(numbers) >= _TELLING_RUN)


def unread_amounts(draft: Draft) -> Iterator[Question]:
    """One question for all the columns that could be the same things."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for each in draft.notes.spares:
        if fields := tuple(f for f in _possible_fields(each, draft) if not _is_read(f, draft)):
            alike.setdefault(fields, []).append(each.reference)
    meanings = MEANINGS if draft.pairs.amounts is None else AMOUNT_MEANINGS
    for fields, names in alike.items():
        answers = []
        for name, field in product(names[:_COLUMNS_OFFERED], fields):
            label = meanings[field].replace("It", quoted(name) if names[1:] else "It", 1)
            answers.append(answer(label, **{f"{field}_column": name}))
        subject = "The columns {} hold" if names[1:] else "Column {} holds"
        detail = f"{subject.format(listed(names))} numbers, but nothing says what they are."
        yield question(detail, *answers, left_out(*names), when=_WHEN.get(fields, "always"))


def group_spellings(draft: Draft) -> list[Question]:
    is_in_table = any(column["part"] == "group" for column in draft.notes.columns)
    groups = draft.entries["group"] if is_in_table else np.zeros(0)
    return spellings(list(dict.fromkeys(groups[~is_blank(groups)].tolist())))


def blank_values(draft: Draft) -> Iterator[Question]:
    labels, entries, *_ = draft.facts("element")
    if "value" in entries and len(gaps := np.flatnonzero(is_blank(entries["value"]))):
        column = draft.notes.read_options.get("value_column")
        names = listed([labels[at] for at in gaps.tolist()])
        place = f" in {quoted(column)}" if column else ""
        yield question(
            f"These elements have no value{place}: {names}. Fill it in, or say what it is.",
            *(answer(f"Each is worth {value}", blank_value=value) for value in (0, 1)),
            when="values",
        )


def _is_read(field: str, draft: Draft) -> bool:
    """With amounts, some elements may have a demand and the others a share."""
    if field not in _DEMANDS or draft.pairs.amounts is None:
        return field in draft.entries
    entries = draft.facts("element").entries
    blanks = [is_blank(entries[name]) for name in _DEMANDS if name in entries]
    is_complete = bool(blanks) and not np.logical_and.reduce(blanks).any()
    return is_complete or (field in entries and len(draft.entries[field]) > 0)


def _possible_fields(spare: Spare, draft: Draft) -> Iterator[str]:
    subject, is_of_sets = subject_of(spare.heading), "set" in spare.kinds
    if is_of_sets and subject not in ("people", "demand"):
        yield "cost"
    if is_of_sets and subject == "distance" and "set_points" in draft.others:
        yield "radius"
    if "element" in spare.kinds and not (is_of_sets and subject in ("money", "distance")):
        yield "value"
        if draft.pairs.amounts is not None and subject not in ("money", "people"):
            yield from _DEMANDS[: 1 + bool(np.nanmax(spare.numbers, initial=0) <= 1)]
        elif subject in ("demand", None) and _may_count_sets(spare.numbers, draft, bool(subject)):
            yield "demand"


def _may_count_sets(numbers: Float64Array, draft: Draft, is_so_headed: bool) -> bool:
    """More sets than hold an element is no demand, though a few may be meant to be capped."""
    is_given = numbers >= 0
    counts = numbers[is_given]
    if (counts % 1).any() or counts.max(initial=0) <= 1 - is_so_headed:
        return False
    held = np.bincount(draft.pairs.elements, minlength=len(numbers))[: len(numbers)][is_given]
    return bool((counts <= held).mean() >= (0.5 if is_so_headed else 1))
