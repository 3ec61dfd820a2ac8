"""A service's jobs and solutions as the fields of a `Result`."""

from collections.abc import Mapping
from typing import Any

from mincover_solver.model.result import Uncovered

_AS_SENT = (
    *("status", "objective", "objective_value", "cost", "lower_bound", "upper_bound", "gap"),
    *("covered_value", "total_value", "sets", "added", "dropped", "mean_distance", "max_distance"),
)
NO_COVER = dict.fromkeys(("cost", "sets", "added", "dropped", "primal_values"))


def result_fields(solution: dict[str, Any]) -> dict[str, Any]:
    """Those that differ from one cover of a job to another."""
    primal = solution["primal_values"]
    return {
        **{name: solution[name] for name in _AS_SENT},
        "left_out": elements_of(solution["left_out"]),
        "primal_values": None if primal is None else {row["set"]: row["value"] for row in primal},
    }


def elements_of(body: Mapping[str, Any] | None) -> Uncovered | None:
    return Uncovered(body["count"], body["elements"]) if body else None
