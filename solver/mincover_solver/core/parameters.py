"""How tuned numbers reach the code that uses them. None bears on whether an answer is right.

A share is a claim on time, relative to the other members'. A unit of work is a nanosecond or two.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast, dataclass_transform

Kind = TypeVar("Kind", bound="Parameters")


@dataclass_transform(frozen_default=True)
class Parameters:
    """A subclass is a frozen dataclass, and each of its fields has a default."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)


class ParameterSet:
    """Looked up by type. A kind that was not given has its defaults."""

    def __init__(self, given: Iterable[Parameters] = ()) -> None:
        self._by_kind: dict[type, Parameters] = {type(each): each for each in given}

    def __getitem__(self, kind: type[Kind]) -> Kind:
        return cast(Kind, self._by_kind.get(kind) or kind())


def tuned(kind: type[Kind]) -> cached_property[Kind]:
    """An attribute that holds these parameters, for a class whose objects have a `run`."""
    return cached_property(lambda owner: owner.run.parameters[kind])


class TeamParameters(Parameters):
    without: frozenset[str] = frozenset()  # names of members, to measure what each is worth
    credit_per_gain: float = 0.3  # so that the last few better covers count
    credit_half_life: float = 0.1  # of the work so far
    share_per_credit: float = 2  # for a member that found all of the recent better covers
    settled_after: float = 2.5  # times the work that the best cover took
