"""Each answer that a refusal offers is tried first, by reading the file again with it.

One under which the file makes no sense is not offered. And what would be asked next under every
answer is asked now, so that the user makes one round trip.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.model.errors import InputError, LimitError
from mincover_solver.model.questions import Answer, Question, answer, asking, question, questions_of

_BYTES_TRIED, _MOST_TRIALS, _NONZEROS_TRIED = 4 << 20, 40, 1_000_000
# For what only the user knows, any value shows what else there is to ask.
_STAND_INS = {"radius": 0.0, "unit": "km"}
Outcome = TypeVar("Outcome")


def with_tested_advice(
    read: Callable[[ReadOptions, Limits], Outcome], options: ReadOptions, limits: Limits, size: int
) -> Outcome:
    try:
        return read(options, limits)
    except InputError as error:
        if not (pending := [(asked, [options]) for asked in questions_of(error)]):
            raise
    small = limits.model_copy(update={"max_nonzeros": min(limits.max_nonzeros, _NONZEROS_TRIED)})
    trials, questions = min(_MOST_TRIALS, _BYTES_TRIED // max(size, 1)), []
    # A question that came to light by trial has the options of each way that led to it.
    for asked, ways in pending:  # which grows
        answers = asked["answers"] or [answer("", *asked["options"])]
        is_testable = all(_STAND_INS.keys() >= set(each["needs"]) for each in answers)
        if (
            asked["when"] != "always"
            or not is_testable
            or (trials := trials - len(answers) * len(ways)) < 0
        ):
            questions.append(asked)
            continue
        tries = [(each, _answered(way, each)) for each in answers for way in ways]
        outcomes = [(each, way, _tried(read, way, small, asked)) for each, way in tries]
        sound = [(each, way, later) for each, way, later in outcomes if not isinstance(later, str)]
        kept = [each for each in answers if any(each is chosen for chosen, _, _ in sound)]
        questions.append(_narrowed(asked, kept, [later for _, _, later in outcomes]))
        for further in sound[0][2] if sound else ():
            is_certain = all(_key(further) in map(_key, later) for _, _, later in sound)
            if is_certain and all(_key(further) != _key(known) for known, _ in pending):
                pending.append((further, [way for _, way, _ in sound]))
    raise asking(questions)


def _tried(
    read: Any, options: ReadOptions, limits: Limits, asked: Question
) -> list[Question] | str:
    """What is left to ask, or else why the file makes no sense so."""
    try:
        return list(read(options, limits).instance.questions or ())
    except LimitError:
        return []
    except InputError as error:
        later = questions_of(error)
        return later if later and _key(asked) not in map(_key, later) else error.detail


def _narrowed(asked: Question, sound: list[Answer], outcomes: list[Any]) -> Question:
    if not asked["answers"] or len(sound) in (0, len(asked["answers"])):
        return asked
    narrowed = question(asked["detail"], *sound, when=asked["when"])
    if len(sound) == 1:  # The user may have meant the other, and can mend the file.
        fault = next(each for each in outcomes if isinstance(each, str))
        narrowed["detail"] += f" Read otherwise, it has a fault. {fault}"
    return narrowed


def _answered(options: ReadOptions, chosen: Answer) -> ReadOptions:
    update = {name: _STAND_INS[name] for name in chosen["needs"] if getattr(options, name) is None}
    for name, value in chosen["read_options"].items():
        update[name] = (
            [*(getattr(options, name) or ()), *value] if isinstance(value, list) else value
        )
    return ReadOptions(**options.model_dump() | update)


def _key(asked: Question) -> str:
    return repr([each["read_options"] for each in asked["answers"]] or asked["options"])
