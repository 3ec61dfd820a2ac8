"""The errors, answers and phrases that several readers share."""

from collections.abc import Iterable, Sequence
from typing import Any

from mincover_solver.formats.options import ReadOptions
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Answer, Question, answer, asking, question

COST_RULE = "a cost must be a finite number that is not negative"
_NAMES_SHOWN = 8


def option_needed(detail: str, *options: str, **known: Sequence[Any]) -> InputError:
    """A question whose answer only the user can spell. `known` is `columns` or `choices`."""
    asked: Any = question(detail) | {"options": list(options)}
    return asking([asked | {name: list(values) for name, values in known.items()}])


def as_written(label: str, subject: object) -> Answer:
    return answer(label, as_written=[str(subject)])


def left_out(*references: object) -> Answer:
    label = f"{'They are' if len(references) > 1 else 'It is'} to be left out"
    return answer(label, ignore_column=list(map(str, references)))


def unanswered(questions: Iterable[Question], options: ReadOptions) -> list[Question]:
    """So a check need not look at the options: what they already say is not asked."""

    def is_given(option: str, value: Any) -> bool:
        given = getattr(options, option, None)
        if isinstance(value, list) and isinstance(given, list):
            return all(each in given for each in value)
        return bool(value == given)

    def is_chosen(each: Answer) -> bool:
        return not each["needs"] and all(is_given(*item) for item in each["read_options"].items())

    return [asked for asked in questions if not any(map(is_chosen, asked["answers"]))]


def ask_now(questions: Iterable[Question], options: ReadOptions) -> None:
    """For the questions without whose answers the rest of the file cannot be read."""
    if questions := unanswered(questions, options):
        raise asking(questions)


def listed(values: Sequence[object]) -> str:
    """Some of a user's values, for a message."""
    shown = ", ".join(map(quoted, values[:_NAMES_SHOWN]))
    rest = len(values) - _NAMES_SHOWN
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def line_at(data: bytes, offset: int) -> int:
    """The number, from 1, of the line that holds this byte."""
    feeds, returns, both = (data.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
    return 1 + feeds + returns - both
