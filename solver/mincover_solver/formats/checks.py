"""The last step of a reading: no option is dropped, and no doubtful draft becomes an instance."""

from itertools import chain
from typing import Any

from mincover_solver.formats.doubts.amounts import blank_values, group_spellings, unread_amounts
from mincover_solver.formats.doubts.pair_amounts import repeated_pairs
from mincover_solver.formats.draft import Draft, Notes, instance_of
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed, option_needed, unanswered
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance
from mincover_solver.model.questions import Question, asking

# Those that need the whole draft, side tables included. Each reader runs the ones for its shape.
CHECKS = (unread_amounts, blank_values, group_spellings, repeated_pairs)


def applied_options(options: ReadOptions, notes: Notes) -> dict[str, Any]:
    """The options that would read the files again. Raises InputError if one played no part."""
    given = options.model_dump(exclude_none=True)
    applied = {**notes.read_options, **options.model_dump(include={"format"}, exclude_none=True)}
    ignored = applied.get("ignore_column", ())
    if lost := [name for name in options.ignore_column or () if name not in ignored]:
        detail = f"ignore_column is {listed(lost)}, but there is no such column, row or field."
        columns = [each["name"] for each in notes.columns[:100]]
        raise option_needed(detail, "ignore_column", columns=columns)
    if idle := [name for name in given if name not in applied]:
        shape = f", which holds {applied['shape'].replace('_', ' ')}" if "shape" in applied else ""
        detail = f"These read options cannot apply to this file{shape}: {', '.join(idle)}."
        raise InputError(f"{detail} Leave them out.", "invalid_option", {"options": idle})
    return applied | given


def checked_instance(draft: Draft, options: ReadOptions, limits: Limits | None) -> Instance:
    """It keeps the questions that only some jobs need, unless there are others to ask with them."""
    distinct: dict[str, Question] = {}
    for asked in chain(draft.notes.questions, *(check(draft) for check in CHECKS)):
        distinct.setdefault(repr(asked["answers"] or asked), asked)
    questions = unanswered(distinct.values(), options)
    questions.sort(key=lambda asked: asked["when"] != "always")
    if questions and questions[0]["when"] == "always":
        raise asking(questions)
    if options.repeated_pairs == "max" and draft.pairs.amounts is not None:
        draft = draft._replace(pairs=draft.pairs.with_largest_amounts())
    instance = instance_of(draft._replace(notes=draft.notes._replace(questions=questions)))
    if limits:
        limits.check_size(instance.set_count, instance.element_count, instance.nonzero_count)
        for labels in (instance.set_labels, instance.element_labels, instance.group_labels or ()):
            limits.check_labels(labels)
    return instance
