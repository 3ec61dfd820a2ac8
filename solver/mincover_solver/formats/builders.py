"""The `Instance` that users hold: the model's own, with the ways to build one from objects."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from mincover_solver.formats.checks import checked_instance
from mincover_solver.formats.draft import Draft
from mincover_solver.formats.fields import ATTRIBUTES
from mincover_solver.formats.json_text import lines_named
from mincover_solver.formats.matrices import from_matrix
from mincover_solver.formats.objects import from_pairs, from_sets
from mincover_solver.formats.options import ReadOptions, parse_read_options
from mincover_solver.model import instance as model
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, asking, question, questions_of

Numbers = Mapping[Any, float] | Iterable[float | None]
Names = Mapping[Any, Any] | Iterable[Any]


class Instance(model.Instance):
    """Sets, their costs and their elements.

    Get one from `read`, `from_sets`, `from_pairs` or `from_matrix`. Its public attributes are
    `set_labels`, `element_labels`, `costs`, `demands`, `values`, `groups`, `group_labels`,
    `warnings`, `questions` and the three counts. With amounts, `amount_demands` takes the place of
    `demands`, and `demand_shares` has the shares. Do not change them. The constructor is internal.
    """

    @staticmethod
    def from_sets(
        sets: Mapping[Any, Iterable[Any]] | Iterable[Iterable[Any]],
        costs: Mapping[Any, float] | Iterable[float] | None = None,
        *,
        elements: Iterable[Any] | None = None,
        demands: Numbers | None = None,
        demand_shares: Numbers | None = None,
        values: Numbers | None = None,
        groups: Names | None = None,
        symmetric: bool | None = None,
        self_cover: bool | None = None,
        as_written: Iterable[Any] | None = None,
    ) -> "Instance":
        """From each set's elements: by name in a mapping, or in a list and so named from 0.

        Names are strings or integers. `elements` is what must be covered, and defaults to all that
        appear. The sets' `costs` and `groups`, and the elements' `demands` and `values`, each go by
        name or in order. `symmetric`, `self_cover` and `as_written` are as in the read options.

        A set that maps its elements to numbers gives them those amounts. A demand is then an amount
        too, and `demand_shares` gives it as a share of the element's amount in all sets.
        """
        given = _given(costs, groups, demands, demand_shares, values)
        options = _options(symmetric, self_cover, as_written)
        return _built(lambda: from_sets(sets, elements, given, options), options)

    @staticmethod
    def from_pairs(
        pairs: Iterable[Any],
        costs: Mapping[Any, float] | None = None,
        *,
        elements: Iterable[Any] | None = None,
        amounts: Iterable[float] | str | None = None,
        repeated_pairs: Literal["sum", "max"] | None = None,
        demands: Numbers | str | None = None,
        demand_shares: Numbers | str | None = None,
        values: Numbers | str | None = None,
        groups: Names | str | None = None,
        symmetric: bool | None = None,
        self_cover: bool | None = None,
        as_written: Iterable[Any] | None = None,
    ) -> "Instance":
        """From `(set, element)` or `(set, element, cost)` rows, or a data frame of them.

        `costs` goes by name, and defaults to 1. The keywords are as for `from_sets`. With a data
        frame, `demands`, `values` and `groups` may also name one of its columns, as may `amounts`
        and `demand_shares`. Otherwise `amounts` has a number for each row.
        """
        given = _given(costs, groups, demands, demand_shares, values)
        options = _options(symmetric, self_cover, as_written, repeated_pairs=repeated_pairs)
        return _built(lambda: from_pairs(pairs, elements, amounts, given, options), options)

    @staticmethod
    def from_matrix(
        matrix: Any,
        costs: Mapping[Any, float] | Iterable[float] | None = None,
        *,
        sets_in: Literal["rows", "columns"] = "columns",
        radius: float | None = None,
        amounts: bool = False,
        set_labels: Iterable[Any] | None = None,
        element_labels: Iterable[Any] | None = None,
        demands: Numbers | None = None,
        demand_shares: Numbers | None = None,
        values: Numbers | None = None,
        groups: Names | None = None,
        symmetric: bool | None = None,
        self_cover: bool | None = None,
        as_written: Iterable[Any] | None = None,
    ) -> "Instance":
        """From a matrix of 0 and 1: dense, scipy sparse, or a data frame with its labels.

        By default each row is an element and each column a set, as in `Ax >= 1`, both named from 0.
        With `radius` the entries are distances, and a set covers at that distance or less; NaN and
        inf never cover. With `amounts=True` they are amounts. The other keywords are as for
        `from_sets`.
        """
        given = _given(costs, groups, demands, demand_shares, values)
        options = _options(symmetric, self_cover, as_written, cell_amounts=amounts)
        labels = set_labels, element_labels
        return _built(lambda: from_matrix(matrix, sets_in, radius, labels, given, options), options)


def with_builders(instance: model.Instance) -> Instance:
    """The same instance, which need not be checked again."""
    public = object.__new__(Instance)
    vars(public).update(vars(instance))
    return public


def _given(*entries: Any) -> dict[str, Any]:
    return dict(zip(ATTRIBUTES, entries, strict=True))


def _options(
    symmetric: bool | None, self_cover: bool | None, as_written: Any, **others: Any
) -> ReadOptions:
    if not isinstance(others.get("cell_amounts", False), bool):
        raise InputError("amounts must be True or False: the matrix itself holds them.")
    if not {type(symmetric), type(self_cover)} <= {bool, type(None)}:
        raise InputError("symmetric and self_cover must each be True, False or None.")
    values = {"symmetric": symmetric, "self_cover": self_cover, "as_written": as_written}
    return parse_read_options(values | others)


def _built(draft_of: Callable[[], Draft], options: ReadOptions) -> Instance:
    try:
        with lines_named():
            return with_builders(checked_instance(draft_of(), options, None))
    except InputError as error:
        if not (questions := questions_of(error)):
            raise
    raise asking(map(_for_a_program, questions))


def _for_a_program(asked: Question) -> Question:
    """Where a file would get an option that builders lack, a program changes its data."""
    keywords = {"symmetric", "self_cover", "as_written", "repeated_pairs"}
    answers = [each for each in asked["answers"] if keywords >= each["read_options"].keys()]
    others = [each["label"].lower() for each in asked["answers"] if each not in answers]
    advice = f" If {', or '.join(others)}, change the data to say so." if others else ""
    return question(asked["detail"] + advice, *answers, when=asked["when"])
