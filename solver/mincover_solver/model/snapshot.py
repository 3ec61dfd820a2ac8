"""The state of a solve at one moment, by position, and who gets to see it."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, Self

from mincover_solver.compiled.arrays import ByteArray, Float64Array, Float64Table, IndexArray
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Labels
from mincover_solver.model.proof import ProofState
from mincover_solver.model.result import (
    UNCOVERED_SHOWN,
    Certificate,
    Notice,
    Objective,
    Result,
    Status,
    StopReason,
    Uncovered,
    gap_between,
)

# Places in `side_multipliers`. The groups' multipliers follow, if any group has a limit.
BUDGET, MAX_SETS, MIN_COVERAGE, FIRST_GROUP = range(4)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Its arrays are never written again: a new cover is a new object, which `is` can tell."""

    status: Status = "unknown"
    stop_reason: StopReason | None = None
    phase: str = "starting"
    elapsed: float = 0.0
    work: int = 0
    lower_bound: float | None = None
    upper_bound: float | None = None
    time_to_best: float | None = None
    cover: IndexArray | None = None  # positions of sets, ascending
    multipliers: Float64Array | None = None  # one per element; they prove `certified_bound`
    certified_bound: float | None = None
    uncovered: IndexArray | None = None  # positions of elements that no allowed set covers
    warnings: tuple[Notice, ...] = ()
    statistics: dict[str, Any] = field(default_factory=dict)
    objective: Objective = "cost"  # what the bounds are bounds on
    cost: float | None = None  # of the cover's sets alone
    covered_value: float | None = None
    total_value: float | None = None
    left_out: IndexArray | None = None  # positions of coverable elements that the cover misses
    side_multipliers: Float64Array | None = None  # the rules' part of the certificate
    limit_multipliers: Float64Array | None = None  # and the limits'
    # Alternatives, the curve and explanations, which `model.covers` reads.
    cover_sets: IndexArray | None = None  # the further covers' sets, one cover after another
    cover_facts: Float64Table | None = None  # a row for each further cover
    covers_complete: bool | None = None  # every alternative is listed, or every point is proved
    without: Float64Table | None = None  # per set of `cover`: the best objective, and its bound
    # An optimal solution of the LP, from the method `lp`: the sets above 0, and their values.
    lp_sets: IndexArray | None = None
    lp_values: Float64Array | None = None
    proof: ProofState | None = None  # once `certify` has ended
    proof_zip: ByteArray | None = None
    # From an element to its nearest chosen set. Only the last snapshot has them.
    mean_distance: float | None = None
    max_distance: float | None = None

    def replaced(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, which would take a tenth of a tiny solve."""
        if unknown := changes.keys() - vars(self).keys():
            raise TypeError(f"A snapshot has no field {unknown.pop()}.")
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **changes)
        return copy

    @property
    def objective_value(self) -> float | None:
        """Of the best cover."""
        return self.lower_bound if self.objective == "coverage" else self.upper_bound

    @property
    def gap(self) -> float | None:
        return gap_between(self.lower_bound, self.upper_bound)


class Observer(Protocol):
    """Called from the solver's threads, often, so both methods must return at once."""

    def update(self, snapshot: Snapshot) -> None:
        """A bound, the cover, the certificate or the phase has changed. Calls never overlap."""

    def should_stop(self) -> bool:
        """True ends the solve as `cancelled`, with its best cover."""


def certificate_of(
    element_labels: Labels, group_labels: Labels | None, snapshot: Snapshot
) -> Certificate | None:
    if snapshot.multipliers is None or snapshot.certified_bound is None:
        return None
    side, by_limit = snapshot.side_multipliers, snapshot.limit_multipliers
    rules = [0.0] * FIRST_GROUP if side is None else side.tolist()
    by_group = rules[FIRST_GROUP:] or None
    return Certificate(
        snapshot.certified_bound,
        list(element_labels),
        snapshot.multipliers.tolist(),
        snapshot.objective,
        budget_multiplier=rules[BUDGET],
        max_sets_multiplier=rules[MAX_SETS],
        min_coverage_multiplier=rules[MIN_COVERAGE],
        groups=list(group_labels) if group_labels and by_group else None,
        group_multipliers=by_group,
        limit_multipliers=None if by_limit is None else by_limit.tolist(),
    )


def _certificate_of(element_labels: Labels, snapshot: Snapshot) -> Certificate | None:
    """Results pickled by the first release call this."""
    return certificate_of(element_labels, None, snapshot)


def _listed(element_labels: Labels, positions: IndexArray | None) -> Uncovered | None:
    if positions is None:
        return None
    shown = positions[:UNCOVERED_SHOWN].tolist()
    return Uncovered(len(positions), [element_labels[position] for position in shown])


def result_of(instance: Instance, snapshot: Snapshot) -> Result:
    sets, elements = None, instance.element_labels
    if snapshot.cover is not None:
        sets = [instance.set_labels[position] for position in snapshot.cover.tolist()]
    return Result(
        status=snapshot.status,
        stop_reason=snapshot.stop_reason,
        cost=snapshot.cost,
        lower_bound=snapshot.lower_bound,
        gap=snapshot.gap,
        elapsed=snapshot.elapsed,
        sets=sets,
        uncovered=_listed(elements, snapshot.uncovered),
        warnings=[*instance.warnings, *snapshot.warnings],
        statistics=snapshot.statistics,
        _certificate=partial(certificate_of, elements, instance.group_labels, snapshot),  # pickles
        _proof_zip=None if snapshot.proof_zip is None else partial(bytes, snapshot.proof_zip),
        objective=snapshot.objective,
        objective_value=snapshot.objective_value,
        upper_bound=snapshot.upper_bound,
        covered_value=snapshot.covered_value,
        total_value=snapshot.total_value,
        left_out=_listed(elements, snapshot.left_out),
        mean_distance=snapshot.mean_distance,
        max_distance=snapshot.max_distance,
    )
