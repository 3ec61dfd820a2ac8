"""A question about a file, with its answers as flags."""

from collections.abc import Iterator

from mincover._cli.spelling import as_flags, shell_word
from mincover._cli.text import flag_name, printable
from mincover_solver.model.questions import Answer, Question

_CHOICES_SHOWN = 20


def question_text(asked: Question) -> str:
    return "\n  ".join([printable(asked["detail"]), *_ways_to_answer(asked)])


def _ways_to_answer(asked: Question) -> Iterator[str]:
    if asked["answers"]:
        yield from (f"{printable(each['label'])}: {_flags(each)}" for each in asked["answers"])
        return
    yield f"The flags that settle this: {', '.join(map(flag_name, asked['options']))}"
    for title, known in (("columns", asked.get("columns")), ("choices", asked.get("choices"))):
        if known:
            words = [shell_word(str(each)) for each in known[:_CHOICES_SHOWN]]
            more = f" and {len(known) - len(words):,} more" if len(known) > len(words) else ""
            yield f"The {title}: {', '.join(words)}{more}"


def _flags(answer: Answer) -> str:
    needed = (f"{flag_name(option)} {option.upper()}" for option in answer["needs"])
    return " ".join(filter(None, [as_flags(answer["read_options"]), *needed]))
