"""The errors and phrases that several readers share."""

from collections.abc import Sequence
from typing import Any

from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import asking, question

COST_RULE = "a cost must be a finite number that is not negative"
_NAMES_SHOWN = 8


def option_needed(detail: str, *options: str, **known: Sequence[Any]) -> InputError:
    """An error that one of these read options would settle. `known` is `columns` or `choices`."""
    asked: Any = question(detail) | {"options": list(options)}
    return asking([asked | {name: list(values) for name, values in known.items()}])


def listed(values: Sequence[object]) -> str:
    """Some of a user's values, for a message."""
    shown = ", ".join(map(quoted, values[:_NAMES_SHOWN]))
    rest = len(values) - _NAMES_SHOWN
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def line_at(data: bytes, offset: int) -> int:
    """The number, from 1, of the line that holds this byte."""
    feeds, returns, both = (data.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
    return 1 + feeds + returns - both
