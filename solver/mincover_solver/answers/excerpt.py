"""What explaining some covers needs of an instance: its elements, and only the sets in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.demands import Supply, demands_of, sums_by_element
from mincover_solver.catalog.rules import Outline
from mincover_solver.catalog.selection import select_sets
from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Int32Array,
    Int64Array,
    indices,
    union_of,
)
from mincover_solver.formats.distances import Distances, Geography, far_pairs_of
from mincover_solver.model.labels import Label, Labels
from mincover_solver.model.membership import entries_in, starts_of


class Parts(Outline, Geography, Protocol):
    """An instance, or something that fetches its parts as they are asked for."""

    @property
    def groups(self) -> Int32Array | None: ...


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A result keeps this, and so pickles name its fields. It shares no array with the instance."""

    positions: IndexArray  # of its sets in the instance, ascending
    set_labels: list[Label]
    costs: Float64Array
    is_required: BoolArray  # An existing set is not.
    groups: list[Label | None] | None
    starts: IndexArray
    members: IndexArray
    element_labels: Labels
    demands: NDArray[Any] | None  # after `cap_demand`; whole unless they are amounts
    capped: IndexArray  # the elements whose demand of 1 `cap_demand` lowered to 0
    values: Float64Array | None
    uncovered: IndexArray
    distances: Float64Array | None = None
    set_points: Float64Table | None = None
    element_points: Float64Table | None = None
    geometry: Mapping[str, Any] | None = None
    is_existing: BoolArray | None = None  # None if the question has no existing sets
    set_radii: Float64Array | None = None
    far_pairs: Float64Table | None = None
    radius: float | None = None  # the job's own, or its answer. The members may lie beyond it
    amounts: Float64Array | None = None
    total_amounts: Float64Array | None = None  # per element, in all the instance's sets


def excerpt_of(
    instance: Parts,
    config: Config,
    covers: Sequence[IndexArray],
    uncovered: IndexArray | None,
    objective_value: float | None,
) -> Excerpt:
    selection = select_sets(instance.set_labels, config, instance.rules)
    sets = union_of(*covers)
    sizes, entries = entries_in(instance.starts, sets)
    is_existing, groups = np.isin(sets, selection.existing), None
    if instance.groups is not None:
        labels = instance.group_labels or ()
        groups = [None if group < 0 else labels[group] for group in instance.groups[sets].tolist()]
    return Excerpt(
        positions=sets,
        set_labels=named(instance.set_labels, sets),
        costs=selection.expenses(instance.costs, config)[sets],
        is_required=np.isin(sets, selection.required) & ~is_existing,
        is_existing=is_existing if len(selection.existing) else None,
        groups=groups,
        starts=starts_of(sizes),
        members=instance.members[entries],
        element_labels=instance.element_labels,
        values=None if instance.values is None else instance.values.copy(),
        uncovered=indices([]) if uncovered is None else uncovered,
        radius=objective_value if config.minimize else config.radius,
        **_needs(instance, config, selection.excluded, entries),
        **_distances(instance, sets, entries),
    )


def named(labels: Labels, positions: NDArray[Any]) -> list[Label]:
    return [labels[position] for position in positions.tolist()]


def _supply(instance: Parts, config: Config) -> Supply | None:
    """Under a job's radius, the sets hold less than their members, or what no pair lists."""
    if config.radius is None and not config.minimize:
        return None
    distances = Distances(instance)
    reach, every = distances.reach(config.radius), indices(np.arange(len(instance.costs)))

    def supply(passed_over: IndexArray) -> NDArray[Any]:
        allowed = np.delete(every, passed_over)
        if instance.amounts is None or instance.distances is None:
            return distances.holder_counts(reach, allowed)
        entries = entries_in(instance.starts, allowed)[1]
        entries = entries[instance.distances[entries] <= reach]
        pairs = instance.members[entries], instance.amounts[entries]
        return sums_by_element(*pairs, instance.element_count)

    return supply


def _needs(
    instance: Parts, config: Config, excluded: IndexArray, entries: Int64Array
) -> dict[str, Any]:
    supply = _supply(instance, config)
    demands = demands_of(instance, config, excluded, supply).resolved
    if instance.amounts is not None:
        totals = demands_of(instance, config, indices([]), supply).reach
        amounts = {"amounts": instance.amounts[entries], "total_amounts": totals}
        return {"demands": demands, "capped": indices([]), **amounts}
    has_own = instance.demands is not None or instance.demand_shares is not None
    if has_own or config.demand != 1 or config.demand_share is not None:
        return {"demands": demands.astype(np.int32), "capped": indices([])}
    return {"demands": None, "capped": indices(np.flatnonzero(demands == 0))}


def _distances(instance: Parts, sets: IndexArray, entries: Int64Array) -> dict[str, Any]:
    fields: dict[str, Any] = {"geometry": instance.geometry}
    if instance.distances is not None:
        fields["distances"] = instance.distances[entries]
    if instance.set_points is not None and instance.element_points is not None:
        fields["set_points"] = instance.set_points[sets]
        fields["element_points"] = instance.element_points.copy()
    if instance.set_radii is not None:
        fields["set_radii"] = instance.set_radii[sets]
    if instance.far_pairs is not None:
        fields["far_pairs"] = far_pairs_of(instance.far_pairs, sets)
    return fields
