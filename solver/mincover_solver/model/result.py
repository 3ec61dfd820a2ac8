"""What a solve gives back, under the input's own names."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, Protocol

from mincover_solver.model.errors import MincoverError
from mincover_solver.model.labels import Label
from mincover_solver.model.proof import ProofState, no_proof

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Objective = Literal["cost", "coverage", "radius"]
StopReason = Literal[
    "proved",
    "finished",
    "time_limit",
    "work_limit",
    "stall_limit",
    "gap_limit",
    "target_cost",
    "cancelled",
]
Part = Literal["details", "assignment"]
Rows = list[dict[str, Any]]
UNCOVERED_SHOWN = 100


def gap_between(lower_bound: float | None, upper_bound: float | None) -> float | None:
    if lower_bound is None or upper_bound is None:
        return None
    return (upper_bound - lower_bound) / upper_bound if lower_bound < upper_bound else 0.0


@dataclass(frozen=True)
class Notice:
    """A warning, or the reason why a job failed."""

    code: str
    detail: str


@dataclass(frozen=True)
class Uncovered:
    """How many elements are not covered, and the first hundred of them."""

    count: int
    elements: list[Label]


@dataclass(frozen=True)
class Certificate:
    """One multiplier per element and per rule, which together prove `bound`.

    Under the `cost` objective no cover costs less, and under `coverage` none covers more value.
    """

    bound: float
    elements: list[Label]
    multipliers: list[float]
    objective: Objective = "cost"
    budget_multiplier: float = 0.0
    max_sets_multiplier: float = 0.0
    min_coverage_multiplier: float = 0.0
    groups: list[Label] | None = None
    group_multipliers: list[float] | None = None  # above 0 for a minimum, below 0 for a maximum
    limit_multipliers: list[float] | None = None  # likewise: the config's, and then the instance's


@dataclass(frozen=True)
class Cover:
    """An alternative, or a point of the curve with the `budget` or `max_sets` that it answers."""

    sets: list[Label]
    cost: float
    objective_value: float
    covered_value: float
    bound: float | None
    status: Status
    budget: float | None = None
    max_sets: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """As plain values, ready for JSON, and without the limits that it has none of."""
        unused = [name for name in ("budget", "max_sets") if getattr(self, name) is None]
        return {name: value for name, value in vars(self).items() if name not in unused}


class Particulars(Protocol):
    """What a result works out, or fetches, only when it is asked."""

    def rows(self, part: Part) -> Rows: ...

    def for_cover(self, result: "Result", number: int) -> "Result": ...


@dataclass(frozen=True)
class Result:
    """The best cover found, and what is known about it. Without a cover, `sets` is None.

    `cost` is the chosen sets' own cost, and the bounds enclose the optimum of the `objective`.
    `uncovered` is what the allowed sets cannot cover, and `left_out` what is left out by choice.
    `objective_value` is the cover's own, and `gap` is (upper_bound - lower_bound) / upper_bound.
    `covered_value` and `total_value` count each element as 1 unless the instance has values.
    `added` and `dropped` compare the cover with `initial_cover`. `covers_complete` says that every
    alternative is listed, or every point of the curve is proved. With method="lp",
    `primal_values` has the sets above 0 in the LP's optimum. `mean_distance` and `max_distance`
    are from an element to its nearest chosen set. `elapsed` is in seconds, and `statistics` is
    for people and may change.
    """

    status: Status
    stop_reason: StopReason | None
    cost: float | None
    lower_bound: float | None
    gap: float | None
    elapsed: float
    sets: list[Label] | None
    uncovered: Uncovered | None
    warnings: list[Notice]
    statistics: dict[str, Any]
    _certificate: Callable[[], Certificate | None] = field(repr=False, compare=False)
    objective: Objective = "cost"
    objective_value: float | None = None
    upper_bound: float | None = None
    covered_value: float | None = None
    total_value: float | None = None
    left_out: Uncovered | None = None
    added: list[Label] | None = None  # None without a warm start
    dropped: list[Label] | None = None
    covers: list[Cover] = field(default_factory=list)
    covers_complete: bool = False
    primal_values: dict[Label, float] | None = None  # of `method="lp"`: those above 0
    _particulars: Particulars | None = field(default=None, repr=False, compare=False)
    proof: ProofState = "not_requested"  # "ready" for `save_proof`, or why there is none
    _proof_zip: Callable[[], bytes | None] | None = field(default=None, repr=False, compare=False)
    mean_distance: float | None = None  # to the nearest chosen set, weighted by value
    max_distance: float | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of the first release has only the cost, which was its objective.
        cost = state["cost"]
        vars(self).update({"objective_value": cost, "upper_bound": cost, "covers": []} | state)

    def certificate(self) -> Certificate | None:
        """The multipliers behind the bound, or None if the solve ended without any."""
        return self._certificate()

    def save_proof(self, path: str | os.PathLike[str]) -> None:
        """Write the zip of model.opb and proof.pbp, for VeriPB. The solve needs `certify=True`."""
        if self.proof != "ready":
            raise MincoverError(no_proof(self.proof), "no_proof")
        if (data := self._proof_zip and self._proof_zip()) is None:
            raise MincoverError("This result was pickled without its proof.", "no_proof")
        Path(path).write_bytes(data)

    def details(self) -> list[dict[str, Any]]:
        """For each chosen set, its cost, what it alone covers, and with `explain` its `without`."""
        return [] if self.sets is None else self._source().rows("details")

    def assignment(self) -> dict[Label, list[Label]]:
        """For each element, the chosen sets that hold it."""
        return {row["element"]: row["sets"] for row in self.assignment_rows()}

    def assignment_rows(self) -> list[dict[str, Any]]:
        """For each element, its `sets` and `status`, and if known the `nearest` and `distance`."""
        return [] if self.sets is None else self._source().rows("assignment")

    def for_cover(self, number: int) -> "Result":
        """`covers[number]` as a result of its own, with its figures and its details."""
        if not -len(self.covers) <= number < len(self.covers):
            raise IndexError(no_such_cover(number, len(self.covers)))
        bare = replace(self, proof="not_requested", _proof_zip=None)  # It is the main cover's.
        return self._source().for_cover(bare, number % len(self.covers))

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, ready for JSON."""
        names = [each.name for each in fields(self) if each.name[0] != "_"]
        return {name: getattr(self, name) for name in names} | {
            "left_out": self.left_out and asdict(self.left_out),
            "uncovered": self.uncovered and asdict(self.uncovered),
            "warnings": [asdict(warning) for warning in self.warnings],
            "covers": [cover.to_dict() for cover in self.covers],
            "primal_values": primal_rows(self.primal_values),
        }

    def _source(self) -> Particulars:
        if self._particulars is None:
            raise MincoverError("This result was pickled without its details.", "no_details")
        return self._particulars


def no_such_cover(number: int, count: int) -> str:
    if not count:
        return f"There is no cover {number}, as there are no alternatives or points of a curve."
    return f"There is no cover {number}. The further covers are numbered from 0 to {count - 1}."


def no_certificate() -> None:
    """That of a further cover."""


def primal_rows(values: dict[Label, float] | None) -> Rows | None:
    """JSON's keys are text, and a set named 1 must not come back as "1"."""
    return None if values is None else [{"set": name, "value": x} for name, x in values.items()]
