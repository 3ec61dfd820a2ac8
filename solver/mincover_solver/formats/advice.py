"""Each answer that a refusal offers is tried first, by reading the file again with it.

One under which the file makes no sense is not offered. And what would be asked next under every
answer is asked now, so that the user makes one round trip.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.model.errors import InputError, LimitError
from mincover_solver.model.questions import Answer, Question, answer, question, questions_of

_BYTES_TRIED, _MOST_TRIALS, _NONZEROS_TRIED = 4 << 20, 40, 1_000_000
# For what only the user knows, any value shows what else there is to ask.
_STAND_INS = {"radius": 0.0, "unit": "km"}
Read = Callable[[ReadOptions, Limits], Any]


class _Trial(NamedTuple):
    chosen: Answer
    options: ReadOptions
    questions: Sequence[Question] = ()  # those that are left
    fault: str = ""  # why the file makes no sense so


def tested_advice(
    questions: list[Question], read: Read, options: ReadOptions, limits: Limits, size: int
) -> Iterator[Question]:
    small = limits.model_copy(update={"max_nonzeros": min(limits.max_nonzeros, _NONZEROS_TRIED)})
    trials_left = min(_MOST_TRIALS, _BYTES_TRIED // max(size, 1))
    # A question that came to light by trial has the options of each way that led to it.
    pending = [(asked, [options]) for asked in questions]
    for asked, ways in pending:  # which grows
        answers = asked["answers"] or [answer("", *asked["options"])]
        needs = {name for each in answers for name in each["needs"]}
        trials = []
        if asked["when"] == "always" and needs <= _STAND_INS.keys():
            trials_left -= len(answers) * len(ways)
            if trials_left >= 0:
                trials = [_tried(read, way, small, asked, each) for each in answers for way in ways]
        yield _narrowed(asked, trials)
        sound = [trial for trial in trials if not trial.fault]
        for further in sound[0].questions if sound else ():
            is_certain = all(_key(further) in map(_key, trial.questions) for trial in sound)
            if is_certain and all(_key(further) != _key(known) for known, _ in pending):
                pending.append((further, [trial.options for trial in sound]))


def _tried(read: Read, way: ReadOptions, limits: Limits, asked: Question, chosen: Answer) -> _Trial:
    options = _answered(way, chosen)
    try:
        return _Trial(chosen, options, read(options, limits).instance.questions or ())
    except LimitError:
        return _Trial(chosen, options)
    except InputError as error:
        later = questions_of(error)
        if later and _key(asked) not in map(_key, later):
            return _Trial(chosen, options, later)
        return _Trial(chosen, options, fault=error.detail)


def _narrowed(asked: Question, trials: list[_Trial]) -> Question:
    sound = [trial.chosen for trial in trials if not trial.fault]
    kept = [each for each in asked["answers"] if each in sound]
    if len(kept) in (0, len(asked["answers"])):
        return asked
    narrowed = question(asked["detail"], *kept)
    if len(kept) == 1:  # The user may have meant the other, and can mend the file.
        fault = next(trial.fault for trial in trials if trial.fault)
        narrowed["detail"] += f" Read otherwise, it has a fault. {fault}"
    return narrowed


def _answered(options: ReadOptions, chosen: Answer) -> ReadOptions:
    values = options.model_dump(exclude_none=True)
    for name, value in chosen["read_options"].items():
        values[name] = [*values.get(name, ()), *value] if isinstance(value, list) else value
    return ReadOptions(**{name: _STAND_INS[name] for name in chosen["needs"]} | values)


def _key(asked: Question) -> str:
    return repr([each["read_options"] for each in asked["answers"]] or asked["options"])
