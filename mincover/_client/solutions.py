"""A service's jobs and solutions as the fields of a `Result`."""

from collections.abc import Mapping
from typing import Any

from mincover_solver.model.result import Uncovered

_FIGURES = (
    *("status", "objective", "objective_value", "cost", "lower_bound", "upper_bound", "gap"),
    *("covered_value", "total_value"),
)


def completed(body: dict[str, Any]) -> dict[str, Any]:
    """A job or a solution, with the fields that a service of plain covering alone leaves out."""
    cost = body.get("cost", body.get("upper_bound"))
    return {
        "objective": "cost",
        "priority": 0,
        "list_sizes": {},
        "cover_count": 0,
        **dict.fromkeys(("cost", "objective_value", "upper_bound"), cost),
        **dict.fromkeys(("covered_value", "total_value", "left_out")),
        **body,
    }


def result_fields(solution: dict[str, Any]) -> dict[str, Any]:
    """Those that differ from one cover of a job to another."""
    body, primal = completed(solution), solution.get("primal_values")
    return {
        **{name: body[name] for name in _FIGURES},
        **{name: body.get(name) for name in ("sets", "added", "dropped")},
        "left_out": elements_of(body["left_out"]),
        "primal_values": None if primal is None else {row["set"]: row["value"] for row in primal},
    }


def elements_of(body: Mapping[str, Any] | None) -> Uncovered | None:
    return Uncovered(body["count"], body["elements"]) if body else None
