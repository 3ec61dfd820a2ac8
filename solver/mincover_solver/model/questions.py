"""What a user must say before a doubtful file is solved. All of it is plain values, as in JSON."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict  # Before Python 3.12, pydantic takes only this one.

from mincover_solver.model.errors import InputError, quoted

# Which jobs a question can change: any, or those that count costs, values or either.
When = Literal["always", "costs", "values", "either"]
CODE = "option_needed"


class Answer(TypedDict):
    label: str  # a statement in plain words: "It is each set's cost"
    read_options: dict[str, Any]  # to give beside the earlier ones; a list adds to the earlier list
    needs: list[str]  # further options, whose values only the user knows


class Question(TypedDict):
    detail: str
    options: list[str]
    answers: list[Answer]  # none where only the user can name the value of an option
    when: When
    columns: NotRequired[list[str]]
    choices: NotRequired[list[Any]]


def answer(label: str, *needs: str, **read_options: Any) -> Answer:
    return {"label": label, "read_options": read_options, "needs": list(needs)}


def question(detail: str, *answers: Answer, when: When = "always") -> Question:
    """`detail` names no option, as the answers do that."""
    options = [option for each in answers for option in (*each["read_options"], *each["needs"])]
    found: Question = {
        "detail": detail,
        "options": list(dict.fromkeys(options)),
        "answers": list(answers),
        "when": when,
    }
    values = [value for each in answers for value in each["read_options"].values()]
    if len(found["options"]) == 1 and len(values) == len(answers) > 1:
        found["choices"] = values
    return found


def asking(questions: Iterable[Question]) -> InputError:
    """One error that asks them all. Its own `columns` and `choices` are those of the first."""
    asked = list(questions)
    options = dict.fromkeys(option for each in asked for option in each["options"])
    known = {name: value for name, value in asked[0].items() if name in ("columns", "choices")}
    extra = {"options": list(options), **known, "questions": asked}
    return InputError(" ".join(map(in_words, asked)), CODE, extra)


def questions_of(error: InputError) -> list[Question]:
    return list(error.extra.get("questions", ()))


def in_words(asked: Question) -> str:
    advice = [
        f"{_spelled(each['read_options'], each['needs'])} if "
        f"{each['label'][:1].lower()}{each['label'][1:]}"
        for each in asked["answers"]
    ]
    return f"{asked['detail']} Give {', or '.join(advice)}." if advice else asked["detail"]


def _spelled(read_options: dict[str, Any], needs: Sequence[str]) -> str:
    given = [
        f"{option}={str(each).lower() if isinstance(each, bool) else quoted(each)}"
        for option, value in read_options.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    return " and ".join([*given, *needs])
