"""Which questions about a file matter to a job."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from mincover_solver.catalog.config import Config
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, asking, questions_of

# With one of these, an element's value can change which sets are chosen.
_WEIGH_ELEMENTS = ("budget", "max_sets", "min_coverage", "penalty", "curve")


def bearing_on(
    config: Config, questions: Iterable[Question], file_rules: Mapping[str, Any]
) -> list[Question]:
    counts_values = any(
        getattr(config, field) is not None or field in file_rules for field in _WEIGH_ELEMENTS
    )
    matters = {"always": True, "costs": not config.ignore_costs, "values": counts_values}
    if config.minimize:  # The radius rests on costs only in a budget, and on values in a share.
        matters["costs"] &= config.budget is not None or "budget" in file_rules
        matters["values"] = config.min_coverage is not None or "min_coverage" in file_rules
    matters["either"] = matters["costs"] or matters["values"]
    return [each for each in questions if matters[each["when"]]]


@contextmanager
def asking_only_for(config: Config) -> Iterator[None]:
    """Round the reading of a file whose job is known: it is not asked what only others need."""
    try:
        yield
    except InputError as error:
        questions = questions_of(error)
        if 0 < len(needed := bearing_on(config, questions, {})) < len(questions):
            raise asking(needed) from None
        raise
