"""The `mincover` object of a JSON document: a model's rules, points, and open questions.

With it, an instance that is written as JSON and read again is the same one.
"""

from typing import Any

import numpy as np
from pydantic import TypeAdapter

from mincover_solver.formats.draft import Draft, Notes
from mincover_solver.formats.nested import PathError
from mincover_solver.model.instance import Instance
from mincover_solver.model.questions import Question

EXTENSION = "mincover"
_PLAIN = ("rules", "geometry", "questions")
_ARRAYS = ("set_points", "element_points", "distances", "set_radii", "far_pairs")


def extension_of(instance: Instance) -> dict[str, Any]:
    fields = {name: getattr(instance, name) for name in (*_PLAIN, *_ARRAYS)}
    return {
        name: value if name in _PLAIN else value.tolist()
        for name, value in fields.items()
        if value is not None
    }


def with_extension(draft: Draft, extension: dict[str, Any]) -> Draft:
    """The instance's constructor checks the rest."""
    fields = {name: value for name, value in extension.items() if value is not None}
    for name in fields.keys() & _ARRAYS:
        try:
            fields[name] = np.array(fields[name], np.float64)
        except (TypeError, ValueError, OverflowError):
            raise PathError((EXTENSION, name), "must hold numbers.") from None
        if name.endswith("_points") and not len(np.atleast_1d(fields[name])):
            fields[name] = np.zeros((0, 2))
    if (distances := fields.pop("distances", None)) is not None:
        if distances.shape != draft.pairs.sets.shape:
            raise PathError((EXTENSION, "distances"), "must have a number for each pair.")
        draft = draft._replace(pairs=draft.pairs._replace(distances=distances))
    if questions := fields.pop("questions", []):
        try:
            questions = TypeAdapter(list[Question]).validate_python(questions, strict=True)
        except ValueError:
            raise PathError((EXTENSION, "questions"), "must hold questions.") from None
        draft = draft.noting(Notes(questions=questions))
    return draft._replace(others=fields)


def has_geometry(document: object) -> bool:
    extension = document.get(EXTENSION) if isinstance(document, dict) else None
    return isinstance(extension, dict) and "geometry" in extension


def is_extension(value: object) -> bool:
    return isinstance(value, dict) and value.keys() <= {*_PLAIN, *_ARRAYS}
